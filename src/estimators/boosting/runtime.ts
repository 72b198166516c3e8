import { readFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { BOOSTING_WASM } from '../../package-files.js';

// Node's types lack WebAssembly, and the DOM's would bring a browser's globals with them.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
};

interface Memory {
  readonly buffer: SharedArrayBuffer;
  grow(pages: number): number;
}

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

const PAGE = 65_536;
const MAX_PAGES = 65_536;

/** All that 32-bit WebAssembly can address, less a page so that no end address wraps to 0. */
export const MEMORY_LIMIT = (MAX_PAGES - 1) * PAGE;

// Inline, so that there is no second file for a bundler to lose.
const WORKER_SOURCE = `
const { module, memory, thread } = require('node:worker_threads').workerData;
const { exports } = new WebAssembly.Instance(module, { env: { memory } });
try { exports.work(thread); } finally { exports.abandonTask(); }
`;

let compiled: object | undefined;

/** An instance of the kernels, its memory, and the workers that share it. */
export class Runtime {
  readonly kernels: Kernels;
  readonly #memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  #workerCount = 0;

  constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(BOOSTING_WASM));
    this.kernels = new WebAssembly.Instance(compiled, { env: { memory: this.#memory } }).exports as Kernels;
  }

  /** Growing shared memory leaves views of the old buffer valid. */
  get buffer(): SharedArrayBuffer {
    return this.#memory.buffer;
  }

  growTo(bytes: number): void {
    const missing = bytes - this.buffer.byteLength;
    if (missing > 0) this.#memory.grow(Math.ceil(missing / PAGE));
  }

  /** Starts workers until there are `threads` with the caller. They join in whenever they are ready. */
  useThreads(threads: number): void {
    while (this.#workerCount < threads - 1) {
      const workerData = { module: compiled, memory: this.#memory, thread: ++this.#workerCount };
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
