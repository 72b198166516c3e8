import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { expectClose, expectError, seasonal, times, viaState } from '../support/helpers.js';
import { lagOptions } from './arbitrary.js';

const {
  ForecasterDirect,
  ForecasterEnsemble,
  ForecasterRecursive,
  ForecasterRecursiveClassifier,
  ForecasterRecursiveMultiSeries,
  ForecasterSeasonalNaive,
} = lagcast;
const { Frame, Panel, Ridge, Series, rolling } = lagcast;
const ols = new Ridge({ alpha: 0 });

describe('ForecasterRecursiveMultiSeries', () => {
  const entries = times(10, (k) => [`s${k + 1}`, seasonal(70 + k, k).slice(k % 4)]);

  test('the order of the input changes no result', () => {
    fc.assert(
      fc.property(lagOptions, fc.shuffledSubarray(entries, { minLength: 10 }), (options, shuffled) => {
        const run = (list) => {
          const forecaster = new ForecasterRecursiveMultiSeries({ ...options, seriesId: true }).fit(
            Panel.from(Object.fromEntries(list)),
          );
          return [
            forecaster.predict(3).toRecords(),
            forecaster
              .predictPaths(2, { paths: 3, ids: ['s10', 's2'] })
              .get('s10')
              .toRecords(),
          ];
        };
        expect(run(shuffled)).toEqual(run(entries));
      }),
      { numRuns: 10 },
    );
  });

  test('a panel of one is the single-series forecaster', () => {
    fc.assert(
      fc.property(lagOptions, (options) => {
        const y = seasonal(70);
        const alone = new ForecasterRecursive(options).fit(y).predict(9);
        expect(
          viaState(new ForecasterRecursiveMultiSeries(options).fit(Panel.from({ y })))
            .predict(9)
            .series('y')
            .toRecords(),
        ).toEqual(alone.toRecords());
      }),
      { numRuns: 20 },
    );
  });

  const panel = Panel.from({ b: Series.from([10, 20, 30], { start: 5 }), a: Series.from([1, 2, 3, 4]) });

  test('rows never span two series, and carry their own exog, statics, id and weight', () => {
    const exog = { a: Frame.from({ x: times(9) }), b: Frame.from({ x: times(9, (i) => -i) }) };
    const staticFeatures = { a: { size: 1, kind: 'shop' }, b: { size: 2, kind: 'depot' } };
    const matrix = new ForecasterRecursiveMultiSeries({
      lags: 2,
      seriesId: true,
      seriesWeights: { b: 3 },
    }).trainingMatrix(panel, { exog, staticFeatures });
    expect(matrix.toFrame().toRecords()).toEqual([
      { time: 2, lag_1: 2, lag_2: 1, x: 2, size: 1, kind: 'shop', series_id: 'a' },
      { time: 3, lag_1: 3, lag_2: 2, x: 3, size: 1, kind: 'shop', series_id: 'a' },
      { time: 7, lag_1: 20, lag_2: 10, x: -7, size: 2, kind: 'depot', series_id: 'b' },
    ]);
    expect([matrix.ids, [...matrix.sampleWeight], matrix.categoricalFeatures]).toEqual([
      ['a', 'a', 'b'],
      [1, 1, 3],
      [4, 5],
    ]);
  });

  test('each series is forecast from its own end, and an unseen one gets its own transforms', () => {
    const targetTransforms = [new lagcast.Differences([1]), new lagcast.LocalStandardScaler()];
    const forecaster = new ForecasterRecursiveMultiSeries({ estimator: ols, lags: 1, targetTransforms }).fit(
      panel,
    );
    expect(forecaster.predict(1).toRecords()).toEqual([
      { series: 'a', time: 4, value: 5 },
      { series: 'b', time: 8, value: 40 },
    ]);
    expect(forecaster.predict(1, { ids: ['b'] }).ids).toEqual(['b']);
    const c = Series.from([700, 600, 500]);
    expect(
      forecaster
        .predict(2, { lastWindow: Panel.from({ c }) })
        .series('c')
        .toArray(),
    ).toEqual([400, 300]);
    expect(
      forecaster
        .update(Panel.from({ c, a: Series.from([5], { start: 4 }) }))
        .predict(1)
        .toRecords()
        .map(({ value }) => value),
    ).toEqual([6, 40, 400]);
    expectError(() => forecaster.predict(1, { ids: ['z'] }), 'UNKNOWN_SERIES', /"z".*lastWindow/);
  });

  test('faults name the series', () => {
    const fit = (options, more) => () => new ForecasterRecursiveMultiSeries(options).fit(panel, more);
    expectError(fit({ lags: 3 }), 'TOO_SHORT', /"b" has 3 values.*at least 4/);
    expectError(fit({ lags: 1, seriesWeights: { c: 1 } }), 'UNKNOWN_SERIES', /"c"/);
    expectError(
      fit({ lags: 1 }, { exog: { b: Frame.from({ x: times(9) }) } }),
      'MISSING_EXOG',
      /"a" needs exog/,
    );
  });
});

describe('ForecasterDirect', () => {
  const y = Series.from(times(8, (i) => 10 * i));
  const exog = Frame.from({ x: times(12, (i) => i * i) });
  const forecaster = new ForecasterDirect({ estimator: ols, lags: 2, steps: 3 });

  test('each step reads the lags of the origin and the exog of its own time', () => {
    const { X, y: targets } = forecaster.trainingMatrix(y, { exog, step: 3 });
    expect([X.toRows(), [...targets]]).toEqual([
      [
        [10, 0, 16],
        [20, 10, 25],
        [30, 20, 36],
        [40, 30, 49],
      ],
      [40, 50, 60, 70],
    ]);
    const fitted = viaState(forecaster.clone().fit(y, { exog }));
    expect(fitted.predictionMatrix(3, { exog }).X.toRows()).toEqual([
      [70, 60, 64],
      [70, 60, 81],
      [70, 60, 100],
    ]);
    expectClose(fitted.predict(3, { exog }).values, [80, 90, 100]);
    expectError(() => fitted.predict(4, { exog }), 'INVALID_OPTION', /3 steps, but 4/);
  });

  test('it takes a panel', () => {
    expectClose(
      forecaster
        .clone()
        .fit(Panel.from({ a: y, b: y.slice(1, 7) }))
        .predict(2)
        .series('b').values,
      [70, 80],
    );
  });
});

describe('ForecasterRecursiveClassifier', () => {
  const cycle = ['low', 'low', 'mid', 'high'];
  const y = Series.from(times(200, (i) => cycle[i % 4]));

  test.each([
    ['boosted trees', {}],
    ['ordinal codes', { featuresEncoding: 'ordinal' }],
    [
      'logistic regression',
      { estimator: new lagcast.LogisticRegression(), windowFeatures: [rolling('shares', { window: 2 })] },
    ],
  ])('it continues a cycle with %s', (_, options) => {
    const forecaster = viaState(new ForecasterRecursiveClassifier({ lags: 2, ...options }).fit(y));
    expect(forecaster.predict(6).toArray()).toEqual([...cycle, 'low', 'low']);
    expect(forecaster.predict(1, { lastWindow: Series.from(['low', 'mid']) }).toArray()).toEqual(['high']);
    expect(
      forecaster
        .update(Series.from(['low', 'low'], { start: 200 }))
        .predict(1)
        .toArray(),
    ).toEqual(['mid']);
    const [row] = forecaster.predictProba(1).toRecords();
    expect(row.mid).toBeGreaterThan(0.9);
    expect(row.low + row.mid + row.high).toBeCloseTo(1, 12);
    expect(forecaster.fittedValues().slice(0, 6).toArray()).toEqual([
      null,
      null,
      'mid',
      'high',
      'low',
      'low',
    ]);
  });

  test('matrices decode, with modes and class shares', () => {
    const options = {
      lags: 1,
      windowFeatures: [
        rolling('mode', { window: 3, name: 'mode' }),
        rolling('shares', { window: 2, name: 'share' }),
      ],
    };
    const matrix = new ForecasterRecursiveClassifier(options).trainingMatrix(y);
    expect(matrix.toFrame().toRecords()[0]).toEqual({
      time: 3,
      lag_1: 'mid',
      mode: 'low',
      share_high: 0,
      share_low: 0.5,
      share_mid: 0.5,
    });
    expect(matrix.categoricalFeatures).toEqual([0, 1]);
    expect(
      new ForecasterRecursiveClassifier({ ...options, featuresEncoding: 'ordinal' }).trainingMatrix(y)
        .categoricalFeatures,
    ).toEqual([]);
  });

  test('integer labels keep their values, and one that only opens the series has probability 0', () => {
    const forecaster = new ForecasterRecursiveClassifier({ lags: 1 }).fit(
      Series.from([-5, ...times(100, (i) => [10, 30][i % 2])]),
    );
    expect([forecaster.classes, forecaster.predict(2).toArray()]).toEqual([
      [-5, 10, 30],
      [10, 30],
    ]);
    expectClose(
      forecaster
        .predictProba(1)
        .select(['-5', '10'])
        .columns.map((name) => forecaster.predictProba(1).series(name).values[0]),
      [0, 1],
      1e-3,
    );
    expect(forecaster.featureImportances()[0].importance).toBeGreaterThan(0);
  });

  test('faults are named', () => {
    const forecaster = new ForecasterRecursiveClassifier({ lags: 1 });
    expectError(() => forecaster.fit(Series.from(['a', 'a', 'a'])), 'INVALID_VALUE', /two classes/);
    expectError(() => forecaster.fit(Series.from([1, 2.5, 1])), 'INVALID_VALUE', /2\.5/);
    expectError(
      () => forecaster.fit(y).predict(1, { lastWindow: Series.from(['peak']) }),
      'INVALID_VALUE',
      /"peak" at 0 was not seen/,
    );
    expectError(() => forecaster.predictInterval(1), 'UNSUPPORTED', /predictProba/);
    expectError(
      () =>
        forecaster.clone({ estimator: new lagcast.LogisticRegression(), featuresEncoding: 'categorical' }),
      'UNSUPPORTED',
      /ordinal/,
    );
    expectError(() => forecaster.clone({ estimator: ols }), 'INVALID_OPTION', /classifier/);
  });
});

describe('baselines', () => {
  const y = Series.from([1, 2, 3, 5, 6, null]);
  const naive = (seasonLength, seasons) => new ForecasterSeasonalNaive({ seasonLength, seasons });

  test('the seasonal naive repeats or averages seasons, and steps over a gap', () => {
    expect(viaState(naive(3).fit(y)).predict(4).toArray()).toEqual([5, 6, 3, 5]);
    expect(naive(3, 2).fit(y).predict(3).toArray()).toEqual([3, 4, 3]);
    expect(naive(3).fit(y).fittedValues().toArray()).toEqual([null, null, null, 1, 2, 3]);
    expectError(() => naive(7).fit(y), 'TOO_SHORT', /at least 7/);
  });

  test('an ensemble takes the weighted mean or median', () => {
    // These forecast 6, 5 and 2.
    const forecasters = [naive(1), naive(3), naive(5)];
    const first = (options) =>
      viaState(new ForecasterEnsemble({ forecasters, ...options }).fit(y)).predict(1).values[0];
    expect([
      first({ weights: [1, 2, 1] }),
      first({ combine: 'median' }),
      first({ combine: 'median', weights: [1, 1, 3] }),
      first({ combine: 'median', weights: [1, 1, 2] }),
    ]).toEqual([4.5, 5, 2, 3.5]);
    expectError(() => first({ weights: [1] }), 'SHAPE_MISMATCH', /3 forecasters and 1 weights/);
    expectError(() => first({ weights: [1, -1, 1] }), 'INVALID_VALUE', /-1/);
  });
});
