import { checkOptions, integer, required } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import type { Setup } from '../setup.js';
import { needsClone } from './estimator-use.js';
import { LagForecaster, lagSetup } from './lag-forecaster.js';
import { LagModel } from './lag-model.js';
import { type LagOptions, lagRules, toLagSettings } from './lag-options.js';

export interface DirectOptions extends LagOptions {
  /** The longest horizon. One model is fitted for each step up to it. */
  readonly steps: number;
}

/**
 * One model for each step ahead, so no forecast is fed back. Each reads the lags at the origin and `exog` at its own
 * target's time, and all train on the origins that have every step after them. An estimator with
 * `fitSteps`, such as NeuralRegressor, is fitted once for all the steps. It takes a Series or a Panel.
 */
export class ForecasterDirect<Data extends Series | Panel = Series> extends LagForecaster<
  Data,
  DirectOptions
> {
  constructor(options: DirectOptions) {
    super(options, configure);
  }
}

const NAME = 'ForecasterDirect';
register(NAME, ForecasterDirect);

function configure(given: DirectOptions): Setup<DirectOptions> {
  const rules = { ...lagRules, steps: required(integer(1, 10_000)) };
  const options = checkOptions(NAME, given, rules);
  const model = new LagModel(toLagSettings(NAME, options), options.steps);
  if (model.fitsInPlace) throw needsClone(NAME);
  return lagSetup(options, rules, 'either', model);
}
