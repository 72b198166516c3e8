import { boolean, checkOptions, number, recordOf } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Panel } from '../../series/panel.js';
import type { Setup } from '../setup.js';
import { LagForecaster, lagSetup } from './lag-forecaster.js';
import { LagModel } from './lag-model.js';
import { type LagOptions, lagRules, toLagSettings } from './lag-options.js';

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
}

const NAME = 'ForecasterRecursiveMultiSeries';
register(NAME, ForecasterRecursiveMultiSeries);

function configure(given: MultiSeriesOptions): Setup<MultiSeriesOptions> {
  const rules = { ...lagRules, seriesId: boolean, seriesWeights: recordOf(number({ min: 0 })) };
  const options = checkOptions(NAME, given, rules);
  const { seriesId = false, seriesWeights = {} } = options;
  const settings = {
    ...toLagSettings(NAME, options),
    seriesId,
    seriesWeights: new Map(Object.entries(seriesWeights)),
  };
  return lagSetup(options, rules, 'panel', new LagModel(settings));
}
