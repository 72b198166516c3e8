import { startThread } from '../../core/platform.js';
import { growTo, loadKernels } from '../wasm.js';

/** The exports of ./kernels, which documents them. Arrays are passed as addresses. */
export interface Kernels {
  clear(address: number, bytes: number): void;
  setSize(rowCount: number, threads: number): void;
  setBuffers(
    featureCount: number,
    narrowCount: number,
    stripes: number,
    stripeWidth: number,
    features: number,
    binSizes: number,
    gradients: number,
    scratch: number,
    scratchBytes: number,
    batches: number,
    splits: number,
    spare: number,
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
  binColumns(columns: number, count: number): void;
  fillStripes(): void;
  evaluate(words: number, wordCount: number): void;
  partition(
    words: number,
    wordCount: number,
    column: number,
    wide: boolean,
    firstLeft: number,
    lastLeft: number,
    goesLeft: number,
    out: number,
  ): void;
  sumGradients(words: number, wordCount: number, rowCount: number, out: number): void;
  addSteps(scores: number, steps: number, stepCount: number, targets: number): void;
}

// Inline, so that there is no second file for a bundler to lose. Deno has declared `module` and `exports` there already.
const WORKER_SOURCE = `
const { module: compiled, memory, thread } = require('node:worker_threads').workerData;
const kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
try { kernels.work(thread); } finally { kernels.abandonTask(); }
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
        // A trap in a task surfaces in the caller. A worker that cannot start only costs speed.
        startThread(WORKER_SOURCE, workerData);
      } catch {
        // Node's permission model may forbid workers. The caller then runs every task.
      }
    }
  }
}
