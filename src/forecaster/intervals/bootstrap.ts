// Paths that run one-step residuals through a model's recursion.
import { normalCdf } from '../../core/normal.js';
import { clamp, groupBy, lowerBound, range } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';
import type { Recursion, Residual } from '../../evaluation/model.js';
import { DATA_FAULTS, unless } from '../../evaluation/scoring.js';
import { describeTrack, type Track } from '../../evaluation/track.js';
import { errorsAt, type PastErrors } from './calibration.js';

/** Residuals grouped by the size of their forecast. */
export interface ResidualPool {
  /** The largest forecast in each group but the last. */
  readonly edges: readonly number[];
  /** Each ascending. */
  readonly groups: readonly Float64Array[];
}

/** Fewer residuals than this in a group would make its intervals too narrow. */
const LEAST_IN_GROUP = 25;

/** The calibration's one-step errors, moved to the scale of the final model, whose transforms differ a little. */
export function outOfSampleResiduals(
  recursion: Recursion<unknown>,
  fit: unknown,
  track: Track,
  past: PastErrors,
): Residual[] {
  const errors = errorsAt(past, 0);
  return past.ends.flatMap((end, i) => {
    const origin = { track, end, steps: 1, isTest: true };
    return Number.isNaN(errors[i])
      ? []
      : (unless(DATA_FAULTS, () => recursion.residualOf(fit, origin, track.series.values[end] - errors[i])) ??
          []);
  });
}

/** Sorts residuals into at most `bins` groups of about equal size. Equal forecasts stay together. */
export function poolResiduals(residuals: readonly Residual[], bins: number, track: Track): ResidualPool {
  const count = clamp(Math.floor(residuals.length / LEAST_IN_GROUP), 1, bins);
  if (count < bins)
    warn(
      'FEW_ERRORS',
      `${describeTrack(track)} has ${residuals.length} past errors, which fill ${count} bin(s) and not ${bins}. Give more data, or fewer bins.`,
    );
  const sorted = residuals.map(({ predicted }) => predicted).sort((a, b) => a - b);
  const cuts = range(count - 1).map((k) => sorted[Math.ceil(((k + 1) * sorted.length) / count) - 1]);
  const edges: number[] = [];
  for (const cut of cuts) {
    // Ties may leave too few on either side of a cut.
    const upTo = (value: number): number => sorted.findLastIndex((predicted) => predicted <= value) + 1;
    const sides = [upTo(cut) - upTo(edges.at(-1) ?? -Infinity), sorted.length - upTo(cut)];
    if (Math.min(...sides) >= LEAST_IN_GROUP / 2) edges.push(cut);
  }
  const groups = groupBy(residuals, ({ predicted }) => lowerBound(edges, predicted));
  return {
    edges,
    groups: range(edges.length + 1).map((k) =>
      Float64Array.from(groups.get(k) ?? [], ({ residual }) => residual).sort(),
    ),
  };
}

/** The residual for a forecast, at the rank that a standard normal shock stands for. */
export function drawResidual({ edges, groups }: ResidualPool, predicted: number, shock: number): number {
  const group = groups[lowerBound(edges, predicted)];
  return group[Math.min(Math.floor(normalCdf(shock) * group.length), group.length - 1)];
}
