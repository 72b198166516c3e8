import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import type { ConstraintData, ObjectiveData, VariableData } from './data.js';

type Section = 'variable' | 'constraint' | 'objective';

/** The growing data of one model, which its parts and expressions all point to. */
export class Draft {
  readonly variables: VariableData[] = [];
  readonly constraints: ConstraintData[] = [];
  readonly objectives: ObjectiveData[] = [];
  readonly #names = {
    variable: new Set<string>(),
    constraint: new Set<string>(),
    objective: new Set<string>(),
  };

  addVariable(variable: VariableData): number {
    this.#claim('variable', variable.name);
    return this.variables.push(variable) - 1;
  }

  addConstraint(constraint: ConstraintData): void {
    this.#claim('constraint', constraint.name);
    this.constraints.push(constraint);
  }

  addObjective(objective: ObjectiveData): void {
    this.#claim('objective', objective.name);
    this.objectives.push(objective);
  }

  /** A name for something that the user did not name, free among both variables and constraints. */
  freshName(stem: string): string {
    for (let n = this.constraints.length + 1; ; n++) {
      const name = `${stem}#${n}`;
      if (!this.#names.variable.has(name) && !this.#names.constraint.has(name)) return name;
    }
  }

  #claim(section: Section, name: string): void {
    const names = this.#names[section];
    if (names.size === names.add(name).size)
      throw new LagcastError('INVALID_MODEL', `The ${section} name ${show(name)} is used twice. Change one.`);
  }
}

/** The model of two things that are put together. A constant belongs to none. */
export function sharedDraft(a: Draft | undefined, b: Draft | undefined): Draft | undefined {
  if (!a || !b || a === b) return a ?? b;
  throw new LagcastError(
    'INVALID_MODEL',
    'A variable belongs to another model. Make every variable with the model that uses it, or with one of its parts.',
  );
}
