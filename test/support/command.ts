import { spawnSync } from 'node:child_process';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { repoPath, times } from './helpers.js';

export const BIN = repoPath('dist/bin.js');

/** Users' code stays loaded and registered, and the solvers start processes, so these need a process of their own. */
const NEEDS_PROCESS = /^(--module|--objective|optimize|worker|plan|solve|schedule)$/;

let thread = null;

function onThread(args, input) {
  if (!thread) {
    const { port1, port2 } = new MessageChannel();
    const finished = new Int32Array(new SharedArrayBuffer(4));
    const workerData = { bin: BIN, port: port2, finished };
    const worker = new Worker(repoPath('test/support/command-thread.js'), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    worker.unref();
    thread = { worker, port: port1, finished };
  }
  const { worker, port, finished } = thread;
  Atomics.store(finished, 0, 0);
  port.postMessage({ args: args.map(String), input });
  if (Atomics.wait(finished, 0, 0, 240_000) !== 'timed-out') return receiveMessageOnPort(port).message;
  thread = null;
  worker.terminate();
  throw new Error(`lagcast ${args.join(' ')} did not end.`);
}

/** Runs the built command: on a thread of this process or, with `env`, in a new one. */
export function lagcast(args, input, env) {
  const { status, stdout, stderr } =
    env || args.some((arg) => NEEDS_PROCESS.test(arg))
      ? spawnSync(process.execPath, [BIN, ...args], {
          input,
          encoding: 'utf8',
          env: { ...process.env, ...env },
        })
      : onThread(args, input);
  const [header, ...rows] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return { status, stdout, stderr, header, rows };
}

export const day = (i) => new Date(Date.UTC(2024, 0, 1 + i)).toISOString().slice(0, 10);
export const csv = (header, count, cells, from = 0) =>
  `${header}\n${times(count, (i) => `${day(from + i)},${cells(from + i)}`).join('\n')}\n`;
export const forecastsOf = ({ rows }) => rows.map((row) => Number(row[2]));
