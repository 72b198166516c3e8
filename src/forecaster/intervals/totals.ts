import { concat, gather, mean, range, sum } from '../../core/numeric.js';
import type { Forecast } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';
import { closedBy } from '../../inputs/closures.js';
import { empirical, intervalColumns } from './distribution.js';

/** The sum over a horizon as `forecast`, and its bounds as `lo80`, `hi80` and so on. */
export interface Total {
  readonly forecast: number;
  readonly [bound: string]: number;
}

/** Times at which the series never has a value add nothing. */
export function totalOf(
  origin: Origin,
  forecast: Forecast,
  paths: readonly Float64Array[],
  levels: readonly number[],
  isOffCentre: boolean,
): Total {
  const isClosed = closedBy(origin.track, origin.end);
  const open = range(origin.steps).filter((step) => !isClosed(origin.end + step));
  const total = (path: Float64Array): Float64Array => Float64Array.of(sum(gather(path, open)));
  const totals = paths.map(total);
  // Quantiles do not add up, so the forecasts of a model that aims at one say little of the total.
  const point = isOffCentre ? Float64Array.of(mean(concat(totals))) : total(forecast.mean ?? forecast.values);
  const bounds = intervalColumns(empirical(totals), point, levels);
  return { forecast: point[0], ...Object.fromEntries(bounds.map(([name, [value]]) => [name, value])) };
}
