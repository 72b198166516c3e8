import { boolean, checkOptions, integer, listOf, oneOf, rule } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Model } from '../../evaluation/model.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { arima } from '../../statistical/arima/arima.js';
import { fitArima } from '../../statistical/arima/fit.js';
import { Forecaster } from '../forecaster.js';
import type { Setup } from '../setup.js';
import { withRegression } from '../wrappers/regression.js';
import { wrapModel } from '../wrappers/wrap.js';
import {
  bySeasons,
  LONGEST_SEASON,
  type SeasonOptions,
  seasonRules,
  statedSeasons,
} from './season-choice.js';
import { withSeasonsRemoved } from './seasons-removed.js';
import { stateModel } from './state-adapter.js';

export interface ArimaOptions extends SeasonOptions {
  /** `[p, d, q]`. Default: searched for. */
  readonly order?: readonly [number, number, number];
  /** `[P, D, Q]`. Default: searched for, or none if `order` is given. */
  readonly seasonalOrder?: readonly [number, number, number];
  /** Whether there is a mean or, after one difference, a drift. Default: a mean, and a drift only if the search finds one. */
  readonly constant?: boolean;
  /** `quick` tries smaller models only. Default `full`. */
  readonly search?: 'full' | 'quick';
}

/** Seasonal ARIMA, with a regression on `exog` and covariates. It takes a Series or a Panel. */
export class ForecasterArima<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  ArimaOptions
> {
  constructor(options: ArimaOptions = {}) {
    super(options, configure);
  }
}

const NAME = 'ForecasterArima';
register(NAME, ForecasterArima);

const orderRule = rule(
  'three whole numbers from 0, such as [1, 1, 0]',
  (value) => listOf(integer(0)).accepts(value) && (value as number[]).length === 3,
);

function configure(given: ArimaOptions): Setup<ArimaOptions> {
  const rules = {
    ...seasonRules,
    order: orderRule,
    seasonalOrder: orderRule,
    constant: boolean,
    search: oneOf('full', 'quick'),
  };
  const options = checkOptions(NAME, given, rules);
  const orders = [0, 1].flatMap((d) => [
    [1, d, 0],
    [0, d, 1],
    [1, d, 1],
    [2, d, 2],
  ]);
  return {
    options,
    accepts: 'either',
    model: wrapModel(
      bySeasons(statedSeasons(options), (seasons) => arimaModel(seasons, options), true),
      options,
    ),
    space: {
      order: { type: 'choice', values: orders },
      seasonalOrder: {
        type: 'choice',
        values: [
          [0, 0, 0],
          [1, 0, 0],
          [0, 1, 1],
        ],
      },
    },
  };
}

/** A long season is taken out by STL first, unless an order is stated. */
export function arimaModel(seasons: readonly number[], options: ArimaOptions): Model {
  const [seasonLength = 1] = seasons;
  const { order, seasonalOrder, constant, search } = options;
  if (seasonLength > LONGEST_SEASON && !order && !seasonalOrder)
    return withRegression(withSeasonsRemoved(arimaModel([], options), seasons), [], false);
  return stateModel({
    model: arima,
    seasonLength,
    fit: (values, regressors) =>
      fitArima(values, { seasonLength, order, seasonalOrder, constant, search, regressors }),
    coefficients: (fit) => fit.coefficients,
  });
}
