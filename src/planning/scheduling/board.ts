import { sum } from '../../core/numeric.js';
import { toAssignment, toSchedule, type Violation, violationsOf } from './check.js';
import { Decisions, type ScheduleRule } from './decisions.js';
import type { Assignment, Instance } from './instance.js';
import type { Placement, Schedule } from './problem.js';
import { compareScores, Scores } from './scores.js';
import { simpleBounds } from './windows.js';

/** The share of an objective that the rounding of its weights or costs may hide from a proof. */
const ROUNDING = 1e-4;

export interface Scored extends Assignment {
  readonly scores: readonly number[];
}

interface Listeners {
  onSchedule(schedule: Schedule): void;
  onBound(bound: number): void;
}

/** What the search knows: the best schedule, the bounds and what rules have added. Nothing unchecked gets onto it. */
export class Board {
  readonly instance: Instance;
  readonly scores: Scores;
  readonly decisions: Decisions;
  /** A later schedule with the same scores takes its place here, so that the search drifts along a plateau. */
  current: Scored | undefined;
  /** The first schedule that had those scores. */
  best: Schedule | undefined;
  /** For each objective, a score that no schedule is below. Infinity in the first says that there is none. */
  readonly bounds: number[];
  readonly #rules: readonly ScheduleRule[];
  readonly #listeners: Listeners;

  constructor(instance: Instance, rules: readonly ScheduleRule[], listeners: Listeners) {
    this.instance = instance;
    this.scores = new Scores(instance);
    this.decisions = new Decisions(instance);
    this.bounds = simpleBounds(instance, this.scores);
    this.#rules = rules;
    this.#listeners = listeners;
  }

  /** The bound on the first objective, in its own terms. */
  get bound(): number {
    if (this.best && this.isProved(0) && this.isPrecise(0)) return this.best.objective;
    return this.scores.toBound(this.instance.objectives[0], this.bounds[0]);
  }

  /** Whether the objective at this position is within a share of its bound, or there is no schedule. */
  isProved(stage: number, gap = 0): boolean {
    const score = this.current?.scores[stage];
    return score === undefined
      ? this.bounds[0] === Infinity
      : score - this.bounds[stage] <= gap * Math.abs(score);
  }

  /** Whether the score of the best schedule stands for its real figure. Beside a huge cost, small ones are rounded away. */
  isPrecise(stage: number): boolean {
    const { best, current, instance } = this;
    if (!best || !current) return true;
    const objective = instance.objectives[stage];
    const skipped = new Set(best.skipped);
    const figure =
      objective === 'skipped'
        ? sum(
            instance.tasks.map(({ name, weight, penalty }) =>
              skipped.has(name) && penalty === undefined ? weight : 0,
            ),
          )
        : best[objective];
    const least = this.scores.toBound(objective, current.scores[stage]);
    return figure - least <= ROUNDING * Math.max(Math.abs(figure), this.scores.smallest(objective));
  }

  /** Takes a schedule if it is valid and no worse. Returns what it breaks. */
  offer(assignment: Assignment): Violation[] {
    const violations = violationsOf(this.instance, assignment);
    if (violations.length > 0) return violations;
    const scores = this.scores.of(assignment);
    const change = this.current ? compareScores(scores, this.current.scores) : -1;
    if (change > 0) return [];
    const broken = this.decisions.brokenBy(assignment);
    for (const rule of broken.length > 0 ? [] : this.#rules)
      broken.push(...this.decisions.consult(rule, toSchedule(this.instance, assignment), assignment));
    if (broken.length > 0)
      return broken.map((one) => ({ kind: 'rule', name: one.name, text: this.decisions.text(one) }));
    this.current = { ...assignment, scores };
    if (change === 0) return [];
    this.best = toSchedule(this.instance, assignment);
    this.#listeners.onSchedule(structuredClone(this.best));
    return [];
  }

  /** As `offer`, but with no checks for a schedule that is worse. */
  consider(assignment: Assignment | undefined): void {
    if (assignment && !(this.current && compareScores(this.scores.of(assignment), this.current.scores) > 0))
      this.offer(assignment);
  }

  offerByName(tasks: readonly Placement[]): Violation[] {
    return this.offer(toAssignment(this.instance, tasks));
  }

  raiseBound(stage: number, bound: number): void {
    const capped = Math.min(bound, this.current?.scores[stage] ?? Infinity);
    if (capped <= this.bounds[stage]) return;
    this.bounds[stage] = capped;
    if (stage === 0 && capped < Infinity) this.#listeners.onBound(this.bound);
  }
}
