import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import {
  average,
  expectClose,
  expectError,
  seasonal,
  takeWarnings,
  times,
  viaState,
} from '../support/helpers.js';
import { lagOptions } from './arbitrary.js';

const { Differences, ForecasterRecursive, Frame, Ridge, Series, rolling } = lagcast;
const DAILY = { start: '2024-01-01', freq: 'D' };
const exact = (options) => new ForecasterRecursive({ estimator: new Ridge({ alpha: 0 }), ...options });
const followedBy = (a, b) => Series.from([...a.values, ...b.values], DAILY);

/** The same transforms, but keeping the parameters that they get from `y`. */
function frozen(transforms, y) {
  let values = y.values;
  return transforms.map((transform) => {
    const params = transform.fit(values);
    values = transform.transform(values, params).subarray(transform.warmUp);
    return Object.create(transform, { fit: { value: () => params } });
  });
}

describe('properties', () => {
  test('features at prediction equal features at training', () => {
    fc.assert(
      fc.property(lagOptions, fc.nat(), (options, seed) => {
        const y = seasonal(80, seed);
        const forecaster = new ForecasterRecursive(options).fit(y);
        const same = forecaster.clone({ targetTransforms: frozen(options.targetTransforms, y) });
        const trained = same.trainingMatrix(followedBy(y, forecaster.predict(12))).X.slice(-12);
        expectClose(forecaster.predictionMatrix(12).X.toRows().flat(), trained.toRows().flat(), 1e-7);
      }),
    );
  });

  test('after update, features are those of the whole series under the fitted transforms', () => {
    fc.assert(
      fc.property(lagOptions, fc.nat(), fc.integer({ min: 1, max: 30 }), (options, seed, more) => {
        const y = seasonal(100, seed);
        const [a, b] = [y.slice(0, 60), y.slice(60, 60 + more)];
        const forecaster = new ForecasterRecursive(options).fit(a);
        const fromWindow = forecaster.predict(5, { lastWindow: y.slice(0, 60 + more) });
        const whole = forecaster
          .clone({ targetTransforms: frozen(options.targetTransforms, a) })
          .trainingMatrix(y.slice(0, 61 + more)).X;
        expectClose(forecaster.update(b).predictionMatrix(1).X.row(0), whole.row(whole.rowCount - 1), 1e-7);
        expect(forecaster.predict(5).toRecords()).toEqual(fromWindow.toRecords());
      }),
    );
  });

  test('a copy by way of state forecasts the same bits, and the input is never changed', () => {
    fc.assert(
      fc.property(lagOptions, fc.nat(), (options, seed) => {
        const y = seasonal(80, seed);
        const forecaster = new ForecasterRecursive({
          ...options,
          weightFunction: lagcast.exponentialDecay({ halfLife: 40 }),
        }).fit(y);
        const before = forecaster.predictInterval(3, { levels: [50] }).toRecords();
        expect(y.values).toEqual(seasonal(80, seed).values);
        y.values.fill(0);
        expect(
          viaState(forecaster)
            .predictInterval(3, { levels: [50] })
            .toRecords(),
        ).toEqual(before);
      }),
      { numRuns: 20 },
    );
  });
});

test('the training matrix holds lags, windows and exog by time', () => {
  const exog = Frame.from({ x: times(9, (i) => 100 + i) }, { start: '2023-12-30', freq: 'D' });
  const { X, y, index } = exact({
    lags: [3, 1, 1],
    windowFeatures: [rolling('sum', { window: 2, lag: 2 })],
  }).trainingMatrix(Series.from([1, 2, 4, 8, 16], DAILY), { exog });
  expect(X.names).toEqual(['lag_1', 'lag_3', 'rolling_sum_2_lag_2', 'x']);
  expect([X.toRows(), [...y], index.toStrings()]).toEqual([
    [
      [4, 1, 3, 105],
      [8, 2, 6, 106],
    ],
    [8, 16],
    ['2024-01-04', '2024-01-05'],
  ]);
});

test('a forecast can run through a date', () => {
  const forecaster = exact({ lags: 1 }).fit(Series.from(times(30), { start: '2024-01-01', freq: 'h' }));
  expect(forecaster.predict('2024-01-02T08:30').index.format(-1)).toBe('2024-01-02T08:00:00+00:00');
  expectClose(
    forecaster.predict('2024-01-02').values,
    times(18, (i) => 30 + i),
  );
  expect(forecaster.futureIndex(2).toStrings()).toEqual([
    '2024-01-02T06:00:00+00:00',
    '2024-01-02T07:00:00+00:00',
  ]);
  expectError(() => forecaster.predict('2024-01-01'), 'INVALID_OPTION', /ends at 2024-01-02T05:00/);
});

test('fitted values are one-step forecasts on the original scale', () => {
  const y = seasonal(40);
  const forecaster = exact({
    lags: 2,
    targetTransforms: [new lagcast.LogTransform(), new Differences([7])],
  }).fit(y);
  const expected = times(40, (i) =>
    i < 9 ? NaN : forecaster.predict(1, { lastWindow: y.slice(0, i) }).values[0],
  );
  expectClose(forecaster.fittedValues().values, expected);
});

test('changing options unfits, and leaves the estimator that was passed in alone', () => {
  const estimator = new Ridge();
  const forecaster = new ForecasterRecursive({ estimator, lags: 2 }).fit(seasonal(60));
  expect(forecaster.setOptions({ lags: [1, 7] }).isFitted).toBe(false);
  expect(forecaster.fit(seasonal(60)).featureImportances()[0].feature).toBe('lag_7');
  expect(forecaster.setParams({ alpha: 5 }).isFitted).toBe(false);
  expect([forecaster.options.estimator.options.alpha, estimator.options.alpha]).toEqual([5, 1]);
  expectError(() => estimator.coefficients, 'NOT_FITTED', /Ridge/);
});

describe('exog', () => {
  const sky = times(64, (i) => (i === 62 ? 'hail' : ['sun', 'rain', 'fog'][((i * i) % 5) % 3]));
  const exog = Frame.from({ sky, level: times(64) }, DAILY);
  const y = Series.from(
    sky.slice(0, 60).map((label) => (label === 'sun' ? 10 : 2)),
    DAILY,
  );

  test('text is a category for trees and one-hot for others, and an unseen label is missing', () => {
    const trees = new ForecasterRecursive({ lags: 1 }).fit(y, { exog });
    expect(trees.trainingMatrix(y, { exog }).categoricalFeatures).toEqual([1]);
    expect(trees.predictionMatrix(3, { exog }).toFrame().series('sky').toArray()).toEqual([
      'sun',
      'rain',
      null,
    ]);
    const linear = exact({ lags: 1 }).fit(y, { exog });
    expect(linear.featureNames).toEqual(['lag_1', 'sky_rain', 'sky_sun', 'level']);
    expectClose(linear.predict(2, { exog }).values, [10, 2]);
  });

  test('scaling is learnt in training and kept', () => {
    const forecaster = exact({ lags: 1, exogTransforms: { level: 'minMax' } }).fit(y, { exog });
    expectClose(forecaster.predictionMatrix(1, { exog }).X.column('level'), [59 / 58]);
    expectError(
      () => forecaster.clone({ exogTransforms: { lvel: 'minMax' } }).fit(y, { exog }),
      'UNKNOWN_COLUMN',
      /"level"/,
    );
  });

  test('a finer table, or one in another zone, is joined by time', () => {
    const zoned = Series.from(times(5), { ...DAILY, timeZone: 'America/New_York' });
    const column = (table) => [...exact({ lags: 1 }).trainingMatrix(zoned, { exog: table }).X.column(1)];
    expect(column(exog.series('level'))).toEqual([1, 2, 3, 4]);
    expect(column(Series.from(times(200), { start: '2024-01-01', freq: 'h' }))).toEqual([29, 53, 77, 101]);
    expect(takeWarnings()).toEqual([expect.stringMatching(/exog \(h\) is finer than the target/)]);
  });

  test('what is missing is named', () => {
    const forecaster = new ForecasterRecursive({ lags: 1 }).fit(y, { exog });
    expectError(() => forecaster.predict(6, { exog }), 'MISSING_EXOG', /no row at 2024-03-05/);
    expectError(() => forecaster.predict(1), 'MISSING_EXOG', /Pass the exog option/);
    expectError(() => forecaster.predict(1, { exog: exog.select(['sky']) }), 'MISSING_EXOG', /"level"/);
    const blank = Frame.from({ sky: ['sun'], level: [null] }, { start: '2024-03-01', freq: 'D' });
    expectError(() => forecaster.predict(1, { exog: blank }), 'MISSING_EXOG', /"level" at 2024-03-01/);
    expectError(() => forecaster.fit(y, { exog: exog.slice(5) }), 'MISSING_EXOG', /no row at 2024-01-02/);
    expectError(() => forecaster.fit(y).predict(1, { exog }), 'INVALID_OPTION', /without exog/);
  });
});

describe('missing values', () => {
  const gappy = Series.from([null, ...times(20, (i) => (i === 10 ? null : i))], DAILY);

  test('a gap keeps its place, and only its own row is dropped', () => {
    const { X, y } = new ForecasterRecursive({ lags: 2 }).trainingMatrix(gappy);
    expect([...y]).toEqual(times(20).filter((i) => i > 1 && i !== 10));
    expect(X.slice(8, 10).toRows()).toEqual([
      [NaN, 9],
      [11, NaN],
    ]);
  });

  test('an estimator that takes no NaN loses the rows around it, with a warning', () => {
    expectClose(exact({ lags: 2 }).fit(gappy).predict(1).values, [20]);
    expect(takeWarnings()).toEqual([expect.stringMatching(/ROWS_DROPPED.* 2 of 17/)]);
  });

  test('a gap just before the forecast is carried forward with a warning, and never read as 0', () => {
    const y = Series.from([...times(60, (i) => 100 + (i % 2)), null], DAILY);
    // The gap stands as 101. After 101 comes 100, and the trees take a change of 0 for one of -1, after which comes +1.
    for (const [targetTransforms, expected] of [
      [[], [100, 101]],
      [[new Differences([1])], [102, 101]],
    ]) {
      expectClose(
        new ForecasterRecursive({ lags: 1, targetTransforms }).fit(y).predict(2).values,
        expected,
        1e-3,
      );
      expect(takeWarnings()).toEqual([expect.stringMatching(/MISSING_VALUE.*before 2024-03-02/)]);
    }
  });

  test('cleaning fills it, and can give the rows that touch it no weight', () => {
    const forecaster = exact({
      lags: 2,
      cleaning: [lagcast.bounds({ max: 50 }), lagcast.impute('linear', { zeroWeight: true })],
    });
    const { y, sampleWeight } = forecaster.trainingMatrix(gappy);
    expect([...y]).toEqual(times(20).slice(2));
    expect([...y.filter((_, i) => sampleWeight[i] === 0)]).toEqual([10, 11, 12]);
    expect(
      forecaster
        .fit(gappy)
        .predictionMatrix(1, { lastWindow: Series.from([3, 999, null, 9], DAILY) })
        .X.toRows(),
    ).toEqual([[9, 7]]);
  });
});

describe('weights', () => {
  const y = Series.from(times(5), DAILY);
  const weightsOf = (weightFunction) => [
    ...exact({ lags: 1, weightFunction }).trainingMatrix(y).sampleWeight,
  ];

  test('tables, rules and functions go by the time of the target, and multiply', () => {
    const table = new lagcast.WeightFunction(Series.from([3, 0], { start: '2024-01-03', freq: 'D' }));
    expect(weightsOf(viaState(table))).toEqual([1, 3, 0, 1]);
    expect(weightsOf(viaState([table, lagcast.exponentialDecay({ halfLife: 1 })]))).toEqual([
      0.125, 0.75, 0, 1,
    ]);
    expect(weightsOf(viaState(lagcast.excludePeriod({ from: '2024-01-03', to: '2024-01-04' })))).toEqual([
      1, 0, 0, 1,
    ]);
    expect(weightsOf((index) => index.toStrings().map((date) => Number(date.slice(-1))))).toEqual([
      2, 3, 4, 5,
    ]);
  });

  test('negative, NaN and all-zero weights are refused', () => {
    expectError(() => weightsOf(() => [1, -1, 1, 1]), 'INVALID_VALUE', /2024-01-03 is -1/);
    expectError(() => weightsOf(() => [1, 1, NaN, 1]), 'INVALID_VALUE', /2024-01-04 is NaN/);
    expectError(() => weightsOf(() => [0, 0, 0, 0]), 'INVALID_VALUE', /weight 0/);
    expectError(() => new lagcast.WeightFunction(Series.from([-2])), 'INVALID_VALUE', /-2/);
  });
});

describe("a user's estimator with only fit and predict", () => {
  const bare = () => {
    let level = 0;
    return {
      fit: (_, y) => {
        level = average(y);
      },
      predict: (X) => times(X.rowCount, () => level),
    };
  };
  const y = Series.from([9, 1, 2, 3]);

  test('forecasts, with a warning that it takes no weights', () => {
    expect(
      new ForecasterRecursive({ estimator: bare(), lags: 1, weightFunction: () => [1, 0, 0] })
        .fit(y)
        .predict(1)
        .toArray(),
    ).toEqual([2]);
    expect(takeWarnings()).toEqual([expect.stringMatching(/WEIGHTS_IGNORED/)]);
  });

  test('is never silently shared between two fits', () => {
    const first = new ForecasterRecursive({ estimator: bare(), lags: 1 }).fit(y);
    expectError(() => first.predictInterval(1), 'UNSUPPORTED', /clone/);
    first.clone().fit(Series.from([7, 7, 7]));
    expectError(() => first.predict(1), 'UNSUPPORTED', /clone/);
  });
});

test('constant series and all-zero windows give the constant, and lose no rows', () => {
  const options = { lags: 2, windowFeatures: [rolling('std', { window: 3 })] };
  for (const [level, transform] of [
    [0, new lagcast.LocalStandardScaler()],
    [7, new lagcast.LocalBoxCox()],
    [0, new lagcast.LocalBoxCox({ seasonLength: 2 })],
  ]) {
    for (const estimator of [new Ridge({ alpha: 0 }), new lagcast.GradientBoostingRegressor()]) {
      const forecaster = new ForecasterRecursive({ ...options, estimator, targetTransforms: [transform] });
      const y = Series.from(times(20, () => level));
      expect([...forecaster.trainingMatrix(y).X.column(2)]).toEqual(times(17, () => 0));
      expectClose(forecaster.fit(y).predict(3).values, [level, level, level]);
    }
  }
});

test('bad input names its cause', () => {
  const forecaster = exact({ lags: 3, targetTransforms: [new Differences([7])] });
  expectError(() => forecaster.predict(1), 'NOT_FITTED', /ForecasterRecursive is not fitted/);
  expectError(() => forecaster.fit(seasonal(6)), 'TOO_SHORT', /has 6 values, but training needs at least 11/);
  expectError(() => forecaster.fit([1, 2, 3]), 'INVALID_OPTION', /Series\.from/);
  expectError(() => forecaster.fit(Series.from(['a', 'b'])), 'INVALID_VALUE', /Classifier/);
  forecaster.fit(seasonal(30));
  for (const steps of [0, 1.5, 1e7, undefined])
    expectError(() => forecaster.predict(steps), 'INVALID_OPTION', /steps/);
  expectError(
    () => forecaster.predict(1, { lastWindow: seasonal(9) }),
    'TOO_SHORT',
    /has 9 values.*at least 10/,
  );
  expectError(
    () => forecaster.predict(1, { lastWindow: Series.from(times(20)) }),
    'SHAPE_MISMATCH',
    /frequency 1.*D/,
  );
  expectError(
    () => forecaster.update(seasonal(40).slice(31)),
    'SHAPE_MISMATCH',
    /2024-02-01.*next time is 2024-01-31/,
  );
  for (const lags of [0, -1, [1, 0], [1.5], [], '3', undefined])
    expectError(() => exact({ lags }), 'INVALID_OPTION', /lags/);
  expectError(
    () =>
      exact({ lags: 1 })
        .fit(Series.from(times(9, (i) => 10 ** i)))
        .predict(400),
    'INVALID_VALUE',
    /unstable/,
  );
});
