// Programs that once gave wrong results, with the right ones.
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import * as lagcast from '../../src/index.js';
import {
  average,
  expectClose,
  expectError,
  normals,
  scratchDir,
  takeWarnings,
  times,
} from '../support/helpers.js';

const { Differences, ForecasterRecursive, ForecasterRecursiveMultiSeries, Frame, Panel, Ridge, Series } =
  lagcast;
const DAILY = { start: '2022-01-03', freq: 'D' };
const weekly = (count, seed = 1) =>
  normals(count, seed).map((noise, i) => 100 + 10 * Math.sin((2 * Math.PI * i) / 7) + 2 * noise);
const ridge = (options) => new ForecasterRecursive({ lags: 7, estimator: new Ridge(), ...options });
const first = (frame) => frame.toRecords()[0];
const halfWidth = ({ lo80, hi80 }) => (hi80 - lo80) / 2;

describe('closed times under differences', () => {
  test.each([
    ['Sundays', DAILY, 7, (i) => i % 7 === 6, [1]],
    ['weekends', DAILY, 7, (i) => i % 7 > 4, [1, 2]],
    ['Sundays, without dates', {}, 7, (i) => i % 7 === 6, [1]],
    ['nights and Sundays', { ...DAILY, freq: 'h' }, 168, (i) => i % 24 < 8 || i % 168 >= 144, [24]],
  ])('%s leave the forecast where the series is', (_, where, cycle, isClosed, periods) => {
    const value = (i) => 110 + 10 * (i % 7);
    const length = cycle * (cycle > 7 ? 12 : 50);
    const y = Series.from(
      times(length, (i) => (isClosed(i) ? null : value(i))),
      where,
    );
    const { values } = new ForecasterRecursive({
      lags: [1, cycle],
      targetTransforms: [new Differences(periods)],
    })
      .fit(y)
      .predict(3 * cycle);
    const open = times(3 * cycle).filter((step) => !isClosed(length + step));
    expectClose(
      open.map((step) => values[step]),
      open.map((step) => value(length + step)),
      2,
    );
    expect(takeWarnings()).toEqual([expect.stringMatching(/never has a value/)]);
  });

  test('paths of a direct forecaster cross them', () => {
    const y = Series.from(
      weekly(400).map((value, i) => (i % 7 === 6 ? null : value)),
      DAILY,
    );
    const paths = new lagcast.ForecasterDirect({
      lags: 7,
      steps: 7,
      estimator: new lagcast.GradientBoostingRegressor({ nEstimators: 10 }),
    })
      .fit(y)
      .predictPaths(7);
    expectClose(
      paths.series('path0').values,
      times(7, () => 100),
      30,
    );
    takeWarnings();
  });
});

describe('every trial is scored on the same rows', () => {
  const panel = Panel.from({
    a: Series.from(weekly(300)),
    fresh: Series.from(
      normals(70, 9).map((noise) => 1000 + 100 * noise),
      { start: 230 },
    ),
  });
  const base = new ForecasterRecursiveMultiSeries({
    lags: 7,
    estimator: new Ridge(),
    targetTransforms: [new lagcast.LocalStandardScaler()],
  });
  const search = (far) =>
    lagcast.tune(base, panel, {
      steps: 10,
      maxEvaluations: 2,
      space: { lags: { type: 'choice', values: [7, [far]] } },
    });

  test('long lags gain nothing by leaving a short series out', async () => {
    // Half of the rows are noise of deviation 100, whose mean error is at least 80 whatever forecasts it.
    for (const { value } of (await search(65)).trials) expect(value).toBeGreaterThan(35);
  });

  test('lags that cannot be fitted to every series fail their trial only', async () => {
    const { trials, best } = await search(80);
    expect([best.params.lags, trials[1].status]).toEqual([7, 'failed']);
  });

  test('oneStep scores the rows after a gap', async () => {
    const y = Series.from(
      normals(300).map((noise, i) => (i === 270 ? null : i > 270 && i < 290 ? 50 * noise : noise)),
    );
    const { trials } = await lagcast.tune(ridge({ lags: 1 }), y, {
      oneStep: true,
      maxEvaluations: 2,
      space: { lags: { type: 'choice', values: [1, 25] } },
    });
    expect(trials[1].value / trials[0].value).toBeGreaterThan(0.9);
    takeWarnings();
  });

  test('levels do not change what a backtest scores', async () => {
    const mae = async (levels) =>
      (await lagcast.backtest(base, panel, { steps: 10, initialTrainSize: 240, levels })).metrics.mae;
    expect(await mae([80])).toBe(await mae(undefined));
    takeWarnings();
  });
});

describe('retraining and caching', () => {
  test('drift is judged on a panel with a late series, and a column that has gone is a change', async () => {
    const data = (count) =>
      Panel.from({
        a: Series.from(weekly(count), DAILY),
        late: Series.from(weekly(count, 2), DAILY).slice(260),
      });
    const forecaster = new ForecasterRecursiveMultiSeries({ lags: 7, estimator: new Ridge() });
    const job = {
      modelName: 'p',
      modelDir: scratchDir(),
      forecaster,
      drift: { errorRatio: 1.5, outOfRange: 0.9 },
    };
    const exog = Frame.from({ x: normals(330) }, DAILY);
    await lagcast.handleTraining({ ...job, data: data(300), exog });
    expect((await lagcast.handleTraining({ ...job, data: data(310), exog })).reason).toBe('fresh');
    expect((await lagcast.handleTraining({ ...job, data: data(310) })).reason).toBe('changed');
  });

  test('a version that cannot forecast gives way even to a poor one', async () => {
    const y = Series.from(
      times(300, (i) => 10 * (i % 7) + i),
      DAILY,
    );
    const job = {
      modelName: 'p',
      modelDir: scratchDir(),
      forecaster: new ForecasterRecursive({ lags: 2 }),
      promote: true,
    };
    await lagcast.trainNewModel({
      ...job,
      data: y.slice(0, 200),
      exog: Frame.from({ x: normals(300) }, DAILY),
      endDev: y.index.format(180),
    });
    const { iteration, candidate } = await lagcast.trainNewModel({
      ...job,
      data: y,
      endDev: y.index.format(270),
    });
    expect([iteration, candidate.scores.candidate > candidate.scores.naive]).toEqual([1, true]);
  });

  test('history that is added at the start is a revision', async () => {
    const y = Series.from(weekly(200), DAILY);
    const cache = new lagcast.ModelCache({ modelDir: scratchDir() });
    await cache.loadOrTrain('y', ridge(), y.slice(-20));
    expect((await cache.loadOrTrain('y', ridge(), y)).reason).toBe('historyRevised');
  });
});

describe('exog', () => {
  const y = Series.from(weekly(400), DAILY);

  test('a hole in its past stops no interval and no backtest', async () => {
    const exog = Frame.from({ x: normals(410).with(350, null) }, DAILY);
    const model = new ForecasterRecursive({
      lags: 7,
      estimator: new lagcast.GradientBoostingRegressor({ nEstimators: 30 }),
    }).fit(y, { exog });
    expect(halfWidth(first(model.predictInterval(3, { exog })))).toBeLessThan(6);
    expect((await lagcast.backtest(model, y, { steps: 7, initialTrainSize: 300, exog })).counts.rows).toBe(
      100,
    );
  });

  test('a missing future category is an error, unless the column had gaps in training', () => {
    const promo = times(401, (i) => (i % 3 ? 'no' : 'yes'));
    const model = new ForecasterRecursive({ lags: 7 }).fit(y, { exog: Frame.from({ promo }, DAILY) });
    expectError(
      () => model.predict(1, { exog: Frame.from({ promo: promo.with(400, null) }, DAILY) }),
      'MISSING_EXOG',
      /"promo"/,
    );
    const exog = Frame.from({ x: normals(401).with(50, null).with(400, null) }, DAILY);
    ridge().fit(y, { exog }).predict(1, { exog });
    expect(takeWarnings()).toContainEqual(expect.stringMatching(/no value of "x".*typical value/));
  });

  test('is copied by fit', () => {
    const [kept, spoilt] = [false, true].map((spoils) => {
      const exog = Frame.from({ x: normals(401, 3) }, DAILY);
      const model = ridge().fit(
        Series.from(
          y.values.map((value, i) => value + 20 * exog.series('x').values[i]),
          DAILY,
        ),
        { exog },
      );
      if (spoils) exog.series('x').values.fill(0);
      return model.predictInterval(1, { exog: Frame.from({ x: normals(401, 3) }, DAILY) });
    });
    expect(spoilt).toEqual(kept);
  });

  test('is refused by a model that was fitted without it, and with repeated times', () => {
    const exog = Frame.from({ x: normals(401) }, DAILY);
    for (const model of [
      ridge({ covariates: [lagcast.calendar()] }),
      new lagcast.ForecasterEts(),
      new lagcast.ForecasterArima({ order: [1, 0, 0] }),
    ])
      expectError(() => model.fit(y).predict(1, { exog }), 'INVALID_OPTION', /fitted without exog/);
    const repeated = lagcast.toFrame(
      [
        { time: '2022-01-03', x: 1 },
        { time: '2022-01-03', x: 2 },
      ],
      { irregular: true },
    );
    expectError(() => ridge().fit(y, { exog: repeated }), 'DUPLICATE_TIME', /several rows at 2022-01-03/);
  });
});

test('an ensemble refuses weights for an unknown series', () => {
  const ensemble = new lagcast.ForecasterEnsemble({
    forecasters: [new lagcast.ForecasterTheta()],
    seriesWeights: { nrth: [1] },
  });
  expectError(
    () => ensemble.fit(Panel.from({ north: Series.from(weekly(30)) })),
    'UNKNOWN_SERIES',
    /Did you mean "north"/,
  );
});

describe('intervals', () => {
  const cleaning = [lagcast.spikes(), lagcast.impute('linear')];

  test('a spike that cleaning removes leaves the band alone, in training or after it', () => {
    const widthWith = (position) => {
      const y = Series.from(
        weekly(700).map((value, i) => (i === position ? 1e5 : value)),
        DAILY,
      );
      return halfWidth(
        first(ridge({ cleaning }).fit(y.slice(0, 692)).update(y.slice(692)).predictInterval(1)),
      );
    };
    // The noise has deviation 2.
    expectClose([widthWith(-1), widthWith(690), widthWith(695)], [2.8, 2.8, 2.8], 0.6);
  });

  test('sentinels that cleaning removes stop no path', () => {
    const y = Series.from(
      weekly(500).map((value, i) => (i % 17 === 5 ? -999 : value)),
      DAILY,
    );
    const model = ridge({
      cleaning: [lagcast.bounds({ min: 0 }), lagcast.impute('linear')],
      targetTransforms: [new lagcast.LogTransform()],
    }).fit(y);
    for (const method of ['conformal', 'bootstrap'])
      expect(halfWidth(first(model.predictInterval(1, { method })))).toBeLessThan(5);
  });

  test.each(['conformal', 'bootstrap'])(
    'trees on a trend get a %s band that holds the forecast and the truth',
    (method) => {
      const y = Series.from(
        normals(400, 4).map((noise, i) => 100 + i / 2 + noise),
        DAILY,
      );
      const { forecast, lo80, hi80 } = first(
        new ForecasterRecursive({ lags: 7 }).fit(y).predictInterval(7, { method }),
      );
      expect([lo80 <= forecast, hi80 >= 300, hi80 - lo80 < 25]).toEqual([true, true, true]);
    },
  );

  test('many lags on few values get no wild band', () => {
    for (let seed = 0; seed < 25; seed++) {
      const y = Series.from(
        normals(40, seed).map((noise, i) => 100 + 1.5 * i + 15 * Math.sin((Math.PI * i) / 6) + 5 * noise),
        { start: '2020-01-01', freq: 'MS' },
      );
      expect(halfWidth(ridge({ lags: 12 }).fit(y).predictInterval(12).toRecords()[11])).toBeLessThan(100);
    }
  });

  test('a short series borrows errors from its panel, and a band grows past the horizon that was measured', () => {
    const walk = (count, seed, scale) =>
      normals(count, seed).map((_, i, all) => scale * all.slice(0, i + 1).reduce((a, b) => a + b));
    const panel = Panel.from(
      Object.fromEntries(times(31, (k) => [k, Series.from(k < 30 ? walk(40, k, 1) : [-5, 5, -5])])),
    );
    const widths = new lagcast.ForecasterSeasonalNaive({ seasonLength: 1 })
      .fit(panel)
      .predictInterval(64)
      .get('30')
      .toRecords()
      .map(halfWidth);
    // Steps of 10 on average have deviation 12.5, and a random walk spreads as the root of the horizon.
    expect(widths[0] / (1.28 * 12.5)).toBeCloseTo(1.1, 0);
    expect(widths[63] / widths[0] / 8).toBeCloseTo(1, 0);
  });

  test('too many bins are merged, with a warning', () => {
    const model = ridge().fit(Series.from(weekly(120), DAILY));
    expect(halfWidth(first(model.predictInterval(1, { method: 'bootstrap', bins: 25 })))).toBeGreaterThan(
      1.5,
    );
    expect(takeWarnings()).toEqual([expect.stringMatching(/FEW_ERRORS.*not 25/)]);
  });

  test('one wild path under Box-Cox spoils no other', () => {
    const y = Series.from(normals(200, 2).map((noise) => 1 / (0.3 + 0.09 * noise) ** 2));
    const paths = ridge({ lags: 2, targetTransforms: [new lagcast.LocalBoxCox({ upper: -0.5 })] })
      .fit(y)
      .predictPaths(30, { method: 'bootstrap', paths: 500 });
    expect(paths.columns.filter((name) => !paths.series(name).values.every(Number.isFinite))).toEqual([]);
  });
});

describe('totals', () => {
  const noise = normals(2000);
  const naive = new lagcast.ForecasterSeasonalNaive({ seasonLength: 1, seasons: 200 });

  test('independent errors add up as the root of the horizon, and lasting ones in proportion to it', () => {
    const independent = naive.clone().fit(Series.from(noise)).predictTotal(16);
    expect(halfWidth(independent) / (1.28 * 4)).toBeCloseTo(1, 0.6);
    const lasting = naive.clone({ seasons: 1 }).fit(Series.from(noise)).predictTotal(16);
    // The last value's own noise is in all 16 errors.
    expect(halfWidth(lasting) / (1.28 * Math.sqrt(16 ** 2 + 16))).toBeCloseTo(1, 0.6);
  });

  test.each([
    ['measured errors', new ForecasterRecursiveMultiSeries({ lags: 1, estimator: new Ridge() }), {}],
    [
      'the bootstrap',
      new ForecasterRecursiveMultiSeries({ lags: 1, estimator: new Ridge() }),
      { method: 'bootstrap' },
    ],
    ["a model's own shocks", new lagcast.ForecasterEts(), {}],
  ])('paths from %s keep the correlation between series', (_, model, options) => {
    const own = (seed, weight) =>
      Series.from(normals(400, seed).map((value, i) => weight * noise[i] + 0.5 * value));
    const paths = model
      .fit(Panel.from({ a: own(2, 1), b: own(3, 1), c: own(4, -1), d: own(5, 0) }))
      .predictPaths(2, { paths: 600, ...options });
    const [a, ...others] = [...paths.values()].map((frame) => {
      const values = frame.columns.map((name) => frame.series(name).values[1]);
      return values.map((value) => value - average(values));
    });
    const product = (x, y) => average(x.map((value, i) => value * y[i]));
    expectClose(
      others.map((other) => product(a, other) / Math.sqrt(product(a, a) * product(other, other))),
      [0.8, -0.8, 0],
      0.25,
    );
  });
});

describe('means', () => {
  test.each([new lagcast.LogTransform({ biasAdjust: true }), new lagcast.LocalBoxCox({ biasAdjust: true })])(
    'biasAdjust gives the mean of a lognormal series: %o',
    (transform) => {
      const y = Series.from(normals(3000).map((noise) => Math.exp(3 + 0.9 * noise)));
      for (const model of [
        ridge({ lags: 1, targetTransforms: [transform] }),
        new lagcast.ForecasterEts({ targetTransforms: [transform] }),
      ])
        expect(model.fit(y).predict(5).values[4] / Math.exp(3 + 0.81 / 2)).toBeCloseTo(1, 0.6);
    },
  );

  test.each([{}, { lags: 7 }])('the N-to-1 task adds up means of sparse sales: %j', async (options) => {
    const random = seededRandom('sales');
    const data = Frame.from(
      Object.fromEntries(
        times(10, (k) => [`s${k}`, times(300, () => (random() < 0.3 ? 1 + Math.floor(random() * 5) : 0))]),
      ),
      DAILY,
    );
    const { combined, intervals } = await lagcast.nToOneWithCovariates({
      data,
      horizon: 28,
      modelDir: scratchDir(),
      ...options,
    });
    expect(average(combined.values) / 9).toBeCloseTo(1, 0.35);
    expect(Math.min(...intervals.series('lo95').values)).toBeGreaterThanOrEqual(0);
    takeWarnings();
  });

  test("the N-to-1 task's interval is narrow at night", async () => {
    const hourly = (seed) =>
      normals(24 * 40, seed).map((noise, i) => (i % 24 < 6 ? 2 + 0.1 * noise : 100 + 10 * noise));
    const data = Frame.from({ a: hourly(1), b: hourly(2) }, { ...DAILY, freq: 'h' });
    const { intervals } = await lagcast.nToOneWithCovariates({
      data,
      modelDir: scratchDir(),
      estimator: new lagcast.GradientBoostingRegressor({ objective: 'l1' }),
    });
    const widths = intervals.toRecords().map(halfWidth);
    expect(average(widths.slice(0, 6))).toBeLessThan(0.15 * average(widths.slice(6)));
  });
});

test('wape and wql follow their formulas', async () => {
  const y = Series.from(weekly(120), DAILY);
  const { metrics, predictions } = await lagcast.backtest(ridge(), y, {
    steps: 7,
    initialTrainSize: 113,
    metrics: ['wape', 'wql'],
  });
  const rows = predictions.toRecords();
  const size = average(rows.map(({ actual }) => actual));
  const deciles = times(9, (k) => (k + 1) / 10);
  const quantiles = ridge().fit(y.slice(0, 113)).predictQuantiles(7, { quantiles: deciles }).toRecords();
  const losses = rows.flatMap(({ actual }, i) =>
    deciles.map((p) => 2 * (actual - quantiles[i][`q${p}`]) * (p - (actual < quantiles[i][`q${p}`]))),
  );
  expectClose(
    [metrics.wape, metrics.wql],
    [average(rows.map(({ actual, forecast }) => Math.abs(actual - forecast))) / size, average(losses) / size],
  );
});
