import { gather, range, sum } from '../../core/numeric.js';
import type { Forecast } from '../../evaluation/model.js';
import { firstKnown, type Origin } from '../../evaluation/track.js';
import { closedAt, findClosures } from '../../inputs/closures.js';
import { futureOf } from '../origins.js';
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
): Total {
  const { values, index } = origin.track.series.slice(firstKnown(origin.track), origin.end);
  const isClosed = closedAt(values.includes(NaN) ? findClosures(values, index) : [], futureOf(origin));
  const open = range(origin.steps).filter((step) => !isClosed(step));
  const total = (path: Float64Array): Float64Array => Float64Array.of(sum(gather(path, open)));
  const point = total(forecast.mean ?? forecast.values);
  const bounds = intervalColumns(empirical(paths.map(total)), point, levels);
  return { forecast: point[0], ...Object.fromEntries(bounds.map(([name, [value]]) => [name, value])) };
}
