import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { repoPath } from './support/helpers.js';
import { expectExamplesToRun, pages, textOf } from './support/pages.js';

test('the examples of the README run without a warning', () => expectExamplesToRun('README.md'));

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
