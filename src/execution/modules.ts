import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { LagcastError } from '../core/errors.js';
import { either, instanceOf, listOf, type Rule, text } from '../core/options.js';
import { importInstalled } from '../core/platform.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';

export const modulesRule: Rule = listOf(either(text, instanceOf(URL)));

/** The name under which the default export of an objective's module is registered. */
const OBJECTIVE = 'lagcast:objective';

export function moduleUrl(module: string | URL): string {
  return module instanceof URL || module.startsWith('file:')
    ? String(module)
    : pathToFileURL(resolve(module)).href;
}

/** Imports a user's modules, which register their code. A default export that is a function is the objective. */
export async function loadModules(
  modules: readonly (string | URL)[],
  load: (url: string) => Promise<unknown> = importInstalled,
): Promise<((...args: never[]) => unknown) | undefined> {
  let objective: ((...args: never[]) => unknown) | undefined;
  for (const module of modules) {
    const loaded = await (load(moduleUrl(module)) as Promise<{ default?: unknown }>).catch((cause) => {
      throw new LagcastError(
        'INVALID_FILE',
        `Cannot load the module ${show(String(module))}: ${cause.message}`,
        { cause },
      );
    });
    if (typeof loaded.default === 'function') objective ??= loaded.default as (...args: never[]) => unknown;
  }
  if (objective) register(OBJECTIVE, objective);
  return objective;
}
