// A fit as a plan: batches of independent jobs, each of which may depend on those before it. The same plan runs in line
// or on an executor, and gives the same bits.
import { inTwoStages, mapWithProgress } from '../core/progress.js';
import { warningLimit } from '../core/warnings.js';
import { type Executor, runAll, type Watch } from './executor.js';
import type { Job } from './job.js';

interface Batch {
  readonly job: Job<unknown, unknown, unknown>;
  readonly shared: unknown;
  readonly inputs: readonly unknown[];
  /** The share of the work still to do that this batch is. */
  readonly share: number;
}

export type Plan<Result> = Generator<Batch, Result, unknown[]>;

/** The results of a synchronous job for each input. Use it with `yield*`. */
export function* batch<Shared, Input, Output>(
  job: Job<Shared, Input, Output>,
  shared: Shared,
  inputs: readonly Input[],
  share: number,
): Plan<Output[]> {
  return inputs.length > 0 ? ((yield { job, shared, inputs, share } as Batch) as Output[]) : [];
}

/** Thrown through the wrappers of a model, to hand its plan to `spreadingPlans`. */
class Suspension {
  readonly plan: Plan<unknown>;

  constructor(plan: Plan<unknown>) {
    this.plan = plan;
  }
}

/** While a fit is being spread: the results of the plans that it has come to so far. */
let replay: { readonly results: readonly unknown[]; next: number } | undefined;
/** Each plan costs one more pass through the wrappers, so those after the first few run in line. */
const MOST_PLANS = 8;

/** Runs a plan on this thread, unless `spreadingPlans` takes it over. */
export function carryOut<Result>(plan: Plan<Result>): Result {
  if (replay && replay.next < replay.results.length) return replay.results[replay.next++] as Result;
  if (replay && replay.next < MOST_PLANS) throw new Suspension(plan);
  const from = (step: IteratorResult<Batch, Result>): Result => {
    if (step.done) return step.value;
    const { job, shared, inputs, share } = step.value;
    return inTwoStages(
      share,
      () => mapWithProgress(inputs, (input) => job.run(shared, input)),
      (outputs) => from(plan.next(outputs)),
    );
  };
  return from(plan.next());
}

/**
 * The result of `action`, with the jobs of any plan in it run on an executor. `action` is synchronous, so it is stopped at
 * each plan and begun again once that has its result. It must do the same each time.
 */
export async function spreadingPlans<Result>(
  action: () => Result,
  executor: Executor,
  { signal, onShare }: Watch,
): Promise<Result> {
  const results: unknown[] = [];
  let done = 0;
  for (;;) {
    let plan: Plan<unknown>;
    replay = { results, next: 0 };
    try {
      // What comes before the first plan has had its say.
      return results.length > 0 ? warningLimit(0)(action) : action();
    } catch (thrown) {
      if (!(thrown instanceof Suspension)) throw thrown;
      plan = thrown.plan;
    } finally {
      replay = undefined;
    }
    let step = plan.next();
    while (!step.done) {
      const { job, shared, inputs, share } = step.value;
      const part = ((1 - done) * share) / inputs.length;
      const onResult = (): void => {
        done += part;
        onShare?.(done);
      };
      step = plan.next(await runAll(executor, job, shared, inputs, { signal, onResult }));
    }
    results.push(step.value);
  }
}
