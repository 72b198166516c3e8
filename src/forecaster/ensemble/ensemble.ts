import { LagcastError } from '../../core/errors.js';
import {
  arrayLike,
  boolean,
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
import type { Model } from '../../evaluation/model.js';
import type { Covariate } from '../../features/covariate.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { Forecaster } from '../forecaster.js';
import { withRepairs } from '../repair/with-repairs.js';
import type { Setup } from '../setup.js';
import { withRegression } from '../wrappers/regression.js';
import { type ModelOptions, modelRules, wrapModel } from '../wrappers/wrap.js';
import { wrapper } from '../wrappers/wrapper.js';
import { COMBINERS } from './combine.js';
import { ensembleModel, type Weights } from './ensemble-model.js';
import { robustModel } from './robust-model.js';

export interface EnsembleOptions<Data extends Series | Panel = Series | Panel> extends ModelOptions {
  /** Only their settings are used: the ensemble fits models of its own. */
  readonly forecasters: readonly Forecaster<Data>[];
  /** One for each forecaster, in any scale. Default: equal. */
  readonly weights?: readonly number[];
  /** Default `mean`. Both are weighted. */
  readonly combine?: 'mean' | 'median';
  /** By id, weights that take the place of `weights` for that series. */
  readonly seriesWeights?: Readonly<Record<string, readonly number[]>>;
  /**
   * Whether it guards against its members: one that cannot forecast a series is left out there, a wild value is drawn in,
   * and a series with no values is skipped. The next five options need it. Default false.
   */
  readonly robust?: boolean;
  /** Whether one-off spikes, slumps and shifts of level are taken out of the history. Default false. */
  readonly repair?: boolean;
  /** Covariates whose effects are found by regression, taken out before any member sees the target, and added back. */
  readonly events?: readonly Covariate[];
  /** Whether intervals come from the combination's past `errors` (the default), or from the `members`' own distributions. */
  readonly spread?: 'errors' | 'members';
  /** With `median`, a forecast that has its own distribution is that distribution's median. */
  readonly point?: 'mean' | 'median';
  /** What `describe` calls each forecaster. */
  readonly names?: readonly string[];
  /** Text to keep with the model, such as why these forecasters were chosen. */
  readonly notes?: readonly string[];
}

/** The weighted mean or median of several forecasters. */
export class ForecasterEnsemble<Data extends Series | Panel = Series> extends Forecaster<
  Data,
  EnsembleOptions<Data>,
  Series | Panel
> {
  constructor(options: EnsembleOptions<Data>) {
    super(options, configure);
  }

  get notes(): readonly string[] {
    return (
      this.options.notes ?? ((this.isFitted && this.setup.model.findings?.(this.fitted.fit)?.notes) || [])
    );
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
    robust: boolean,
    repair: boolean,
    events: modelRules.covariates,
    spread: oneOf('errors', 'members'),
    point: oneOf('mean', 'median'),
    names: listOf(text),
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
  const model = wrapModel(
    combined(
      setups.map((setup) => setup.model),
      all,
      options,
    ),
    options,
  );
  return {
    options: { ...options, forecasters },
    accepts: [...kinds][0] ?? 'either',
    model,
    skipsEmpty: options.robust || (setups.length === 1 && setups[0].skipsEmpty),
  };
}

function combined(
  members: readonly Model[],
  weights: Weights,
  options: Omit<EnsembleOptions, 'forecasters'>,
): Model {
  const { robust, repair, spread, point = 'mean', names = [], events = [] } = options;
  const combine = COMBINERS[options.combine ?? 'mean'];
  if (robust) {
    const model = robustModel(members, weights, {
      combine,
      usesMemberSpread: spread === 'members',
      point,
      names,
    });
    const repaired = repair ? withRepairs(model) : model;
    return events.length > 0 ? withRegression(repaired, events, true) : repaired;
  }
  const stray = (['repair', 'events', 'spread', 'point', 'names'] as const).find((name) => name in options);
  if (stray)
    throw new LagcastError(
      'INVALID_OPTION',
      `${NAME}: ${stray} needs robust: true. Set that, or leave it out.`,
    );
  // One member that chooses for itself is autoForecaster's, and its distribution and its notes are the ensemble's.
  const [only] = members;
  if (members.length === 1 && only.findings)
    return wrapper<unknown[]>(only, {
      innerFit: ([fit]) => fit,
      learn: (tracks, like) => [only.learn(tracks, like?.[0])],
    });
  return ensembleModel(members, weights, combine);
}
