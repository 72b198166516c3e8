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

const kinds = fixture('kinds-v1/forecasts.json');
const kindAt = (name) => lagcast.loadModel(repoPath(`test/fixtures/kinds-v1/${name}.lagcast`));

test.each(Object.keys(kinds))('a saved %s model gives the forecast that it gave', async (name) => {
  expect((await kindAt(name)).predict(3).toRecords()).toEqual(kinds[name]);
});

test("a file is kept for every kind of forecaster but a user's own", async () => {
  const older = Object.keys(fixture('models-v1/forecasts.json')).map((name) =>
    lagcast.loadModel(repoPath(`test/fixtures/models-v1/${name}.lagcast`)),
  );
  const kept = (await Promise.all([...older, ...Object.keys(kinds).map(kindAt)])).map(
    (model) => model.constructor.name,
  );
  expect(
    Object.keys(lagcast).filter((name) => name.startsWith('Forecaster') && !kept.includes(name)),
  ).toEqual(['ForecasterCustom']);
});

const defaults = fixture('defaults-v1/forecasts.json');

test.each(Object.keys(defaults))(
  '%s, as 7572133 stored it, forecasts as it did, also when saved again',
  async (name) => {
    const model = await lagcast.loadModel(repoPath(`test/fixtures/defaults-v1/${name}.lagcast`));
    const promo = Array.from({ length: 170 }, (_, i) => Number(i % 11 === 0));
    const options = name.endsWith('daily')
      ? { exog: lagcast.Frame.from({ promo }, { start: '2024-01-01', freq: 'D' }) }
      : {};
    const said = (own) => ({
      description: own.describe(),
      notes: own.notes,
      forecast: own.predict(6, options).toRecords(),
    });
    expect(said(model)).toEqual(defaults[name]);
    expect(said(await lagcast.modelFromBytes(await lagcast.modelToBytes(model)))).toEqual(defaults[name]);
    const frames = model.predictInterval(6, { ...options, levels: [80] });
    for (const frame of frames instanceof Map ? frames.values() : [frames])
      expect(
        frame.toRecords().every(({ lo80, forecast, hi80 }) => lo80 <= forecast && forecast <= hi80),
      ).toBe(true);
    takeWarnings();
  },
);
