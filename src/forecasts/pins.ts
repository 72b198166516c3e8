// Moves values until some sums of them are what they were set to.
import { LagcastError } from '../core/errors.js';
import { gather, groupBy, sum } from '../core/numeric.js';
import { showNumber } from '../core/text.js';

/** The values at `cells` are to add up to `target`. */
export interface Pin {
  readonly cells: readonly number[];
  readonly target: number;
  /** The adjustments that it follows from, and where it lies, for messages. */
  readonly sources: readonly string[];
  readonly place: string;
}

const TOLERANCE = 1e-10;
/** Proportional fitting gains a digit in a few rounds, unless the sums cannot all hold. */
const MOST_ROUNDS = 2000;

/**
 * Adds `amount` to the sum of some values, in proportion to their sizes, or evenly if all are 0. For values of one sign
 * that is a common factor.
 */
export function spread(values: Float64Array, cells: readonly number[], amount: number): void {
  const size = sum(gather(values, cells).map(Math.abs));
  for (const cell of cells)
    values[cell] += amount * (size > 0 ? Math.abs(values[cell]) / size : 1 / cells.length);
}

/**
 * A pin within another holds, and the rest of the larger one makes up the difference. Pins that cross, such as a region's
 * and a product's, are met by iterative proportional fitting (Deming and Stephan 1940).
 */
export function meetPins(
  values: Float64Array,
  given: readonly Pin[],
  floorOf: (cell: number) => number,
): void {
  const pins = withoutNested(given, floorOf);
  const gapOf = ({ cells, target }: Pin): number => target - sum(gather(values, cells));
  const isMet = (pin: Pin): boolean =>
    Math.abs(gapOf(pin)) <= TOLERANCE * sum(gather(values, pin.cells).map(Math.abs));
  let unmet = pins;
  for (let round = 0; unmet.length > 0 && round < MOST_ROUNDS; round++) {
    for (const pin of unmet) {
      const isOneSign = pin.cells.every((cell) => values[cell] >= 0);
      if (pin.cells.length === 1) values[pin.cells[0]] = pin.target;
      else if (pin.target === 0 && isOneSign) for (const cell of pin.cells) values[cell] = 0;
      else spread(values, pin.cells, gapOf(pin));
    }
    unmet = pins.filter((pin) => !isMet(pin));
  }
  if (unmet.length === 0) return;
  const cells = new Set(unmet[0].cells);
  const sources = pins
    .filter((pin) => pin.cells.some((cell) => cells.has(cell)))
    .flatMap((pin) => pin.sources);
  throw contradiction({ ...unmet[0], sources }, 'no values have all those sums');
}

/** The pins, each less the smaller ones that lie wholly within it. */
function withoutNested(given: readonly Pin[], floorOf: (cell: number) => number): Pin[] {
  const pins: Pin[] = [];
  const pinsAt = new Map<number, Pin[]>();
  for (const whole of given.toSorted((a, b) => a.cells.length - b.cells.length)) {
    const rest = new Set(whole.cells);
    const sources = new Set(whole.sources);
    let [held, size] = [0, Math.abs(whole.target)];
    const touching = groupBy(
      whole.cells.flatMap((cell) => pinsAt.get(cell) ?? []),
      (pin) => pin,
    );
    for (const inner of touching.keys()) {
      if (!inner.cells.every((cell) => rest.has(cell))) continue;
      for (const cell of inner.cells) rest.delete(cell);
      for (const source of inner.sources) sources.add(source);
      held += inner.target;
      size += Math.abs(inner.target);
    }
    const left = whole.target - held;
    const target = Math.abs(left) <= TOLERANCE * size ? 0 : left;
    const pin = { ...whole, cells: [...rest], target, sources: [...sources] };
    const isShort = whole.target >= 0 && target < sum(pin.cells.map(floorOf)) && sources.size > 1;
    if (rest.size === 0 ? target !== 0 : isShort)
      throw contradiction(
        pin,
        `it is to be ${showNumber(whole.target, 6)}, but ${rest.size > 0 ? 'some of it is already' : 'also'} ${showNumber(held, 6)}`,
      );
    if (rest.size > 0) pins.push(pin);
    for (const cell of rest) pinsAt.set(cell, [...(pinsAt.get(cell) ?? []), pin]);
  }
  return pins;
}

function contradiction({ sources, place }: Pin, reason: string): LagcastError {
  const names = [...new Set(sources)].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const list = names.length > 6 ? `${names.slice(0, 6).join(', ')} and more` : names.join(' and ');
  return new LagcastError(
    'INFEASIBLE',
    `The adjustments ${list} contradict each other for ${place}: ${reason}. Change or remove one.`,
  );
}
