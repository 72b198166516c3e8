import { LIMITS } from '../core/limits.js';
import {
  callable,
  check,
  checkOptions,
  either,
  integer,
  number,
  oneOf,
  required,
  rule,
  text,
} from '../core/options.js';
import { STATISTICS, type Statistic, WindowFeature } from './window-feature.js';

export interface ExpandingOptions {
  /** The window ends this many steps before the value to forecast. Default 1. */
  readonly lag?: number;
  /** Fewest known values for a result. Default: the whole of a rolling window, or 1 (2 for `std`) if expanding. */
  readonly minSamples?: number;
  /** For `quantile`: from 0 to 1. */
  readonly p?: number;
  /** The column's name. Default: made of the statistic and the options. */
  readonly name?: string;
}

export interface RollingOptions extends ExpandingOptions {
  /** Values in the window. */
  readonly window: number;
}

export interface SeasonalRollingOptions extends RollingOptions {
  /** Steps between the values in the window. */
  readonly seasonLength: number;
}

export interface EwmOptions extends Pick<ExpandingOptions, 'lag' | 'name'> {
  /** The weight of the newest value: above 0, up to 1. */
  readonly alpha: number;
}

const size = integer(1, LIMITS.lag);
const expandingRules = { lag: size, minSamples: size, p: number({ min: 0, max: 1 }), name: text };
const rollingRules = { ...expandingRules, window: required(integer(1, LIMITS.season)) };

/** A statistic of the last `window` values. */
export function rolling(statistic: Statistic, options: RollingOptions): WindowFeature {
  return create('rolling', statistic, checkOptions('rolling', options, rollingRules));
}

/** A statistic of `window` values that are `seasonLength` apart, such as the same hour on each of seven days. */
export function seasonalRolling(statistic: Statistic, options: SeasonalRollingOptions): WindowFeature {
  const rules = { ...rollingRules, seasonLength: required(size) };
  return create('seasonalRolling', statistic, checkOptions('seasonalRolling', options, rules));
}

/** A statistic of all earlier values. */
export function expanding(statistic: Statistic, options: ExpandingOptions = {}): WindowFeature {
  return create('expanding', statistic, checkOptions('expanding', options, expandingRules));
}

/** The exponentially weighted mean of all earlier values. */
export function ewm(options: EwmOptions): WindowFeature {
  const rules = { lag: size, name: text, alpha: required(number({ above: 0, max: 1 })) };
  const { lag = 1, alpha, name = `ewm_${alpha}_lag_${lag}` } = checkOptions('ewm', options, rules);
  return new WindowFeature({
    name,
    statistic: 'ewm',
    lag,
    window: Infinity,
    minSamples: 1,
    seasonLength: 1,
    parameter: alpha,
  });
}

function create(kind: string, statistic: Statistic, options: Partial<SeasonalRollingOptions>): WindowFeature {
  check(`The statistic of ${kind}`, statistic, either(oneOf(...STATISTICS), callable));
  const fewest = statistic === 'std' ? 2 : 1;
  const { lag = 1, window = Infinity, seasonLength = 1, p, minSamples = options.window ?? fewest } = options;
  if (options.window) check(`${kind}: window`, window, integer(fewest));
  if (options.window)
    check(`${kind}: window × seasonLength`, window * seasonLength, integer(1, LIMITS.season));
  check(`${kind}: minSamples`, minSamples, integer(1, window));
  const onlyForQuantile = rule('left out unless the statistic is "quantile"', (value) => value === undefined);
  check(`${kind}: p`, p, statistic === 'quantile' ? expandingRules.p : onlyForQuantile);

  const label = typeof statistic === 'function' ? statistic.name || 'custom' : statistic;
  const extent = options.window && (options.seasonLength ? `${window}x${seasonLength}` : window);
  const name =
    options.name ?? [kind, label, p, extent, 'lag', lag].filter((part) => part !== undefined).join('_');
  return new WindowFeature({
    name,
    statistic,
    lag,
    window,
    seasonLength,
    parameter: p,
    minSamples: Math.max(minSamples, fewest),
  });
}
