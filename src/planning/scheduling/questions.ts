// The three things that the search asks of CP-SAT. Each reads the board before it waits, and writes nothing to it.
import { LagcastError } from '../../core/errors.js';
import { groupBy, sum } from '../../core/numeric.js';
import type { Parameters, Reply } from '../cpsat/protocol.js';
import { Translation } from '../cpsat/translation.js';
import { rowOf, single } from '../model/linear.js';
import type { Board, Scored } from './board.js';
import { Encoding, type Scope } from './encode.js';
import { type Assignment, endOf, type Instance, modesLike, unitsOf } from './instance.js';
import type { Limits } from './limits.js';
import { keptOrder } from './neighborhoods.js';
import { choicesOf } from './windows.js';

/** Branching on the order of two tasks, and less tidying up, prove ft10 over four times as fast. */
const SCHEDULING: Parameters = {
  useDynamicPrecedenceInDisjunctive: true,
  usePrecedencesInDisjunctiveConstraint: false,
  cpModelProbingLevel: 0,
  useSatInprocessing: false,
};
/** A neighbourhood is over in a tenth of a second or so, which no preparation repays. */
const BRIEF: Parameters = {
  ...SCHEDULING,
  maxDeterministicTime: 0.005,
  cpModelPresolve: false,
  symmetryLevel: 0,
};

/** Hours give each start a long list of ranges. With more tasks than this, a model of all that time is too large. */
const MOST_TASKS_WITH_HOURS = 150;
/** Setups take a binary for each pair of tasks on a machine. With more than this, the solver spends minutes on reading them. */
const MOST_PAIRS = 5000;

export interface Asker {
  readonly board: Board;
  /** The position of the objective that is being minimised. Those before it are held. */
  readonly stage: number;
  readonly limits: Limits;
  readonly seed: number;
}

export interface Answer extends Pick<Reply, 'status' | 'work' | 'seconds'> {
  readonly found: Assignment | undefined;
}

/** Whether a model of the whole problem is small enough to be worth a slice, once there is a schedule to improve on. */
export function suitsCompleteSearch(
  { tasks, resources, objectives, laidOut, horizon }: Instance,
  stage: number,
): boolean {
  const isEndless =
    laidOut !== undefined && horizon > laidOut && !objectives.slice(0, stage + 1).includes('makespan');
  const usersOf = (r: number): number =>
    tasks.filter(({ modes }) => modes.some((way) => unitsOf(way, r) > 0)).length;
  const pairs = sum(resources.map(({ setup }, r) => (setup?.longest ? usersOf(r) ** 2 : 0)));
  return pairs <= MOST_PAIRS && !(isEndless && tasks.length > MOST_TASKS_WITH_HOURS);
}

/** A better schedule among all, and a score that none is below. */
export async function askForBetter(
  asker: Asker,
  parameters: Parameters,
): Promise<Answer & { bound: number }> {
  const { board, stage } = asker;
  const { current, instance, decisions } = board;
  const choices = choicesOf(instance);
  const encoding = encode(board, { choices, limits: current ? betterThan(current, stage) : [] });
  const translation = new Translation(encoding.problem(encoding.objective(instance.objectives[stage])));
  // The linear relaxation sees how a choice of modes loads each resource.
  const own = { ...parameters, ...(choices.some((open) => open.length > 1) && { linearizationLevel: 1 }) };
  const { answer, bound } = await ask(asker, translation, own, current && decisions.values(current));
  if (
    answer.status === 'infeasible' &&
    !current &&
    decisions.reach > 0 &&
    instance.horizon > (instance.laidOut ?? Infinity)
  )
    throw new LagcastError(
      'UNSUPPORTED',
      `The rules allow no schedule up to step ${instance.laidOut}, which is as far as the hours are laid out. Give a release for a long wait.`,
    );
  const proved = answer.status === 'infeasible' ? Infinity : translation.cost(bound);
  return { ...answer, bound: Math.min(proved, current?.scores[stage] ?? Infinity) };
}

/** The best schedule in which only these tasks are free. One that is as good will do, since it opens other ways on. */
export async function askAround(asker: Asker, current: Scored, free: ReadonlySet<number>): Promise<Answer> {
  const { board, stage } = asker;
  const { instance } = board;
  const choices = choicesOf(instance).map((open, t) =>
    free.has(t) ? open : modesLike(instance.tasks[t], current.modes[t]),
  );
  const order = keptOrder(instance, current, free);
  const encoding = encode(board, {
    choices,
    limits: current.scores.slice(0, stage + 1),
    until: near(instance, current),
    order,
    free,
    kept: current,
  });
  const cost = encoding.objective(instance.objectives[stage]);
  return (await ask(asker, new Translation(encoding.problem(cost)), BRIEF)).answer;
}

/** Tasks that allow no better schedule as long as they all keep their modes and what they follow on each resource. */
export async function askForCore(
  asker: Asker,
  current: Scored,
): Promise<Pick<Reply, 'core' | 'work' | 'seconds'>> {
  const { board, stage, limits, seed } = asker;
  const { instance } = board;
  const free = new Set<number>();
  const incoming = groupBy(keptOrder(instance, current, free), ({ after }) => after);
  const encoding = encode(board, {
    choices: choicesOf(instance),
    limits: betterThan(current, stage),
    until: near(instance, current),
    free,
  });
  const assumed = current.modes.map((mode, t) =>
    encoding.assume([
      rowOf(encoding.isIn(t, mode), 1, 1),
      ...(incoming.get(t) ?? []).map((link) => encoding.linkRow(link)),
    ]),
  );
  // With an objective, CP-SAT gives every assumption as the core.
  const translation = new Translation(encoding.problem());
  const assumptions = assumed.map((variable) => translation.form(single(variable)).variables[0]);
  const parameters = { ...BRIEF, linearizationLevel: 0, randomSeed: seed };
  const { core, work, seconds } = await limits.run({
    model: { ...translation.model(), assumptions },
    parameters,
  });
  return { core: core.map((literal) => assumptions.indexOf(literal)), work, seconds };
}

/** Where there are hours, the step by which the schedules that are near this one end. */
function near(instance: Instance, current: Assignment): number | undefined {
  if (instance.laidOut === undefined || instance.horizon < Infinity) return undefined;
  return 2 * instance.tasks.reduce((last, _, t) => Math.max(last, endOf(instance, current, t)), 1);
}

function betterThan({ scores }: Scored, stage: number): number[] {
  return [...scores.slice(0, stage), scores[stage] - 1];
}

function encode({ instance, scores, decisions }: Board, scope: Scope): Encoding {
  return new Encoding(instance, scores, decisions, scope);
}

async function ask(
  { board, stage, limits, seed }: Asker,
  translation: Translation,
  own: Parameters,
  hint?: Float64Array,
): Promise<{ answer: Answer; bound: number }> {
  // The linear relaxation helps to bound a sum, and slows the search for an order of tasks.
  const linearizationLevel = board.instance.objectives[stage] === 'makespan' ? 0 : 1;
  const parameters = { ...SCHEDULING, linearizationLevel, randomSeed: seed, ...own };
  const { status, work, seconds, bound, solutions } = await limits.run({
    model: translation.model(hint),
    parameters,
  });
  const found = solutions[0] && board.decisions.assignment(translation.values(solutions[0]));
  return { answer: { status, work, seconds, found }, bound };
}
