import { LagcastError } from '../../core/errors.js';
import { check, listOf } from '../../core/options.js';
import { show, suggest } from '../../core/text.js';
import type { ConstraintData } from '../model/data.js';
import { Draft } from '../model/draft.js';
import { type Expression, type Relation, sum, Variable } from '../model/expression.js';
import { define, kindOf, resultOf } from '../model/kinds.js';
import { Model, relationRule } from '../model/model.js';
import { finder } from './compile.js';
import { type Assignment, type Instance, SKIPPED } from './instance.js';
import type { Schedule } from './problem.js';

/** The decisions of a schedule as expressions of the model layer, by the name of a task. */
export interface ScheduleTerms {
  /** These two mean nothing for a task that is left out, so make a constraint on an optional task conditional. */
  start(task: string): Expression;
  end(task: string): Expression;
  /** 1 if the task is done, and 0 if it is left out. */
  present(task: string): Expression;
  /** 1 if the task has the mode, or runs on the alternative, of this name. */
  has(task: string, modeOrResource: string): Expression;
}

/** Checks a candidate, and returns the constraints that it breaks. Each must hold for every acceptable schedule. */
export type ScheduleRule = (
  candidate: Schedule,
  terms: ScheduleTerms,
) => readonly Relation[] | Relation | undefined;

/**
 * The variables that every encoding of a problem starts with, and the constraints that rules have put on them. The
 * start of each task comes first, and then a binary for leaving it out and one for each of its modes.
 */
export class Decisions {
  readonly draft: Draft;
  /** How much later than otherwise the constraints could make a schedule end. */
  reach = 0;
  readonly #instance: Instance;
  readonly #firstModes: number[];
  readonly #terms: ScheduleTerms;

  constructor(instance: Instance) {
    const { tasks } = instance;
    this.#instance = instance;
    this.draft = new Draft();
    for (const { name } of tasks)
      this.draft.addVariable({ name: `start(${JSON.stringify(name)})`, type: 'integer' });
    this.#firstModes = tasks.map(({ name, modes }) => {
      const labels = ['skipped', ...modes.keys()].map((label) => `mode(${JSON.stringify(name)}, ${label})`);
      return labels.map((label) =>
        this.draft.addVariable({ name: label, type: 'binary', min: 0, max: 1 }),
      )[1];
    });
    this.#terms = this.#termsOf();
  }

  position(task: number, mode: number): number {
    return this.#firstModes[task] + mode;
  }

  values({ starts, modes }: Assignment): Float64Array {
    const values = new Float64Array(this.draft.variables.length);
    values.set(starts);
    for (const [t, mode] of modes.entries()) values[this.position(t, mode)] = 1;
    return define(this.draft.constraints, values);
  }

  assignment(values: Float64Array): Assignment {
    const { tasks } = this.#instance;
    const modes = tasks.map((task, t) => task.modes.findIndex((_, m) => values[this.position(t, m)] === 1));
    return { starts: tasks.map((_, t) => values[t]), modes };
  }

  /** The constraints so far that a schedule breaks. */
  brokenBy(
    assignment: Assignment,
    constraints: readonly ConstraintData[] = this.draft.constraints,
  ): ConstraintData[] {
    const values = constraints.length > 0 ? this.values(assignment) : [];
    return constraints.filter((one) => kindOf(one).violation(one, values) !== 0);
  }

  /** Asks a rule about a candidate. What it returns is added, and returned. */
  consult(rule: ScheduleRule, candidate: Schedule, assignment: Assignment): ConstraintData[] {
    const known = this.draft.constraints.length;
    const relations = [rule(candidate, this.#terms) ?? []].flat();
    check('What a rule returns', relations, listOf(relationRule));
    const model = new Model();
    model.draft = this.draft;
    for (const relation of relations) model.add(this.draft.freshName(rule.name || 'rule'), relation);
    const added = this.draft.constraints.slice(known);
    const cuts = added.filter((one) => resultOf(one) === undefined);
    if (cuts.length === 0) return [];
    for (const one of added) this.reach += Math.ceil(largestOffset(one));
    if (this.brokenBy(assignment, cuts).length > 0) return cuts;
    throw new LagcastError(
      'INVALID_MODEL',
      `A rule returned ${this.text(cuts[0])}, which the candidate does not break, so the search would find it again. Return nothing for a good candidate.`,
    );
  }

  text(constraint: ConstraintData): string {
    return kindOf(constraint).text(constraint, (variable) => this.draft.variables[variable].name);
  }

  #termsOf(): ScheduleTerms {
    const { tasks } = this.#instance;
    const find = finder('task', tasks);
    const variable = (position: number): Variable => new Variable(this.draft, position);
    const isIn = (t: number, m: number): Variable => variable(this.position(t, m));
    return {
      start: (task) => variable(find(task)),
      end: (task) => {
        const t = find(task);
        const { modes } = tasks[t];
        return variable(t).plus(
          modes.length === 1
            ? modes[0].duration
            : sum(modes, ({ duration }, m) => isIn(t, m).times(duration)),
        );
      },
      present: (task) => isIn(find(task), SKIPPED).times(-1).plus(1),
      has: (task, name) => {
        const t = find(task);
        const labels = tasks[t].modes.map(({ label }) => Object.values(label));
        if (labels.flat().includes(name))
          return sum(labels, (own, m) => (own.includes(name) ? isIn(t, m) : 0));
        const remedy = suggest(String(name), [...new Set(labels.flat())]);
        throw new LagcastError(
          'INVALID_MODEL',
          `${show(task)} has no mode or alternative ${show(name)}. ${remedy}`,
        );
      },
    };
  }
}

/** The largest limit or constant anywhere in a constraint, which is the longest wait that it can ask for. */
function largestOffset(part: unknown, isOffset = false): number {
  if (typeof part === 'number') return isOffset ? Math.abs(part) : 0;
  return Object.entries(typeof part === 'object' ? (part ?? {}) : {}).reduce(
    (most, [key, value]) => Math.max(most, largestOffset(value, key !== 'variables' && key !== 'result')),
    0,
  );
}
