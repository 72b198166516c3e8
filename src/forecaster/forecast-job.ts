// The forecasts of a fitted model as tables, here or as a job.
import { defineJob } from '../execution/job.js';
import { Frame } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import type { Forecaster } from './forecaster.js';
import type { PredictOptions } from './origins.js';
import type { DataOptions } from './tracks.js';

/** A frame for each series, by its name: `forecast`, and the bounds of any `levels`. */
export function forecastFrames(
  forecaster: Forecaster,
  horizon: number,
  levels: number[] | undefined,
  options: PredictOptions,
): Map<string, Frame> {
  if (levels) {
    const frames = forecaster.predictInterval(horizon, { ...options, levels });
    const { name } =
      options.lastWindow instanceof Series ? options.lastWindow : forecaster.fitted.current[0].series;
    return frames instanceof Frame ? new Map([[name, frames]]) : frames;
  }
  const data = forecaster.predict(horizon, options);
  const all = data instanceof Series ? [data] : data.ids.map((id) => data.series(id));
  return new Map(all.map((series) => [series.name, new Frame(series.index, [['forecast', series]])]));
}

interface Request {
  readonly forecaster: Forecaster;
  readonly horizon: number;
  readonly levels: number[] | undefined;
}

/** Some series of a panel, up to the forecast, with their covariates. */
interface Chunk extends DataOptions {
  readonly series: readonly Series[];
}

export const forecastJob = defineJob(
  'forecast',
  ({ forecaster, horizon, levels }: Request, { series, ...tables }: Chunk) => [
    ...forecastFrames(forecaster, horizon, levels, { lastWindow: new Panel(series), ...tables }),
  ],
);
