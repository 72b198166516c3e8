// Never write these fixtures again: they stand for what users have on disk.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { fixture, repoPath, scratchDir, takeWarnings } from '../support/helpers.js';
import { runJobs } from './stores.js';

const recorded = fixture('stores-v1/results.json');
const folder = repoPath('test/fixtures/stores-v1');

test('caches and versions of format 1 are still used, and give the same forecasts', async () => {
  const modelDir = scratchDir();
  cpSync(folder, modelDir, { recursive: true });
  const { reasons, forecasts, metrics } = await runJobs(lagcast, modelDir);
  expect(reasons).toEqual(['cached', 'cached', 'cached', 'cached', 'fresh']);
  expect({ forecasts, metrics }).toMatchObject({ forecasts: recorded.forecasts, metrics: recorded.metrics });
});

test("the task's former default model still opens", async () => {
  const model = await new lagcast.ModelCache({ modelDir: folder }).load('d');
  expect(model.predict(3).toArray()).toEqual(recorded.defaultTask);
});

test('a model that was fitted across closed days forecasts as it did', async () => {
  const model = await lagcast.loadModel(join(folder, 'closed-sundays.lagcast'));
  expect(model.predict(9).toRecords()).toEqual(recorded.closedSundays);
  takeWarnings();
});
