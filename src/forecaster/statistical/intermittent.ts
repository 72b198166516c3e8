import { checkOptions, number, oneOf } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Model } from '../../evaluation/model.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { fitIntermittent, intermittent, intermittentQuantile } from '../../statistical/intermittent.js';
import { Forecaster } from '../forecaster.js';
import { perSeries } from '../per-series.js';
import type { Setup } from '../setup.js';
import { type ModelOptions, modelRules, wrapModel } from '../wrappers/wrap.js';
import { stateModel } from './state-adapter.js';

const METHODS = ['croston', 'sba', 'tsb', 'adida'] as const;

export interface IntermittentOptions extends ModelOptions {
  /** Default `auto`: TSB, unless another is clearly better one step ahead. */
  readonly method?: (typeof METHODS)[number] | 'auto';
  /** The weight of the latest value. Default 0.1, but 0.15 for TSB and 0.2 for ADIDA. */
  readonly alpha?: number;
}

/** For demand that is often zero. The forecast is the mean, and quantiles and paths are possible demands. It takes a Series or a Panel. */
export class ForecasterIntermittent<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  IntermittentOptions
> {
  constructor(options: IntermittentOptions = {}) {
    super(options, configure);
  }
}

const NAME = 'ForecasterIntermittent';
register(NAME, ForecasterIntermittent);

function configure(given: IntermittentOptions): Setup<IntermittentOptions> {
  const options = checkOptions(NAME, given, {
    ...modelRules,
    method: oneOf(...METHODS, 'auto'),
    alpha: number({ above: 0, max: 1 }),
  });
  return {
    options,
    accepts: 'either',
    // Adding a regression's effect would make its counts fractional, so exog is left alone.
    model: wrapModel(perSeries(intermittentModel(options)), options, { ignoresExog: true }),
    space: {
      method: { type: 'choice', values: METHODS },
      alpha: { type: 'float', low: 0.02, high: 0.5, log: true },
    },
  };
}

export function intermittentModel({ method, alpha }: IntermittentOptions): Model {
  return stateModel({
    model: intermittent,
    seasonLength: 1,
    fit: (values) => fitIntermittent(values, { method, alpha }),
    quantile: intermittentQuantile,
  });
}
