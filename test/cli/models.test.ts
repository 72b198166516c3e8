import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ForecasterRecursiveMultiSeries, Panel, Ridge, Series, saveModel } from '../../src/index.js';
import { csv, day, forecastsOf, lagcast } from '../support/command.js';
import { expectClose, scratchDir, times } from '../support/helpers.js';

const weekly = (count) => csv('date,north,south', count, (i) => `${100 + 10 * (i % 7)},${20 + (i % 7)}`);

test('aggregate weights the forecasts, and a second run loads its models', () => {
  const env = { LAGCAST_CACHE: scratchDir() };
  const args = ['aggregate', '-', '--horizon', '7', '--json', '--params', '{"objective":"l2"}', '--weights'];
  const first = JSON.parse(lagcast([...args, 'South=-2'], weekly(280), env).stdout);
  expectClose(
    first.combined.map(({ forecast }) => forecast),
    times(7, (i) => 60 + 8 * i),
    0.1,
  );
  const second = JSON.parse(lagcast([...args, '1,-2'], weekly(280), env).stdout);
  expect([first.models.north.reason, second.models.north.reason]).toEqual(['missing', 'cached']);
  expect(second.combined).toEqual(first.combined);
  const wrong = lagcast([...args, '1,2,3'], weekly(280), env);
  expect([wrong.status, wrong.stderr]).toEqual([2, expect.stringMatching(/3 weights for the 2 targets/)]);
});

test('train makes versions when they are due, predict uses them on newer data, and models rolls back', () => {
  const dir = ['--model-dir', scratchDir()];
  const train = (...more) =>
    lagcast(['train', '-', ...dir, ...more], weekly(140)).rows.map((row) => row.slice(0, 4).join(' '));
  expect(train()).toEqual(['north true missing 0', 'south true missing 0']);
  expect(train()).toEqual(['north false fresh 0', 'south false fresh 0']);
  expect(train('--target', 'north', '--force', '--params', '{"nEstimators":1}')).toEqual([
    'north true forced 1',
  ]);

  const predict = (...more) => lagcast(['predict', '-', '--horizon', '2', ...dir, ...more], weekly(150));
  expect(Math.abs(forecastsOf(predict('--model', 'north'))[1] - 140)).toBeGreaterThan(5);
  expect(lagcast(['models', 'rollback', 'north', '0', ...dir]).rows.map((row) => row[2])).toEqual([
    'current',
    'kept',
  ]);
  const result = predict();
  expect(result.rows[0].slice(0, 2)).toEqual(['north', day(150)]);
  expectClose(forecastsOf(result), [130, 140, 23, 24], 0.1);

  expect(lagcast(['models', ...dir]).rows).toHaveLength(3);
  expect(JSON.parse(lagcast(['models', 'inspect', 'north', '1', ...dir]).stdout)).toMatchObject({
    reason: 'forced',
    forecaster: 'ForecasterRecursive',
    series: [{ values: 139 }],
  });
  const missing = predict('--model', 'west');
  expect([missing.status, missing.stderr]).toEqual([2, expect.stringMatching(/no usable model "west"/)]);
});

test('predict takes a file that saveModel wrote, for a panel too', async () => {
  const line = (slope) =>
    Series.from(
      times(20, (i) => slope * i),
      { start: day(0), freq: 'D' },
    );
  const path = join(scratchDir(), 'lines.lagcast');
  const forecaster = new ForecasterRecursiveMultiSeries({
    lags: 2,
    estimator: new Ridge({ alpha: 0 }),
    seriesId: false,
  });
  await saveModel(forecaster.fit(Panel.from({ a: line(1), b: line(3) })), path);
  const { stdout } = lagcast(
    ['predict', '-', '--model', path, '--horizon', '1', '--json'],
    csv('date,a,b', 30, (i) => `${i},${3 * i}`),
  );
  expectClose(
    JSON.parse(stdout).map(({ forecast }) => forecast),
    [30, 90],
    1e-6,
  );
});
