import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { ConstraintData, ObjectiveData, VariableData } from './data.js';

/** The growing data of one model, which its parts and expressions all point to. */
export class Draft {
  readonly variables: VariableData[] = [];
  readonly constraints: ConstraintData[] = [];
  readonly objectives: ObjectiveData[] = [];
  readonly #names = {
    variable: new Names('variable'),
    constraint: new Names('constraint'),
    objective: new Names('objective'),
  };

  addVariable(variable: VariableData): number {
    this.#names.variable.claim(variable.name);
    return this.variables.push(variable) - 1;
  }

  addConstraint(constraint: ConstraintData): void {
    this.#names.constraint.claim(constraint.name);
    this.constraints.push(constraint);
  }

  addObjective(objective: ObjectiveData): void {
    this.#names.objective.claim(objective.name);
    this.objectives.push(objective);
  }

  /** The members of a family, whose names differ from each other only within their brackets. */
  addVariables(members: readonly VariableData[]): void {
    this.#names.variable.claimFamily(members);
    for (const member of members) this.variables.push(member);
  }

  addConstraints(members: readonly ConstraintData[]): void {
    this.#names.constraint.claimFamily(members);
    for (const member of members) this.constraints.push(member);
  }

  /** A name for something that the user did not name, free among both variables and constraints. */
  freshName(stem: string): string {
    for (let n = this.constraints.length + 1; ; n++) {
      const name = `${stem}#${n}`;
      if (!this.#names.variable.taken.has(name) && !this.#names.constraint.taken.has(name)) return name;
    }
  }
}

/** Names in use. Hashing is slow, so a family's are entered only once another name starts like them. */
class Names {
  readonly taken = new Set<string>();
  readonly #noun: string;
  /** By what comes before the first bracket: the members that are not entered yet. */
  readonly #stems = new Map<string, readonly { name: string }[]>();

  constructor(noun: string) {
    this.#noun = noun;
  }

  claim(name: string): void {
    const stem = stemOf(name);
    if (stem !== '') {
      for (const waiting of this.#stems.get(stem) ?? []) this.taken.add(waiting.name);
      this.#stems.set(stem, []);
    }
    if (this.taken.size === this.taken.add(name).size)
      throw new LagcastError(
        'INVALID_MODEL',
        `The ${this.#noun} name ${show(name)} is used twice. Change one.`,
      );
  }

  claimFamily(members: readonly { name: string }[]): void {
    if (members.length === 0) return;
    const stem = stemOf(members[0].name);
    if (!this.#stems.has(stem)) this.#stems.set(stem, members);
    else for (const { name } of members) this.claim(name);
  }
}

function stemOf(name: string): string {
  return name.slice(0, name.indexOf('[') + 1);
}

/** The model of two things that are put together. A constant belongs to none. */
export function sharedDraft(a: Draft | undefined, b: Draft | undefined): Draft | undefined {
  if (!a || !b || a === b) return a ?? b;
  throw new LagcastError(
    'INVALID_MODEL',
    'A variable belongs to another model. Make every variable with the model that uses it, or with one of its parts.',
  );
}
