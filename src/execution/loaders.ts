// A worker thread has to load modules in TypeScript as the program does.
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const WITH_VALUE = /^(?:-r|-C|--require|--import|--conditions|--(?:experimental-)?loader)$/;
const ALONE =
  /^--(?:require|import|conditions|(?:experimental-)?loader)=|^--(?:no-)?(?:experimental-)?(?:strip|transform)-types$/;

const isTypeScript = (url: string): boolean => /\.[cm]?tsx?$/.test(url);

/** Of Node's flags, those that say how to load these modules. A worker refuses or is misled by others, such as `--eval`. */
export function loaderFlags(modules: readonly string[]): string[] {
  if (!modules.some(isTypeScript)) return [];
  return process.execArgv.filter(
    (flag, i, flags) => ALONE.test(flag) || WITH_VALUE.test(flag) || WITH_VALUE.test(flags[i - 1] ?? ''),
  );
}

/**
 * `require`, where a hook such as that of tsx has taught it TypeScript. The pool requires the worker's own code too, so
 * an `import()` would give the modules a second copy of lagcast to register with.
 */
export function hookedRequire(modules: readonly string[]): ((url: string) => Promise<unknown>) | undefined {
  if (!modules.some(isTypeScript) || process.versions.bun || process.versions.deno) return undefined;
  const require = createRequire(modules[0]);
  return require.extensions['.ts'] && (async (url) => require(fileURLToPath(url)));
}
