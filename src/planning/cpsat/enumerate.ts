import { LagcastError } from '../../core/errors.js';
import { checkOptions, integer } from '../../core/options.js';
import type { ModelData } from '../model/data.js';
import { byName, violationsOf } from '../model/evaluate.js';
import { dataOf, type Model } from '../model/model.js';
import { type RunOptions, runRules, Session } from '../solve/session.js';
import { NO_COST } from '../solve/solver.js';
import { runCpSat } from './processes.js';
import { Translation } from './translation.js';

/** In deterministic time. CP-SAT cannot be told to stop at a count, so it starts again with twice as long. */
const FIRST_SLICE = 0.001;

export interface EnumerateOptions extends Pick<RunOptions, 'maxSeconds' | 'seed' | 'signal'> {
  /** The most solutions to return. Default 1000. */
  readonly limit?: number;
}

export interface Enumeration {
  /** The values of each, by name. */
  readonly solutions: Record<string, number>[];
  /** Whether it was proved that there is no other. */
  readonly complete: boolean;
}

/** Every solution of a model of whole numbers, in no order of merit: its objectives play no part. */
export async function allSolutions(
  model: Model | ModelData,
  options: EnumerateOptions = {},
): Promise<Enumeration> {
  const { maxSeconds, seed, signal } = runRules;
  const { limit = 1000, ...rest } = checkOptions('allSolutions', options, {
    maxSeconds,
    seed,
    signal,
    limit: integer(1, 1e6),
  });
  const session = new Session(rest);
  const data = dataOf(model);
  const translation = new Translation({ ...data, cost: NO_COST });
  // The solver's own variables can tell apart what is one solution of the model.
  const found = new Map<string, Float64Array>();
  let complete = false;
  for (let slice = FIRST_SLICE; !complete && found.size <= limit && session.secondsLeft > 0; slice *= 2) {
    const parameters = {
      enumerateAllSolutions: true,
      randomSeed: rest.seed ?? 0,
      maxDeterministicTime: slice,
      maxTimeInSeconds: session.secondsLeft,
    };
    const { status, solutions } = await runCpSat({ model: translation.model(), parameters }, rest.signal);
    for (const values of solutions.map((one) => translation.values(one))) found.set(values.join(), values);
    complete = status === 'optimal' || status === 'infeasible';
  }
  const kept = [...found.values()].slice(0, limit);
  for (const values of kept) {
    const [broken] = violationsOf(data, values);
    if (broken)
      throw new LagcastError(
        'WORKER_FAILED',
        `CP-SAT gave a solution that breaks ${broken.name}. Use smaller numbers.`,
      );
  }
  return {
    solutions: kept.map((values) => byName(data.variables, values)),
    complete: complete && found.size <= limit,
  };
}
