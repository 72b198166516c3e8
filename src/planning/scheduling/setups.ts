// The time that a machine needs between a task of one kind and the next.
import { LagcastError } from '../../core/errors.js';
import { lowerBound } from '../../core/numeric.js';
import { findName, show, suggest } from '../../core/text.js';
import type { Setups, Supply } from './instance.js';
import type { Resource } from './problem.js';

/** `kinds` are those of all tasks. Of the entries that fit a change, the one that names more of it counts. */
export function toSetups(setup: NonNullable<Resource['setup']>, kinds: readonly string[]): Setups {
  const entries = typeof setup === 'number' ? [{ duration: setup }] : setup;
  const table = new Map<string, number>();
  const keyOf = (from?: string, to?: string): string => JSON.stringify([from, to]);
  for (const { from, to, duration } of entries as Exclude<typeof setup, number>) {
    if (table.has(keyOf(from, to)))
      throw new LagcastError(
        'INVALID_MODEL',
        `It has two setups from ${show(from ?? 'any')} to ${show(to ?? 'any')}. Remove one.`,
      );
    table.set(keyOf(from, to), duration);
    // A table may list kinds that have no task today, but not a misspelling of one that has.
    for (const kind of [from, to]) {
      if (kind === undefined || kinds.includes(kind) || findName(kind, kinds) === undefined) continue;
      throw new LagcastError(
        'INVALID_MODEL',
        `No task is of the kind ${show(kind)}. ${suggest(kind, kinds)}`,
      );
    }
  }
  const steps = kinds.map((from) =>
    kinds.map((to) => {
      const loose =
        from === to ? 0 : (table.get(keyOf(undefined, to)) ?? table.get(keyOf(from)) ?? table.get(keyOf()));
      return table.get(keyOf(from, to)) ?? loose ?? 0;
    }),
  );
  return { steps, longest: steps.flat().reduce((a, b) => Math.max(a, b), 0) };
}

/** The tasks that have been placed on a machine with setups, in order of time. */
export class Sequence {
  readonly #supply: Supply;
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];
  readonly #kinds: number[] = [];

  constructor(supply: Supply) {
    this.#supply = supply;
  }

  clear(): void {
    this.#starts.length = this.#ends.length = this.#kinds.length = 0;
  }

  /** The first start from `from` on that leaves time for the setups before the task and after it. */
  earliest(from: number, duration: number, kind: number): number {
    const [starts, ends, kinds] = [this.#starts, this.#ends, this.#kinds];
    for (let k = lowerBound(starts, from); ; k++) {
      const start = k === 0 ? from : Math.max(from, this.#ready(ends[k - 1], kinds[k - 1], kind));
      if (k === starts.length || this.#ready(start + duration, kind, kinds[k]) <= starts[k]) return start;
    }
  }

  take(start: number, end: number, kind: number): void {
    const k = lowerBound(this.#starts, start);
    this.#starts.splice(k, 0, start);
    this.#ends.splice(k, 0, end);
    this.#kinds.splice(k, 0, kind);
  }

  #ready(end: number, from: number, to: number): number {
    const { setup, open } = this.#supply;
    const steps = setup?.steps[from][to] ?? 0;
    return open ? open.after(end, steps) : end + steps;
  }
}
