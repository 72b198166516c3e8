// Calling the user's objective, on any executor.
import { range } from '../core/numeric.js';
import { arrayLike } from '../core/options.js';
import { show } from '../core/text.js';
import type { Executor } from '../execution/executor.js';
import { defineJob } from '../execution/job.js';
import type { Params, Space } from './space.js';
import { type Verdict, verdictOf } from './study.js';
import { startTiming } from './trial.js';

interface Context {
  readonly signal?: AbortSignal | undefined;
}

/** The function to minimise. One that throws, or returns anything but a finite number, fails that trial only. */
export type Objective<S extends Space = Space> = (
  params: Params<S>,
  context: Context,
) => number | Promise<number>;

/** A value for each point. NaN or an Error fails its own trial, and throwing fails them all. */
export type BatchObjective<S extends Space = Space> = (
  batch: Params<S>[],
  context: Context,
) => ArrayLike<number | Error> | Promise<ArrayLike<number | Error>>;

type Evaluate = (params: Params, signal: AbortSignal) => Promise<Verdict>;

export function evaluator(objective: Objective, executor: Executor): Evaluate {
  const session = executor.open(oneJob, objective);
  return (params, signal) => session.run(params, signal);
}

/** Gathers the points that are started in one turn of the event loop, and gives each worker its share in one call. */
export function batchEvaluator(objective: BatchObjective, executor: Executor): Evaluate {
  const session = executor.open(batchJob, objective);
  let open: { points: Params[]; verdicts: Promise<Verdict[]> } | undefined;
  const send = async (points: Params[], signal: AbortSignal): Promise<Verdict[]> => {
    await new Promise(setImmediate);
    open = undefined;
    const size = Math.ceil(points.length / executor.concurrency);
    const shares = range(Math.ceil(points.length / size)).map((k) => points.slice(k * size, (k + 1) * size));
    return (await Promise.all(shares.map((share) => session.run(share, signal)))).flat();
  };
  return async (params, signal) => {
    const points = open?.points ?? [];
    open ??= { points, verdicts: send(points, signal) };
    const position = points.push(params) - 1;
    return (await open.verdicts)[position];
  };
}

const oneJob = defineJob(
  'objective',
  async (objective: Objective, params: Params, signal): Promise<Verdict> => {
    const clock = startTiming();
    const result = await resultOrError(() => objective(params, { signal }), signal);
    return { ...verdictOf(result), timing: clock() };
  },
);

const batchJob = defineJob(
  'batch objective',
  async (objective: BatchObjective, batch: Params[], signal): Promise<Verdict[]> => {
    const clock = startTiming();
    const result = await resultOrError(() => objective([...batch], { signal }), signal);
    const { startedAt, seconds } = clock();
    const values = arrayLike.accepts(result) ? (result as ArrayLike<unknown>) : [];
    const failure =
      result instanceof Error
        ? result
        : new Error(
            `The objective returned ${show(result)} for ${batch.length} point(s). Return a list with a value for each.`,
          );
    return batch.map((_, i) => ({
      ...verdictOf(values.length === batch.length ? values[i] : failure),
      timing: { startedAt, seconds: seconds / batch.length },
    }));
  },
);

async function resultOrError(call: () => unknown, signal: AbortSignal | undefined): Promise<unknown> {
  try {
    return await call();
  } catch (error) {
    signal?.throwIfAborted();
    return error instanceof Error ? error : new Error(String(error));
  }
}
