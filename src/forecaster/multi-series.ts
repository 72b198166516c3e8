import { LagcastError } from '../core/errors.js';
import { boolean, checkOptions, number, recordOf } from '../core/options.js';
import { register } from '../core/state.js';
import { show, suggest } from '../core/text.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { LagMethod } from './engine/lag-method.js';
import type { Track } from './engine/method.js';
import type { Setup } from './forecaster.js';
import { LagForecaster } from './lag-forecaster.js';
import { type LagOptions, lagRules, toRecipe } from './lag-options.js';
import type { DataOptions } from './tracks.js';

export interface MultiSeriesOptions extends LagOptions {
  /** Whether the series' id is a categorical feature. Default false. */
  readonly seriesId?: boolean;
  /** By id, a factor for the weights of that series' rows. Default 1. */
  readonly seriesWeights?: Readonly<Record<string, number>>;
}

/** One recursive model for all the series of a panel. Each series keeps its own transforms. */
export class ForecasterRecursiveMultiSeries extends LagForecaster<Panel, MultiSeriesOptions> {
  constructor(options: MultiSeriesOptions) {
    super(options, configure);
  }

  /** @internal */
  override tracksOf(data: Series | Panel | DanfoObject, options: DataOptions): Track[] {
    const tracks = super.tracksOf(data, options);
    const ids = new Set(tracks.map(({ id }) => id));
    const stray = Object.keys(this.options.seriesWeights ?? {}).find((id) => !ids.has(id));
    if (stray === undefined) return tracks;
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `seriesWeights names ${show(stray)}. ${suggest(stray, [...ids])}`,
    );
  }
}

const NAME = 'ForecasterRecursiveMultiSeries';
register(NAME, ForecasterRecursiveMultiSeries);

function configure(given: MultiSeriesOptions): Setup<MultiSeriesOptions> {
  const options = checkOptions(NAME, given, {
    ...lagRules,
    seriesId: boolean,
    seriesWeights: recordOf(number({ min: 0 })),
  });
  const { seriesId = false, seriesWeights = {} } = options;
  const recipe = {
    ...toRecipe(NAME, options),
    seriesId,
    seriesWeights: new Map(Object.entries(seriesWeights)),
  };
  return { options, accepts: 'panel', method: new LagMethod(recipe) };
}
