// HiGHS on worker threads. It looks up from its work only seconds apart, so a run is stopped by ending its thread.

import { availableParallelism } from 'node:os';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { LagcastError } from '../../core/errors.js';
import { requireInstalled } from '../../core/platform.js';
import type { RunOutcome, RunSettings } from '../../optimizer/mip/highs.js';
import { type Program, programOf } from '../../optimizer/mip/program.js';
import { workerScript } from '../../package-files.js';
import { Linearized } from './linearize.js';
import { hessianOf } from './quadratic.js';
import { MAX_DELAY, type Problem, type Run, type Solver } from './solver.js';

/** How long a run may overstay its time limit before its thread is ended. */
const GRACE_SECONDS = 0.5;

export interface HighsTask {
  readonly program: Program;
  readonly settings: RunSettings;
  readonly wants: { readonly bounds: boolean; readonly log: boolean };
  readonly port: MessagePort;
}

export type HighsMessage =
  | { readonly type: 'started' }
  | { readonly type: 'solution'; readonly values: Float64Array; readonly bound: number }
  | { readonly type: 'bound'; readonly bound: number }
  | { readonly type: 'log'; readonly line: string };

let pool: Promise<Piscina> | undefined;

export const highsSolver: Solver = async (problem, run) => {
  const linearized = new Linearized(problem);
  const { duals, outOfRange, ...outcome } = await onThread(toProgram(problem, linearized), run);
  if (outOfRange)
    throw new LagcastError(
      'UNSUPPORTED',
      'The coefficients differ too much in size for the solver, even after scaling. checkModel names the constraints.',
    );
  if (!duals) return outcome;
  const constraints = new Float64Array(problem.constraints.length);
  for (const [row, source] of linearized.sources.entries()) constraints[source] = duals.rows[row];
  return { ...outcome, duals: { constraints, variables: duals.columns } };
};

function toProgram({ cost }: Problem, { columns, rows }: Linearized): Program {
  const program = programOf(columns, rows);
  for (const [k, variable] of cost.variables.entries()) program.cost[variable] = cost.coefficients[k];
  if (!cost.products?.length) return { ...program, offset: cost.constant };
  if (program.whole.includes(1))
    throw new LagcastError(
      'UNSUPPORTED',
      'A quadratic objective cannot go with whole numbers, or with constraints that need binaries. Use piecewise for the curve.',
    );
  return { ...program, offset: cost.constant, hessian: hessianOf(cost.products, columns.length) };
}

async function onThread(program: Program, run: Run): Promise<RunOutcome> {
  const { maxSeconds, gap, seed, start, strict, signal } = run;
  pool ??= startPool();
  const threads = await pool;
  if (signal?.aborted) return { status: 'unknown' };
  const { port1: inbox, port2: port } = new MessageChannel();
  const ending = new AbortController();
  const end = (): void => ending.abort();
  let timer: NodeJS.Timeout | undefined;
  const receive = (message: HighsMessage): void => {
    if (message.type === 'solution') run.onSolution(message.values, message.bound);
    else if (message.type === 'bound') run.onBound?.(message.bound);
    else if (message.type === 'log') run.onLog?.(message.line);
    else timer = setTimeout(end, Math.min(1000 * (maxSeconds + GRACE_SECONDS), MAX_DELAY));
  };
  inbox.on('message', receive);
  signal?.addEventListener('abort', end);
  const wants = { bounds: run.onBound !== undefined, log: run.onLog !== undefined };
  const task: HighsTask = { program, settings: { maxSeconds, gap, seed, start, strict }, wants, port };
  try {
    return await threads.run(task, { signal: ending.signal, transferList: [port] as never });
  } catch (cause) {
    if (ending.signal.aborted) return { status: 'unknown' };
    throw new LagcastError(
      'WORKER_FAILED',
      `The solver stopped (${(cause as Error)?.message ?? cause}). The model may be too large for its 2 GB of memory.`,
      { cause },
    );
  } finally {
    // The result travels on another channel, and can overtake the last events.
    for (let next = receiveMessageOnPort(inbox); next; next = receiveMessageOnPort(inbox))
      receive(next.message);
    inbox.close();
    clearTimeout(timer);
    signal?.removeEventListener('abort', end);
  }
}

/** Threads start as they are needed, and do not keep the process alive when idle. */
async function startPool(): Promise<Piscina> {
  const script = workerScript('highs-worker');
  if (!script)
    throw new LagcastError(
      'UNSUPPORTED',
      'The solver cannot be bundled. Mark lagcast as external, and ship node_modules.',
    );
  const { Piscina } = requireInstalled<typeof import('piscina')>('piscina');
  const threads = new Piscina({
    filename: script.href,
    minThreads: 1,
    maxThreads: availableParallelism(),
    // By default a spare thread ends the moment it is idle, and the next one has to compile HiGHS again.
    idleTimeout: 30_000,
    execArgv: [],
  });
  // A thread that dies between runs costs no result, and is replaced.
  return threads.on('error', () => undefined);
}
