import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { lagcast as command, csv, forecastsOf } from '../support/command.js';
import {
  average,
  expectClose,
  expectError,
  normals,
  scratchDir,
  takeWarnings,
  times,
} from '../support/helpers.js';

const {
  ForecasterArima,
  ForecasterEts,
  ForecasterIntermittent,
  ForecasterMstl,
  ForecasterTheta,
  Frame,
  Series,
} = lagcast;
const MONTHLY = { start: '2015-01-01', freq: 'MS' };
const truth = (i) => 200 + 2 * i + 30 * Math.sin((2 * Math.PI * i) / 12);
const noisy = (length) => normals(length).map((noise, i) => truth(i) + noise);

describe.each([
  [ForecasterEts, /^ETS\([AM],Ad?,A\)$/],
  [ForecasterArima, /^ARIMA\(.*\[12\]/],
  [ForecasterTheta, /^Theta/],
  [ForecasterMstl, /^STL over 12 with ETS/],
])('%o', (Kind, name) => {
  test('follows a trend and a season through gaps, and says what it chose', () => {
    const model = new Kind().fit(
      Series.from(
        noisy(96).map((value, i) => (i % 17 === 3 ? null : value)),
        MONTHLY,
      ),
    );
    expectClose(
      model.predict(6).values,
      times(6, (i) => truth(96 + i)),
      Kind === ForecasterTheta ? 25 : 4,
    );
    expect(model.describe()).toMatch(name);
    expect(inspect(model)).toContain(model.describe());
  });

  test.each([[[5]], [[4, 6, 5]], [times(30, () => 5)]])('falls back with a warning on %j', (values) => {
    const frame = new Kind().fit(Series.from(values)).predictInterval(3);
    expectClose(frame.series('forecast').values, [5, 5, 5], 1.5);
    expect(frame.series('hi95').values.every(Number.isFinite)).toBe(true);
    expect(takeWarnings().length > 0 || values.length === 3).toBe(true);
  });

  test('takes the effect of exog', () => {
    const promo = times(100, (i) => Number(i % 7 === 0));
    const exog = Frame.from({ promo }, MONTHLY);
    const model = new Kind().fit(
      Series.from(
        noisy(96).map((value, i) => value + 50 * promo[i]),
        MONTHLY,
      ),
      { exog },
    );
    const idle = Frame.from({ promo: times(100, () => 0) }, MONTHLY);
    const [on, off] = [exog, idle].map((table) => model.predict(4, { exog: table }).values);
    expect(average(model.explain(4, { exog }).contributions.series('promo').values) * 4).toBeCloseTo(50, -1);
    expect(on[2] - off[2]).toBeGreaterThan(40);
    expectError(() => model.predict(4), 'MISSING_EXOG', /exog/);
  });
});

test("a random walk's own interval is 1.2816·σ·√h wide on each side, and its paths agree", () => {
  const steps = normals(400);
  const y = Series.from(times(400, (i) => 500 + steps.slice(0, i + 1).reduce((a, b) => a + b)));
  const model = new ForecasterArima({ order: [0, 1, 0] }).fit(y);
  const sigma = Math.sqrt(average(steps.slice(1).map((step) => step ** 2)));
  expectClose(
    model.predictInterval(4).series('hi80').values,
    times(4, (h) => y.values[399] + 1.2815516 * sigma * Math.sqrt(h + 1)),
    1e-4,
  );
  const { forecast, hi80 } = model.predictTotal(4, { paths: 4000 });
  expect((hi80 - forecast) / (1.2816 * sigma * Math.sqrt(1 + 4 + 9 + 16))).toBeCloseTo(1, 1);
});

test('update moves the state on without a refit', () => {
  const model = new ForecasterArima({ order: [0, 1, 0] }).fit(Series.from([1, 4, 2, 8, 5, 7]));
  expectClose(model.update(Series.from([9, 3], { start: 6 })).predict(2).values, [3, 3]);
  expectClose(model.predict(1, { lastWindow: Series.from([1, 4, 2, 8, 5, 70]) }).values, [70]);
});

test('a model that the user named is an error where it cannot be fitted', () => {
  expectError(
    () => new ForecasterEts({ model: 'MNN' }).fit(Series.from(times(20, (i) => i % 3))),
    'INVALID_VALUE',
    /M needs values above zero/,
  );
  expectError(() => new ForecasterEts({ model: 'ABC' }), 'INVALID_OPTION', /MAdM/);
  expectError(() => new ForecasterArima({ order: [1, 1] }), 'INVALID_OPTION', /three whole numbers/);
});

test('a season of 52 weeks goes through STL, and any forecaster can take what remains', () => {
  const wave = (i) => 100 + 20 * Math.cos((2 * Math.PI * i) / 52);
  const y = Series.from(
    normals(208).map((noise, i) => wave(i) + noise),
    { start: '2020-01-06', freq: 'W' },
  );
  const forecaster = new lagcast.ForecasterRecursive({ lags: 2, estimator: new lagcast.Ridge() });
  for (const model of [new ForecasterEts(), new ForecasterArima(), new ForecasterMstl({ forecaster })]) {
    expectClose(
      model.fit(y).predict(26).values,
      times(26, (i) => wave(208 + i)),
      3,
    );
    expect(model.describe()).toMatch(/^STL over 52 with/);
  }
});

test('decompose finds two seasons, and its columns add up', () => {
  const [day, week] = [
    (i) => 5 * Math.sin((2 * Math.PI * i) / 24),
    (i) => 3 * Math.cos((2 * Math.PI * i) / 168),
  ];
  const y = Series.from(
    times(1344, (i) => 50 + day(i) + week(i)),
    { start: '2024-01-01', freq: 'h' },
  );
  const parts = lagcast.decompose(y);
  expect(parts.columns).toEqual(['trend', 'season_24', 'season_168', 'remainder']);
  expectClose(
    parts.series('season_168').values.slice(336, -336),
    times(672, (i) => week(336 + i)),
    0.3,
  );
  expectClose(
    parts.toRecords().map(({ time: _, ...row }) => Object.values(row).reduce((a, b) => a + b)),
    y.values,
  );
  expectError(
    () => lagcast.decompose(y.slice(0, 30), { seasons: [24] }),
    'TOO_SHORT',
    /two of its longest season/,
  );
});

test('intermittent paths are whole and not negative, and average the forecast', () => {
  const y = Series.from(normals(200).map((noise) => Math.max(0, Math.round(2 * noise - 1))));
  const model = new ForecasterIntermittent({ method: 'tsb' }).fit(y);
  const cells = model
    .predictPaths(5, { paths: 1000 })
    .toRecords()
    .flatMap(({ time: _, ...row }) => Object.values(row));
  expect(cells.filter((value) => !Number.isInteger(value) || value < 0)).toEqual([]);
  expect(average(cells)).toBeCloseTo(model.predict(1).values[0], 1);
});

test('tune searches their options', async () => {
  const { trials, best } = await lagcast.tune(
    new ForecasterEts({ model: 'ZZN' }),
    Series.from(noisy(72), MONTHLY),
    { steps: 6, maxEvaluations: 4 },
  );
  expect(best.value).toBeLessThan(trials[0].value / 3);
});

test('--method chooses the model of forecast, backtest and train', () => {
  const dir = scratchDir();
  const file = join(dir, 'sales.csv');
  writeFileSync(
    file,
    csv('date,sales', 70, (i) => 20 + (i % 7)),
  );
  const run = (...args) => command([args[0], file, '--horizon', '2', ...args.slice(1)]);
  const result = run('forecast', '--method', 'ets');
  expectClose(forecastsOf(result), [20, 21], 1e-3);
  expect(result.stderr).toMatch(/ETS\(.,N,.\)/);
  expect(Number(run('backtest', '--method', 'mstl').rows[0][2])).toBeLessThan(1e-3);
  const { rows } = run('train', '--method', 'theta', '--model-dir', dir);
  expect(command(['models', 'inspect', rows[0][4]]).stdout).toMatch(/ForecasterTheta/);
  expect(run('forecast', '--method', 'ets', '--lags', '3')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/--lags is for trees/),
  });
});

test('an ARIMA of a hundred terms is refused', () => {
  const model = new ForecasterArima({ order: [50, 0, 50] });
  expectError(() => model.fit(Series.from(normals(300))), 'TOO_LARGE', /100 AR and MA terms/);
});
