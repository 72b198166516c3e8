import { type ErrorCode, LagcastError } from '../core/errors.js';
import { fromState, toState } from '../core/state.js';
import { show } from '../core/text.js';
import { type LagcastWarning, onWarning, warn } from '../core/warnings.js';

/** A kind of work that any worker can do. Only its name travels. */
export interface Job<Shared, Input, Output> {
  readonly name: string;
  /** The signal reaches it only in line. Elsewhere the executor stops waiting for it. */
  run(shared: Shared, input: Input, signal?: AbortSignal): Output | Promise<Output>;
}

/** What a worker sends back: state, or an error, and the warnings on the way. */
export interface Outcome {
  readonly output?: unknown;
  readonly error?: {
    readonly code: ErrorCode | undefined;
    readonly message: string;
    readonly stack: string | undefined;
  };
  readonly warnings: readonly LagcastWarning[];
}

const jobs = new Map<string, Job<never, never, unknown>>();

export function defineJob<Shared, Input, Output>(
  name: string,
  run: Job<Shared, Input, Output>['run'],
): Job<Shared, Input, Output> {
  jobs.set(name, { name, run });
  return { name, run };
}

/** The worker's half. A worker runs one job at a time, so every warning meanwhile is that job's. */
export async function perform(name: string, shared: () => unknown, input: unknown): Promise<Outcome> {
  const warnings: LagcastWarning[] = [];
  const stopListening = onWarning((warning) => warnings.push(warning));
  try {
    const job = jobs.get(name);
    if (!job)
      throw new LagcastError(
        'UNSUPPORTED',
        `This worker has no job ${show(name)}. Run the same lagcast everywhere.`,
      );
    return { output: toState(await job.run(shared() as never, fromState(input) as never)), warnings };
  } catch (thrown) {
    const { message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
    return {
      error: { code: thrown instanceof LagcastError ? thrown.code : undefined, message, stack },
      warnings,
    };
  } finally {
    stopListening();
  }
}

/** The caller's half: it warns, throws or returns as the job did. `seen` keeps a warning from repeating. */
export function settle<Output>({ output, error, warnings }: Outcome, seen: Set<string>): Output {
  for (const { code, message } of warnings) if (seen.size < seen.add(code).size) warn(code, message);
  if (!error) return fromState(output) as Output;
  throw Object.assign(error.code ? new LagcastError(error.code, error.message) : new Error(error.message), {
    stack: error.stack,
  });
}
