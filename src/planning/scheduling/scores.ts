import { sum } from '../../core/numeric.js';
import { extent } from '../../optimizer/mip/scaling.js';
import { commonDenominator } from '../cpsat/fractions.js';
import { type Assignment, type Instance, SKIPPED, workOf } from './instance.js';
import type { Objective } from './problem.js';

/** What the whole numbers of an objective may add up to, well within what CP-SAT is reliable for. */
const MOST_POINTS = 1e9;

/**
 * The objectives as whole points, which is how the search and the solver count them. Weights and costs are scaled
 * exactly where they can be. Others, such as forecast prices, are rounded, by at most 1e-8 of their total each.
 */
export class Scores {
  readonly #instance: Instance;
  readonly #weight: Scale;
  readonly #cost: Scale;
  /** For each resource with a price over time, the sum of the prices before each step. */
  readonly #paid: (number[] | undefined)[];

  constructor(instance: Instance) {
    const { tasks, resources } = instance;
    this.#instance = instance;
    this.#paid = resources.map(({ price }) => {
      let total = 0;
      return typeof price === 'number' ? undefined : [0, ...price].map((value) => (total += value));
    });
    const weights = tasks.map(({ weight }) => weight);
    this.#weight = scaleFor([weights], sum(weights));
    const modes = tasks.flatMap((task) => task.modes);
    const fixed = [...modes.map(({ cost }) => cost), ...tasks.map(({ penalty = 0 }) => penalty)];
    const prices = resources.map(({ price }) => [price].flat());
    const dearest = prices.map((list) => list.reduce((most, price) => Math.max(most, Math.abs(price)), 0));
    const priced = modes.flatMap(({ uses, work: duration }) =>
      uses.filter(({ resource }) => dearest[resource] > 0).map((use) => ({ ...use, duration })),
    );
    this.#cost = scaleFor(
      [fixed, prices.flat(), priced.map(({ amount }) => amount)],
      sum(fixed.map(Math.abs)) +
        sum(priced.map(({ resource, amount, duration }) => dearest[resource] * amount * duration)),
    );
  }

  weight(task: number): number {
    return Math.round(this.#instance.tasks[task].weight * this.#weight.points);
  }

  /** Whether the cost of a mode depends on its start. */
  varies(task: number, mode: number): boolean {
    return this.#instance.tasks[task].modes[mode].uses.some(({ resource }) => this.#paid[resource]);
  }

  cost(task: number, mode: number, start: number): number {
    const { modes, penalty = 0 } = this.#instance.tasks[task];
    if (mode === SKIPPED) return Math.round(penalty * this.#cost.points);
    const { uses, work } = modes[mode];
    let { cost } = modes[mode];
    for (const { resource, amount } of uses) {
      const paid = this.#paid[resource];
      const price = this.#instance.resources[resource].price as number;
      cost +=
        amount *
        (paid ? sum(workOf(modes[mode], start).map(([from, to]) => paid[to] - paid[from])) : price * work);
    }
    return Math.round(cost * this.#cost.points);
  }

  /** What one task adds to an objective. For the makespan, that is its end. */
  part(objective: Objective, task: number, mode: number, start: number): number {
    const { modes, due, penalty } = this.#instance.tasks[task];
    if (objective === 'cost') return this.cost(task, mode, start);
    if (objective === 'skipped') return mode === SKIPPED && penalty === undefined ? this.weight(task) : 0;
    if (mode === SKIPPED) return 0;
    const end = start + modes[mode].duration;
    return objective === 'makespan' ? end : this.weight(task) * Math.max(end - due, 0);
  }

  /** One score for each objective. */
  of({ starts, modes }: Assignment): number[] {
    return this.#instance.objectives.map((objective) =>
      combined(
        objective,
        modes.map((mode, t) => this.part(objective, t, mode, starts[t])),
      ),
    );
  }

  /** The least weight, cost or price other than 0 that goes into an objective. */
  smallest(objective: Objective): number {
    return objective === 'makespan' ? 1 : (objective === 'cost' ? this.#cost : this.#weight).smallest;
  }

  /** A bound on a score, as one on the objective itself. */
  toBound(objective: Objective, score: number): number {
    if (objective === 'makespan') return score;
    const { points, isExact } = objective === 'cost' ? this.#cost : this.#weight;
    if (isExact) return score / points;
    if (objective === 'cost') return (score - this.#instance.tasks.length / 2) / points;
    const shares = this.#instance.tasks.map(({ weight }, t) =>
      this.weight(t) ? weight / this.weight(t) : Infinity,
    );
    return score === 0 ? 0 : score * shares.reduce((a, b) => Math.min(a, b));
  }
}

export function combined(objective: Objective, parts: readonly number[]): number {
  return objective === 'makespan' ? parts.reduce((a, b) => Math.max(a, b), 0) : sum(parts);
}

/** Negative if `a` is better: it is lower in the first score that differs. */
export function compareScores(a: readonly number[], b: readonly number[]): number {
  const k = a.findIndex((score, i) => score !== b[i]);
  return k < 0 ? 0 : a[k] - b[k];
}

interface Scale {
  /** To a value of 1. */
  readonly points: number;
  readonly isExact: boolean;
  readonly smallest: number;
}

/** For sums of products of one value from each list, which come to no more than `total`. */
function scaleFor(lists: readonly number[][], total: number): Scale {
  const exact = lists.reduce((product, values) => product * (commonDenominator(values) ?? NaN), 1);
  const [smallest] = extent(lists.slice(0, 2).flat());
  if (exact * total <= MOST_POINTS) return { points: exact, isExact: true, smallest };
  return { points: 10 ** Math.floor(Math.log10(MOST_POINTS / (total || 1))), isExact: false, smallest };
}
