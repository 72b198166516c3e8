import { existsSync, readFileSync } from 'node:fs';
import { describe } from 'vitest';
import { repoPath } from './helpers.js';

/** Real data and reference figures that are kept beside the repository, in ../shared. */
export const sharedPath = (path) => repoPath(`../shared/${path}`);
export const referenceForecast = (name) =>
  JSON.parse(readFileSync(sharedPath('reference/forecasts.json'), 'utf8')).cases[name];

export function describeShared(name, body) {
  const present = existsSync(sharedPath('data'));
  if (!present && process.env.CI) throw new Error(`"${name}" needs ../shared, and CI must not skip it.`);
  if (!present) process.stderr.write(`SKIPPED "${name}": it needs the data in ../shared, which is absent.\n`);
  describe.skipIf(!present)(name, body);
}
