import { availableParallelism } from 'node:os';
import {
  boolean,
  callable,
  checkOptions,
  either,
  integer,
  listOf,
  number,
  oneOf,
  type Rules,
  record,
} from '../../core/options.js';
import { warn } from '../../core/warnings.js';
import { hasCpSat, INSTALL_CP_SAT } from '../cpsat/processes.js';
import { Listeners } from '../solve/listeners.js';
import { type RunOptions, runRules } from '../solve/session.js';
import { gapOf, type Progress } from '../solve/solve.js';
import type { Status } from '../solve/solver.js';
import { Board } from './board.js';
import type { Violation } from './check.js';
import { toInstance } from './compile.js';
import type { ScheduleRule } from './decisions.js';
import { explain, isPlainlyImpossible } from './explain.js';
import { Limits } from './limits.js';
import type { Neighborhood } from './neighborhoods.js';
import type { Overload, Placement, Requirement, Schedule, ScheduleProblem } from './problem.js';
import { type NeighborhoodName, Search } from './search.js';

const DEFAULT_SECONDS = 30;
/** Each worker is a process of some 200 MB. */
const MOST_DEFAULT_WORKERS = 8;
const NEIGHBORHOODS: readonly NeighborhoodName[] = ['window', 'random', 'resource', 'core', 'blend'];

/** What a handler can do to the search, at once or later. */
export interface SearchControl {
  /** Ends it, with the best so far. */
  stop(): void;
  /** It goes on from this schedule, if that is valid and no worse. Returns what the schedule breaks. */
  offer(tasks: readonly Placement[]): Violation[];
}

export interface ScheduleOptions extends Pick<RunOptions, 'seed' | 'signal'> {
  /** For the whole call. Default 30, or no limit if there is `maxWork`. */
  readonly maxSeconds?: number;
  /** A limit in CP-SAT's deterministic time, under which the same options give the same schedule on every run. */
  readonly maxWork?: number;
  /** Stop once no schedule can be better by more than this share. Default 0. */
  readonly gap?: number;
  /** Processes for the solver. Default: every core up to 8, or 1 with `maxWork`. With 0 the greedy schedule is the answer. */
  readonly workers?: number;
  /** A schedule to start from. */
  readonly start?: readonly Placement[];
  /** Default: all five. */
  readonly neighborhoods?: readonly (NeighborhoodName | Neighborhood)[];
  readonly rules?: readonly ScheduleRule[];
  /** Whether an impossible problem gets a conflict. Default true. */
  readonly explain?: boolean;
  /** Hears of each better schedule, once it has been checked. */
  readonly onSolution?: (event: Schedule & Progress, control: SearchControl) => void;
  readonly onBound?: (event: Required<Progress>, control: SearchControl) => void;
}

/** Plain data. It has a schedule only if the status is `optimal` or `feasible`. */
export interface ScheduleResult extends Partial<Schedule>, Progress {
  readonly status: Status;
  /** The distance from `objective` to `bound`, as a share of the larger. */
  readonly gap?: number;
  /** For an impossible problem: requirements that cannot all hold, with none to spare. */
  readonly conflict?: Requirement[];
  /** If the conflict comes down to too little of one resource. */
  readonly overload?: Overload;
}

const optionRules: Rules<ScheduleOptions> = {
  maxSeconds: runRules.maxSeconds,
  maxWork: number({ above: 0 }),
  gap: runRules.gap,
  seed: runRules.seed,
  signal: runRules.signal,
  workers: integer(0, 64),
  start: listOf(record),
  neighborhoods: listOf(either(oneOf(...NEIGHBORHOODS), callable)),
  rules: listOf(callable),
  explain: boolean,
  onSolution: callable,
  onBound: callable,
};

/** Finds when and how to do each task. Every schedule is checked against the problem before anyone hears of it. */
export async function schedule(
  problem: ScheduleProblem,
  options: ScheduleOptions = {},
): Promise<ScheduleResult> {
  const began = performance.now();
  const seconds = (): number => (performance.now() - began) / 1000;
  const given = checkOptions('schedule', options, optionRules);
  const { maxWork, gap = 0, seed = 0, signal, neighborhoods = NEIGHBORHOODS } = given;
  const { maxSeconds = maxWork ? Infinity : DEFAULT_SECONDS } = given;
  const { workers = maxWork ? 1 : Math.min(availableParallelism(), MOST_DEFAULT_WORKERS) } = given;
  const limits = new Limits(maxSeconds, maxWork ?? Infinity);
  const control: SearchControl = { stop: () => limits.stop(), offer: (tasks) => board.offerByName(tasks) };
  const heard = new Listeners(control.stop);
  const [onSolution, onBound] = [heard.guard(given.onSolution), heard.guard(given.onBound)];
  const board: Board = new Board(toInstance(problem), given.rules ?? [], {
    onSchedule: (found) => onSolution?.({ ...found, bound: board.bound, seconds: seconds() }, control),
    onBound: (bound) => onBound?.({ bound, seconds: seconds() }, control),
  });
  if (signal?.aborted) limits.stop();
  signal?.addEventListener('abort', control.stop);
  try {
    if (given.start) takeStart(board, given.start);
    const search = new Search(board, limits, { seed, gap, workers, neighborhoods });
    await search.runGreedy();
    if (!board.best && isPlainlyImpossible(board.instance)) board.raiseBound(0, Infinity);
    if (Number.isFinite(board.bound)) onBound?.({ bound: board.bound, seconds: seconds() }, control);
    if (workers > 0 && hasCpSat()) await search.runSolver();
    else if (workers > 0)
      warn(
        'SOLVER_MISSING',
        `Only a greedy schedule was tried, as the CP-SAT solver is not installed. ${INSTALL_CP_SAT}`,
      );
    // A handler that is still at work may yet offer a schedule.
    await heard.finish();
    return { ...(await resultOf(board, limits, gap, given.explain ?? true)), seconds: seconds() };
  } finally {
    signal?.removeEventListener('abort', control.stop);
    limits.stop();
  }
}

function takeStart(board: Board, start: readonly Placement[]): void {
  const [first] = board.offerByName(start);
  if (!first) return;
  warn(
    'INPUT_ADJUSTED',
    `The schedule to start from was set aside. It breaks this: ${first.overload?.text ?? `${first.text}.`}`,
  );
}

async function resultOf(
  board: Board,
  limits: Limits,
  gap: number,
  explains: boolean,
): Promise<Omit<ScheduleResult, 'seconds'>> {
  const { best, bound } = board;
  if (best) {
    const isProved = board.bounds.every((_, stage) => board.isProved(stage, gap));
    const isOptimal = isProved && board.bounds.every((_, stage) => board.isPrecise(stage));
    if (isProved && !isOptimal)
      warn(
        'NOT_CONVERGED',
        'The costs or weights differ too much in size for the solver to prove this schedule best. Lower the largest, or list several objectives.',
      );
    return { status: isOptimal ? 'optimal' : 'feasible', ...best, bound, gap: gapOf(best.objective, bound) };
  }
  if (!board.isProved(0)) return { status: 'unknown' };
  if (!explains) return { status: 'infeasible' };
  const { conflict, minimal, overload } = await explain(board, limits);
  if (!minimal)
    warn(
      'NOT_CONVERGED',
      'The conflict could not be narrowed down within the limits, so it may have members to spare.',
    );
  return { status: 'infeasible', conflict, ...(overload && { overload }) };
}
