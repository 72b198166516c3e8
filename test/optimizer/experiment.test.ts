import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Kriging, loadExperiment, SurrogateOptimizer, saveExperiment } from '../../src/index.js';
import { expectRejection, fixture, fixtureText, repoPath, scratchDir } from '../support/helpers.js';

const space = {
  rate: { type: 'float', low: 1e-3, high: 1, log: true },
  depth: { type: 'int', low: 1, high: 20 },
  kind: { type: 'choice', values: [[1], { $a: 2 }, null] },
};
const objective = ({ rate, depth, kind }) =>
  depth > 17 ? NaN : Math.log(rate / 0.1) ** 2 + depth + Number(!kind);
const settings = { space, objective, maxEvaluations: 10, seed: 4 };
const FIXTURE = 'experiment-v1.json';

function fileOf(content) {
  const path = join(scratchDir(), 'experiment.json');
  writeFileSync(path, content.constructor === Object ? JSON.stringify(content) : content);
  return path;
}

test.each([
  ['default settings', {}],
  ['a batch', { batchSize: 3 }],
  ['its own Kriging', { surrogate: new Kriging({ kernel: 'matern', isotropic: true }), acquisition: 'pi' }],
  ['random points', { sampler: 'random' }],
  ['a grid', { sampler: 'grid' }],
])('with %s, a run saved at any moment resumes to the same result', async (_, options) => {
  const dir = scratchDir();
  const optimizer = new SurrogateOptimizer({ ...settings, ...options });
  const save = (done) => saveExperiment(optimizer, join(dir, `${done}.json`));
  const moments = [0, 2, 6, 9, 10];
  let reports = 0;
  await save(0);
  const unbroken = await optimizer.optimize({
    onProgress: () => moments.includes(++reports) && save(reports),
  });
  for (const moment of moments) {
    let calls = 0;
    const counted = (params) => ++calls && objective(params);
    const resumed = await loadExperiment(join(dir, `${moment}.json`), { objective: counted });
    expect(await resumed.optimize()).toEqual(unbroken);
    expect(calls).toBeLessThanOrEqual(10 - moment);
  }
});

test('a version 1 file loads, goes on, and is written back as it was', async () => {
  const optimizer = await loadExperiment(repoPath(`test/fixtures/${FIXTURE}`), {
    objective: ({ x }) => (x - 2) ** 2,
  });
  expect(optimizer.trials[1]).toEqual({
    id: 1,
    params: { x: 3, kind: { $ref: 1 } },
    status: 'failed',
    error: 'No licence',
  });
  const path = fileOf('');
  await saveExperiment(optimizer, path);
  expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual(fixture(FIXTURE));
  const { best, trials } = await optimizer.optimize();
  expect([best, trials.length]).toEqual([{ params: { x: 2, kind: 'café' }, value: 0 }, 8]);
});

test.each(['utf8', 'utf16le'])('a file in %s with a byte-order mark loads', async (encoding) => {
  const optimizer = await loadExperiment(fileOf(Buffer.from(`\ufeff${fixtureText(FIXTURE)}`, encoding)));
  expect(optimizer.best.params).toEqual({ x: 1, kind: 'café' });
});

test('options replace stored settings, unless they are undefined', async () => {
  const path = fileOf({ space, maxEvaluations: 3 });
  const count = async (maxEvaluations) =>
    (await (await loadExperiment(path, { objective, maxEvaluations })).optimize()).trials.length;
  expect([await count(undefined), await count(5)]).toEqual([3, 5]);
});

const line = { x: { type: 'int', low: 1, high: 5 } };

test.each([1, 2, 3, 4, 5])('a grid is completed around a trial at %d that was written by hand', async (x) => {
  const trials = [{ params: { x }, point: [7], status: 'complete', value: 0 }];
  const optimizer = await loadExperiment(fileOf({ space: line, sampler: 'grid', trials }), {
    objective: () => 1,
  });
  expect((await optimizer.optimize()).trials.map(({ params }) => params.x).sort()).toEqual([1, 2, 3, 4, 5]);
});

test.each([
  ['', 'INVALID_FILE', /experiment\.json: It is not valid JSON/],
  ['{"space": {', 'INVALID_FILE', /not valid JSON/],
  ['[]', 'INVALID_FILE', /one JSON object/],
  [{}, 'INVALID_OPTION', /space must be/],
  [{ format: 2 }, 'NEWER_FORMAT', /Upgrade/],
  [{ format: '1', space: line }, 'INVALID_OPTION', /format must be a whole number/],
  [{ space: line, maxEvaluation: 3 }, 'UNKNOWN_OPTION', /"maxEvaluations"/],
  [{ space: { $map: 3 } }, 'INVALID_FILE', /damaged/],
  [{ space: line, surrogate: { $class: 'Forest' } }, 'NOT_REGISTERED', /"Forest"/],
  [{ space: line, trials: {} }, 'INVALID_OPTION', /trials must be/],
  [{ space: line, trials: [{ params: { x: 1 }, status: 'complete' }] }, 'INVALID_OPTION', /Trial 0: value/],
  [
    { space: line, trials: [{ params: { x: 9 }, status: 'failed' }] },
    'INVALID_OPTION',
    /Trial 0: 9 is not a value/,
  ],
])('the file %j is refused', async (content, code, message) => {
  await expectRejection(loadExperiment(fileOf(content)), code, message);
});

test('a missing file, and choices that JSON cannot hold, are refused', async () => {
  const path = join(scratchDir(), 'none.json');
  await expectRejection(loadExperiment(path), 'FILE_ACCESS', /no such file/);
  for (const value of [Infinity, undefined, () => 1]) {
    const optimizer = new SurrogateOptimizer({ space: { c: { type: 'choice', values: [1, value] } } });
    await expectRejection(saveExperiment(optimizer, path), 'NOT_SAVEABLE', /cannot/);
  }
});
