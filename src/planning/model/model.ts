import { inContext, LagcastError, withContext } from '../../core/errors.js';
import {
  callable,
  check,
  checkOptions,
  either,
  number,
  oneOf,
  type Rules,
  rule,
} from '../../core/options.js';
import { show, suggest } from '../../core/text.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import type { ConstraintData, ModelData, ObjectiveData, VariableData } from './data.js';
import { Draft, sharedDraft } from './draft.js';
import { numberRule, type Operand, Relation, toExpression, Variable } from './expression.js';
import { type Axes, Family, Grid, type KeyOf } from './family.js';
import { gathered } from './linear.js';
import { unitRule } from './units.js';
import { checkConstraint, checkData, checkObjective, checkVariable } from './validate.js';

export interface VariableOptions<Limit = number> {
  /** Default `continuous`. */
  readonly type?: VariableData['type'];
  /** Default 0. */
  readonly min?: Limit;
  /** Default Infinity, or 1 for a binary. */
  readonly max?: Limit;
  /** Such as `kg`. `checkModel` reports a constraint that adds different units. */
  readonly unit?: string;
}

export interface ConstraintOptions {
  /** Default: the name of the family or the part. */
  readonly group?: string;
}

export interface ObjectiveOptions {
  /** Default `objective`. */
  readonly name?: string;
  /** Objectives of one priority are added up with these weights. Default 1. */
  readonly weight?: number;
  /** A higher priority is solved first, and then held. Default 0. */
  readonly priority?: number;
  /** A value that is good enough: doing better counts for nothing. */
  readonly target?: number;
  /** The share of its priority's best value that may be given up for lower priorities. Default 0. */
  readonly tolerance?: number;
}

const limitRule = rule('a number', (value) => typeof value === 'number');
const variableRules: Rules<VariableOptions> = {
  type: oneOf('continuous', 'integer', 'binary'),
  min: limitRule,
  max: limitRule,
  unit: unitRule,
};
const familyRules = { ...variableRules, min: either(limitRule, callable), max: either(limitRule, callable) };
const objectiveRules: Rules<ObjectiveOptions> = {
  name: nameRule,
  weight: number({ min: 0 }),
  priority: number(),
  target: numberRule,
  tolerance: number({ min: 0 }),
};
export const relationRule = rule('a relation, such as x.atMost(3)', (value) => value instanceof Relation);

/** Variables, constraints and objectives, put together step by step. `toJSON` gives them as plain data. */
export class Model {
  /** @internal */
  draft = new Draft();
  /** The name of the part that this is, or nothing for a whole model. */
  #part: string | undefined;

  /** A model that starts from data, such as that of a file. */
  static from(data: Model | ModelData): Model {
    const { variables, constraints, objectives } = structuredClone(dataOf(data));
    const model = new Model();
    for (const variable of variables) model.draft.addVariable(variable);
    for (const constraint of constraints) model.draft.addConstraint(constraint);
    for (const objective of objectives) model.draft.addObjective(objective);
    return model;
  }

  variable(name: string, options: VariableOptions = {}): Variable {
    const full = this.qualify(name);
    const { type, min, max, unit } = checkOptions(`Variable ${show(name)}`, options, variableRules);
    return new Variable(this.draft, this.draft.addVariable(variableData(full, type, min, max, unit)));
  }

  /** A variable for each combination of keys, named like `make[bolts,3]`. A bound may be a function of the key. */
  variables<const A extends Axes>(
    name: string,
    axes: A,
    options: VariableOptions<number | ((...key: KeyOf<A>) => number)> = {},
  ): Family<KeyOf<A>> {
    const stem = this.qualify(name);
    const { type, unit, min, max } = checkOptions(`Variables ${show(name)}`, options, familyRules);
    const grid = new Grid(name, axes);
    // A function that returns nothing has missed its data, which must not pass for the default.
    const at = (limit: typeof min, position: number): number | undefined =>
      typeof limit === 'function' ? (limit(...grid.keyAt(position)) ?? NaN) : limit;
    this.draft.addVariables(
      grid.names(stem).map((own, k) => variableData(own, type, at(min, k), at(max, k), unit)),
    );
    return new Family(stem, this.draft, grid);
  }

  /** The variable of this name. */
  find(name: string): Variable {
    const names = this.draft.variables.map((variable) => variable.name);
    const position = names.indexOf(this.qualify(name));
    if (position >= 0) return new Variable(this.draft, position);
    throw new LagcastError('INVALID_MODEL', `There is no variable ${show(name)}. ${suggest(name, names)}`);
  }

  add(name: string, relation: Relation, options: ConstraintOptions = {}): this {
    const { group = this.#part } = checkOptions('add', options, { group: nameRule });
    const full = this.qualify(name);
    this.draft.addConstraint(
      withContext(`Constraint ${show(full)}`, () => this.#constraint(full, relation, group)),
    );
    return this;
  }

  /** A constraint for each combination of keys, except where `relation` returns null. */
  addEach<const A extends Axes>(
    name: string,
    axes: A,
    relation: (...key: KeyOf<A>) => Relation | null,
    options: ConstraintOptions = {},
  ): this {
    const stem = this.qualify(name);
    const { group = stem } = checkOptions('addEach', options, { group: nameRule });
    check(`The relation of ${show(name)}`, relation, callable);
    const grid = new Grid(name, axes);
    const members: ConstraintData[] = [];
    grid.names(stem).forEach((own, position) => {
      try {
        const made = relation(...grid.keyAt(position));
        if (made !== null) members.push(this.#constraint(own, made, group));
      } catch (error) {
        throw inContext(`Constraint ${show(own)}`, error);
      }
    });
    this.draft.addConstraints(members);
    return this;
  }

  minimize(cost: Operand, options: ObjectiveOptions = {}): this {
    return this.#aim('minimize', cost, options);
  }

  maximize(gain: Operand, options: ObjectiveOptions = {}): this {
    return this.#aim('maximize', gain, options);
  }

  /** A view of this model in which every name starts with `name.`, so one function can add a thing many times. */
  part(name: string): Model {
    const part = new Model();
    part.draft = this.draft;
    part.#part = this.qualify(name);
    return part;
  }

  toJSON(): ModelData {
    // Not structuredClone, which would keep the arrays that rows share, so that editing one row would edit others.
    return JSON.parse(JSON.stringify(dataOf(this)));
  }

  /** @internal A name as it stands in the whole model. */
  qualify(name: string): string {
    check('A name', name, nameRule);
    return this.#part === undefined ? name : `${this.#part}.${name}`;
  }

  #constraint(name: string, relation: Relation, group: string | undefined): ConstraintData {
    check('It', relation, relationRule);
    const { draft, body, units } = relation;
    sharedDraft(this.draft, draft);
    const constraint = Object.assign(
      group === undefined ? { name } : { name, group },
      body,
      units.length > 1 && { units },
    );
    checkConstraint(constraint, this.draft.variables);
    return constraint;
  }

  #aim(sense: ObjectiveData['sense'], operand: Operand, options: ObjectiveOptions): this {
    const { name = 'objective', ...rest } = checkOptions(sense, options, objectiveRules);
    const { draft, form, products, units } = toExpression(operand);
    sharedDraft(this.draft, draft);
    const objective = {
      ...{ name: this.qualify(name), sense, ...gathered(form), ...rest },
      ...(products.length > 0 && { products }),
      ...(units.length > 1 && { units }),
    };
    checkObjective(objective, this.draft.variables);
    this.draft.addObjective(objective);
    return this;
  }
}

function variableData(
  name: string,
  type: VariableData['type'] = 'continuous',
  min = 0,
  max = type === 'binary' ? 1 : Infinity,
  unit?: string,
): VariableData {
  const variable: { -readonly [K in keyof VariableData]: VariableData[K] } =
    min === -Infinity ? { name, type } : max === Infinity ? { name, type, min } : { name, type, min, max };
  if (max !== Infinity) variable.max = max;
  if (unit !== undefined) variable.unit = unit;
  checkVariable(variable);
  return variable;
}

/** The data of a model as it stands now, or data from outside once it has been checked. Not to be changed. */
export function dataOf(model: Model | ModelData): ModelData {
  if (!(model instanceof Model)) return structuredClone(checkData(model));
  const { variables, constraints, objectives } = model.draft;
  return { variables: [...variables], constraints: [...constraints], objectives: [...objectives] };
}
