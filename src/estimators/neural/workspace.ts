import { LagcastError } from '../../core/errors.js';
import { growTo, loadKernels, MEMORY_LIMIT, type Memory } from '../wasm.js';

/** The exports of ./kernels, which documents them. */
export interface Kernels {
  multiply(
    c: number,
    a: number,
    aRow: number,
    aColumn: number,
    b: number,
    bias: number,
    rows: number,
    depth: number,
    columns: number,
    floor: number,
  ): void;
  transpose(out: number, source: number, rows: number, columns: number): void;
  sumRows(out: number, source: number, rows: number, columns: number): void;
  gatherRows(out: number, outRow: number, table: number, columns: number, picks: number, rows: number): void;
  addScaled(out: number, keep: number, source: number, gain: number, count: number): void;
  addLevels(...args: [...LevelArguments, floor: number]): void;
  spreadToLevels(...args: LevelArguments): void;
  dropOut(values: number, count: number, rate: number, seed: number): void;
  gateDeltas(deltas: number, outputs: number, count: number, gain: number): void;
  momentStep(
    state: number,
    count: number,
    ...m: [mKeep: number, mGain: number, vKeep: number, vGain: number, ...change: Change]
  ): void;
  adamaxStep(state: number, count: number, beta1: number, beta2: number, rate: number, epsilon: number): void;
  adadeltaStep(state: number, count: number, rho: number, rate: number, epsilon: number): void;
}

export type Change = [mRate: number, gRate: number, rootGain: number, epsilon: number];
type LevelArguments = [
  matrix: number,
  levels: number,
  codes: number,
  codeCount: number,
  picks: number,
  rows: number,
  columns: number,
];

/** The kernels take address 0 to mean "none". */
const BASE = 1024;

let instance: { kernels: Kernels; memory: Memory } | undefined;

/** `count`, rounded up to a multiple of `unit`. The kernels work on whole tiles, and the padding holds zeros. */
export function padded(count: number, unit = 8): number {
  return Math.ceil(count / unit) * unit;
}

/**
 * The WebAssembly memory, for the length of one fit or one prediction. Both are synchronous, so each lays itself out
 * from the start of the thread's one memory, and nothing is ever freed.
 */
export class Workspace {
  readonly kernels: Kernels;
  readonly #memory: Memory;
  #end = BASE;

  constructor() {
    instance ??= loadKernels<Kernels>('neural', { shared: false });
    this.kernels = instance.kernels;
    this.#memory = instance.memory;
  }

  /** The address of `count` zeros of four bytes each. Views made before this call are no longer valid. */
  allocate(count: number): number {
    const start = this.#end;
    this.#end += 4 * padded(count, 16);
    if (this.#end > MEMORY_LIMIT) {
      throw new LagcastError(
        'TOO_LARGE',
        'NeuralRegressor needs more than the 4 GiB that WebAssembly can address. Use fewer rows, features or steps, or lower hidden or batchSize.',
      );
    }
    growTo(this.#memory, this.#end);
    this.floats(start, count).fill(0);
    return start;
  }

  floats(address: number, count: number): Float32Array {
    return new Float32Array(this.#memory.buffer, address, count);
  }

  integers(address: number, count: number): Int32Array {
    return new Int32Array(this.#memory.buffer, address, count);
  }
}
