import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';

/** What instruments and archives write where they have no value. */
const SENTINEL = /^(?:-9{2,}|-?9{3,})(?:\.9+)?$|^-?99\.9+$|^-3276[78]$|^-8{3,}$/;

/** Warns of a least or greatest value such as -999 that lies far from all the others. */
export function warnOfSentinel(name: string, values: Float64Array): void {
  let [least, greatest] = [Infinity, -Infinity];
  for (let row = 0; row < values.length; row++) {
    if (values[row] < least) least = values[row];
    if (values[row] > greatest) greatest = values[row];
  }
  const suspects = [...new Set([least, greatest])].filter((value) => SENTINEL.test(String(value)));
  for (const suspect of suspects) {
    const others = values.filter((value) => !Number.isNaN(value) && !suspects.includes(value)).sort();
    const [low, high] = [others[0], others[others.length - 1]];
    // A quantity that is never negative shows a negative code however wide its range is.
    const isFar =
      suspect < 0
        ? low >= 0 || low - suspect > high - low
        : suspect - high > 2 * (high - low) && suspect > 2 * high;
    if (others.length < 3 || !isFar) continue;
    warn(
      'INPUT_ADJUSTED',
      `Column ${show(name)} holds ${suspect} in ${values.filter((value) => value === suspect).length} row(s), and otherwise ` +
        `${low} to ${high}. If that marks a missing value, set naValues to ${suspect}.`,
    );
  }
}
