import { LagcastError } from '../../core/errors.js';
import {
  arrayLike,
  checkOptions,
  instanceOf,
  listOf,
  oneOf,
  recordOf,
  required,
  text,
} from '../../core/options.js';
import { register } from '../../core/state.js';
import { show } from '../../core/text.js';
import { checkWeights } from '../../estimators/inputs.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { Forecaster } from '../forecaster.js';
import type { Setup } from '../setup.js';
import { type ModelOptions, modelRules, wrapModel } from '../wrappers/wrap.js';
import { COMBINERS } from './combine.js';
import { ensembleModel } from './ensemble-model.js';

export interface EnsembleOptions<Data extends Series | Panel = Series | Panel> extends ModelOptions {
  /** Only their settings are used: the ensemble fits models of its own. */
  readonly forecasters: readonly Forecaster<Data>[];
  /** One for each forecaster, in any scale. Default: equal. */
  readonly weights?: readonly number[];
  /** Default `mean`. Both are weighted. */
  readonly combine?: 'mean' | 'median';
  /** By id, weights that take the place of `weights` for that series. */
  readonly seriesWeights?: Readonly<Record<string, readonly number[]>>;
  /** Text to keep with the model, such as why these forecasters were chosen. */
  readonly notes?: readonly string[];
}

/** The weighted mean or median of several forecasters. Its intervals come from the errors of the combination. */
export class ForecasterEnsemble<Data extends Series | Panel = Series> extends Forecaster<
  Data,
  EnsembleOptions<Data>
> {
  constructor(options: EnsembleOptions<Data>) {
    super(options, configure);
  }

  get notes(): readonly string[] {
    return this.options.notes ?? [];
  }
}

const NAME = 'ForecasterEnsemble';
register(NAME, ForecasterEnsemble);

function configure<Data extends Series | Panel>(given: EnsembleOptions<Data>): Setup<EnsembleOptions<Data>> {
  const rules = {
    ...modelRules,
    forecasters: required(listOf(instanceOf(Forecaster), 1)),
    weights: arrayLike,
    combine: oneOf('mean', 'median'),
    seriesWeights: recordOf(arrayLike),
    notes: listOf(text),
  };
  const options = checkOptions(NAME, given, rules);
  const forecasters = options.forecasters.map((forecaster) => forecaster.clone());
  const weights = options.weights ?? forecasters.map(() => 1);
  if (weights.length !== forecasters.length) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${NAME} has ${forecasters.length} forecasters and ${weights.length} weights. Give one weight for each.`,
    );
  }
  const setups = forecasters.map(({ setup }) => setup);
  const kinds = new Set(setups.map(({ accepts }) => accepts).filter((accepts) => accepts !== 'either'));
  if (kinds.size > 1 || setups.some(({ model }) => model.classifies)) {
    throw new LagcastError(
      'INVALID_OPTION',
      `The forecasters of a ${NAME} must all forecast numbers, and all take a Series or all a Panel.`,
    );
  }
  const all = {
    overall: checkWeights(`${NAME}: weights`, weights, weights.length),
    bySeries: new Map(
      Object.entries(options.seriesWeights ?? {}).map(([id, own]) => [
        id,
        checkWeights(`${NAME}: seriesWeights of ${show(id)}`, own, weights.length),
      ]),
    ),
  };
  const model = ensembleModel(
    setups.map((setup) => setup.model),
    all,
    COMBINERS[options.combine ?? 'mean'],
  );
  return {
    options: { ...options, forecasters },
    accepts: [...kinds][0] ?? 'either',
    model: wrapModel(model, options),
  };
}
