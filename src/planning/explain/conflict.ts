import { LagcastError } from '../../core/errors.js';
import { boolean, checkOptions, either, listOf, number, recordOf, text } from '../../core/options.js';
import { minimalConflict } from '../../optimizer/mip/conflict.js';
import type { ModelData } from '../model/data.js';
import { kindOf } from '../model/kinds.js';
import { dataOf, type Model } from '../model/model.js';
import { type RunOptions, runRules, Session } from '../solve/session.js';
import { NO_COST } from '../solve/solver.js';
import {
  checkNames,
  entryFor,
  farBoundOf,
  loosened,
  type Requirement,
  requirementsOf,
} from './requirements.js';

export interface ConflictOptions extends RunOptions {
  /** Things that stand or fall together: `true` for the model's own groups, or lists of names under new ones. */
  readonly groups?: boolean | Readonly<Record<string, readonly string[]>>;
  /**
   * By the name of a constraint, group, bound or variable. Of several conflicts, one with higher preferences is chosen.
   * With 0 a thing is always a member, and below 0 it is left out of the model. Default 1.
   */
  readonly preferences?: Readonly<Record<string, number>>;
}

export interface ConflictMember {
  readonly kind: 'constraint' | 'bound' | 'group';
  readonly name: string;
  /** What it says, or for a group the names of what is in it. */
  readonly text: string;
}

export interface Conflict {
  readonly members: ConflictMember[];
  /** Whether it was shown, by solving again, that the rest can hold without any one member. */
  readonly minimal: boolean;
}

/** One requirement, or a group of them. */
interface Candidate extends Pick<Requirement, 'name' | 'family'> {
  readonly isGroup: boolean;
  readonly requirements: Requirement[];
}

const rules = {
  ...runRules,
  groups: either(boolean, recordOf(listOf(text))),
  preferences: recordOf(number()),
};

/** Constraints and bounds that cannot all hold, with none to spare. Undefined if the model has a solution. */
export async function findConflict(
  model: Model | ModelData,
  options: ConflictOptions = {},
): Promise<Conflict | undefined> {
  const { groups, preferences, ...rest } = checkOptions('findConflict', options, rules);
  const search = new Search(dataOf(model), new Session(rest), { groups, preferences });
  const isFeasible = await search.isFeasible(search.open);
  if (isFeasible !== undefined) return isFeasible ? undefined : search.narrow();
  throw new LagcastError(
    'INVALID_OPTION',
    'findConflict was stopped before it knew if the model is infeasible. Raise maxSeconds.',
  );
}

/** The conflict of a model that is known to be infeasible. */
export function conflictOf(data: ModelData, session: Session): Promise<Conflict> {
  return new Search(data, session, {}).narrow();
}

class Search {
  /** Those that may be left out of the conflict, from the most preferred. */
  readonly open: Candidate[];
  readonly #fixed: Candidate[];
  readonly #data: ModelData;
  readonly #session: Session;
  readonly #farBound: number;

  constructor(data: ModelData, session: Session, { groups = false, preferences = {} }: ConflictOptions) {
    const candidates = candidatesOf(requirementsOf(data), groups);
    checkNames(
      'preferences',
      Object.keys(preferences),
      candidates.flatMap(({ name, family }) => [name, family]),
    );
    const entries = new Map(Object.entries(preferences));
    const preferenceOf = (candidate: Candidate): number => entryFor(entries, candidate) ?? 1;
    this.open = candidates
      .filter((one) => preferenceOf(one) > 0)
      .sort((a, b) => preferenceOf(b) - preferenceOf(a));
    this.#fixed = candidates.filter((one) => preferenceOf(one) === 0);
    this.#data = data;
    this.#session = session;
    this.#farBound = farBoundOf(data);
  }

  async isFeasible(candidates: readonly Candidate[]): Promise<boolean | undefined> {
    const variables = this.#data.variables.map(loosened);
    const kept = new Set<number>();
    for (const { position, side } of [...this.#fixed, ...candidates].flatMap((one) => one.requirements)) {
      if (side)
        variables[position] = { ...variables[position], [side]: this.#data.variables[position][side] };
      else kept.add(position);
    }
    const constraints = this.#data.constraints.filter((_, i) => kept.has(i));
    const { status } = await this.#session.run({
      variables,
      constraints,
      cost: NO_COST,
      farBound: this.#farBound,
    });
    return status === 'unknown' ? undefined : status !== 'infeasible';
  }

  async narrow(): Promise<Conflict> {
    const { members, minimal } = await minimalConflict(this.open, (some) => this.isFeasible(some));
    return { members: [...this.#fixed, ...members].map((one) => this.#describe(one)), minimal };
  }

  #describe({ name, isGroup, requirements }: Candidate): ConflictMember {
    if (isGroup) return { kind: 'group', name, text: requirements.map((one) => one.name).join(', ') };
    const [{ side, position }] = requirements;
    if (side) return { kind: 'bound', name, text: name };
    const { constraints, variables } = this.#data;
    const text = kindOf(constraints[position]).text(constraints[position], (j) => variables[j].name);
    return { kind: 'constraint', name, text };
  }
}

function candidatesOf(
  requirements: readonly Requirement[],
  groups: NonNullable<ConflictOptions['groups']>,
): Candidate[] {
  const listed = new Map(
    Object.entries(groups).flatMap(([group, names]) => (names as string[]).map((name) => [name, group])),
  );
  checkNames(
    'groups',
    [...listed.keys()],
    requirements.flatMap(({ name, family }) => [name, family]),
  );
  const candidates: Candidate[] = [];
  const gathered = new Map<string, Requirement[]>();
  for (const requirement of requirements) {
    const { name, family, side } = requirement;
    const group = groups === true && !side ? family : entryFor(listed, requirement);
    if (group === undefined) candidates.push({ name, family, isGroup: false, requirements: [requirement] });
    else if (gathered.has(group)) gathered.get(group)?.push(requirement);
    else {
      const members = [requirement];
      gathered.set(group, members);
      candidates.push({ name: group, isGroup: true, requirements: members });
    }
  }
  return candidates;
}
