import { checkOptions } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Series } from '../../series/series.js';
import type { Setup } from '../setup.js';
import { LagForecaster, lagSetup } from './lag-forecaster.js';
import { LagModel } from './lag-model.js';
import { type LagOptions, lagRules, toLagSettings } from './lag-options.js';

/** Forecasts one series a step at a time, feeding each forecast back as the newest lag. */
export class ForecasterRecursive extends LagForecaster<Series, LagOptions> {
  constructor(options: LagOptions) {
    super(options, configure);
  }
}

const NAME = 'ForecasterRecursive';
register(NAME, ForecasterRecursive);

function configure(given: LagOptions): Setup<LagOptions> {
  const options = checkOptions(NAME, given, lagRules);
  return lagSetup(options, lagRules, 'series', new LagModel(toLagSettings(NAME, options)));
}
