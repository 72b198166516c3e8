import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findSeasons } from '../../src/evaluation/seasons.js';
import { autoForecaster, Frame, loadModel, Panel, Series } from '../../src/index.js';
import {
  average,
  expectClose,
  expectRejection,
  normals,
  repoPath,
  takeWarnings,
  times,
  viaState,
} from '../support/helpers.js';

const MONTHLY = { start: '2020-01-01', freq: 'MS' };
const QUICK = { maxEvaluations: 0 };
const errorOf = (forecast, truth) =>
  average(Array.from(forecast.values, (value, i) => Math.abs(value - truth(i))));

test('the period of a noisy pattern on a trend is found without dates', () => {
  fc.assert(
    fc.property(fc.integer({ min: 4, max: 40 }), fc.nat(1000), (period, seed) => {
      const noise = normals(600, seed);
      const y = Series.from(
        times(
          600,
          (i) => 0.1 * i + (i % period === 0 ? 20 : 0) + 5 * Math.sin((2 * Math.PI * i) / period) + noise[i],
        ),
      );
      expect(findSeasons([y], 600)[0]).toBe(period);
    }),
    { numRuns: 20 },
  );
});

test('a week of days is found, and noise has no season', () => {
  const noise = normals(1000);
  const load = times(
    1000,
    (i) =>
      (Math.floor(i / 24) % 7 > 4 ? 0.5 : 1) * (10 + 8 * Math.sin((2 * Math.PI * i) / 24)) + 0.1 * noise[i],
  );
  expect(findSeasons([Series.from(load)], 1000)).toEqual([24, 168]);
  expect(findSeasons([Series.from(noise)], 1000)).toEqual([]);
});

test.each([
  ['a line', (i) => 5 - 3 * i],
  ['growth', (i) => 100 * 1.05 ** i],
  ['a line with a season', (i) => 100 + 4 * i + 10 * Math.cos((2 * Math.PI * i) / 12)],
  ['a constant', () => 7],
])('30 months of %s are followed past the data', async (_, truth) => {
  const forecaster = await autoForecaster(Series.from(times(30, truth), MONTHLY), { horizon: 6 });
  expect(errorOf(forecaster.predict(6), (i) => truth(30 + i))).toBeLessThan(0.01 * Math.abs(truth(35)));
});

test('it uses exog, says what it chose, and gives an ordinary forecaster', async () => {
  const [driver, noise] = [normals(210, 1), normals(210, 2)];
  const DAILY = { start: '2024-01-01', freq: 'D' };
  const exog = Frame.from({ driver }, DAILY);
  const y = Series.from(
    times(200, (i) => 50 + 10 * driver[i] + 0.1 * noise[i]),
    DAILY,
  );
  const forecaster = await autoForecaster(y, { horizon: 5, exog, maxEvaluations: 3 });
  expect(errorOf(forecaster.predict(5, { exog }), (i) => 50 + 10 * driver[200 + i])).toBeLessThan(0.3);
  expect(forecaster.notes.join('\n')).toMatch(/Seasons: 7\..*%: (ridge|ARIMA)/s);
  const copy = viaState(forecaster);
  expect(copy.notes).toEqual(forecaster.notes);
  const intervalOf = (model) => model.predictInterval(5, { exog, levels: [80] }).toRecords();
  expect(intervalOf(copy)).toEqual(intervalOf(forecaster));
  await expectRejection(
    autoForecaster(y, { horizon: 5, exog: exog.slice(0, 100) }),
    'MISSING_EXOG',
    /no row/,
  );
});

test('in a panel, each series gets the model that suits it, and an unseen one can be forecast', async () => {
  const truths = { line: (i) => 2 * i, wave: (i) => [5, 9, 1, 3][i % 4] };
  const panel = Panel.from({
    line: Series.from(times(60, truths.line)),
    wave: Series.from(times(80, truths.wave)),
  });
  const forecaster = await autoForecaster(panel, { horizon: 4, ...QUICK });
  expect(takeWarnings()).toEqual([expect.stringMatching(/"line" ended early/)]);
  expectClose(forecaster.predict(4).series('line').values, [120, 122, 124, 126], 1e-3);
  expectClose(forecaster.predict(4).series('wave').values, [5, 9, 1, 3], 1e-3);
  const lastWindow = Panel.from({ other: Series.from(times(60, (i) => 3 * i)) });
  expectClose(forecaster.predict(1, { lastWindow }).series('other').values, [180], 1e-3);
});

test('a budget, gaps and an abort', async () => {
  const y = Series.from(times(100, (i) => (i % 17 === 0 ? null : i % 4)));
  expect((await autoForecaster(y, { horizon: 4, maxSeconds: 1e-9 })).notes.join(' ')).toMatch(
    /tried 0 more.*Time ran out/,
  );
  expectClose((await autoForecaster(y, { horizon: 4, ...QUICK })).predict(4).values, [0, 1, 2, 3], 1e-3);
  takeWarnings();
  await expect(autoForecaster(y, { horizon: 1, signal: AbortSignal.abort() })).rejects.toThrow(/aborted/);
});

test('a stopped search gives its best so far; a metric is used, and an executor changes nothing', async () => {
  const y = Series.from(normals(150).map((noise, i) => 50 + 10 * (i % 5) + noise));
  const controller = new AbortController();
  const stopped = await autoForecaster(y, {
    horizon: 5,
    signal: controller.signal,
    onProgress: ({ done }) => done === 3 && controller.abort(),
  });
  expect(stopped.notes.join(' ')).toMatch(/tried 3 more.*was stopped/);
  expectClose(stopped.predict(5).values, [50, 60, 70, 80, 90], 1.5);
  const options = { horizon: 5, metric: 'smape', point: 'median', ...QUICK };
  const inLine = await autoForecaster(y, options);
  expect(Number(/Its error was ([\d.]+)\./.exec(inLine.notes.join(' '))[1])).toBeCloseTo(0.8 / 67, 2);
  const built = await import('../../dist/index.js');
  const executor = built.threadExecutor({ workers: 1 });
  const onWorker = await built
    .autoForecaster(built.Series.from(y.values), { ...options, executor })
    .finally(() => executor.close());
  expect(onWorker.predict(5).values).toEqual(inLine.predict(5).values);
});

test('a version 1 file with a model for each series opens', async () => {
  const forecasts = (await loadModel(repoPath('test/fixtures/auto-v1.lagcast'))).predict(4);
  expectClose(forecasts.series('line').values, [120, 122, 124, 126], 1e-3);
  expectClose(forecasts.series('wave').values, [5, 9, 1, 3], 1e-3);
});
