import type { Forecast, Model } from '../../evaluation/model.js';
import { sumOfTerms } from '../explanation.js';
import { wrapper } from './wrapper.js';

/** A model whose forecast is the mean or the median of its distribution, on the scale of the data. */
export function withPoint(model: Model, point: 'mean' | 'median'): Model {
  const aimed = (forecast: Forecast): Forecast => {
    const { values, quantile, mean = values, limits: { min = -Infinity, max = Infinity } = {} } = forecast;
    if (point === 'mean' || !quantile) return { ...forecast, values: mean };
    return {
      ...forecast,
      mean,
      values: values.map((_, step) => Math.min(Math.max(quantile(step, 0.5), min), max)),
    };
  };
  return wrapper(model, {
    forecast: (fit, origins) => model.forecast(fit, origins).map(aimed),
    explain(fit, origins) {
      const forecasts = model
        .forecast(
          fit,
          origins.map((origin) => ({ ...origin, isTest: true })),
        )
        .map(aimed);
      return model.explain?.(fit, origins)?.map((terms, i) => {
        const total = sumOfTerms(terms);
        return {
          ...terms,
          base: terms.base.map((value, step) => value + forecasts[i].values[step] - total[step]),
        };
      });
    },
  });
}
