import { checkOptions } from '../core/options.js';
import { register } from '../core/state.js';
import type { Series } from '../series/series.js';
import { LagMethod } from './engine/lag-method.js';
import type { Setup } from './forecaster.js';
import { LagForecaster } from './lag-forecaster.js';
import { type LagOptions, lagRules, toRecipe } from './lag-options.js';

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
  return { options, accepts: 'series', method: new LagMethod(toRecipe(NAME, options)) };
}
