import { LagcastError } from '../core/errors.js';
import { observed } from '../core/numeric.js';

/** Beyond this, a variance would overflow. */
const LARGEST = 1e150;

/** The values other than NaN. It is an error that there is none, or that one is too large to square. */
export function knownValues(values: Float64Array, method: string): Float64Array {
  const known = observed(values);
  if (known.length === 0)
    throw new LagcastError('TOO_SHORT', `${method} needs at least one value that is not missing.`);
  const at = values.findIndex((value) => Math.abs(value) > LARGEST);
  if (at >= 0)
    throw new LagcastError(
      'INVALID_VALUE',
      `${method} cannot use the value ${values[at]} at position ${at}. Rescale the series to within ±${LARGEST}, ` +
        `or make that value missing.`,
    );
  return known;
}

/** The position of the first value other than NaN, or -1. */
export const firstKnownValue = (values: Float64Array): number =>
  values.findIndex((value) => !Number.isNaN(value));

/** Why a forecast is constant, for `known` values that are all the same. */
export const constantCause = (known: Float64Array): string =>
  known.length === 1 ? 'there is only one value' : 'all the values are the same';

export const constantNote = (known: Float64Array): string =>
  `The forecast is constant and its interval has no width, because ${constantCause(known)}.`;

export const shortSeasonNote = (seasonLength: number, needed: number, found: number): string =>
  `The season of ${seasonLength} is left out: it needs ${needed} values, and there are ${found}.`;
