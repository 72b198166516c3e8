// What the library needs of Node to compute, as opposed to files. The browser's build takes platform.browser.ts instead.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { isMainThread, Worker } from 'node:worker_threads';
import * as zlib from 'node:zlib';
import { cpuQuota } from './cpu-quota.js';
import { LagcastError } from './errors.js';

export { isUtf8 } from 'node:buffer';
export { inspect } from 'node:util';

let quota: number | undefined;

/** The cores that the process may use. Before libuv 1.49, as in Node 20, `availableParallelism` overlooks a container's quota. */
export function cores(): number {
  quota ??= cpuQuota((path) => readFileSync(/* turbopackIgnore: true */ path, 'utf8'));
  return Math.min(availableParallelism(), quota);
}

/** The threads that one computation may use. A worker is already one of several. */
export function spareThreads(): number {
  return isMainThread ? cores() : 1;
}

/** Runs CommonJS `source` on a thread that does not keep the process alive. Its errors are not reported. */
export function startThread(source: string, workerData: unknown): void {
  new Worker(source, { eval: true, workerData, execArgv: [], env: {} }).on('error', () => undefined).unref();
}

/** Lets timers, signals and requests in. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

export function printWarning(message: string, code: string): void {
  process.emitWarning(message, { type: 'LagcastWarning', code });
}

export function sha256(...parts: (string | Uint8Array)[]): Uint8Array {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest();
}

export function gzip(bytes: Uint8Array, level = 6): Promise<Uint8Array> {
  return promisify(zlib.gzip)(bytes, { level });
}

/** Undefined if the data unpacks to more than `mostBytes`. */
export function gunzip(bytes: Uint8Array, mostBytes: number): Promise<Uint8Array | undefined> {
  return promisify(zlib.gunzip)(bytes, { maxOutputLength: mostBytes }).catch((error) => {
    if (error.code !== 'ERR_BUFFER_TOO_LARGE') throw error;
    return undefined;
  });
}

/** `import()` of a package or a URL that is known only when it runs, and that bundlers must leave alone. */
export function importInstalled<Exports>(name: string): Promise<Exports> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ name);
}

/** Loads a dependency that has files of its own, out of the sight of bundlers, which would break it. */
export function requireInstalled<Exports>(name: string): Exports {
  try {
    return createRequire(import.meta.url ?? process.argv[1])(name);
  } catch (cause) {
    throw new LagcastError(
      'UNSUPPORTED',
      `This needs the package ${name}, which cannot be bundled. Mark lagcast as external, and ship node_modules.`,
      { cause },
    );
  }
}
