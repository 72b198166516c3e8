import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { repoPath } from './support/helpers.js';

const LAYERS = [
  'core',
  'series',
  'io',
  'execution',
  'preprocessing',
  'features',
  'estimators',
  'optimizer',
  'statistical',
  'evaluation',
  'inputs',
  'forecaster',
  'tuning',
  'auto',
  'detection',
  'persistence',
  'forecasts',
  'tasks',
  'planning',
  'report',
  'cli',
];

test('a folder imports only from the folders listed before it', () => {
  const files = readdirSync(repoPath('src'), { recursive: true }).filter(
    (file) => file.includes(sep) && file.endsWith('.ts'),
  );
  const layerOf = (file) => LAYERS.indexOf(file.split(sep)[0]);
  const upward = files.flatMap((file) =>
    [...readFileSync(repoPath(`src/${file}`), 'utf8').matchAll(/(?:from |import\()'(\.[^']+)'/g)]
      .filter(([, target]) => layerOf(join(dirname(file), target)) > layerOf(file))
      .map(([, target]) => `${file} imports ${target}`),
  );
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(upward).toEqual([]);
});
