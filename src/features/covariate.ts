import { LagcastError } from '../core/errors.js';
import { tabulate } from '../core/numeric.js';
import { type Rule, withMethods } from '../core/options.js';
import { Frame } from '../series/frame.js';
import type { TimeIndex } from '../series/time-index.js';
import type { Zone } from '../series/zone.js';

/** What a covariate can draw on besides the times. A forecaster supplies it. */
export interface CovariateContext {
  /** The `exog` of the current call. */
  readonly exog: Frame | undefined;
  /** Whether the times asked for may start before the data, because a rolling window looks back at them. */
  readonly lookback: boolean;
  /** A numeric column of `exog` or of an earlier covariate, at times that may start before the current ones. */
  column(name: string, index: TimeIndex): Float64Array;
}

/** Features computed from the time index, for the past and the future alike. They are saved with the model. */
export interface Covariate {
  /** A frame on `index`. It must have the same columns for every index of one frequency. */
  compute(index: TimeIndex, context?: CovariateContext): Frame;
}

export const covariateRule: Rule = withMethods('a covariate such as calendar()', 'compute');

export function zoneOf(owner: string, index: TimeIndex): Zone {
  if (index.zone) return index.zone;
  throw new LagcastError(
    'INVALID_TIME',
    `${owner} needs dates, but the index is ${index}. Give the series dates.`,
  );
}

/** What the local clock shows at each time. */
export function wallTimes(owner: string, index: TimeIndex): Float64Array {
  const zone = zoneOf(owner, index);
  return tabulate(index.length, (i) => zone.toWall(index.timeAt(i)));
}

export function frameOf(index: TimeIndex, columns: readonly (readonly [string, Float64Array])[]): Frame {
  return new Frame(
    index,
    columns.map(([name, values]) => [name, { values }]),
  );
}
