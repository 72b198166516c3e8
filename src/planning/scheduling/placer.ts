// The serial generation scheme (Kolisch, 1996): one task after another goes to the first place where it fits.
import { sum } from '../../core/numeric.js';
import { floorOf } from '../cpsat/fractions.js';
import { type Assignment, type Instance, type Link, SKIPPED, unitsOf, type Way } from './instance.js';
import { firstIn } from './open-steps.js';
import { Profile } from './profile.js';
import { Sequence } from './setups.js';
import { type Choices, leastUse } from './windows.js';

/** What placing a task is worth, where lower is better. Infinity rules the place out. */
export type Worth = (task: number, mode: number, start: number) => number;

/** Work that stops now and then to be told whether time has run out. It then finishes as quickly as it can. */
export type Paced<T> = Generator<void, T, boolean>;

/** Tasks to place between two such stops. */
const BATCH = 256;

export class Placer {
  readonly #instance: Instance;
  readonly #latestEnd: readonly number[];
  readonly #incoming: Link[][];
  readonly #successors: number[][];
  readonly #profiles: Profile[];
  readonly #sequences: (Sequence | undefined)[];

  constructor(instance: Instance, latestEnd: readonly number[]) {
    this.#instance = instance;
    this.#latestEnd = latestEnd;
    this.#incoming = instance.tasks.map(() => []);
    this.#successors = instance.tasks.map(() => []);
    for (const link of instance.links) {
      this.#incoming[link.after].push(link);
      this.#successors[link.before].push(link.after);
    }
    this.#profiles = instance.resources.map(({ levels }) => new Profile(levels));
    this.#sequences = instance.resources.map((supply) => supply.setup && new Sequence(supply));
  }

  /**
   * Takes the ready task of lowest `priority` next. Where `waits` says so, later starts are tried too. In a rush,
   * tasks go in the order in which they got ready, and no gaps are looked for.
   */
  *place(
    priority: readonly number[],
    choices: Choices,
    worth?: Worth,
    waits?: (task: number, mode: number) => boolean,
  ): Paced<Assignment | undefined> {
    const { tasks } = this.#instance;
    const [starts, ends, modes] = [0, 0, SKIPPED].map((value) => new Array<number>(tasks.length).fill(value));
    const budget = new Budget(this.#instance, choices);
    const waiting = this.#incoming.map((links) => links.length);
    const ready: number[] = [];
    for (let t = 0; t < tasks.length; t++) if (waiting[t] === 0) ready.push(t);
    for (const profile of this.#profiles) profile.clear();
    for (const sequence of this.#sequences) sequence?.clear();
    let isRushed = false;
    for (let placed = 1, head = 0; head < ready.length; placed++) {
      if (placed % BATCH === 0) isRushed = (yield) || isRushed;
      const t = isRushed ? ready[head++] : takeLowest(ready, priority);
      const { kind } = tasks[t];
      let first = tasks[t].release;
      let last = Infinity;
      for (const { before, lag, maxLag, fromEnd } of this.#incoming[t]) {
        if (modes[before] === SKIPPED) continue;
        const from = fromEnd ? ends[before] : starts[before];
        first = Math.max(first, from + lag);
        last = Math.min(last, from + maxLag);
      }
      let least = Infinity;
      for (const m of choices[t]) {
        const way = tasks[t].modes[m];
        if (m === SKIPPED || !budget.allows(t, way)) continue;
        const latest = Math.min(last, this.#latestEnd[t] - way.duration);
        const from = isRushed ? this.#frontOf(way, first) : first;
        for (let at = this.#earliest(way, kind, from); at <= latest; at = this.#earliest(way, kind, at + 1)) {
          const value = worth ? worth(t, m, at) : at + way.duration;
          if (value < least) {
            least = value;
            modes[t] = m;
            starts[t] = at;
          }
          if (isRushed || !waits?.(t, m)) break;
        }
      }
      if (modes[t] !== SKIPPED) {
        const way = tasks[t].modes[modes[t]];
        ends[t] = starts[t] + way.duration;
        for (const { resource, units } of way.uses) {
          this.#profiles[resource].take(starts[t], ends[t], units);
          if (way.duration > 0) this.#sequences[resource]?.take(starts[t], ends[t], kind);
        }
        budget.spend(t, way);
      } else if (!tasks[t].optional) return undefined;
      for (const next of this.#successors[t]) if (--waiting[next] === 0) ready.push(next);
    }
    return { starts, modes };
  }

  /** Infinity if the hours have no start left. */
  #earliest({ uses, duration, starts }: Way, kind: number, from: number): number {
    let start = starts ? firstIn(starts, from) : from;
    for (let k = 0, agreed = 0; duration > 0 && agreed < uses.length; k = k + 1 < uses.length ? k + 1 : 0) {
      if (start === Infinity) break;
      const { resource, units } = uses[k];
      const free = this.#profiles[resource].earliest(start, duration, units);
      const ready = this.#sequences[resource]?.earliest(free, duration, kind) ?? free;
      const found = starts ? firstIn(starts, ready) : ready;
      agreed = found === start ? agreed + 1 : Number(found === free);
      start = found;
    }
    return start;
  }

  /** The last start so far on any of a mode's resources, if that is after `from`. */
  #frontOf({ uses }: Way, from: number): number {
    return uses.reduce((front, { resource }) => Math.max(front, this.#profiles[resource].lastStart), from);
  }
}

function takeLowest(ready: number[], priority: readonly number[]): number {
  let lowest = 0;
  for (let k = 1; k < ready.length; k++) if (priority[ready[k]] < priority[ready[lowest]]) lowest = k;
  const task = ready[lowest];
  ready[lowest] = ready[ready.length - 1];
  ready.pop();
  return task;
}

/** What is left of each total, once the least that every task still to come needs is set aside. */
class Budget {
  readonly #accounts: { resource: number; least: number[]; spare: number }[];

  constructor({ tasks, resources }: Instance, choices: Choices) {
    this.#accounts = resources.flatMap(({ total, scale }, resource) => {
      if (total === Infinity) return [];
      const least = tasks.map((task, t) => leastUse(task, choices[t], resource).units);
      return { resource, least, spare: floorOf(total * scale) - sum(least) };
    });
  }

  allows(task: number, way: Way): boolean {
    return this.#accounts.every(
      ({ resource, least, spare }) => unitsOf(way, resource) - least[task] <= spare,
    );
  }

  spend(task: number, way: Way): void {
    for (const account of this.#accounts)
      account.spare -= unitsOf(way, account.resource) - account.least[task];
  }
}
