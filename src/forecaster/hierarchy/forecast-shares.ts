// Top-down by forecast proportions (Athanasopoulos, Ahmed and Hyndman 2009).
import { groupBy, sum } from '../../core/numeric.js';
import type { Structure } from './structure.js';

/**
 * Returns a function from forecasts of all the series to bottom values that add up to the total's. Each sum is shared out
 * among the series just below it, in proportion to their own forecasts. Of groupings that cross, the coarsest is used.
 */
export function byForecastShares({ sums, bottom }: Structure): (all: Float64Array) => Float64Array {
  const levels = [...groupBy(sums.keys(), (k) => sums[k].id.replace(/=.*?(?=, [^=,]+=|$)/g, '')).values()];
  // By bottom series, the smallest sum so far that holds it. The total is the first.
  const parents = bottom.map(() => 0);
  const edges: [child: number, parent: number][] = [];
  for (const level of levels.slice(1).sort((a, b) => a.length - b.length)) {
    if (!level.every((k) => sums[k].parts.every((part) => parents[part] === parents[sums[k].parts[0]])))
      continue;
    for (const k of level) {
      edges.push([k, parents[sums[k].parts[0]]]);
      for (const part of sums[k].parts) parents[part] = k;
    }
  }
  for (const [part, parent] of parents.entries()) edges.push([sums.length + part, parent]);
  const families = [...groupBy(edges, ([, parent]) => parent)];
  return (all) => {
    const values = all.slice();
    for (const [parent, family] of families) {
      const own = family.map(([child]) => all[child]);
      const [gap, size] = [values[parent] - sum(own), sum(own.map(Math.abs))];
      // By size, so that forecasts of both signs, whose sum may be near 0, do not blow up.
      for (const [child] of family)
        values[child] += gap * (size > 0 ? Math.abs(all[child]) / size : 1 / own.length);
    }
    return values.slice(sums.length);
  };
}
