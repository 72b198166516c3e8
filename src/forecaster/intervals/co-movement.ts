// What ties the paths of a panel's series together: how each moved, step by step, in training.
import { range } from '../../core/numeric.js';
import { warningLimit } from '../../core/warnings.js';
import { DATA_FAULTS, type Trained, unless } from '../../evaluation/scoring.js';
import { seasonOf } from '../../evaluation/seasons.js';
import { historyLength, type Track } from '../../evaluation/track.js';
import { type ErrorScores, MOST_RECENT_TIMES, oneStepScores } from './shocks.js';

/** Fitted values cost about as much as a fit, so they are read only for a panel of up to so many series. */
const MOST_FITTED = 50;

/**
 * The model's one-step errors at the latest times. In a large panel the changes from one season to the next stand in. Those
 * also hold what the model explains, such as a shared promotion, so sums err toward too wide.
 */
export function coMovementOf({ model, fit, training }: Trained, track: Track): ErrorScores {
  const { index, length } = track.series;
  const fitted =
    training.length <= MOST_FITTED
      ? warningLimit(0)(() => unless(DATA_FAULTS, () => model.fitted(fit, [track])[0]))
      : undefined;
  const values = (fitted && model.trusted?.(fit, track)) ?? track.series.values;
  const season = seasonOf(index, historyLength(track));
  const times = range(length).slice(-MOST_RECENT_TIMES);
  return oneStepScores(
    track,
    times,
    Float64Array.from(times, (at) => values[at] - (fitted ? fitted[at] : values[at - season])),
  );
}
