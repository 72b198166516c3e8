// Why there is no schedule.
import { setImmediate } from 'node:timers/promises';
import { sum } from '../../core/numeric.js';
import { minimalConflict } from '../../optimizer/mip/conflict.js';
import { floorOf } from '../cpsat/fractions.js';
import { hasCpSat } from '../cpsat/processes.js';
import { Translation } from '../cpsat/translation.js';
import type { ConstraintData } from '../model/data.js';
import { resultOf } from '../model/kinds.js';
import type { Board } from './board.js';
import { violationsOf } from './check.js';
import { Encoding } from './encode.js';
import { Greedy } from './greedy.js';
import { type Instance, SKIPPED } from './instance.js';
import type { Limits } from './limits.js';
import { findOverload } from './overload.js';
import type { Overload, Requirement } from './problem.js';
import { Scores } from './scores.js';
import { choicesOf, lastStepOf, leastUse, windowsOf } from './windows.js';
import { capacityOf, horizonOf, hoursOf, limitOf, precedenceOf, setupOf, totalOf } from './wording.js';

export interface Explanation {
  readonly conflict: Requirement[];
  readonly minimal: boolean;
  readonly overload: Overload | undefined;
}

/** A requirement, and the part of the problem that it stands for. */
interface Candidate extends Requirement {
  readonly part?: object;
}

/** Whether it follows without a search that there is no schedule. */
export function isPlainlyImpossible(instance: Instance): boolean {
  const { tasks, resources } = instance;
  const choices = choicesOf(instance);
  const { earliestStart, latestEnd, shortest } = windowsOf(instance, choices, lastStepOf(instance));
  return (
    choices.some((open, t) => !open.includes(SKIPPED) && earliestStart[t] + shortest[t] > latestEnd[t]) ||
    resources.some(
      ({ total, scale }, r) =>
        total < Infinity &&
        sum(tasks.map((task, t) => leastUse(task, choices[t], r).units)) > floorOf(total * scale),
    ) ||
    findOverload(instance) !== undefined
  );
}

/** Of a problem that has no schedule: requirements that cannot all hold, with none to spare. */
export async function explain(board: Board, limits: Limits): Promise<Explanation> {
  const { members, minimal } = await minimalConflict(candidatesOf(board), (some) =>
    isFeasible(board, some, limits),
  );
  return {
    conflict: members.map(({ part: _, ...requirement }) => requirement),
    minimal,
    overload: findOverload(keeping(board.instance, members)),
  };
}

function candidatesOf({ instance, decisions }: Board): Candidate[] {
  const { tasks, links, resources, horizon } = instance;
  const cuts = decisions.draft.constraints.filter((one) => resultOf(one) === undefined);
  return [
    ...tasks.flatMap((part, t) =>
      part.deadline < Infinity ? { ...limitOf(instance, 'deadline', t), part } : [],
    ),
    ...(horizon < Infinity ? [horizonOf(instance)] : []),
    ...tasks.flatMap((part, t) => (part.release > 0 ? { ...limitOf(instance, 'release', t), part } : [])),
    ...resources.flatMap((part, r) =>
      part.capacity === Infinity ? [] : { ...capacityOf(instance, r), part },
    ),
    ...resources.flatMap((part, r) => (part.total < Infinity ? { ...totalOf(instance, r), part } : [])),
    ...tasks.flatMap((part, t) =>
      part.modes.some(({ open }) => open) ? { ...hoursOf(instance, t), part } : [],
    ),
    ...resources.flatMap((part, r) => (part.setup?.longest ? { ...setupOf(instance, r), part } : [])),
    ...links.map((part) => ({ ...precedenceOf(instance, part), part })),
    ...cuts.map((part): Candidate => ({ kind: 'rule', name: part.name, text: decisions.text(part), part })),
  ];
}

/** The problem with only these requirements. Beyond the horizon, a capacity over time stays at its highest. */
function keeping(instance: Instance, kept: readonly Candidate[]): Instance {
  const partsOf = (...kinds: Requirement['kind'][]): Set<unknown> =>
    new Set(kept.filter(({ kind }) => kinds.includes(kind)).map(({ part }) => part));
  const [deadlines, releases, totals] = [partsOf('deadline'), partsOf('release'), partsOf('total')];
  const [capacities, links] = [partsOf('capacity', 'zone'), partsOf('precedence')];
  const [hours, setups] = [partsOf('hours'), partsOf('setup')];
  return {
    ...instance,
    objectives: ['makespan'],
    horizon: partsOf('horizon').size > 0 ? instance.horizon : Infinity,
    tasks: instance.tasks.map((task) => ({
      ...task,
      deadline: deadlines.has(task) ? task.deadline : Infinity,
      release: releases.has(task) ? task.release : 0,
      modes: hours.has(task)
        ? task.modes
        : task.modes.map((way) => ({ ...way, duration: way.work, starts: undefined, open: undefined })),
    })),
    links: instance.links.filter((link) => links.has(link)),
    resources: instance.resources.map((supply) => ({
      ...supply,
      ...(!capacities.has(supply) && { capacity: Infinity, levels: [[0, Infinity] as const] }),
      setup: setups.has(supply) && capacities.has(supply) ? supply.setup : undefined,
      total: totals.has(supply) ? supply.total : Infinity,
    })),
  };
}

/** The solver is asked only where neither a greedy schedule nor a plain count settles it. */
async function isFeasible(
  board: Board,
  kept: readonly Candidate[],
  limits: Limits,
): Promise<boolean | undefined> {
  await setImmediate();
  if (limits.isOver) return undefined;
  const { decisions } = board;
  const instance = keeping(board.instance, kept);
  const parts = new Set(kept.map(({ part }) => part));
  const isGivenUp = new Set<ConstraintData>(
    decisions.draft.constraints.filter((one) => resultOf(one) === undefined && !parts.has(one)),
  );
  const scores = new Scores(instance);
  const built = await limits.pace(new Greedy(instance, scores).build());
  if (
    built &&
    violationsOf(instance, built).length === 0 &&
    decisions.brokenBy(built).every((one) => isGivenUp.has(one))
  )
    return true;
  if (isPlainlyImpossible(instance)) return false;
  if (!hasCpSat()) return undefined;
  const problem = new Encoding(instance, scores, decisions, {
    choices: choicesOf(instance),
    limits: [],
  }).problem();
  const constraints = problem.constraints.filter((one) => !isGivenUp.has(one));
  const reply = await limits.run({
    model: new Translation({ ...problem, constraints }).model(),
    parameters: {},
  });
  limits.spend(reply.work);
  return reply.status === 'unknown' ? undefined : reply.status !== 'infeasible';
}
