// The one place that knows where the WebAssembly kernels come from.
import { readFileSync } from 'node:fs';
import { KERNELS } from '../package-files.js';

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

const PAGE = 65_536;
const MAX_PAGES = 65_536;

/** All that 32-bit WebAssembly can address, less a page so that no end address wraps to 0. */
export const MEMORY_LIMIT = (MAX_PAGES - 1) * PAGE;

const compiled: Partial<Record<keyof typeof KERNELS, object>> = {};

/** An instance of a set of kernels, with a memory of its own. The module is compiled on first use. */
export function loadKernels<Kernels>(
  name: keyof typeof KERNELS,
  { shared }: { shared: boolean },
): { kernels: Kernels; memory: Memory; module: object } {
  compiled[name] ??= new WebAssembly.Module(readFileSync(KERNELS[name]));
  const module = compiled[name];
  const memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared });
  return {
    kernels: new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels,
    memory,
    module,
  };
}

export function growTo(memory: Memory, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE));
}
