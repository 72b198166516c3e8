import { LagcastError } from '../../core/errors.js';
import { MEMORY_LIMIT } from '../wasm.js';
import { type Kernels, Runtime } from './runtime.js';

/** The kernels' own records lie below this address. */
const BASE = 2048;
const ALIGNMENT = 64;

interface ArrayType<T> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: SharedArrayBuffer, byteOffset: number, length: number): T;
}

let runtime: Runtime | undefined;
let resident: Workspace | undefined;

/**
 * One training run's part of the WebAssembly memory.
 *
 * There is one memory for each JavaScript thread, and every run lays itself out from its start, so memory is that
 * of the largest run and nothing is ever freed. When two runs alternate, the one that yields is copied to an ordinary
 * array, which the garbage collector owns, and copied back to the same addresses on its next turn.
 */
export class Workspace {
  readonly #runtime: Runtime;
  #end = BASE;
  #parked: Uint8Array | undefined;

  constructor() {
    runtime ??= new Runtime();
    this.#runtime = runtime;
    this.enter();
  }

  get kernels(): Kernels {
    return this.#runtime.kernels;
  }

  /** All the memory. The `buffer` of an array ends where the memory did when it was allocated. */
  get buffer(): ArrayBufferLike {
    return this.#runtime.buffer;
  }

  /** Refuses a run that needs more memory than there can be. */
  static checkSize(bytes: number, what: string): void {
    if (bytes <= MEMORY_LIMIT) return;
    const gibibytes = (size: number): string => `${(size / 2 ** 30).toFixed(1)} GiB`;
    throw new LagcastError(
      'TOO_LARGE',
      `Boosting on ${what} needs ${gibibytes(bytes)}, and WebAssembly's memory ends at ${gibibytes(MEMORY_LIMIT)}. ` +
        'Use fewer rows or features, or lower numLeaves or maxBin.',
    );
  }

  /** A zeroed array. Its `byteOffset` is its address for the kernels. */
  allocate<T>(type: ArrayType<T>, length: number): T {
    const start = this.#end;
    const end = start + Math.ceil((length * type.BYTES_PER_ELEMENT) / ALIGNMENT) * ALIGNMENT;
    Workspace.checkSize(end, 'this matrix');
    // Fresh pages are zero already, and stay out of resident memory until they are touched.
    const used = Math.min(end, this.#runtime.buffer.byteLength);
    // The kernels read whole vectors, which may run a little over the end of an array.
    this.#runtime.growTo(end + ALIGNMENT);
    if (used > start) this.kernels.clear(start, used - start);
    this.#end = end;
    return new type(this.#runtime.buffer, start, length);
  }

  /** Runs `work`, and then takes back what it allocated. */
  borrow<Result>(work: () => Result): Result {
    const end = this.#end;
    const result = work();
    this.#end = end;
    return result;
  }

  /** Makes this run's arrays valid. They stay so until another run enters. */
  enter(): void {
    if (resident === this) return;
    if (resident) resident.#parked = resident.#bytes().slice();
    if (this.#parked) this.#bytes().set(this.#parked);
    this.#parked = undefined;
    resident = this;
  }

  useThreads(threads: number): void {
    this.#runtime.useThreads(threads);
  }

  /** Ends the run, which spares the next one the copy. */
  close(): void {
    if (resident === this) resident = undefined;
    this.#parked = undefined;
  }

  #bytes(): Uint8Array {
    return new Uint8Array(this.#runtime.buffer, BASE, this.#end - BASE);
  }
}
