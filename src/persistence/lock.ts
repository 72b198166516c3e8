import { randomInt, randomUUID } from 'node:crypto';
import { readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { hasEnded, ownerTag } from '../io/files/owner.js';
import { fileError } from '../io/files/source.js';

/** A lock that nobody has touched for this long has lost its holder. */
const STALE_MS = 15_000;
/** Two that arrive together may both back off, so even one that will not wait tries again. */
const FEWEST_ATTEMPTS = 4;

// Training blocks the main thread for longer than that, so the lock is kept fresh from a thread of its own.
const HEARTBEAT = `
const { utimesSync } = require('node:fs');
const path = require('node:worker_threads').workerData;
setInterval(() => utimesSync(path, new Date(), new Date()), 1000);
`;

/**
 * Runs `action` while no other process holds the lock `name` in `folder`.
 *
 * Each contender writes a file of its own and then looks for others. Of two that overlap at least one sees the other,
 * and backs off. Nobody takes over another's file, so clearing that of a dead process cannot race.
 */
export async function withLock<T>(
  folder: string,
  name: string,
  waitMs: number,
  action: () => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  const prefix = `${name}.lock.`;
  const own = `${prefix}${ownerTag()}.${randomUUID().slice(0, 8)}`;
  const path = join(folder, own);
  const deadline = performance.now() + waitMs;
  for (let attempt = 1; ; attempt++) {
    await writeFile(path, '').catch((error) => {
      throw fileError(error, 'write', folder);
    });
    const others = (await readdir(folder)).filter((file) => file.startsWith(prefix) && file !== own);
    const alive = await Promise.all(
      others.map((file) => isHeld(join(folder, file), file.slice(prefix.length), path)),
    );
    if (!alive.includes(true)) break;
    await rm(path);
    if (attempt >= FEWEST_ATTEMPTS && performance.now() > deadline) {
      throw new LagcastError(
        'LOCKED',
        `Another job is still working on ${show(name)} in ${show(folder)}. Wait for it, or raise lockTimeout.`,
      );
    }
    await sleep(randomInt(20, 200), undefined, { signal });
  }
  const heartbeat = new Worker(HEARTBEAT, { eval: true, workerData: path, execArgv: [] }).on(
    'error',
    () => undefined,
  );
  try {
    return await action();
  } finally {
    await heartbeat.terminate();
    await rm(path, { force: true });
  }
}

/** Whether a lock's holder lives. If not, the lock is removed. */
async function isHeld(path: string, holder: string, ownPath: string): Promise<boolean> {
  // Against our own fresh file and not the clock, which on a shared disk may differ from the server's.
  const [theirs, ours] = await Promise.all([stat(path).catch(() => undefined), stat(ownPath)]);
  if (theirs && ours.mtimeMs - theirs.mtimeMs < STALE_MS && !hasEnded(holder)) return true;
  await rm(path, { force: true });
  return false;
}
