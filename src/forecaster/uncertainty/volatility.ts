import { mean, observed, sum, tabulate } from '../../core/numeric.js';

/** The recent past is this many seasons, and at least MIN_RECENT steps. */
const RECENT_SEASONS = 14;
const MIN_RECENT = 100;

/**
 * Returns a measure of how unsettled a series is just before a position: the mean change from one season to the next.
 * It is drawn a quarter of the way toward the figure for all of `training`, and further where there is little history,
 * so that a quiet spell never gives an interval no width.
 */
export function volatility(
  training: Float64Array,
  seasonLength: number,
): (values: Float64Array, end: number) => number {
  const changes = (values: Float64Array, from: number, to: number): Float64Array => {
    const start = Math.max(from, seasonLength);
    return observed(
      tabulate(Math.max(0, to - start), (i) =>
        Math.abs(values[start + i] - values[start + i - seasonLength]),
      ),
    );
  };
  const usual = mean(changes(training, 0, training.length));
  const span = Math.max(RECENT_SEASONS * seasonLength, MIN_RECENT);
  return (values, end) => {
    if (!(usual > 0)) return 1;
    const recent = changes(values, end - span, end);
    return (sum(recent) + (usual * span) / 3) / (recent.length + span / 3);
  };
}
