import { LagcastError } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import { LIMITS } from '../core/limits.js';
import { tabulate } from '../core/numeric.js';
import {
  boolean,
  check,
  checkOptions,
  instanceOf,
  integer,
  listOf,
  number,
  type Rules,
} from '../core/options.js';
import { Forecaster } from '../forecaster/forecaster.js';
import { structures } from '../forecaster/hierarchy/structure.js';
import { levelsRule } from '../forecaster/intervals/options.js';
import { type Horizon, type PredictOptions, predictRules } from '../forecaster/origins.js';
import { Frame } from '../series/frame.js';
import { stepsOnClock } from '../series/local-clock.js';
import { Series } from '../series/series.js';
import { type ForecastTable, withColumns } from './table.js';

export interface ForecastTableOptions extends PredictOptions {
  /** In percent. Adds `lo80`, `hi80` and so on. */
  readonly levels?: readonly number[];
  /** Between 0 and 1. Adds `q0.1` and so on. */
  readonly quantiles?: readonly number[];
  /** Adds so many simulated futures, which `totalBy` needs for its intervals. */
  readonly paths?: number;
  /** Steps after the data that are left out. The table then has a column `step`. Default 0. */
  readonly gap?: number;
  /** Whether `gap` and `steps` are counted on the local clock, so that 24 hours are a day of 23 or 25 too. Default false. */
  readonly localClock?: boolean;
}

export const forecastTableRules = (): Rules<ForecastTableOptions> => ({
  ...predictRules,
  levels: levelsRule,
  quantiles: listOf(number({ above: 0, below: 1 }), 1),
  paths: integer(1, 100_000),
  gap: integer(0, LIMITS.horizon),
  localClock: boolean,
});

/** A fitted forecaster's forecasts as one table, by series, with their intervals, quantiles and paths side by side. */
export function forecastTable(
  forecaster: Forecaster,
  steps: Horizon,
  options: ForecastTableOptions = {},
): ForecastTable {
  check('The first argument of forecastTable', forecaster, instanceOf(Forecaster));
  const {
    levels,
    quantiles,
    paths,
    gap = 0,
    localClock,
    ...inputs
  } = checkOptions('forecastTable', options, forecastTableRules());
  let [skipped, horizon] = [gap, typeof steps === 'number' ? gap + steps : steps];
  if (localClock) {
    const [{ track, end }] = forecaster.originsOf(1, inputs);
    skipped = stepsOnClock(track.series.index, end, gap);
    if (typeof horizon === 'number') horizon = stepsOnClock(track.series.index, end, horizon);
  }
  const frames = forecastFrames(forecaster, horizon, levels && [...levels], inputs);
  const more = [
    quantiles && forecaster.predictQuantiles(horizon, { ...inputs, quantiles }),
    paths && forecaster.predictPaths(horizon, { ...inputs, paths }),
  ].filter((result) => typeof result === 'object');
  const table = jsonMap(
    Array.from(frames, ([id, frame]) => {
      if (frame.length <= skipped)
        throw new LagcastError(
          'INVALID_OPTION',
          `A gap of ${gap} leaves nothing of ${frame.length} steps. Forecast further.`,
        );
      const columns = more
        .map((result) => (result instanceof Frame ? result : (result.get(id) as Frame)))
        .flatMap((own) => own.columns.map((name) => [name, own.series(name).values] as const));
      const step = skipped > 0 ? [['step', tabulate(frame.length, (row) => row + 1)] as const] : [];
      return [id, withColumns(frame, [...columns, ...step]).slice(skipped)] as const;
    }),
  );
  const { structure } = forecaster.setup;
  if (structure) structures.set(table, structure);
  return table;
}

/** A frame for each series, by its name: `forecast`, and the bounds of any `levels`. */
function forecastFrames(
  forecaster: Forecaster,
  horizon: Horizon,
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
