import { setMaxListeners } from 'node:events';
import { callable, instanceOf, integer, number, oneOf, type Rules } from '../../core/options.js';
import { extent } from '../../optimizer/mip/scaling.js';
import { cpSatSolver } from '../cpsat/solver.js';
import { violationsOf } from '../model/evaluate.js';
import { define, needsCpSat } from '../model/kinds.js';
import { valueAt } from '../model/linear.js';
import { highsSolver } from './highs-solver.js';
import { Listeners } from './listeners.js';
import type { Outcome, Problem, Solver } from './solver.js';

/** What everything that runs a solver takes. */
export interface RunOptions {
  /** For the whole call. Default: no limit. */
  readonly maxSeconds?: number;
  /** Stop once no solution can be better by more than this share. Default 1e-6. */
  readonly gap?: number;
  /** Default 0. */
  readonly seed?: number;
  /** Aborting ends the work, and gives the best that was found. */
  readonly signal?: AbortSignal;
  readonly onLog?: (line: string) => void;
  /** Default: HiGHS, or CP-SAT for a model with a discrete constraint. */
  readonly solver?: 'highs' | 'cpsat';
}

/** Each row may be missed by a millionth, and some such misses can add up in the cost. */
const LEEWAY = 1e-5;

const SOLVERS = { highs: highsSolver, cpsat: cpSatSolver };

const suitableSolver: Solver = (problem, run) =>
  (needsCpSat(problem.constraints) ? cpSatSolver : highsSolver)(problem, run);

export const runRules: Rules<RunOptions> = {
  maxSeconds: number({ above: 0 }),
  gap: number({ min: 0, below: 1 }),
  seed: integer(0, 2 ** 31 - 1),
  signal: instanceOf(AbortSignal),
  onLog: callable,
  solver: oneOf(...Object.keys(SOLVERS)),
};

/** Hears of checked solutions and of bounds, in terms of the problem's cost. */
export interface Watcher {
  onSolution?(values: Float64Array, bound: number): void;
  onBound?(bound: number): void;
}

/** The runs of one call, which share a solver, a clock and a signal. No unchecked solution gets out of it. */
export class Session {
  readonly #options: RunOptions;
  readonly #solver: Solver;
  readonly #began = performance.now();

  constructor(
    options: RunOptions,
    solver: Solver = options.solver ? SOLVERS[options.solver] : suitableSolver,
  ) {
    this.#options = options;
    this.#solver = solver;
    // Runs side by side each listen, and Node takes more than ten listeners for a leak.
    if (options.signal) setMaxListeners(0, options.signal);
  }

  get seconds(): number {
    return (performance.now() - this.#began) / 1000;
  }

  get secondsLeft(): number {
    return this.#options.signal?.aborted ? 0 : (this.#options.maxSeconds ?? Infinity) - this.seconds;
  }

  /** A silent session for side work, which ends with this one or after `maxSeconds`. */
  aside(maxSeconds: number): Session {
    const limit = this.#options.maxSeconds === undefined ? maxSeconds : this.secondsLeft;
    return new Session({ ...this.#options, onLog: undefined, maxSeconds: limit }, this.#solver);
  }

  async run(problem: Problem, start?: Float64Array, watcher: Watcher = {}): Promise<Outcome> {
    const { gap = 1e-6, seed = 0, signal, onLog } = this.#options;
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const heard = new Listeners(abort);
    const [tellSolution, tellBound] = [heard.guard(watcher.onSolution), heard.guard(watcher.onBound)];
    let best: Float64Array | undefined;
    let bound = -Infinity;
    const offer = (values: Float64Array | undefined): void => {
      if (!values || (best && valueAt(problem.cost, values) >= valueAt(problem.cost, best))) return;
      best = values;
      tellSolution?.(values, bound);
    };
    const onBound = (value: number): void => {
      if (value <= bound) return;
      bound = value;
      tellBound?.(value);
    };
    const listeners = {
      onSolution(values: Float64Array, at: number): void {
        onBound(at);
        offer(checked(problem, values));
      },
      onBound: tellBound && onBound,
      onLog: heard.guard(onLog),
    };
    const search = async (): Promise<Outcome> => {
      let isImprecise = false;
      for (const strict of [false, true]) {
        const maxSeconds = this.secondsLeft;
        if (maxSeconds <= 0) break;
        const settings = { maxSeconds, gap, seed, strict, start: best ?? start, signal: stop.signal };
        const outcome = await this.#solver(problem, { ...settings, ...listeners });
        // A checked solution outweighs a solver that says there is none.
        if (outcome.status === 'unbounded' || (outcome.status === 'infeasible' && !best)) return outcome;
        if (outcome.status === 'unknown') break;
        const values = outcome.values && checked(problem, outcome.values);
        isImprecise = true;
        if (!values) continue;
        onBound(outcome.bound ?? -Infinity);
        offer(values);
        if (outcome.status !== 'optimal') {
          isImprecise = outcome.imprecise ?? false;
          break;
        }
        if (!strict && isNearTolerance(problem, values)) continue;
        if (bearsOut(problem, values, outcome.bound, gap, best)) return { ...outcome, values };
      }
      if (!best) return { status: 'unknown' };
      // A bound that a checked solution beats was a false one.
      const isSound = bound <= valueAt(problem.cost, best);
      return {
        status: 'feasible',
        values: best,
        ...(isSound && { bound }),
        ...(isImprecise && { imprecise: true }),
      };
    };
    if (start?.length === problem.variables.length) offer(checked(problem, start));
    signal?.addEventListener('abort', abort);
    try {
      const outcome = await search();
      await heard.finish();
      return outcome;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }
}

/**
 * Whether the cost of a solver's optimum, worked out in the model's own terms, is the one that it proved, and no solution
 * that was seen on the way is clearly better.
 */
function bearsOut(
  { cost }: Problem,
  values: Float64Array,
  bound: number | undefined,
  gap: number,
  best = values,
): boolean {
  const own = valueAt(cost, values);
  const [least] = extent(cost.coefficients);
  const size = Math.max(Math.abs(own), Math.abs(bound ?? 0));
  const terms = cost.variables.reduce((total, j, k) => total + Math.abs(cost.coefficients[k] * values[j]), 0);
  const allowed = gap * size + LEEWAY * (size + (least < Infinity ? least : 1)) + 1e-9 * terms;
  return own - Math.min(bound ?? own, valueAt(cost, best)) <= allowed && (bound ?? own) - own <= allowed;
}

/** Whether a cost is so small beside its coefficients that the usual absolute tolerance would blur it, as a `max` of tiny prices is. */
function isNearTolerance({ cost, variables }: Problem, values: Float64Array): boolean {
  const share = Math.abs(valueAt(cost, values)) / extent(cost.coefficients)[0];
  return share > 1e-9 && share < 1e-2 && variables.some(({ type }) => type !== 'continuous');
}

/** The problem's own values, put inside their bounds and with exact definitions, if they then satisfy it. */
function checked(problem: Problem, raw: Float64Array): Float64Array | undefined {
  const values = raw.slice(0, problem.variables.length);
  problem.variables.forEach(({ min = -Infinity, max = Infinity }, j) => {
    values[j] = Math.min(Math.max(values[j], min), max);
  });
  define(problem.constraints, values);
  return violationsOf(problem, values).length === 0 ? values : undefined;
}
