import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { boolean, checkOptions, integer, required } from '../core/options.js';
import { register } from '../core/state.js';
import { NaiveModel } from '../evaluation/naive.js';
import { NaiveLabelModel } from '../evaluation/naive-labels.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { Forecaster } from './forecaster.js';
import type { Setup } from './setup.js';
import { type ModelOptions, modelRules, wrapModel } from './wrappers/wrap.js';

export interface SeasonalNaiveOptions extends ModelOptions {
  /** Steps in a season. 1 repeats the last value. */
  readonly seasonLength: number;
  /** How many of the last seasons to average. Default 1. */
  readonly seasons?: number;
  /** Whether the values are class labels. The commonest of the last `seasons` is then the forecast. Default false. */
  readonly labels?: boolean;
}

/**
 * Repeats the last season, or the mean of the last few: the baseline that a model has to beat. Where a value is
 * missing, an earlier season stands in. It takes a Series or a Panel, and ignores `exog`.
 */
export class ForecasterSeasonalNaive<Data extends Series | Panel = Series> extends Forecaster<
  Data,
  SeasonalNaiveOptions,
  Series | Panel
> {
  constructor(options: SeasonalNaiveOptions) {
    super(options, configure);
  }
}

const NAME = 'ForecasterSeasonalNaive';
register(NAME, ForecasterSeasonalNaive);

function configure(given: SeasonalNaiveOptions): Setup<SeasonalNaiveOptions> {
  const options = checkOptions(NAME, given, {
    ...modelRules,
    seasonLength: required(integer(1, LIMITS.season)),
    seasons: integer(1, LIMITS.season),
    labels: boolean,
  });
  if (options.labels) {
    const stray = Object.keys(modelRules).find((name) => name !== 'id' && name in options);
    if (stray)
      throw new LagcastError(
        'INVALID_OPTION',
        `${NAME}: ${stray} is for numbers, and not for labels. Leave it out.`,
      );
    return { options, accepts: 'either', model: new NaiveLabelModel(options.seasonLength, options.seasons) };
  }
  const model = new NaiveModel(options.seasonLength, options.seasons);
  return { options, accepts: 'either', model: wrapModel(model, options, { ignoresExog: true }) };
}
