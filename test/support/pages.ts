import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { repoPath, scratchDir } from './helpers.js';

export const pages = [
  'README.md',
  ...readdirSync(repoPath('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
export const textOf = (page) => readFileSync(repoPath(page), 'utf8');

/** A page's `js` blocks as one program. A block marked `js online` needs a service, and is left out. */
export const programOf = (page) =>
  [...textOf(page).matchAll(/^```js\n([\s\S]*?)^```/gm)].map(([, code]) => code).join('\n');

export async function expectExamplesToRun(page) {
  const cwd = scratchDir();
  mkdirSync(join(cwd, 'node_modules'));
  const links = {
    data: 'data',
    'node_modules/lagcast': '',
    'node_modules/ml-random-forest': 'node_modules/ml-random-forest',
  };
  for (const [link, target] of Object.entries(links))
    symlinkSync(repoPath(target), join(cwd, link), 'junction');
  writeFileSync(join(cwd, 'example.mjs'), programOf(page));
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['example.mjs'], {
    cwd,
    env: { ...process.env, LAGCAST_CACHE: cwd },
  });
  expect(stderr).toBe('');
  expect(stdout).not.toBe('');
}
