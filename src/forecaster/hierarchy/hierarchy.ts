import { LagcastError } from '../../core/errors.js';
import {
  checkOptions,
  either,
  instanceOf,
  listOf,
  number,
  oneOf,
  recordOf,
  required,
  text,
} from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Origin, Track } from '../../evaluation/track.js';
import type { DanfoObject } from '../../series/foreign.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { Forecaster } from '../forecaster.js';
import { needsClone } from '../lags/estimator-use.js';
import type { Horizon, PredictOptions } from '../origins.js';
import { perSeries } from '../per-series.js';
import type { Setup } from '../setup.js';
import {
  type DataOptions,
  exogLookup,
  extend,
  own,
  pastLookup,
  toTracks,
  type UpdateOptions,
  withNewerRows,
} from '../tracks.js';
import { type Limits, limitsRule } from '../wrappers/limits.js';
import { hierarchyModel, RECONCILIATIONS, type Reconciliation } from './hierarchy-model.js';
import { MOST_SUMS } from './projection.js';
import { type Groups, type Structure, structureOf, withSumTracks } from './structure.js';

export interface HierarchyOptions {
  /** Only its settings are used. One that takes a Series is fitted to each series. */
  readonly forecaster: Forecaster;
  readonly groups: Groups;
  /** Lists of groupings whose combinations are sums too, such as `[['region', 'product']]`. */
  readonly crossings?: readonly (readonly string[])[];
  /** How forecasts are made to add up. Default `mint`. */
  readonly method?: Reconciliation;
  /** For the bottom series. The sums follow from those. */
  readonly limits?: Limits;
  /** A name of your own, which `fitInfo` gives back. */
  readonly id?: string;
}

/** Fitted on the bottom series, it forecasts them and their sums (`total`, `region=north` and so on) so that they add up. */
export class ForecasterHierarchy extends Forecaster<Panel, HierarchyOptions> {
  constructor(options: HierarchyOptions) {
    super(options, configure);
  }

  /** Appends values of the bottom series, and adds the sums up again. */
  override update(newValues: Panel | DanfoObject, options: UpdateOptions = {}): this {
    const { fit, training, calibrations, current, stamp } = this.fitted;
    const bottom = extend(
      current.slice(this.#structure.sums.length),
      toTracks('The new values', newValues, 'panel'),
    );
    return this.withFit(
      fit,
      training,
      calibrations,
      withNewerRows(this.completed(bottom), current, options),
      stamp,
    );
  }

  /** @internal The sums may have exog and static features of their own. */
  override tracksOf(data: Series | Panel | DanfoObject, options: DataOptions): Track[] {
    const exogOf = exogLookup(options.exog);
    const pastOf = pastLookup(options.pastExog, false);
    return super.tracksOf(data, options).map((track) => ({
      ...track,
      exog: exogOf(track.id),
      ...(options.pastExog && { pastExog: pastOf(track.id) }),
      statics: own(options.staticFeatures, track.id),
    }));
  }

  /** @internal */
  override originsOf(steps: Horizon, options: PredictOptions): Origin[] {
    if (!options.ids) return super.originsOf(steps, options);
    throw new LagcastError(
      'UNSUPPORTED',
      'A hierarchy forecasts all its series together. Leave out ids, and pick them from the result.',
    );
  }

  /** @internal */
  protected override completed(tracks: Track[]): Track[] {
    return withSumTracks(this.#structure, tracks);
  }

  get #structure(): Structure {
    return (this.setup as HierarchySetup).structure;
  }
}

const NAME = 'ForecasterHierarchy';
register(NAME, ForecasterHierarchy);

interface HierarchySetup extends Setup<HierarchyOptions> {
  readonly structure: Structure;
}

function configure(given: HierarchyOptions): HierarchySetup {
  const rules = {
    forecaster: required(instanceOf(Forecaster)),
    groups: required(recordOf(recordOf(either(text, number())))),
    crossings: listOf(listOf(text, 1)),
    method: oneOf(...RECONCILIATIONS),
    limits: limitsRule,
    id: text,
  };
  const options = checkOptions(NAME, given, rules);
  const { method = 'mint', limits } = options;
  const structure = structureOf(options.groups, options.crossings);
  if (structure.sums.length > MOST_SUMS && method !== 'bottomUp' && method !== 'topDown') {
    throw new LagcastError(
      'TOO_LARGE',
      `The hierarchy has ${structure.sums.length} sums, and ${method} takes at most ${MOST_SUMS}. Use bottomUp or topDown, or fewer groups.`,
    );
  }
  const forecaster = options.forecaster.clone();
  const { model, accepts } = forecaster.setup;
  if (model.classifies || model.coherence)
    throw new LagcastError(
      'INVALID_OPTION',
      `The forecaster of a ${NAME} must forecast numbers, and not be a hierarchy itself.`,
    );
  if (model.fitsInPlace && accepts === 'series') throw needsClone(NAME);
  return {
    structure,
    options: { ...options, forecaster },
    accepts: 'panel',
    model: hierarchyModel(accepts === 'series' ? perSeries(model) : model, structure, method, limits),
    part: { option: 'forecaster', value: forecaster, ownOptions: Object.keys(rules) },
  };
}
