// A worker thread has to load the user's modules as the program does, TypeScript among them.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import * as threads from 'node:worker_threads';
import { importInstalled } from '../core/platform.js';

const WITH_VALUE = /^(?:-r|-C|--require|--import|--conditions|--(?:experimental-)?loader)$/;
const ALONE =
  /^--(?:require|import|conditions|(?:experimental-)?loader)=|^--(?:no-)?(?:experimental-)?(?:strip|transform)-types$/;
const TSX = /^(?:--import=)?(?:tsx(?:\/esm)?|(file:.*\/tsx\/dist\/loader\.mjs))$/;

/** Of Node's flags, those that say how modules are loaded. A worker refuses or is misled by others, such as `--eval`. */
export function loaderFlags(flags: readonly string[]): string[] {
  return flags.filter(
    (flag, i) => ALONE.test(flag) || WITH_VALUE.test(flag) || WITH_VALUE.test(flags[i - 1] ?? ''),
  );
}

/** On a Node that cannot tell it a worker from the thread of its own hooks, tsx starts only on the main thread. */
export async function startTsx(module: string | undefined): Promise<void> {
  const flags = [...process.execArgv, ...(process.env.NODE_OPTIONS?.split(/\s+/) ?? [])];
  const found = flags.map((flag) => TSX.exec(flag)).find(Boolean);
  if (!found || module === undefined || 'isInternalThread' in threads) return;
  // The CommonJS build of its API does not find its own hooks.
  const api = createRequire(found[1] ?? module)
    .resolve('tsx/esm/api')
    .replace(/\.cjs$/, '.mjs');
  (await importInstalled<{ register(): void }>(pathToFileURL(api).href)).register();
}
