import { Worker } from 'node:worker_threads';
import { growTo, loadKernels } from '../wasm.js';

/** The exports of ./kernels, which documents them. Arrays are passed as addresses. */
export interface Kernels {
  setData(
    rowCount: number,
    featureCount: number,
    columns: number,
    blocks: number,
    wide: boolean,
    features: number,
    gradients: number,
    scratch: number,
    scratchStride: number,
    splits: number,
    spare: number,
    threads: number,
  ): void;
  setRules(
    l1: number,
    l2: number,
    minGain: number,
    minHessian: number,
    maxStep: number,
    minRows: number,
    unitHessians: boolean,
    clamped: boolean,
  ): void;
  setNode(
    isLarger: boolean,
    gradient: number,
    hessian: number,
    lower: number,
    upper: number,
    rowCount: number,
    histogram: number,
    live: number,
  ): void;
  interleave(block: number): void;
  evaluate(rows: number): void;
  partition(rows: number, rowCount: number, feature: number, goesLeft: number): number;
  squaredErrorGradients(scores: number, targets: number): void;
  sumGradients(rows: number, rowCount: number, out: number): void;
  addToScores(scores: number, rows: number, rowCount: number, value: number): void;
}

// Inline, so that there is no second file for a bundler to lose.
const WORKER_SOURCE = `
const { module, memory, thread } = require('node:worker_threads').workerData;
const { exports } = new WebAssembly.Instance(module, { env: { memory } });
try { exports.work(thread); } finally { exports.abandonTask(); }
`;

/** An instance of the kernels, its memory, and the workers that share it. */
export class Runtime {
  readonly #instance = loadKernels<Kernels>('boosting', { shared: true });
  readonly kernels: Kernels = this.#instance.kernels;
  #workerCount = 0;

  /** Growing shared memory leaves views of the old buffer valid. */
  get buffer(): SharedArrayBuffer {
    return this.#instance.memory.buffer as SharedArrayBuffer;
  }

  growTo(bytes: number): void {
    growTo(this.#instance.memory, bytes);
  }

  /** Starts workers until there are `threads` with the caller. They join in whenever they are ready. */
  useThreads(threads: number): void {
    while (this.#workerCount < threads - 1) {
      const { module, memory } = this.#instance;
      const workerData = { module, memory, thread: ++this.#workerCount };
      try {
        const worker = new Worker(WORKER_SOURCE, { eval: true, workerData, execArgv: [], env: {} });
        // A trap in a task surfaces in the caller. A worker that cannot start only costs speed.
        worker.on('error', () => undefined).unref();
      } catch {
        // Node's permission model may forbid workers. The caller then runs every task.
      }
    }
  }
}
