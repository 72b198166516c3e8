import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { concatBytes, utf8Bytes } from '../../core/bytes.js';
import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { type Rule, rule } from '../../core/options.js';
import { gunzip } from '../../core/platform.js';
import { show } from '../../core/text.js';

/** A path, a `file:` URL, the bytes themselves, a Blob or File, or a stream such as `process.stdin`. */
export type Source = string | URL | Uint8Array | ArrayBuffer | Blob | AsyncIterable<Uint8Array | string>;

export const sourceRule: Rule = rule(
  'a path, a file: URL, a Uint8Array, an ArrayBuffer, a Blob or a stream',
  (value) =>
    typeof value === 'string' ||
    (value instanceof URL && value.protocol === 'file:') ||
    value instanceof Uint8Array ||
    value instanceof ArrayBuffer ||
    value instanceof Blob ||
    (typeof value === 'object' && value !== null && Symbol.asyncIterator in value),
);

/** How messages name a source. */
export function describeSource(source: Source): string {
  if (source instanceof Blob && 'name' in source) return String(source.name);
  return typeof source === 'string' || source instanceof URL ? String(source) : 'The input';
}

/** @internal All the bytes of a source, gunzipped if they are gzipped. */
export async function loadBytes(source: Source): Promise<Uint8Array> {
  const bytes = await collect(source).catch((error) => {
    throw fileError(error, 'read', describeSource(source));
  });
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const unpacked = await gunzip(bytes, LIMITS.fileBytes).catch((cause) => {
    throw new LagcastError(
      'INVALID_FILE',
      'The gzip data is damaged or cut short. Compress or copy it again.',
      { cause },
    );
  });
  if (!unpacked) throw tooLarge();
  return unpacked;
}

/** A system error as one that names the path and the remedy. Any other error comes back as it is. */
export function fileError(error: unknown, action: 'read' | 'write' | 'use', path: string): unknown {
  const faults: Partial<Record<string, string>> = {
    ENOENT: `${action !== 'write' ? 'there is no such file' : 'its folder does not exist'}. Check the path`,
    ENOTDIR: 'a part of the path is not a folder. Check the path',
    ENAMETOOLONG: 'the name is too long. Pass a path, or the content as a Buffer',
    EISDIR: 'it is a folder. Name a file',
    EACCES: 'permission is denied. Check its owner and mode',
    EPERM: 'permission is denied. Check its owner and mode',
    EROFS: 'the file system is read-only. Choose another place',
    EEXIST: 'a part of the path is not a folder. Check the path',
    EFBIG: 'the file would pass the size limit. Raise it',
    ENOSPC: 'the disk is full. Free some space',
    EDQUOT: 'the disk quota is used up. Free some space',
    EIO: 'the disk reported an error. Check it',
  };
  const fault = faults[(error as NodeJS.ErrnoException).code ?? ''];
  return fault
    ? new LagcastError('FILE_ACCESS', `Cannot ${action} ${show(path)}: ${fault}.`, { cause: error })
    : error;
}

async function collect(source: Source): Promise<Uint8Array> {
  if (source instanceof Uint8Array) {
    if (source.length > LIMITS.fileBytes) throw tooLarge();
    return source;
  }
  if (source instanceof ArrayBuffer) return collect(new Uint8Array(source));
  if (source instanceof Blob) {
    if (source.size > LIMITS.fileBytes) throw tooLarge();
    return new Uint8Array(await source.arrayBuffer());
  }
  if (typeof source === 'string' || source instanceof URL) {
    const { size } = await stat(source);
    if (size > LIMITS.fileBytes) throw tooLarge();
    // Streamed, because a pipe has no size. An ordinary file arrives as one chunk.
    return collect(createReadStream(source, { highWaterMark: Math.max(size, 65_536) }));
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of source) {
    size += chunks[chunks.push(typeof chunk === 'string' ? utf8Bytes(chunk) : chunk) - 1].length;
    if (size > LIMITS.fileBytes) throw tooLarge();
  }
  return chunks.length === 1 ? chunks[0] : concatBytes(chunks);
}

function tooLarge(): LagcastError {
  return new LagcastError(
    'TOO_LARGE',
    `The data is larger than the limit of ${LIMITS.fileBytes / 1e6} MB. Split it.`,
  );
}
