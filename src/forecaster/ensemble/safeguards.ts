// What keeps a robust ensemble's forecast possible, whatever its members say.
import { clamp, median } from '../../core/numeric.js';
import type { Forecast } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';
import { COMBINERS, type Combine } from './combine.js';

/** A member counts only up to so many median absolute deviations from the members' median. */
const MOST_DEVIATIONS = 8;
/** A series that has never fallen in so many values, and has risen so often, is taken for a running total. */
const [RUNNING_TOTAL, RISES] = [50, 10];

/** What a history allows of the values after it. */
export interface Envelope {
  hold(value: number, step: number): number;
  /** The last value, if the series is a running total. */
  readonly floor: number | undefined;
}

/** The range of the history, widened by half, and further at twice the pace at which the series has crossed it. */
export function envelopeOf({ track, end }: Origin): Envelope {
  const { values } = track.series;
  let [least, most, count, last, falls, rises, fastest] = [Infinity, -Infinity, 0, NaN, 0, 0, 0];
  for (let i = 0; i < end; i++) {
    if (Number.isNaN(values[i])) continue;
    if (values[i] < last) falls++;
    if (values[i] > last) rises++;
    last = values[i];
    if (last < least) least = last;
    if (last > most) most = last;
    count++;
    // A series that has only lately taken off moves faster than its whole history shows.
    if (i >= end - 12) fastest = Math.max(fastest, Math.abs(values[i] - values[i - 12]) / 12 || 0);
  }
  const span = most - least;
  const pace = 2 * Math.max(span / count, fastest);
  return {
    floor: falls === 0 && count >= RUNNING_TOTAL && rises >= RISES ? last : undefined,
    hold: (value, step) =>
      clamp(value, least - span / 2 - pace * (step + 1), most + span / 2 + pace * (step + 1)),
  };
}

/** `combine`, after each value has been drawn in to where the others are. */
export function winsorised(combine: Combine): Combine {
  return (values, weights) => {
    if (values.length < 3) return combine(values, weights);
    const middle = COMBINERS.median(values, weights);
    const reach = MOST_DEVIATIONS * median(values.map((value) => Math.abs(value - middle)));
    return combine(
      values.map((value) => clamp(value, middle - reach, middle + reach)),
      weights,
    );
  };
}

/** A forecast that never falls, from `floor` on. */
export function neverFalling({ values, quantile, simulate }: Forecast, floor: number): Forecast {
  const rising = (path: Float64Array): Float64Array => {
    let highest = floor;
    return path.map((value) => {
      highest = Math.max(highest, value);
      return highest;
    });
  };
  return {
    values: rising(values),
    quantile,
    simulate: simulate && ((shocks) => rising(simulate(shocks))),
    limits: { min: floor, max: Infinity },
  };
}
