import { homedir } from 'node:os';
import { join } from 'node:path';

/** `LAGCAST_CACHE`, or else lagcast's folder in the platform's cache. */
export function cacheHome(): string {
  const { LAGCAST_CACHE, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (LAGCAST_CACHE) return LAGCAST_CACHE;
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'lagcast');
  if (process.platform === 'win32')
    return join(LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'lagcast', 'Cache');
  return join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'lagcast');
}
