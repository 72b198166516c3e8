// CP-SAT cannot be interrupted, and needs a flag that holds for a whole process. So it runs in child processes.
import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { LagcastError } from '../../core/errors.js';
import { workerScript } from '../../package-files.js';
import { MAX_DELAY } from '../solve/solver.js';
import { type Reply, type Request, STOPPED } from './protocol.js';

export const INSTALL_CP_SAT = 'Run: npm install --save-exact or-tools-wasm@0.9.1';

/** Starting takes over a second, so a process is kept this long for the next request. */
const IDLE_MILLISECONDS = 10_000;
/** How long a run may overstay its time limit before its process is ended. */
const GRACE_SECONDS = 0.3;

const idle = new Map<ChildProcess, NodeJS.Timeout>();

export function hasCpSat(): boolean {
  try {
    createRequire(childScript()).resolve('or-tools-wasm/cp-sat');
    return true;
  } catch {
    return false;
  }
}

/** One solve, on a process of its own. If the signal aborts, that is ended and the status is `unknown`. */
export function runCpSat({ model, parameters }: Request, signal?: AbortSignal): Promise<Reply> {
  const seconds = Math.min(parameters.maxTimeInSeconds ?? Infinity, MAX_DELAY / 1000 - 1);
  if (signal?.aborted || seconds <= 0) return Promise.resolve(STOPPED);
  const child = take();
  return new Promise((resolve, reject) => {
    const finish = (isReusable: boolean): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
      child.off('message', receive).off('exit', exited).off('error', fail);
      if (isReusable) keep(child);
      else child.kill('SIGKILL');
    };
    const stop = (): void => {
      finish(false);
      resolve(STOPPED);
    };
    const fail = (cause: Error): void => {
      finish(false);
      const message = `CP-SAT stopped (${cause.message}). The model may be too large for its memory or its numbers.`;
      reject(new LagcastError('WORKER_FAILED', message, { cause }));
    };
    const exited = (code: number | null, name: string | null): void =>
      fail(new Error(name ?? `exit code ${code}`));
    const receive = (reply: Reply | { failure: string }): void => {
      // Node and its tools send messages of their own on this channel.
      if ('failure' in reply) fail(new Error(reply.failure));
      else if ('solutions' in reply) {
        finish(true);
        resolve(reply);
      }
    };
    const timer = setTimeout(stop, 1000 * (seconds + GRACE_SECONDS));
    signal?.addEventListener('abort', stop);
    child.on('message', receive).on('exit', exited).on('error', fail);
    child.send({ model, parameters: { ...parameters, maxTimeInSeconds: seconds } });
  });
}

function take(): ChildProcess {
  for (const [child, timer] of idle) {
    clearTimeout(timer);
    idle.delete(child);
    if (child.connected) return child;
  }
  if (!hasCpSat())
    throw new LagcastError(
      'UNSUPPORTED',
      `This needs the CP-SAT solver, which is not installed. ${INSTALL_CP_SAT}`,
    );
  // V8's optimising compiler would spend some 15 CPU seconds on the solver, more than it gains in most runs.
  const child = fork(childScript(), {
    execArgv: ['--liftoff-only'],
    // Under `node --watch` this would make the child report each module that it loads.
    env: { ...process.env, WATCH_REPORT_DEPENDENCIES: undefined },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    serialization: 'advanced',
  });
  // While a run lasts, its timer keeps this process alive.
  child.unref();
  // Bun's channel has no unref.
  child.channel?.unref?.();
  return child.on('error', () => undefined);
}

function keep(child: ChildProcess): void {
  const end = (): void => {
    idle.delete(child);
    child.kill('SIGKILL');
  };
  idle.set(child, setTimeout(end, IDLE_MILLISECONDS).unref());
}

function childScript(): URL {
  const script = workerScript('cp-sat');
  if (script) return script;
  throw new LagcastError(
    'UNSUPPORTED',
    'The solver cannot be bundled. Mark lagcast as external, and ship node_modules.',
  );
}
