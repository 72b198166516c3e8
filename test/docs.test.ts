import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { repoPath, scratchDir } from './support/helpers.js';

const pages = [
  'README.md',
  ...readdirSync(repoPath('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(repoPath(page), 'utf8');

/** A page's `js` blocks as one program. A block marked `js online` needs a service, and is left out. */
const programOf = (page) =>
  [...textOf(page).matchAll(/^```js\n([\s\S]*?)^```/gm)].map(([, code]) => code).join('\n');

test.each(pages.filter(programOf))('the examples of %s run without a warning', async (page) => {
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
});

test.each(pages)('the links of %s lead somewhere', (page) => {
  const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      if (!existsSync(repoPath(target))) return true;
      const anchors =
        anchor &&
        [...textOf(target).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
          title.toLowerCase().replaceAll(',', '').replaceAll(' ', '-'),
        );
      return anchor && !anchors.includes(anchor);
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the API reference names every export', async () => {
  const reference = textOf('docs/api.md');
  const names = Object.keys({ ...(await import('../src/index.js')), ...(await import('../src/plan.js')) });
  expect(names.filter((name) => !new RegExp(`\`(await )?${name}\\b`).test(reference))).toEqual([]);
});
