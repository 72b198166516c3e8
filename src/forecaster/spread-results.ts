// The results of predictInterval, predictQuantiles, predictPaths and predictTotal.
import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { sum } from '../core/numeric.js';
import { checkOptions, listOf, number } from '../core/options.js';
import type { Forecast } from '../evaluation/model.js';
import type { Origin } from '../evaluation/track.js';
import { frameOf } from '../features/covariate.js';
import type { Frame } from '../series/frame.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { type Distribution, intervalColumns } from './intervals/distribution.js';
import {
  checkMethodTakesOptions,
  levelsRule,
  type PathOptions,
  pathRules,
  type UncertaintyOptions,
  USUAL_PATHS,
  uncertaintyRules,
} from './intervals/options.js';
import { type Total, totalOf } from './intervals/totals.js';
import type { Uncertainty } from './intervals/uncertainty.js';
import { futureOf, type PredictOptions, predictRules } from './origins.js';
import { toEach } from './tracks.js';

export interface IntervalOptions<Data = Series | Panel> extends PredictOptions<Data>, UncertaintyOptions {
  /** In percent. Default `[80, 95]`. */
  readonly levels?: readonly number[];
}

export interface QuantileOptions<Data = Series | Panel> extends PredictOptions<Data>, UncertaintyOptions {
  /** Between 0 and 1. Default `[0.1, 0.5, 0.9]`. */
  readonly quantiles?: readonly number[];
}

export interface TotalOptions<Data = Series | Panel> extends PredictOptions<Data>, PathOptions {
  /** In percent. Default `[80, 95]`. */
  readonly levels?: readonly number[];
}

/** A fitted forecaster, as far as these need it. */
export interface SpreadSource {
  readonly uncertainty: Uncertainty;
  run(options: PredictOptions): { origins: Origin[]; forecasts: Forecast[] };
}

/** One result for a Series, and a Map of them by id for a Panel. */
type Results<Result> = Result | Map<string, Result>;

export function intervalFrames(source: SpreadSource, options: IntervalOptions): Results<Frame> {
  const rules = { ...predictRules, ...uncertaintyRules, levels: levelsRule };
  const { levels = [80, 95], ...rest } = checkOptions('predictInterval', options, rules);
  return distributionFrames(source, rest, [2 * levels.length, 'bounds'], (distribution, { values }) => [
    ['forecast', values],
    ...intervalColumns(distribution, values, levels),
  ]);
}

export function quantileFrames(source: SpreadSource, options: QuantileOptions): Results<Frame> {
  const rules = {
    ...predictRules,
    ...uncertaintyRules,
    quantiles: listOf(number({ above: 0, below: 1 }), 1),
  };
  const { quantiles = [0.1, 0.5, 0.9], ...rest } = checkOptions('predictQuantiles', options, rules);
  return distributionFrames(source, rest, [quantiles.length, 'quantiles'], (distribution, { values }) =>
    quantiles.map((p) => [`q${p}`, values.map((_, step) => distribution.quantile(step, p))]),
  );
}

export function pathFrames(
  { run, uncertainty }: SpreadSource,
  options: PredictOptions & PathOptions,
): Results<Frame> {
  const checked = checkOptions('predictPaths', options, { ...predictRules, ...pathRules });
  const { origins, forecasts } = run(checked);
  checkSize(origins, checked.paths ?? USUAL_PATHS, 'paths');
  const frames = uncertainty.mapPaths(origins, forecasts, checked, (paths, i) =>
    frameOf(
      futureOf(origins[i]),
      paths.map((values, path) => [`path${path}`, values]),
    ),
  );
  return byOrigin(origins, frames);
}

export function totalsOf({ run, uncertainty }: SpreadSource, options: TotalOptions): Results<Total> {
  const rules = { ...predictRules, ...pathRules, levels: levelsRule };
  const { levels = [80, 95], ...rest } = checkOptions('predictTotal', options, rules);
  const { origins, forecasts } = run(rest);
  const totals = uncertainty.mapPaths(origins, forecasts, { paths: 1000, ...rest }, (paths, i) =>
    totalOf(origins[i], forecasts[i], paths, levels, uncertainty.isOffCentre),
  );
  return byOrigin(origins, totals);
}

export function byOrigin<Result>(origins: readonly Origin[], results: readonly Result[]): Results<Result> {
  return toEach(
    origins.map(({ track }) => track),
    results,
  );
}

function distributionFrames(
  { run, uncertainty }: SpreadSource,
  options: PredictOptions & UncertaintyOptions,
  [count, name]: [number, string],
  columnsOf: (distribution: Distribution, forecast: Forecast) => [string, Float64Array][],
): Results<Frame> {
  checkMethodTakesOptions(options);
  const { origins, forecasts } = run(options);
  checkSize(origins, count, name);
  const frames = uncertainty.mapDistributions(origins, forecasts, options, (distribution, i) =>
    frameOf(futureOf(origins[i]), columnsOf(distribution, forecasts[i])),
  );
  return byOrigin(origins, frames);
}

/** Refuses results with `count` columns for each origin, if they would not fit in memory. */
function checkSize(origins: readonly Origin[], count: number, name: string): void {
  const steps = sum(origins.map((origin) => origin.steps));
  if (count * steps <= LIMITS.simulatedValues && count * origins.length <= LIMITS.resultColumns) return;
  throw new LagcastError(
    'TOO_LARGE',
    `${count} ${name} for ${origins.length} series of ${Math.ceil(steps / origins.length)} steps pass the limit of ` +
      `${LIMITS.simulatedValues} values or ${LIMITS.resultColumns} columns. Use fewer ${name}, or fewer series at once.`,
  );
}
