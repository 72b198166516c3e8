import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backtest, ForecasterCustom, Series } from '../../src/index.js';
import { expectClose, expectError, repoPath, scratchDir, times } from '../support/helpers.js';

const custom = (forecast, more) => new ForecasterCustom({ model: { learn: () => null, forecast, ...more } });
const y = Series.from(times(30));

test('a model never sees the future, and cannot spoil the data', async () => {
  const model = custom((_, origins) =>
    origins.map(({ track: { series } }) => {
      const last = series.values.at(-1);
      series.values.fill(0);
      return { values: [last] };
    }),
  );
  expect((await backtest(model, y, { steps: 1, initialTrainSize: 20 })).metrics.mae).toBe(1);
});

test('its own quantiles are used, and its update brings its state up to date', () => {
  const model = custom(
    (last, origins) => origins.map(() => ({ values: [last], quantile: (_, p) => last + 10 * (p - 0.5) })),
    {
      learn: ([{ series }]) => series.values.at(-1),
      update: (_, { series }) => series.values.at(-1),
    },
  ).fit(y);
  expectClose(
    Object.values(
      model
        .update(Series.from([100], { start: 30 }))
        .predictInterval(1, { levels: [80] })
        .toRecords()[0],
    ),
    [31, 100, 96, 104],
  );
});

test('what it returns is checked', () => {
  expectError(
    () =>
      custom(() => [])
        .fit(y)
        .predict(2),
    'SHAPE_MISMATCH',
    /for 1 origin/,
  );
  expectError(
    () =>
      custom(() => [{ values: [1] }])
        .fit(y)
        .predict(2),
    'SHAPE_MISMATCH',
    /for 2 step/,
  );
  expectError(
    () =>
      custom(() => [{ values: [1, NaN] }])
        .fit(y)
        .predict(2),
    'INVALID_VALUE',
    /forecast for 31 is NaN/,
  );
});

test("the manual's model gives the same backtest on workers", () => {
  const cwd = scratchDir();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(repoPath(''), join(cwd, 'node_modules/lagcast'), 'junction');
  writeFileSync(
    join(cwd, 'model.mjs'),
    /^```js\n([\s\S]*?)^```/m.exec(readFileSync(repoPath('docs/own-models.md'), 'utf8'))[1],
  );
  const program = `
    import { backtest, ForecasterCustom, Series, threadExecutor } from 'lagcast';
    import { SeasonalAverage } from './model.mjs';
    const y = Series.from(Array.from({ length: 60 }, (_, i) => (i % 7) + Math.sin(i * i)));
    const executor = threadExecutor({ workers: 1, modules: ['./model.mjs'] });
    const run = (options) => backtest(new ForecasterCustom({ model: new SeasonalAverage() }), y, { steps: 7, initialTrainSize: 35, refit: true, ...options });
    console.log(JSON.stringify([(await run({ executor })).metrics.mae, (await run()).metrics.mae]));
    await executor.close();`;
  writeFileSync(join(cwd, 'main.mjs'), program);
  const [onWorkers, inLine] = JSON.parse(execFileSync(process.execPath, ['main.mjs'], { cwd }));
  expect([onWorkers, inLine < 1]).toEqual([inLine, true]);
});
