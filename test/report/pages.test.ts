import { expect, test } from 'vitest';
import {
  backtest,
  bounds,
  ForecasterRecursive,
  ForecasterRecursiveClassifier,
  ForecasterSeasonalNaive,
  impute,
  LogisticRegression,
  Panel,
  Ridge,
  Series,
  SurrogateOptimizer,
  toSvg,
  tune,
} from '../../src/index.js';
import { formatValue } from '../../src/report/charts/format.js';
import { ticksOf } from '../../src/report/charts/scales.js';
import { overTime, toValues } from '../../src/report/charts/values.js';
import { pageOf } from '../../src/report/subject.js';
import { average, expectClose, expectError, normals, seasonal, times } from '../support/helpers.js';

const y = seasonal(300);
const line = (options) => new ForecasterRecursive({ estimator: new Ridge(), lags: 14, ...options });
const chart = (page, name) => page.blocks.find(({ id, title }) => name === id || name === title);
const fact = (page, name) => Number.parseFloat(new Map(page.facts).get(name));

test('a forecast is drawn after its history, and compared with the naive on the last fifth', async () => {
  const forecaster = line().fit(y);
  const page = pageOf('test', forecaster, { steps: 10 });
  const [history, forecast, band] = chart(page, 'forecast').marks;
  const intervals = forecaster.predictInterval(10);
  expectClose(history.y.slice(-15, -10), y.values.slice(-5), 1e-3);
  expectClose(forecast.y.slice(-10), intervals.series('forecast').values, 1e-3);
  expectClose(band.low.slice(-10), intervals.series('lo80').values, 1e-3);

  const folds = { steps: 10, initialTrainSize: 240 };
  const model = (await backtest(line(), y, folds)).metrics.mae;
  const naive = (await backtest(new ForecasterSeasonalNaive({ seasonLength: 7 }), y, folds)).metrics.mae;
  expectClose([fact(page, 'Mean absolute error'), fact(page, 'Seasonal naive')], [model, naive], 1e-3);
  expect(page.lead).toContain(
    `60 past forecasts, the model’s error was ${Math.round(100 * (1 - model / naive))}% lower`,
  );
});

test('a series too short to test says so, and a constant one ties', () => {
  const naive = new ForecasterSeasonalNaive({ seasonLength: 7 });
  expect(pageOf('test', naive.fit(y.slice(0, 8)), { steps: 7, levels: [] }).lead).toMatch(
    /not compared.*too little data/,
  );
  const svg = toSvg(naive.fit(Series.from(times(60, () => 5))), { steps: 1, levels: [] });
  expect(svg).toContain('the same as the seasonal naive');
  expect(svg).not.toMatch(/NaN|Infinity/);
});

test('a backtest with a gap and overlapping folds has the errors of the metrics', async () => {
  const folds = { steps: 10, gap: 2, stride: 4, initialTrainSize: 240 };
  const result = await backtest(line(), y, { ...folds, levels: [80] });
  const naive = await backtest(new ForecasterSeasonalNaive({ seasonLength: 7 }), y, folds);
  const page = pageOf('test', result, { data: y });
  const byStep = ({ predictions }) =>
    times(10, (i) =>
      average(
        predictions
          .toRecords()
          .filter(({ step }) => step === i + 3)
          .map((row) => Math.abs(row.actual - row.forecast)),
      ),
    );
  expectClose(chart(page, 'horizon').marks[0].y, byStep(result), 1e-3);
  expectClose(chart(page, 'horizon').marks[1].y, byStep(naive), 1e-3);
  expectClose([fact(page, 'Inside the 80% interval')], [100 * result.metrics.coverage80], 0.051);
  expect(chart(page, 'backtest').x).toEqual([...y.slice(242).index.toArray()]);
});

test('errors that alternate have the autocorrelation (-1)^k (n - k) / n', async () => {
  const data = Series.from(times(60, (i) => i % 2));
  const result = await backtest(new ForecasterSeasonalNaive({ seasonLength: 1 }), data, {
    steps: 1,
    initialTrainSize: 20,
  });
  const { x, marks } = chart(pageOf('test', result, { data }), 'autocorrelation');
  expectClose(
    marks[0].y,
    x.map((k) => ((-1) ** k * (40 - k)) / 40),
    1e-4,
  );
});

test('the confusion matrix counts pairs of labels, and the probabilities stack up to 1', async () => {
  const noise = normals(200);
  const data = Series.from(times(200, (i) => 'abc'[(i + Number(noise[i] > 1)) % 3]));
  const forecaster = new ForecasterRecursiveClassifier({ estimator: new LogisticRegression(), lags: 3 });
  const result = await backtest(forecaster, data, { steps: 5, initialTrainSize: 150 });
  const page = pageOf('test', result, { data });
  const records = result.predictions.toRecords();
  const count = (a, f) => records.filter(({ actual, forecast }) => actual === a && forecast === f).length;
  expect(chart(page, 'Confusion matrix').rows.map((row) => row.slice(0, 4))).toEqual(
    [...'abc'].map((a) => [a, ...[...'abc'].map((f) => count(a, f))]),
  );
  expectClose(
    chart(page, 'probabilities').marks[2].y,
    times(50, () => 1),
  );
});

test('data quality lists what cleaning marked and imputed', () => {
  const data = Series.from(times(100, (i) => (i === 30 ? 999 : i % 5)));
  const forecaster = line({ cleaning: [bounds({ max: 100 }), impute('linear')] }).fit(data);
  const { rows } = chart(pageOf('test', forecaster, { steps: 2, levels: [] }), 'Data quality');
  expect(rows.map((row) => row.toSpliced(2, 1))).toEqual([
    ['30', 'marked', 999, NaN],
    ['30', 'imputed', NaN, (4 + 1) / 2],
  ]);
});

test('tuning that maximises shows a best that only rises, and needs its space', async () => {
  const space = {
    alpha: { type: 'float', low: 10, high: 1e5, log: true },
    lags: { type: 'choice', values: [2, [1, 2, 3, 7]] },
  };
  const metric = (actual, forecast) => -Math.abs(actual[0] - forecast[0]);
  const result = await tune(line({ lags: 1 }), y, {
    steps: 7,
    space,
    metric,
    direction: 'maximize',
    maxEvaluations: 7,
    prune: false,
  });
  const page = pageOf('test', result, { space });
  const values = result.trials.map(({ value }) => value);
  expectClose(
    chart(page, 'progress').marks[0].y,
    values.map((_, i) => Math.max(...values.slice(0, i + 1))),
    1e-3,
  );
  expect(chart(page, 'The surrogate').variables.find(({ name }) => name === 'lags').labels).toEqual([
    '2',
    '1–3, 7',
  ]);
  expectError(() => toSvg(result, { space: { alpha: space.alpha } }), 'INVALID_OPTION', /Give the space/);
});

test('ticks and labels follow the local clock across a change of it', () => {
  const { index } = Series.from(times(96), { start: '2024-03-29', freq: 'h', timeZone: 'Europe/Berlin' });
  const { x, xAxis } = overTime(index);
  expect(ticksOf(xAxis, [x[0], x[95]], 4).slice(2, 4)).toEqual([
    [Date.parse('2024-03-31T00:00+01:00'), '31 Mar'],
    [Date.parse('2024-04-01T00:00+02:00'), '1 Apr'],
  ]);
  expect(formatValue(xAxis, x[50])).toBe('Sun 31 Mar 2024, 03:00');
});

test('rounding keeps small changes about a large level', () => {
  expect(toValues([1e9 + 0.25, NaN, 1e9 + 0.5])).toEqual([1e9 + 0.25, null, 1e9 + 0.5]);
});

test('what cannot be drawn is an error with a remedy', async () => {
  const forecaster = line().fit(y);
  const result = await backtest(forecaster, y, { steps: 7, initialTrainSize: 280 });
  const panel = new ForecasterSeasonalNaive({ seasonLength: 7 }).fit(Panel.from({ north: y, south: y }));
  expectError(() => toSvg(y), 'INVALID_OPTION', /Give a fitted forecaster/);
  expectError(() => toSvg(line(), { steps: 1 }), 'NOT_FITTED', /fit\(\)/);
  expectError(() => toSvg(forecaster), 'INVALID_OPTION', /steps/);
  expectError(() => toSvg(forecaster, { steps: 1, level: [80] }), 'UNKNOWN_OPTION', /"levels"/);
  expectError(
    () => toSvg(result, { data: y, chart: 'horizons' }),
    'INVALID_OPTION',
    /Did you mean "horizon"/,
  );
  expectError(() => toSvg(result, { data: seasonal(300, 2) }), 'SHAPE_MISMATCH', /data that was backtested/);
  expectError(() => toSvg(panel, { steps: 1, series: 'nort' }), 'UNKNOWN_SERIES', /"north"/);
  expect(toSvg(panel, { steps: 1, series: 'south' })).toContain('<title>south</title>');
  const untried = new SurrogateOptimizer({ space: { x: { type: 'float', low: 0, high: 1 } } });
  expect(() => toSvg(untried)).toThrow(/trial/);
});
