// The one place that knows where the WebAssembly kernels come from.
import { latin1Bytes } from '../core/bytes.js';
import { LagcastError } from '../core/errors.js';
import { embedBase64 } from '../package-files.js';

// Node's types lack WebAssembly, and the DOM's would bring a browser's globals with them.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
  Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => Memory;
};

export interface Memory {
  readonly buffer: ArrayBufferLike;
  grow(pages: number): number;
}

const KERNELS = {
  boosting: () => embedBase64('wasm/boosting.wasm'),
  neural: () => embedBase64('wasm/neural.wasm'),
};

const PAGE = 65_536;
const MAX_PAGES = 65_536;

/** All that 32-bit WebAssembly can address, less a page so that no end address wraps to 0. */
export const MEMORY_LIMIT = (MAX_PAGES - 1) * PAGE;

interface Loaded<Kernels> {
  readonly kernels: Kernels;
  readonly memory: Memory;
  readonly module: object;
}

const OTHERWISE = 'Otherwise use a linear estimator, such as Ridge, or a statistical model.';

const loaded: Partial<Record<keyof typeof KERNELS, Loaded<unknown>>> = {};
let hasTrees: boolean | undefined;

/**
 * Whether boosted trees can run here. They cannot where WebAssembly is absent or may not be compiled from bytes, or
 * where its memory cannot be reserved. The first call loads the kernels, which a fit then uses.
 */
export function canCompile(): boolean {
  if (hasTrees !== undefined) return hasTrees;
  try {
    loadKernels('boosting', { shared: true });
    hasTrees = true;
  } catch (error) {
    if (!(error instanceof LagcastError)) throw error;
    hasTrees = false;
  }
  return hasTrees;
}

/** This thread's instance of a set of kernels, with a memory of its own. It is made on first use. */
export function loadKernels<Kernels>(
  name: keyof typeof KERNELS,
  { shared }: { shared: boolean },
): Loaded<Kernels> {
  loaded[name] ??= instantiate(latin1Bytes(atob(KERNELS[name]())), shared);
  return loaded[name] as Loaded<Kernels>;
}

export function growTo(memory: Memory, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  if (missing <= 0) return;
  try {
    memory.grow(Math.ceil(missing / PAGE));
  } catch (cause) {
    throw new LagcastError(
      'TOO_LARGE',
      `The fit needs ${Math.ceil(bytes / 1e6)} MB of WebAssembly memory, which the system refuses. Allow more memory, or fit on fewer rows or features.`,
      { cause },
    );
  }
}

function instantiate(bytes: Uint8Array, shared: boolean): Loaded<unknown> {
  const module = orUnsupported(
    () => new WebAssembly.Module(bytes),
    'which cannot be compiled here',
    "In a page, add 'wasm-unsafe-eval' to the script-src of its Content-Security-Policy. Under Node, leave out --jitless.",
  );
  return orUnsupported(
    () => {
      const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared });
      return { kernels: new WebAssembly.Instance(module, { env: { memory } }).exports, memory, module };
    },
    'whose memory cannot be reserved here',
    'Lift the limit on virtual memory (ulimit -v), or start Node with --disable-wasm-trap-handler.',
  );
}

function orUnsupported<T>(make: () => T, fault: string, remedy: string): T {
  try {
    return make();
  } catch (cause) {
    throw new LagcastError(
      'UNSUPPORTED',
      `Boosted trees and neural networks need WebAssembly, ${fault}. ${remedy} ${OTHERWISE}`,
      { cause },
    );
  }
}
