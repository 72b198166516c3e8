import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { cacheHome } from '../io/files/cache-home.js';
import { fileError } from '../io/files/source.js';

/** `modelDir`, or else `models` in `LAGCAST_CACHE` or the platform's cache folder. */
export function modelFolder(modelDir: string | undefined): string {
  return modelDir ?? join(cacheHome(), 'models');
}

export async function makeFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true }).catch((error) => {
    throw fileError(error, 'write', path);
  });
}

/** For `catch`: the file not being there is no error. */
export function unlessAbsent(error: NodeJS.ErrnoException): undefined {
  if ((error.code === 'FILE_ACCESS' ? (error.cause as NodeJS.ErrnoException) : error).code !== 'ENOENT')
    throw error;
  return undefined;
}
