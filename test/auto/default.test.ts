import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import {
  autoForecaster,
  defaultForecaster,
  Frame,
  holidays,
  nToOneWithCovariates,
  Panel,
  readFrame,
  readPanel,
  Series,
} from '../../src/index.js';
import { csv, forecastsOf, lagcast } from '../support/command.js';
import {
  average,
  expectClose,
  expectError,
  normals,
  repoPath,
  scratchDir,
  takeWarnings,
  times,
} from '../support/helpers.js';

const DAILY = { start: '2024-01-01', freq: 'D' };
const MONTHLY = { start: '2015-01-01', freq: 'MS' };
const pathOf = (name) => repoPath(`test/fixtures/forecasts/${name}.csv`);
const forecast = (y, horizon, options) =>
  Array.from(
    defaultForecaster({ horizon, ...options })
      .fit(y)
      .predict(horizon).values,
  );
const expectWithin = (values, low, high) =>
  expect(values.filter((value) => !(value >= low && value <= high))).toEqual([]);
const warned = (pattern) => expect(takeWarnings()).toContainEqual(expect.stringMatching(pattern));
const wave = (i, period) => Math.sin((2 * Math.PI * i) / period);

describe('ordinary files', () => {
  const of = async (name, horizon, options) => {
    const frame = await readFrame(pathOf(name));
    return forecast(frame.series(frame.columns[0]), horizon, options);
  };
  const command = (name, horizon, ...flags) =>
    lagcast(['forecast', pathOf(name), '--horizon', String(horizon), ...flags]);

  test('a recovery goes on', async () => {
    const values = await of('down-then-up', 14);
    expectWithin([values[0]], 1310, 1410);
    expect(values[12]).toBeGreaterThan(values[0] + 150);
    warned(/shift of level at 2020-03-01/);
  });

  test('a lockdown a year ago is not replayed', async () => {
    expectWithin(await of('lockdown-a-year-ago', 14), 1950, 2550);
    warned(/slump from 2020-03-01 to 2020-05-01/);
  });

  test('growth after a flat start goes on', async () => {
    const values = await of('flat-then-growing', 14);
    expectWithin([(values[13] - values[0]) / 13], 9, 11);
  });

  test('a spike is named and left out', async () => {
    expectWithin(await of('spike-at-end', 14), 22, 28);
    warned(/spike of 900 at 2024-04-28/);
  });

  test('declining sales stop at 0, unless that is turned off', () => {
    const least = (...flags) =>
      Math.min(
        ...command('declining-sales', 21, '--level', '80', ...flags).rows.flatMap((row) =>
          row.slice(2).map(Number),
        ),
      );
    expect([least(), least('--min', 'none') < 0]).toEqual([0, true]);
  });

  test('intermittent sales add up', async () =>
    expectWithin([14 * average(await of('intermittent', 14))], 6.5, 9.5));

  test('--max holds', () => expectWithin(forecastsOf(command('occupancy', 14, '--max', '100')), 90, 100));

  test('a running total never falls', async () => {
    const values = [1709, ...(await of('cumulative-steady', 14))];
    expect(values).toEqual(values.toSorted((a, b) => a - b));
    expectWithin([values[14]], 1780, 1870);
  });

  test('Christmas week peaks', async () =>
    expectClose(
      await of('weekly-christmas', 6, { covariates: [holidays({ country: 'US' })] }),
      [100, 100, 100, 300, 100, 100],
      15,
    ));

  test('month ends peak', async () =>
    expectClose(
      await of('month-end-peaks', 91),
      times(91, (i) => ([29, 58, 89].includes(i) ? 500 : 100)),
      15,
    ));

  test('one year that ends in December is not all Decembers', async () => {
    // The year ran from 715 to 1087, and then 1399 and 2403. A usual month stays below even November.
    expectWithin([(await of('monthly-december-peak-12', 12)).sort((a, b) => a - b)[6]], 900, 1399);
    warned(/one year cannot tell a season/);
  });

  test('a large offset keeps its swing', async () => {
    const values = await of('large-offset', 7);
    expect(Math.max(...values) - Math.min(...values)).toBeCloseTo(70, 0);
  });

  test('a closed Sunday has no row, and the open days go on growing', () => {
    const result = command('mon-to-sat-growing', 8, '--fill-gaps');
    expect(result.rows.map((row) => row[1])).not.toContain('2024-06-30');
    expect(forecastsOf(result)[5]).toBeGreaterThan(379);
  });

  test('a new product is forecast with the others, in one line of summary', () => {
    const { rows, stderr } = command('panel-with-new-product', 3);
    expect(rows).toHaveLength(9);
    expect(stderr.split('\n').filter((line) => line && !line.startsWith('warning'))).toHaveLength(1);
  });

  test('a series that ended long ago is named', async () => {
    defaultForecaster({ horizon: 4 }).fit(await readPanel(pathOf('panel-ended-long-ago')));
    warned(/SERIES_ENDED: Series "ended"/);
    expect(
      lagcast(['aggregate', pathOf('panel-ended-long-ago'), '--horizon', '4', '--model-dir', scratchDir()])
        .stderr,
    ).toMatch(/"ended" ended early/);
  });

  test('--exclude leaves a period out', () => {
    const file = csv('date,sales', 60, (i) => (i >= 50 ? 5 : 100 + (i % 7)));
    const run = (period) => lagcast(['forecast', '-', '--horizon', '2', '--exclude', period], file);
    expectClose(forecastsOf(run('2024-02-20..2024-02')), [104, 105], 1);
    expect(run('2023')).toMatchObject({ status: 2, stderr: expect.stringMatching(/covers no time/) });
  });
});

describe('variations', () => {
  /** `make` gives the truth, and perhaps what was recorded in its place. The mean error must be within `allowed` deviations of the noise. */
  function holds(where, length, horizon, allowed, make, runs = 6) {
    fc.assert(
      fc.property(fc.nat(1e6), (seed) => {
        const random = seededRandom(seed);
        const { truth, noise, recorded = truth } = make((low, high) => low + (high - low) * random());
        const y = Series.from(
          normals(length, seed).map((z, i) => recorded(i) + noise * z),
          where,
        );
        const errors = forecast(y, horizon).map((value, step) => Math.abs(value - truth(length + step)));
        takeWarnings();
        expect(average(errors) / noise).toBeLessThan(allowed);
      }),
      { numRuns: runs, endOnFailure: true },
    );
  }

  test('a spike or a dip near the end', () =>
    holds(DAILY, 100, 14, 1, (between) => {
      const [at, size] = [Math.floor(between(92, 100)), between(0, 1) < 0.3 ? -190 : between(200, 9000)];
      const truth = (i) => 200 + 20 * wave(i, 7);
      return { truth, noise: 4, recorded: (i) => truth(i) + (i === at ? size : 0) };
    }));

  test('a slump about a year ago', () =>
    holds(MONTHLY, 72, 14, 2.5, (between) => {
      const [from, length, left] = [
        Math.floor(between(56, 63)),
        Math.floor(between(2, 7)),
        between(0.1, 0.6),
      ];
      const truth = (i) => 1000 + 12 * i + 150 * wave(i, 12);
      return { truth, noise: 15, recorded: (i) => truth(i) * (i >= from && i < from + length ? left : 1) };
    }));

  test('a shift of level', () =>
    holds(DAILY, 110, 14, 1.5, (between) => {
      const [at, size] = [between(40, 104), between(0, 1) < 0.5 ? between(-150, -60) : between(60, 400)];
      return { truth: (i) => 200 + 15 * wave(i, 7) + (i >= at ? size : 0), noise: 4 };
    }));

  test('a turn in the trend', () =>
    holds(
      DAILY,
      200,
      14,
      2,
      (between) => {
        const [at, before, after] = [between(100, 165), between(-2, 0), between(3, 10)];
        return { truth: (i) => 1000 + before * Math.min(i, at) + after * Math.max(0, i - at), noise: 8 };
      },
      4,
    ));

  test('a large offset, or a tiny scale', () =>
    holds(DAILY, 84, 7, 1, (between) => {
      const scale = 10 ** between(-9, 6);
      const offset = 10 ** between(3, 9);
      return { truth: (i) => scale * (offset + 30 * wave(i, 7)), noise: scale };
    }));

  test('a peak on some day of each month', () =>
    holds(
      DAILY,
      400,
      45,
      1,
      (between) => {
        const day = [0, 1, 15, 25][Math.floor(between(0, 4))];
        const isPeak = (i) =>
          new Date(Date.UTC(2024, 0, 1 + i + Number(day === 0))).getUTCDate() === (day || 1);
        return { truth: (i) => 100 + 10 * wave(i, 7) + (isPeak(i) ? 300 : 0), noise: 5 };
      },
      3,
    ));
});

test('any series of one value or more gets a finite forecast and interval within reach of its history', () => {
  const values = fc.array(
    fc.oneof(fc.constantFrom(0, 0, null, 1e9, -3), fc.double({ min: 1e-3, max: 500, noNaN: true })),
    { minLength: 1, maxLength: 45 },
  );
  fc.assert(
    fc.property(
      values.filter((all) => all.some((value) => value !== null)),
      fc.constantFrom({}, DAILY, MONTHLY),
      (all, where) => {
        const frame = defaultForecaster({ horizon: 6 }).fit(Series.from(all, where)).predictInterval(6);
        const size = Math.max(...all.map(Math.abs));
        expectWithin(
          Array.from(frame.series('forecast').values),
          all.some((value) => value < 0) ? -15 * size : 0,
          15 * size,
        );
        expect([...frame.series('lo95').values, ...frame.series('hi95').values].every(Number.isFinite)).toBe(
          true,
        );
        takeWarnings();
      },
    ),
    { numRuns: 40 },
  );
});

test('on noisy panels it comes near the best that is possible', () => {
  const [length, horizon] = [60, 12];
  const truths = times(
    30,
    (k) => (i) => (100 + 10 * k) * (1 + ((k % 5) - 1) * 0.004 * i) * (1 + 0.05 * (k % 4) * wave(i + k, 12)),
  );
  const panel = Panel.from(
    Object.fromEntries(
      truths.map((truth, k) => [
        k,
        Series.from(
          normals(length, k).map((z, i) => truth(i) * (1 + 0.05 * z)),
          MONTHLY,
        ),
      ]),
    ),
  );
  const points = defaultForecaster({ horizon }).fit(panel).predict(horizon);
  const misses = truths.flatMap((truth, k) =>
    Array.from(points.series(String(k)).values, (value, step) => Math.abs(value / truth(length + step) - 1)),
  );
  // The seasonal naive misses the truth by 0.8 deviations of the noise even without a trend.
  expect(average(misses) / 0.05).toBeLessThan(0.55);
  takeWarnings();
});

test('odd series stop no panel, and spoil no other', async () => {
  const truth = (i) => 100 + (i % 24 > 7 && i % 24 < 18 ? 50 : 0);
  const one = (seed) => Series.from(normals(500, seed).map((noise, i) => truth(i) + 2 * noise));
  const panel = Panel.from({
    a: one(1),
    b: one(2),
    fresh: one(3).slice(488),
    single: one(4).slice(499),
    ended: one(5).slice(0, 200),
    empty: Series.from([null, null]),
  });
  for (const model of [
    defaultForecaster({ horizon: 24 }).fit(panel),
    await autoForecaster(panel, { horizon: 24, maxEvaluations: 0, maxSeconds: 3 }),
  ]) {
    const frames = model.predictInterval(24);
    expect([...frames.keys()]).toEqual(['a', 'b', 'ended', 'fresh', 'single']);
    expectClose(
      frames.get('a').series('forecast').values,
      times(24, (step) => truth(500 + step)),
      3,
    );
  }
  warned(/SERIES_SKIPPED: Series "empty"/);
  expectError(() => defaultForecaster().fit(Series.from([null])), 'TOO_SHORT', /only missing values/);
});

test('the forecast is the mean, and with point the median', () => {
  const lognormal = (length, seed) =>
    Series.from(
      normals(length, seed).map((noise) => Math.exp(3 + 0.8 * noise)),
      DAILY,
    );
  const panel = Panel.from(Object.fromEntries(times(6, (seed) => [seed, lognormal(300, seed)])));
  const overall = (result, key) => average(result.toRecords().map((row) => row[key]));
  const [mean, median] = ['mean', 'median'].map((point) =>
    overall(defaultForecaster({ horizon: 7, point }).fit(panel).predict(7), 'value'),
  );
  // Quantile 0.5 leaves the forecast only as far as past errors prove, which takes a long series.
  const long = defaultForecaster({ horizon: 7 }).fit(lognormal(2500, 1));
  const ratio = overall(long.predictQuantiles(7), 'q0.5') / overall(long.predict(7), 'value');
  expectClose([mean, median, ratio].map(Math.log), [3 + 0.8 ** 2 / 2, 3, -(0.8 ** 2) / 2], 0.13);
  takeWarnings();
});

test('an explanation gives a holiday its effect, and an ordinary day none', async () => {
  const y = (await readFrame(pathOf('weekly-christmas'))).series('sales');
  const { contributions } = defaultForecaster({ horizon: 6, covariates: [holidays({ country: 'US' })] })
    .fit(y)
    .explain(4);
  const effects = contributions.columns
    .filter((name) => name.startsWith('holiday_name'))
    .map((name) => contributions.series(name).values);
  expectClose(
    times(4, (step) => effects.reduce((total, effect) => total + effect[step], 0)),
    [0, 0, 0, 200],
    10,
  );
});

test('a spike that exog explains is kept, and repair can be turned off', () => {
  const promo = times(130, (i) => Number(i === 60 || i === 123));
  const y = Series.from(
    normals(120).map((noise, i) => 20 + noise + 200 * promo[i]),
    DAILY,
  );
  const exog = Frame.from({ promo }, DAILY);
  expect(defaultForecaster({ horizon: 7 }).fit(y, { exog }).predict(7, { exog }).values[3]).toBeGreaterThan(
    150,
  );
  defaultForecaster({ horizon: 7, repair: false }).fit(y);
  expect(takeWarnings().filter((warning) => warning.startsWith('HISTORY'))).toEqual([]);
});

test('it says when it does no better than the naive', () => {
  const walk = normals(300, 3).map((_, i, all) => 100 + all.slice(0, i + 1).reduce((a, b) => a + b));
  defaultForecaster({ horizon: 1, seasons: [] }).fit(Series.from(walk, DAILY));
  warned(/no better than the naive.*holidays/);
});

test('the N-to-1 task follows a plain trend, past a target that is new or empty', async () => {
  const data = Frame.from(
    {
      a: times(200, (i) => 10 + i),
      fresh: times(200, (i) => (i < 195 ? null : 7)),
      empty: times(200, () => null),
    },
    DAILY,
  );
  const { combined, predictions } = await nToOneWithCovariates({ data, horizon: 3, modelDir: scratchDir() });
  expectClose(combined.values, [217, 218, 219], 0.5);
  expect(predictions.columns).toEqual(['a', 'fresh']);
  warned(/SERIES_SKIPPED.*"empty"/);
});
