import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { checkOptions, either, integer, listOf, required } from '../../core/options.js';
import { register } from '../../core/state.js';
import { type WeightingLike, weightingRule } from '../../preprocessing/weights.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { Forecaster } from '../forecaster.js';
import type { Setup } from '../setup.js';
import { withCheckedInputs } from '../wrappers/checked-inputs.js';
import { type ModelOptions, modelRules, wrapModel } from '../wrappers/wrap.js';
import { wrapper } from '../wrappers/wrapper.js';
import { pooledModel } from './pooled-model.js';

export interface PooledOptions extends ModelOptions {
  /** The longest horizon. */
  readonly steps: number;
  /** In place of those that it would detect, the shorter first. */
  readonly seasons?: readonly number[];
  /** The most rows that it learns from. Default 40,000. */
  readonly rows?: number;
  readonly weightFunction?: WeightingLike | readonly WeightingLike[];
}

/** One direct model for all series and steps, with a learnt spread. It takes a Series or a Panel. */
export class ForecasterPooled<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  PooledOptions
> {
  constructor(options: PooledOptions) {
    super(options, configure);
  }
}

const NAME = 'ForecasterPooled';
register(NAME, ForecasterPooled);

function configure(given: PooledOptions): Setup<PooledOptions> {
  const options = checkOptions(NAME, given, {
    ...modelRules,
    steps: required(integer(1, 10_000)),
    seasons: listOf(integer(2, LIMITS.season)),
    rows: integer(100, 1_000_000),
    weightFunction: either(weightingRule, listOf(weightingRule)),
  });
  const { steps, seasons, rows = 40_000, weightFunction = [] } = options;
  const model = pooledModel({ steps, seasons, rows });
  const bounded = wrapper(model, {
    maxSteps: steps,
    originsIn: (_, origins) =>
      origins.map((origin) => {
        if (origin.steps <= steps) return { origin };
        throw new LagcastError(
          'INVALID_OPTION',
          `${NAME} was made for ${steps} steps, and ${origin.steps} are asked for. Raise its steps.`,
        );
      }),
  });
  return {
    options,
    accepts: 'either',
    model: withCheckedInputs(wrapModel(bounded, options), {
      weightings: [weightFunction].flat(),
    }),
    skipsEmpty: true,
  };
}
