import { valueAt } from '../model/linear.js';
import type { Solver } from '../solve/solver.js';
import { runCpSat } from './processes.js';
import { Translation } from './translation.js';

/** The deterministic time of a slice that looks for the best, and the least of one that looks for any better. */
const SHORT_SLICE = 0.05;
const GROWTH = 4;

/**
 * CP-SAT tells nothing until it ends, so it runs in slices. A short one goes as far as it can. A long one ends at the
 * first better solution, so that stopping loses nothing, and grows whenever it finds none.
 */
export const cpSatSolver: Solver = async (problem, run) => {
  const translation = new Translation(problem);
  const end = performance.now() / 1000 + run.maxSeconds;
  let best: Float64Array | undefined;
  let [cost, bound] = [Infinity, -Infinity];
  let [isLong, longSlice] = [false, GROWTH * SHORT_SLICE];
  while (!run.signal?.aborted && performance.now() / 1000 < end) {
    const parameters = {
      randomSeed: run.seed,
      maxTimeInSeconds: end - performance.now() / 1000,
      maxDeterministicTime: isLong ? longSlice : SHORT_SLICE,
      stopAfterFirstSolution: isLong,
      cpModelPresolve: !run.strict,
      logSearchProgress: run.onLog !== undefined,
    };
    const model = translation.model(best ?? run.start, cost - translation.costStep);
    const reply = await runCpSat({ model, parameters }, run.signal);
    for (const line of reply.log.split('\n')) if (line.trim()) run.onLog?.(line);
    if (reply.status === 'infeasible')
      return best ? { status: 'optimal', values: best, bound: cost } : { status: 'infeasible' };
    if (reply.solutions.length > 0) {
      best = translation.values(reply.solutions[0]);
      cost = valueAt(problem.cost, best);
    }
    bound =
      reply.status === 'optimal' ? cost : Math.max(bound, Math.min(translation.cost(reply.bound), cost));
    if (best && reply.solutions.length > 0) run.onSolution(best, bound);
    else run.onBound?.(bound);
    if (best && cost - bound <= run.gap * Math.abs(cost)) return { status: 'optimal', values: best, bound };
    if (isLong && reply.status === 'unknown') longSlice *= GROWTH;
    isLong = reply.status === 'unknown' || !isLong;
  }
  return best ? { status: 'feasible', values: best, bound } : { status: 'unknown' };
};
