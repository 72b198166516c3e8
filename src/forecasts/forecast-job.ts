// The forecasts of a fitted model for some series of a panel, as a job.
import { defineJob } from '../execution/job.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import type { DataOptions } from '../forecaster/tracks.js';
import { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { type ForecastTableOptions, forecastTable } from './forecast-table.js';

interface Request extends ForecastTableOptions {
  readonly forecaster: Forecaster;
  readonly horizon: number;
}

/** Some series of a panel, up to the forecast, with their covariates. */
interface Chunk extends DataOptions {
  readonly series: readonly Series[];
}

export const forecastJob = defineJob(
  'forecast',
  ({ forecaster, horizon, ...options }: Request, { series, ...tables }: Chunk) => [
    ...forecastTable(forecaster, horizon, { ...options, ...tables, lastWindow: new Panel(series) }),
  ],
);
