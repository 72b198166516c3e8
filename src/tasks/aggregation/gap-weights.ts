import { mean } from '../../core/numeric.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { ModelOptions } from '../../forecaster/wrappers/wrap.js';
import { applyCleaners, fitCleaners, weightsAround } from '../../preprocessing/cleaning/cleaner.js';
import { impute } from '../../preprocessing/cleaning/impute.js';
import { WeightFunction } from '../../preprocessing/weights.js';
import { Series } from '../../series/series.js';

/**
 * The pipeline gives no weight to a row whose window holds a filled value, and so a few scattered gaps can cost every row.
 * If that would take over half of the rows before `cut`, only the rows whose own value is missing get weight 0.
 */
export function suitedToGaps(forecaster: Forecaster<Series>, y: Series, cut: number): Forecaster<Series> {
  const { cleaning = [] } = forecaster.options as ModelOptions;
  if (!cleaning.some(({ zeroWeight }) => zeroWeight)) return forecaster;
  const values = y.values.subarray(
    y.values.findIndex((value) => !Number.isNaN(value)),
    cut,
  );
  const changed: number[] = [];
  applyCleaners(cleaning, fitCleaners(cleaning, values), values, (_, position) => changed.push(position));
  const { minHistory } = forecaster.setup.model;
  if (mean(weightsAround(changed, values.length, minHistory).subarray(minHistory)) >= 0.5) return forecaster;
  const known = new Series('weight', y.index, {
    values: y.values.map((value) => Number(!Number.isNaN(value))),
  });
  return forecaster.clone({
    cleaning: [...cleaning.filter(({ zeroWeight }) => !zeroWeight), impute('linear')],
    weightFunction: new WeightFunction(known),
  });
}
