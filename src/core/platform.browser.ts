// platform.ts for a browser.
import { sha256 as sha } from '@noble/hashes/sha2.js';
import { concatBytes, utf8Bytes } from './bytes.js';
import { LagcastError } from './errors.js';
import type * as Node from './platform.js';

export const cores: typeof Node.cores = () => 1;
export const spareThreads: typeof Node.spareThreads = () => 1;
export const startThread: typeof Node.startThread = () => undefined;
export const nextTurn: typeof Node.nextTurn = () => new Promise((resolve) => setTimeout(resolve));

export const printWarning: typeof Node.printWarning = (message, code) =>
  console.warn(`[${code}] LagcastWarning: ${message}`);

export const sha256: typeof Node.sha256 = (...parts) =>
  parts
    .reduce((hash, part) => hash.update(typeof part === 'string' ? utf8Bytes(part) : part), sha.create())
    .digest();

export const gzip: typeof Node.gzip = async (bytes) =>
  (await through(new CompressionStream('gzip'), bytes, Infinity)) as Uint8Array;

export const gunzip: typeof Node.gunzip = (bytes, mostBytes) =>
  through(new DecompressionStream('gzip'), bytes, mostBytes);

export const requireInstalled: typeof Node.requireInstalled = (name) => {
  throw new LagcastError(
    'UNSUPPORTED',
    `This needs the package ${name}, which lagcast loads only under Node.`,
  );
};

export const importInstalled: typeof Node.importInstalled = async (name) => requireInstalled(name);

/** What the build puts in place of every function of Node's own modules. */
export function needsNode(): never {
  throw new LagcastError(
    'UNSUPPORTED',
    'A browser has no paths or folders. Read from a File or bytes, and keep results with toCsv, toSvg or modelToBytes.',
  );
}

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Enough of `util.inspect` for messages: one level of a value. */
export function inspect(value: unknown): string {
  const brief = (item: unknown): string => {
    if (typeof item === 'string') return `'${item}'`;
    if (typeof item === 'function') return `[Function: ${item.name}]`;
    return typeof item === 'object' && item !== null
      ? `[${item.constructor?.name ?? 'Object'}]`
      : String(item);
  };
  if (typeof value !== 'object' || value === null) return brief(value);
  if (value instanceof Date) return value.toJSON() ?? 'Invalid Date';
  if (Array.isArray(value)) return `[ ${value.slice(0, 6).map(brief).join(', ')} ]`;
  if (value.constructor !== Object) return brief(value);
  const fields = Object.entries(value).map(([name, item]) => `${name}: ${brief(item)}`);
  return `{ ${fields.join(', ')} }`;
}

async function through(
  codec: CompressionStream,
  bytes: Uint8Array,
  mostBytes: number,
): Promise<Uint8Array | undefined> {
  const reader = new Blob([bytes]).stream().pipeThrough<Uint8Array>(codec).getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    chunks.push(next.value);
    size += next.value.length;
    if (size > mostBytes) return reader.cancel().then(() => undefined);
  }
  return concatBytes(chunks);
}
