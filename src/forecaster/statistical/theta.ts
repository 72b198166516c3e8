import { checkOptions, oneOf } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Model } from '../../evaluation/model.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { fitTheta, theta } from '../../statistical/theta.js';
import { Forecaster } from '../forecaster.js';
import type { Setup } from '../setup.js';
import { wrapModel } from '../wrappers/wrap.js';
import { bySeasons, type SeasonOptions, seasonRules, statedSeasons } from './season-choice.js';
import { stateModel } from './state-adapter.js';

export interface ThetaOptions extends SeasonOptions {
  /** `dynamic` is the dynamic optimised method. Default `auto`: whichever has the smaller one-step errors. */
  readonly variant?: 'standard' | 'dynamic' | 'auto';
}

/** The Theta method. It takes a Series or a Panel. */
export class ForecasterTheta<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  ThetaOptions
> {
  constructor(options: ThetaOptions = {}) {
    super(options, configure);
  }
}

const NAME = 'ForecasterTheta';
register(NAME, ForecasterTheta);

function configure(given: ThetaOptions): Setup<ThetaOptions> {
  const options = checkOptions(NAME, given, {
    ...seasonRules,
    variant: oneOf('standard', 'dynamic', 'auto'),
  });
  const model = bySeasons(statedSeasons(options), (seasons) => thetaModel(seasons, options.variant));
  return {
    options,
    accepts: 'either',
    model: wrapModel(model, options),
    space: { variant: { type: 'choice', values: ['standard', 'dynamic'] } },
  };
}

export function thetaModel([seasonLength = 1]: readonly number[], variant: ThetaOptions['variant']): Model {
  return stateModel({
    model: theta,
    seasonLength,
    fit: (values) => fitTheta(values, { seasonLength, variant }),
  });
}
