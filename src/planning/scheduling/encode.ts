// A scheduling problem, or a part of one, as a problem of the model layer.
import { sum } from '../../core/numeric.js';
import { floorOf } from '../cpsat/fractions.js';
import type { Body, ConstraintData, Linear, Row, VariableData } from '../model/data.js';
import type { IntervalData } from '../model/discrete-data.js';
import { combine, combineAll, rowOf, single } from '../model/linear.js';
import { NO_COST, type Problem } from '../solve/solver.js';
import type { Decisions } from './decisions.js';
import { addSetups } from './encode-setups.js';
import { type Assignment, type Instance, type Link, peakOf, SKIPPED, unitsOf } from './instance.js';
import { clipped, type StepRange } from './open-steps.js';
import type { Objective } from './problem.js';
import type { Scores } from './scores.js';
import { type Choices, lastStepOf, type Windows, windowsOf } from './windows.js';

/** What is open to the search. */
export interface Scope {
  readonly choices: Choices;
  /** The highest score that each of the first objectives may have. */
  readonly limits: readonly number[];
  /** Precedences that keep the tasks which are not `free` from overloading a constant capacity between them. */
  readonly order?: readonly Link[];
  readonly free?: ReadonlySet<number>;
  /** The schedule whose order the others keep. */
  readonly kept?: Assignment;
  /** A step by which everything ends. */
  readonly until?: number;
}

const constant = (value: number): Linear => ({ ...NO_COST, constant: value });

export class Encoding {
  readonly #variables: VariableData[];
  readonly #constraints: ConstraintData[];
  readonly #instance: Instance;
  readonly #scores: Scores;
  readonly #decisions: Decisions;
  readonly #scope: Scope;
  readonly #windows: Windows;
  readonly #lastStep: number;
  readonly #ends: Linear[];
  /** For each resource, the steps that it spends on setups. */
  readonly #setups: Linear[];
  readonly #objectives = new Map<Objective, Linear>();

  constructor(instance: Instance, scores: Scores, decisions: Decisions, scope: Scope) {
    this.#instance = instance;
    this.#scores = scores;
    this.#decisions = decisions;
    this.#scope = scope;
    this.#variables = [...decisions.draft.variables];
    this.#constraints = [...decisions.draft.constraints];
    const links = [...instance.links, ...(scope.order ?? [])];
    const limit = scope.limits[instance.objectives.indexOf('makespan')] ?? Infinity;
    this.#lastStep = Math.min(
      limit,
      scope.until ?? Infinity,
      lastStepOf(instance) + (instance.horizon < Infinity || instance.laidOut ? 0 : decisions.reach),
    );
    this.#windows = windowsOf({ ...instance, links }, scope.choices, this.#lastStep);
    this.#ends = instance.tasks.map((_, t) => this.#addTask(t));
    for (const link of links) this.#require(this.linkRow(link), link.before, link.after);
    for (const r of instance.resources.keys()) {
      this.#addCapacity(r);
      this.#addTotal(r);
    }
    const terms = { instance, scope, windows: this.#windows, ends: this.#ends };
    this.#setups = instance.resources.map((_, r) => addSetups(this, terms, r));
    for (const [k, most] of scope.limits.entries())
      this.#require(rowOf(this.objective(instance.objectives[k]), -Infinity, most));
  }

  problem(cost: Linear = NO_COST): Problem {
    return { variables: this.#variables, constraints: this.#constraints, cost };
  }

  /** The score of an objective, or where it is not minimised something no lower. */
  objective(objective: Objective): Linear {
    const { tasks } = this.#instance;
    const form =
      this.#objectives.get(objective) ??
      (objective === 'makespan'
        ? this.#makespan()
        : combineAll(tasks.map((_, t) => [this.#part(objective, t), 1])));
    this.#objectives.set(objective, form);
    return form;
  }

  linkRow({ before, after, lag, maxLag, fromEnd }: Link): Row {
    return rowOf(
      combine([single(after), 1], [fromEnd ? this.#ends[before] : single(before), -1]),
      lag,
      maxLag,
    );
  }

  /** Adds a binary that makes the rows hold where it is 1, and returns its position. */
  assume(rows: readonly Row[]): number {
    const variable = this.#variables.push({ name: 'assumed', type: 'binary', min: 0, max: 1 }) - 1;
    if (rows.length > 0) this.add({ kind: 'indicator', variable, value: 1, rows });
    return variable;
  }

  add(body: Body): void {
    this.#constraints.push({ name: body.kind, ...body });
  }

  /** Where `on`, which is 0 or 1, is 1, the task starts in one of the ranges. */
  confine(task: number, starts: readonly StepRange[], on: Linear): void {
    const { min = 0, max = 0 } = this.#variables[task];
    const ranges = clipped(starts, min, max);
    if (ranges.length === 0) this.add({ kind: 'linear', ...rowOf(on, 0, 0) });
    else if (on.variables.length === 0) this.add({ kind: 'domain', of: single(task), ranges });
    else
      this.add({
        kind: 'conditional',
        rows: [rowOf(on, 1, Infinity)],
        body: { kind: 'domain', of: single(task), ranges },
      });
  }

  /** 1 if the task has this mode, which may be `SKIPPED`. */
  isIn(task: number, mode: number): Linear {
    const open = this.#scope.choices[task];
    return open.length > 1
      ? single(this.#decisions.position(task, mode))
      : constant(Number(open[0] === mode));
  }

  /** The sum over the open modes of a value of each. */
  byMode(task: number, value: (mode: number) => number): Linear {
    const open = this.#scope.choices[task];
    if (open.every((m) => value(m) === value(open[0]))) return constant(value(open[0]));
    return combineAll(open.map((m) => [this.isIn(task, m), value(m)]));
  }

  /** Returns the end of the task. */
  #addTask(t: number): Linear {
    const { name, modes } = this.#instance.tasks[t];
    const open = this.#scope.choices[t];
    const { earliestStart, latestEnd, shortest } = this.#windows;
    const [min, max] = [earliestStart[t], Math.max(latestEnd[t] - shortest[t], earliestStart[t])];
    this.#variables[t] = { name, type: 'integer', min, max };
    for (let m = SKIPPED; m < modes.length; m++) {
      const [position, isOpen] = [this.#decisions.position(t, m), Number(open.includes(m))];
      this.#variables[position] = { name, type: 'binary', min: open.length > 1 ? 0 : isOpen, max: isOpen };
    }
    if (open.length > 1) this.#require(rowOf(combineAll(open.map((m) => [this.isIn(t, m), 1])), 1, 1));
    for (const m of open) {
      const starts = modes[m]?.starts;
      if (starts) this.confine(t, starts, this.isIn(t, m));
    }
    let end = combine([single(t), 1], [this.byMode(t, (m) => modes[m]?.duration ?? shortest[t]), 1]);
    if (end.variables.length > 1) {
      const own = this.#integer(min + shortest[t], Math.max(latestEnd[t], min + shortest[t]));
      this.#require(rowOf(combine([end, 1], [own, -1]), 0, 0));
      end = own;
    }
    if (min + shortest[t] > latestEnd[t]) this.#require(rowOf(end, -Infinity, latestEnd[t]), t);
    return end;
  }

  #addCapacity(r: number): void {
    const supply = this.#instance.resources[r];
    const peak = peakOf(supply);
    const users = this.#contenders(r);
    const intervals: IntervalData[] = users.map(({ task, mode, duration }) => {
      const present = this.isIn(task, mode);
      return {
        start: single(task),
        size: constant(duration),
        ...(present.variables.length > 0 && { present }),
      };
    });
    const demands = users.map(({ units }) => units);
    if (demands.length === 0) return;
    // A fixed interval takes up what is missing of the peak.
    supply.levels.forEach(([from, units], k) => {
      if (units === peak || from >= this.#lastStep) return;
      intervals.push({ start: constant(from), size: constant(supply.levels[k + 1][0] - from) });
      demands.push(peak - units);
    });
    if (sum(demands) <= peak) return;
    if (demands.every((units) => 2 * units > peak))
      this.add({ kind: 'noOverlap', boxes: intervals.map((one) => [one]) });
    else
      this.add({ kind: 'cumulative', intervals, demands: demands.map(constant), capacity: constant(peak) });
  }

  /** The open modes that use a resource, without those that the kept order already keeps out of each other's way. */
  #contenders(r: number): { task: number; mode: number; duration: number; units: number }[] {
    const { tasks, resources } = this.#instance;
    const { choices, free } = this.#scope;
    const all = tasks.flatMap(({ modes }, task) =>
      choices[task].flatMap((mode) => {
        const units = unitsOf(modes[mode], r);
        return units > 0 && modes[mode].duration > 0
          ? { task, mode, duration: modes[mode].duration, units }
          : [];
      }),
    );
    if (!free || resources[r].levels.length > 1) return all;
    const { earliestStart, latestEnd } = this.#windows;
    const loose = all.filter(({ task }) => free.has(task));
    return all.filter(({ task: a }) =>
      loose.some(
        ({ task: b }) => a === b || (earliestStart[a] < latestEnd[b] && earliestStart[b] < latestEnd[a]),
      ),
    );
  }

  #addTotal(r: number): void {
    const { total, scale } = this.#instance.resources[r];
    if (total < Infinity)
      this.#require(
        rowOf(
          this.#usage(r, () => 1),
          -Infinity,
          floorOf(total * scale),
        ),
      );
  }

  /** The units of a resource that all tasks use, each times a factor of its duration. */
  #usage(r: number, factor: (duration: number) => number): Linear {
    return combineAll(
      this.#instance.tasks.map(({ modes }, t) => [
        this.byMode(t, (m) => unitsOf(modes[m], r) * factor(modes[m]?.duration ?? 0)),
        1,
      ]),
    );
  }

  #makespan(): Linear {
    const { tasks, links, resources } = this.#instance;
    const makespan = this.#integer(0, Math.max(this.#lastStep, 0));
    const followed = new Set(
      [...links, ...(this.#scope.order ?? [])]
        .filter(
          ({ after, lag, fromEnd }) => fromEnd && lag >= 0 && !this.#scope.choices[after].includes(SKIPPED),
        )
        .map(({ before }) => before),
    );
    for (const t of tasks.keys())
      if (!followed.has(t)) this.#require(rowOf(combine([makespan, 1], [this.#ends[t], -1]), 0, Infinity), t);
    // The work on a resource must fit before the end. That follows from the rest, but bounds a choice of machines sooner.
    resources.forEach((supply, r) => {
      const work = combine(
        [this.#usage(r, (duration) => duration), 1],
        [this.#setups[r], supply.setup ? peakOf(supply) : 0],
      );
      if (work.variables.length > 0 && sum(work.coefficients) + peakOf(supply) < 1e9)
        this.#require(rowOf(combine([work, 1], [makespan, -peakOf(supply)]), -Infinity, 0));
    });
    return makespan;
  }

  #part(objective: Exclude<Objective, 'makespan'>, t: number): Linear {
    const { due } = this.#instance.tasks[t];
    const { min = 0, max = 0 } = this.#variables[t];
    if (objective === 'lateness') {
      if (due >= this.#windows.latestEnd[t]) return NO_COST;
      const late = this.#integer(0, this.#windows.latestEnd[t] - due);
      this.#require(rowOf(combine([this.#ends[t], 1], [late, -1]), -Infinity, due), t);
      return combine([late, this.#scores.weight(t)]);
    }
    const open = this.#scope.choices[t];
    const varies = (m: number): boolean => objective === 'cost' && m !== SKIPPED && this.#scores.varies(t, m);
    if (!open.some(varies)) return this.byMode(t, (m) => this.#scores.part(objective, t, m, min));
    // One table of costs, with a row of starts for each open mode. A start that ends too late is ruled out elsewhere.
    const width = max - min + 1;
    const of = open.flatMap((m) =>
      Array.from({ length: width }, (_, k) => constant(this.#scores.cost(t, m, min + k) || 0)),
    );
    const index = combine([single(t), 1], [this.byMode(t, (m) => open.indexOf(m) * width - min), 1]);
    const result = this.#variables.push({ name: 'cost', type: 'continuous' }) - 1;
    this.add({ kind: 'element', result, index, of });
    return single(result);
  }

  /** Adds a row that binds where all of the tasks are done. */
  #require(row: Row, ...tasks: number[]): void {
    const doubtful = tasks.filter((t) => this.#scope.choices[t].includes(SKIPPED));
    if (doubtful.some((t) => this.#scope.choices[t].length === 1)) return;
    const body: Body = { kind: 'linear', ...row };
    const [variable, other] = doubtful.map((t) => this.#decisions.position(t, SKIPPED));
    if (variable === undefined) this.add(body);
    else if (other === undefined) this.add({ kind: 'indicator', variable, value: 0, rows: [row] });
    else
      this.add({
        kind: 'conditional',
        rows: [{ variables: [variable, other], coefficients: [1, 1], max: 0 }],
        body,
      });
  }

  #integer(min: number, max: number): Linear {
    return single(this.#variables.push({ name: 'step', type: 'integer', min, max }) - 1);
  }
}
