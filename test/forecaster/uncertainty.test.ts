import { describe, expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import {
  average,
  expectClose,
  expectError,
  normals,
  seasonal,
  takeWarnings,
  times,
} from '../support/helpers.js';

const {
  Differences,
  ForecasterRecursive,
  ForecasterSeasonalNaive,
  LocalStandardScaler,
  Panel,
  Ridge,
  Series,
} = lagcast;
const ridge = (options) => new ForecasterRecursive({ estimator: new Ridge({ alpha: 0 }), ...options });
const halfWidths = (frame, level) =>
  frame.toRecords().map((row) => (row[`hi${level}`] - row[`lo${level}`]) / 2);

function randomWalk(count, seed) {
  let level = 0;
  return Series.from(
    normals(count, seed).map((step) => {
      level += step;
      return level;
    }),
  );
}

describe('conformal intervals', () => {
  // The last value repeated misses by 2t - 1 at t, one step ahead. Of 79 values, those from 40 on are held out.
  const squares = new ForecasterSeasonalNaive({ seasonLength: 1 }).fit(Series.from(times(79, (t) => t * t)));

  test('the bound is the error at rank ceil((n + 1)·level)', () => {
    const row = squares.predictInterval(1, { levels: [80, 95], adaptive: false }).toRecords()[0];
    const atRank = (rank) => 2 * (39 + rank) - 1;
    expect(row).toEqual({
      time: 79,
      forecast: 6084,
      lo80: 6084 - atRank(32),
      hi80: 6084 + atRank(32),
      lo95: 6084 - atRank(38),
      hi95: 6084 + atRank(38),
    });
    expect(squares.predictQuantiles(1, { adaptive: false }).toRecords()[0]).toEqual({
      time: 79,
      'q0.1': row.lo80,
      'q0.5': 6084,
      'q0.9': row.hi80,
    });
  });

  test('too few errors for the level is a warning', () => {
    expect(halfWidths(squares.predictInterval(1, { levels: [99], adaptive: false }), 99)).toEqual([155]);
    expect(takeWarnings()).toEqual([
      expect.stringMatching(/interval of 99% needs 99 past errors, but step 1 has 39/),
    ]);
    expectError(() => squares.predictInterval(1, { levels: [0.95] }), 'INVALID_OPTION', /levels/);
    expectError(() => squares.predictInterval(1, { paths: 9 }), 'INVALID_OPTION', /bootstrap/);
  });

  test('the width follows the hour of the day', () => {
    const y = Series.from(
      normals(24 * 400).map((noise, i) => noise * (i % 24 < 12 ? 1 : 10)),
      { start: '2024-01-01', freq: 'h' },
    );
    const widths = halfWidths(ridge({ lags: 1 }).fit(y).predictInterval(24), 80);
    expectClose([average(widths.slice(0, 12)), average(widths.slice(12)) / 10], [1.28, 1.28], 0.15);
  });

  test('the width follows how unsettled the series has lately been', () => {
    const y = Series.from(normals(400));
    const forecaster = ridge({ lags: 1 }).fit(y);
    const widthAfter = (step) =>
      halfWidths(
        forecaster.predictInterval(1, { lastWindow: Series.from(times(200, (i) => step * (i % 2) - 1)) }),
        80,
      )[0];
    // The recent steps count for three quarters, and the usual one for a quarter.
    const usual = average(times(399, (i) => Math.abs(y.values[i + 1] - y.values[i])));
    expect(widthAfter(5 * usual) / widthAfter(0)).toBeCloseTo((0.75 * 5 + 0.25) / 0.25, 9);
  });

  test('each series of a panel has its own, seen in training or not', () => {
    const [small, large, unseen] = [1, 100, 10].map((scale, k) =>
      Series.from(normals(4000, k).map((value) => scale * value)),
    );
    const forecaster = new lagcast.ForecasterRecursiveMultiSeries({ estimator: new Ridge(), lags: 1 }).fit(
      Panel.from({ small, large }),
    );
    const frames = new Map([
      ...forecaster.predictInterval(1, { adaptive: false }),
      ...forecaster.predictInterval(1, { lastWindow: Panel.from({ unseen }), adaptive: false }),
    ]);
    expectClose(
      [
        ['small', 1],
        ['large', 100],
        ['unseen', 10],
      ].map(([id, scale]) => halfWidths(frames.get(id), 80)[0] / scale),
      [1.28, 1.28, 1.28],
      0.15,
    );
  });
});

describe.each(['conformal', 'bootstrap'])('%s', (method) => {
  test("a random walk's interval is 1.28·√h wide on each side", () => {
    const forecaster = ridge({
      lags: 1,
      targetTransforms: [new Differences([1]), new LocalStandardScaler()],
    }).fit(randomWalk(20_000, 3));
    const frame = forecaster.predictInterval(9, { method, ...(method === 'bootstrap' && { paths: 2000 }) });
    expectClose(
      halfWidths(frame, 80).map((width, i) => width / Math.sqrt(i + 1)),
      times(9, () => 1.28),
      0.12,
    );
  });

  test.each([
    [[]],
    [[new Differences([1])]],
    [[new Differences([7]), new LocalStandardScaler()]],
    [[new LocalStandardScaler()]],
  ])('an exactly predictable series has no width (%#)', (targetTransforms) => {
    const value = (i) => 100 + 0.5 * i + [3, 1, 4, 1, 5, 9, 2][i % 7];
    const frame = ridge({ lags: 8, targetTransforms })
      .fit(Series.from(times(300, value)))
      .predictInterval(10, { method });
    for (const name of frame.columns)
      expectClose(
        frame.series(name).values,
        times(10, (i) => value(300 + i)),
        1e-6,
      );
  });
});

describe('paths', () => {
  test('they follow the seed, and stay on the original scale', () => {
    const forecaster = ridge({ lags: 7, targetTransforms: [new lagcast.LogTransform()] }).fit(seasonal(300));
    const paths = (seed) => forecaster.predictPaths(4, { paths: 200, seed }).toRecords();
    expect(paths(1)).toEqual(paths(1));
    expect(paths(1)).not.toEqual(paths(2));
    expectClose(
      paths(1).map(({ time: _, ...row }) => average(Object.values(row))),
      forecaster.predict(4).values,
      1,
    );
  });

  test('out-of-sample residuals are wider than in-sample ones for a model that overfits', () => {
    const estimator = new lagcast.GradientBoostingRegressor({ minChildSamples: 2 });
    const forecaster = new ForecasterRecursive({ estimator, lags: 10 }).fit(Series.from(normals(400)));
    const width = (residuals) =>
      halfWidths(forecaster.predictInterval(1, { method: 'bootstrap', residuals }), 80)[0];
    expect(width()).toBeGreaterThan(1);
    expect(width('inSample')).toBeLessThan(0.3);
  });

  test('binned residuals follow the size of the forecast', () => {
    const y = Series.from(
      normals(1000).map((noise, i) => (i % 2 === 0 ? 10 + 0.1 * noise : 100 + 5 * noise)),
    );
    const forecaster = new ForecasterRecursive({
      lags: [2],
      estimator: new lagcast.GradientBoostingRegressor({ numLeaves: 2 }),
    }).fit(y);
    const [quiet, loud] = halfWidths(
      forecaster.predictInterval(2, { method: 'bootstrap', bins: 2, paths: 1000 }),
      80,
    );
    expectClose([quiet / 0.1, loud / 5], [1.28, 1.28], 0.3);
  });
});
