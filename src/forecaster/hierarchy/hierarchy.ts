import { LagcastError } from '../../core/errors.js';
import {
  checkOptions,
  either,
  instanceOf,
  isRecord,
  listOf,
  number,
  oneOf,
  recordOf,
  required,
  text,
} from '../../core/options.js';
import { register } from '../../core/state.js';
import { lastKnown, type Origin, sliceTrack, type Track } from '../../evaluation/track.js';
import type { DanfoObject } from '../../series/foreign.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import { Forecaster } from '../forecaster.js';
import { needsClone } from '../lags/estimator-use.js';
import type { Horizon, PredictOptions } from '../origins.js';
import { perSeries } from '../per-series.js';
import type { Setup } from '../setup.js';
import {
  type DataOptions,
  dataRules,
  type Exog,
  exogLookup,
  extend,
  pastLookup,
  staticsOf,
  toTracks,
  type UpdateOptions,
  withNewerRows,
} from '../tracks.js';
import { type Limits, limitsRule } from '../wrappers/limits.js';
import { hierarchyModel, RECONCILIATIONS, type Reconciliation } from './hierarchy-model.js';
import { MOST_SUMS } from './projection.js';
import { type Groups, type Structure, structureOf, withSumTracks } from './structure.js';
import { meanTable } from './sum-tables.js';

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
    const checked = checkOptions('update', options, dataRules);
    const { fit, training, calibrations, current, stamp } = this.fitted;
    const count = this.#structure.sums.length;
    // A series that is behind was padded to the end of the others, and goes on from its own.
    const more = toTracks('The new values', newValues, 'panel');
    const starts = new Map(
      more.flatMap(({ id, series }) => (series.length > 0 ? [[id, series.index.at(0)]] : [])),
    );
    const held = current.slice(count).map((track) => {
      const time = starts.get(track.id);
      const start = time === undefined ? -1 : track.series.index.floorPosition(time);
      return start > lastKnown(track) ? sliceTrack(track, 0, start) : track;
    });
    const given = this.#withSumTables(checked, current[0].series.index, training);
    const bottom = withNewerRows(extend(held, more), current, given);
    const whole = this.completed(bottom);
    const all = [...withNewerRows(whole.slice(0, count), current, given), ...whole.slice(count)];
    return this.withFit(fit, training, calibrations, all, stamp);
  }

  /** @internal The sums may have exog and static features of their own. */
  override tracksOf(data: Series | Panel | DanfoObject, options: DataOptions): Track[] {
    const tracks = super.tracksOf(data, options);
    const { exog, pastExog, staticFeatures } = this.#withSumTables(options, tracks[0].series.index);
    const [exogOf, pastOf] = [exogLookup(exog), pastLookup(pastExog, false)];
    return tracks.map((track) => ({
      ...track,
      exog: exogOf(track.id),
      ...(pastExog && { pastExog: pastOf(track.id) }),
      statics: staticsOf(staticFeatures, track.id),
    }));
  }

  /** @internal */
  override originsOf(steps: Horizon, options: PredictOptions): Origin[] {
    const { training } = this.fitted;
    if (!options.ids)
      return super.originsOf(steps, this.#withSumTables(options, training[0].series.index, training));
    throw new LagcastError(
      'UNSUPPORTED',
      'A hierarchy forecasts all its series together. Leave out ids, and pick them from the result.',
    );
  }

  /** @internal */
  protected override completed(tracks: Track[]): Track[] {
    return withSumTracks(this.#structure, tracks);
  }

  /** Tables by id, with the mean of its parts' for each sum that is given none, unless it was `trained` without. */
  #withSumTables<Options extends DataOptions>(
    options: Options,
    grid: TimeIndex,
    trained?: readonly Track[],
  ): Options {
    const { bottom, sums } = this.#structure;
    const tables = (['exog', 'pastExog'] as const).flatMap((option) => {
      const given = options[option];
      if (!isRecord(given)) return [];
      const tableOf = exogLookup(given as Exog, option);
      const own = bottom.map(tableOf);
      const derived = sums.flatMap(({ id, parts }, k) => {
        if (tableOf(id) || (trained && !trained[k][option])) return [];
        const table = meanTable(
          parts.map((part) => own[part]),
          grid,
        );
        return table ? [[id, table]] : [];
      });
      return [[option, { ...given, ...Object.fromEntries(derived) }]];
    });
    return { ...options, ...Object.fromEntries(tables) };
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
  if (structure.sums.length > MOST_SUMS && ['ols', 'wls', 'mint'].includes(method)) {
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
