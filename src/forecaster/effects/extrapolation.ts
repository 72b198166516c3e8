// Drivers beyond what the history had: the effect is a guess there, so the band widens and a warning says so.
import { clamp } from '../../core/numeric.js';
import { show, showNumber } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { describeTrack, type Origin, sliceTrack } from '../../evaluation/track.js';
import { type Driver, readDrivers } from '../../inputs/drivers.js';
import type { Effects } from './effects.js';
import { addTerm } from './regression.js';
import { driverTerms } from './terms.js';

/** The standard deviation of an effect beyond the history, as a share of how far it goes past that at the history's edge. */
const DOUBT = 0.6;
/** A warning is given from this share of the history's range beyond it. */
const NOTABLE = 0.1;

function ahead({ track, end, steps }: Origin, drivers: readonly Driver[]): Float64Array[] {
  return readDrivers(sliceTrack(track, end - 1, end), drivers, 'exog', steps + 1).map((values) =>
    values.subarray(1),
  );
}

/** Returns the further standard deviation of a forecast at a step. */
export function doubtOf(
  origin: Origin,
  { isLog, unit, reaches, coefficients }: Effects,
  drivers: readonly Driver[],
): (step: number, forecast: number) => number {
  const squares = new Float64Array(origin.steps);
  for (const [j, values] of ahead(origin, drivers).entries()) {
    const { low, high } = reaches[j];
    if (drivers[j].levels || !values.some((value) => value < low || value > high)) continue;
    const [beyond, edge] = [values, values.map((value) => clamp(value, low, high))].map((own) => {
      const part = new Float64Array(own.length);
      for (const term of driverTerms(drivers[j], reaches[j], isLog, own))
        addTerm(part, term, coefficients.get(term.name) ?? new Float64Array(term.size));
      return part;
    });
    for (let step = 0; step < squares.length; step++) squares[step] += (beyond[step] - edge[step]) ** 2;
  }
  return (step, forecast) =>
    Math.hypot(
      DOUBT * Math.sqrt(squares[step]) * (isLog ? forecast : unit),
      (origin.levelDoubt ?? 0) * forecast,
    );
}

export function warnOfExtrapolation(
  origin: Origin,
  { reaches, coefficients }: Effects,
  drivers: readonly Driver[],
): void {
  for (const [j, values] of ahead(origin, drivers).entries()) {
    const [{ name, levels }, { low, high }] = [drivers[j], reaches[j]];
    const margin = NOTABLE * (high - low);
    const step = values.findIndex((value) => value < low - margin || value > high + margin);
    if (levels || step < 0 || !(coefficients.has(`driver ${name}`) || coefficients.has(`curve ${name}`)))
      continue;
    const [value, least, most] = [values[step], low, high].map((number) => showNumber(number, 4));
    warn(
      'EXTRAPOLATION',
      `${describeTrack(origin.track)}: ${show(name)} is ${value} at ${origin.track.series.index.label(origin.end + step)}, and was ${least} to ${most} in ` +
        'training. Its effect there is a guess, which levels off, and the interval is wider.',
    );
  }
}
