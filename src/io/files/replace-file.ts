import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import { open, readdir, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { hasEnded, ownerTag } from './owner.js';
import { fileError } from './source.js';

/** The pauses between attempts to replace a file that another program holds open: about five seconds in all. */
const BUSY_PAUSES_MS = [10, 20, 50, 100, 200, 400, 800, 1600, 1600];

const TEMPORARY = /^\.lagcast-(\w{8}\.\d+)\.\w{8}\.tmp$/;
/** A temporary file that has not changed for this long has lost its writer, on whichever machine. */
const ABANDONED_MS = 3_600_000;
/** A folder may be large, so it is listed for leftovers at most this often. */
const SWEEP_MS = 60_000;

/** By path, the latest write that is under way. */
const writes = new Map<string, Promise<void>>();
let lastSweep = { folder: '', at: 0 };

/** Writes to a temporary file and renames it, so that a reader or a crash never meets half a file. */
export async function replaceFile(path: string, content: string | Uint8Array): Promise<void> {
  try {
    await inTurn(resolve(path), async () => {
      const existing = await stat(path).catch(() => undefined);
      // A device or a pipe must be written to, not replaced. So must the file that a link points at, and not the link.
      if (existing && !existing.isFile()) await writeFile(path, content);
      else await writeAndRename(existing ? await realpath(path) : path, content, existing);
    });
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

async function writeAndRename(
  path: string,
  content: string | Uint8Array,
  existing: Stats | undefined,
): Promise<void> {
  const folder = dirname(path);
  if (lastSweep.folder !== folder || Date.now() - lastSweep.at > SWEEP_MS) await removeLeftovers(folder);
  const temporary = join(folder, `.lagcast-${ownerTag()}.${randomUUID().slice(0, 8)}.tmp`);
  const file = await open(temporary, 'wx', existing?.mode);
  try {
    try {
      await file.writeFile(content);
      await file.sync();
      // Only root may give a file away, and some file systems have no owners or modes.
      if (existing) await file.chown(existing.uid, existing.gid).catch(() => undefined);
      if (existing) await file.chmod(existing.mode).catch(() => undefined);
    } finally {
      await file.close();
    }
    await renameWhenFree(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw error;
  }
  await syncFolder(folder);
}

/** Removes the temporary files of writers that were killed. */
export async function removeLeftovers(folder: string): Promise<void> {
  lastSweep = { folder, at: Date.now() };
  for (const name of await readdir(folder).catch(() => [])) {
    const owner = TEMPORARY.exec(name)?.[1];
    if (owner === undefined) continue;
    const path = join(folder, name);
    const { mtimeMs } = await stat(path).catch(() => ({ mtimeMs: NaN }));
    if (hasEnded(owner) || Date.now() - mtimeMs > ABANDONED_MS) await rm(path).catch(() => undefined);
  }
}

/** Windows refuses to rename a file while a virus scanner, an indexer or a reader holds it, which is seldom for long. */
async function renameWhenFree(from: string, path: string): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await rename(from, path);
    } catch (cause) {
      const { code = '' } = cause as NodeJS.ErrnoException;
      if (process.platform !== 'win32' || !/^(EPERM|EACCES|EBUSY)$/.test(code)) throw cause;
      if (attempt === BUSY_PAUSES_MS.length) {
        throw new LagcastError(
          'FILE_ACCESS',
          `Cannot write ${show(path)}: it is open in another program, or read-only. Close it there, or choose another name.`,
          { cause },
        );
      }
      await sleep(BUSY_PAUSES_MS[attempt]);
    }
  }
}

/** One write of a file at a time, so that one that is tried again cannot land on a later one. */
async function inTurn(path: string, write: () => Promise<void>): Promise<void> {
  const mine = writes.get(path)?.then(write, write) ?? write();
  writes.set(path, mine);
  try {
    await mine;
  } finally {
    if (writes.get(path) === mine) writes.delete(path);
  }
}

/** The rename lasts through a power cut only once its folder is on disk. Windows cannot open a folder, and needs no sync. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}
