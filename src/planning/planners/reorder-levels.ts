// The levels of a reorder policy, from samples of the demand that they must cover.
import { normalQuantile } from '../../core/normal.js';
import { lowerBound, mean, tabulate } from '../../core/numeric.js';
import { rankOf } from './stakes.js';

/** The sample that stands for a normal distribution. Its k-th value is the quantile k / 1000. */
let bell: Float64Array | undefined;

export interface Target {
  /** One of the two. */
  readonly serviceLevel?: number;
  readonly fillRate?: number;
  /** 0 for none. */
  readonly lotSize: number;
  readonly minOrder: number;
}

export interface Levels {
  readonly reorderPoint: number;
  readonly orderUpTo: number;
}

/** A sample of the total demand over some periods. */
export class Totals {
  readonly mean: number;
  readonly isWhole: boolean;
  readonly #sorted: Float64Array;

  /** It takes over the array. */
  constructor(values: Float64Array) {
    this.#sorted = values.sort();
    this.mean = mean(values);
    this.isWhole = values.every(Number.isInteger);
  }

  /** Of the first periods of some paths. Negative demand counts as none. */
  static of(paths: readonly Float64Array[], periods: number): Totals {
    return new Totals(
      tabulate(paths.length, (p) => {
        let total = 0;
        for (let t = 0; t < periods; t++) total += Math.max(paths[p][t], 0);
        return total;
      }),
    );
  }

  /** The textbook's: so many independent periods, each normal with this mean and standard deviation. */
  static normal(periods: number, middle: number, deviation: number): Totals {
    bell ??= tabulate(999, (k) => normalQuantile((k + 1) / 1000));
    return new Totals(bell.map((z) => periods * middle + Math.sqrt(periods) * deviation * z));
  }

  get most(): number {
    return this.#sorted[this.#sorted.length - 1];
  }

  quantile(level: number): number {
    return this.#sorted[rankOf(level, this.#sorted.length) - 1];
  }

  /** The chance that demand is no more than a supply. */
  chanceOf(supply: number): number {
    return lowerBound(this.#sorted, supply + 1e-9 * Math.max(1, Math.abs(supply))) / this.#sorted.length;
  }

  /** The mean of the demand beyond a supply that lies anywhere from `level` to `width` above it. */
  shortfall(level: number, width = 0): number {
    const sorted = this.#sorted;
    let total = 0;
    for (let k = sorted.length - 1; k >= 0 && sorted[k] > level; k--) {
      const beyond = sorted[k] - level;
      total += beyond >= width ? beyond - width / 2 : (beyond * beyond) / (2 * width);
    }
    return total / sorted.length;
  }
}

/**
 * `lead` is the demand until an order arrives, and `covered` that until the next order does. They are the same object if the
 * stock is watched all the time.
 */
export function levelsOf(lead: Totals, covered: Totals, target: Target): Levels {
  const { serviceLevel, fillRate = 0, lotSize, minOrder } = target;
  if (serviceLevel !== undefined)
    return {
      reorderPoint: Math.max(lead.quantile(serviceLevel), 0),
      orderUpTo: Math.max(covered.quantile(serviceLevel), 0),
    };
  // Ordering q whenever the stock falls to s misses E(D - s)+ - E(D - s - q)+ of each q (Silver, Pyke and Peterson, 1998).
  const size = Math.max(covered.mean - lead.mean, lotSize, minOrder);
  const point = leastLevel(
    lead,
    (level) => lead.shortfall(level) - lead.shortfall(level + size) <= (1 - fillRate) * size,
  );
  if (lead === covered) return { reorderPoint: point, orderUpTo: point };
  const orderUpTo = leastLevel(
    covered,
    (level) => fillRateOf(lead, covered, level, target) >= fillRate - 1e-12,
  );
  return { reorderPoint: Math.min(point, orderUpTo), orderUpTo };
}

/**
 * The share of the demand that is met at once. The demand of a review period goes short by what is owed at its end, less what
 * was at its start. Whole lots leave the stock evenly spread over the lot above the level (Hadley and Whitin, 1963).
 */
export function fillRateOf(
  lead: Totals,
  covered: Totals,
  level: number,
  { lotSize, minOrder }: Target,
): number {
  if (lead === covered) {
    const size = Math.max(lotSize, minOrder);
    return size > 0
      ? 1 - (lead.shortfall(level) - lead.shortfall(level + size)) / size
      : lead.chanceOf(level);
  }
  // Whole units from the level to one below a lot more are as a range that starts half a unit lower.
  const [from, width] = !covered.isWhole
    ? [level, lotSize]
    : lotSize > 1
      ? [level - 0.5, lotSize]
      : [level, 0];
  const cycle = covered.mean - lead.mean;
  return cycle > 0
    ? Math.max(1 - (covered.shortfall(from, width) - lead.shortfall(from, width)) / cycle, 0)
    : 1;
}

/** By bisection. It is whole if the demand is. */
function leastLevel({ most, isWhole }: Totals, isEnough: (level: number) => boolean): number {
  if (isEnough(0)) return 0;
  let [low, high] = [0, isWhole ? most + 1 : most];
  while (high - low > (isWhole ? 1 : 1e-9 * most)) {
    const middle = isWhole ? Math.floor((low + high) / 2) : (low + high) / 2;
    if (isEnough(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** What brings a position up to a level, in whole lots and no less than the least order. */
export function orderFor(level: number, position: number, { lotSize, minOrder }: Target): number {
  if (level - position <= 1e-9 * Math.max(1, Math.abs(level))) return 0;
  const size = Math.max(level - position, minOrder);
  return lotSize > 0 ? lotSize * Math.ceil(size / lotSize - 1e-9) : size;
}
