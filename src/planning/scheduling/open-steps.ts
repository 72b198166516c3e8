import { lowerBound } from '../../core/numeric.js';

/** Steps from the first to the last, both included. */
export type StepRange = readonly [first: number, last: number];

/** The steps in which work can be done, as runs. Two runs touch where closed time that has no steps lies between them. */
export class OpenSteps {
  readonly #from: number[] = [];
  readonly #to: number[] = [];
  /** The open steps before each run, and after the last. */
  readonly #before: number[] = [0];

  constructor(length: number, isOpen: (step: number) => boolean, closesAfter: (step: number) => boolean) {
    for (let step = 0; step < length; step++) {
      if (!isOpen(step)) continue;
      this.#from.push(step);
      while (step + 1 < length && !closesAfter(step) && isOpen(step + 1)) step++;
      this.#to.push(step + 1);
      this.#before.push(this.count + step + 1 - this.#from[this.#from.length - 1]);
    }
  }

  get count(): number {
    return this.#before[this.#before.length - 1];
  }

  /** The parts of the runs that lie from `from` up to `to`. */
  within(from: number, to: number): [from: number, to: number][] {
    const parts: [number, number][] = [];
    for (let k = lowerBound(this.#to, from + 1); this.#from[k] < to && from < to; k++)
      parts.push([Math.max(this.#from[k], from), Math.min(this.#to[k], to)]);
    return parts;
  }

  /** The step by which so many open steps have passed since `from`. */
  after(from: number, count: number): number {
    if (count === 0) return from;
    const run = lowerBound(this.#to, from + 1);
    const last = this.#before[run] + Math.max(from - (this.#from[run] ?? from), 0) + count - 1;
    const k = lowerBound(this.#before, last + 1) - 1;
    return last < this.count ? this.#from[k] + last - this.#before[k] + 1 : Infinity;
  }

  /** The starts from which so many steps lie within one run. */
  unbroken(length: number): StepRange[] {
    return this.#from.flatMap((from, k) =>
      this.#to[k] - length >= from ? [[from, this.#to[k] - length] as const] : [],
    );
  }

  /**
   * The open steps, grouped by how far it is from each to the open step that is `offset` open steps later. Closed times
   * repeat, so there are few groups. Before step 0 every step counts as open.
   */
  byDistance(offset: number): Map<number, StepRange[]> {
    const [from, before] = [this.#from, this.#before];
    const groups = new Map<number, StepRange[]>();
    for (let at = 0, here = 0, there = -1; at + Math.max(offset, 0) < this.count; ) {
      while (before[here + 1] <= at) here++;
      while (before[there + 1] <= at + offset) there++;
      const length = Math.min(before[here + 1] - at, before[there + 1] - at - offset);
      const step = from[here] + at - before[here];
      const distance = at + offset + (there < 0 ? 0 : from[there] - before[there]) - step;
      const ranges = groups.get(distance) ?? [];
      groups.set(distance, ranges);
      const first = ranges.at(-1)?.[1] === step - 1 ? (ranges.pop() as StepRange)[0] : step;
      ranges.push([first, step + length - 1]);
      at += length;
    }
    return groups;
  }
}

/** The first step from `from` on that lies in one of some ascending ranges, or Infinity. */
export function firstIn(ranges: readonly StepRange[], from: number): number {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ranges[middle][1] < from) low = middle + 1;
    else high = middle;
  }
  return Math.max(ranges[low]?.[0] ?? Infinity, from);
}

/** The parts of some ranges that lie from `first` to `last`. */
export function clipped(ranges: readonly StepRange[], first: number, last: number): StepRange[] {
  return ranges
    .filter((range) => range[1] >= first && range[0] <= last)
    .map((range) => [Math.max(range[0], first), Math.min(range[1], last)]);
}
