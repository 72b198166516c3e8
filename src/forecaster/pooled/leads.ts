// By how many steps a past covariate leads the target, if it does.
import { dotAt, mean, range, spreadOver, sum } from '../../core/numeric.js';
import type { Track } from '../../evaluation/track.js';
import { type Driver, readDrivers } from '../../inputs/drivers.js';

/** Leads up to so many steps are tried, on the latest so many values of so many series, and so many are kept. */
const [LONGEST, MOST_VALUES, MOST_SERIES, MOST_LEADS] = [60, 2000, 20, 3];
/** Its changes must foretell the target's better than the target's own do, by this much correlation. */
const LEAST_EDGE = 0.25;

export function leadsOf(tracks: readonly Track[], driver: Driver): number[] {
  const pairs = spreadOver(tracks, MOST_SERIES).map((track) =>
    [track.series.values, ...readDrivers(track, [driver], 'pastExog', track.series.length)].map(unitChanges),
  );
  const length = mean(pairs.map(([y]) => y.length));
  const correlation = (side: number, lag: number): number =>
    Math.abs(mean(pairs.map((pair) => dotAt(pair[0], lag, pair[side], 0, pair[0].length - lag))));
  // Four standard errors, with no credit for more series, as they may share the covariate.
  const least = Math.max(LEAST_EDGE, 4 / Math.sqrt(length));
  return range(Math.min(LONGEST, length / 4))
    .map((k) => ({ lead: k + 1, edge: correlation(1, k + 1) - correlation(0, k + 1) }))
    .filter(({ edge }) => edge > least)
    .sort((a, b) => b.edge - a.edge)
    .slice(0, MOST_LEADS)
    .map(({ lead }) => lead);
}

/** The latest changes, scaled so that their squares add up to 1. One that is unknown is 0. */
function unitChanges(all: Float64Array): Float64Array {
  const values = all.subarray(-MOST_VALUES);
  const changes = values.map((value, t) => value - values[t - 1] || 0);
  const size = Math.sqrt(sum(changes.map((change) => change * change))) || 1;
  return changes.map((change) => change / size);
}
