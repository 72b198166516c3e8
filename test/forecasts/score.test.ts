import { describe, expect, test } from 'vitest';
import { dieboldMariano, holm } from '../../src/evaluation/significance.js';
import {
  backtest,
  compare,
  ForecasterEts,
  ForecasterSeasonalNaive,
  Frame,
  Panel,
  readForecasts,
  Series,
  scoreForecasts,
} from '../../src/index.js';
import { average, expectError, normals, seasonal, takeWarnings, times } from '../support/helpers.js';

const D = (start) => ({ start, freq: 'D' });
const day = (i) => new Date(Date.UTC(2024, 0, 1 + i)).toISOString().slice(0, 10);
const total = (values) => values.reduce((a, b) => a + b, 0);

describe('scoreForecasts', () => {
  const ids = ['a', 'b', 'c'];
  const actual = Object.fromEntries(
    ids.map((id, k) => [id, Array.from(normals(60, k + 1), (z) => 50 + 10 * z)]),
  );
  const noise = normals(200, 9);
  const rows = ids.flatMap((series, k) =>
    [30, 37].flatMap((end) =>
      times(10, (i) => {
        const forecast = 52 + 5 * noise[40 * k + end + i];
        return { series, time: day(end + i), step: i + 1, forecast, lo80: forecast - 9, hi80: forecast + 9 };
      }),
    ),
  );
  const panel = Panel.from(Object.fromEntries(ids.map((id) => [id, Series.from(actual[id], D(day(0)))])));
  const byHand = (some) => {
    const at = ({ time }) => (Date.parse(time) - Date.parse(day(0))) / 864e5;
    const y = some.map((row) => actual[row.series][at(row)]);
    const errors = some.map((row, i) => row.forecast - y[i]);
    const naive = some.map((row, i) =>
      Math.abs(actual[row.series][at(row) - (row.step > 7 ? 14 : 7)] - y[i]),
    );
    return {
      mae: average(errors.map(Math.abs)),
      rmse: Math.sqrt(average(errors.map((error) => error ** 2))),
      bias: average(errors),
      wape: total(errors.map(Math.abs)) / total(y),
      gain: 1 - total(errors.map(Math.abs)) / total(naive),
      coverage80: average(errors.map((error) => Number(Math.abs(error) <= 9))),
      width80: 18,
    };
  };
  const close = (metrics) =>
    Object.fromEntries(Object.entries(metrics).map(([name, value]) => [name, expect.closeTo(value, 9)]));

  test('matches a calculation row by row, overall and in every breakdown', () => {
    const groups = { a: { region: 'north' }, b: { region: 'north' }, c: { region: 'south' } };
    const result = scoreForecasts(rows, panel, {
      by: ['series', 'group', 'step', 'period', 'origin'],
      groups,
      period: 'M',
    });
    expect(result.overall).toEqual(close(byHand(rows)));
    expect(result.bySeries.get('b')).toEqual(close(byHand(rows.filter(({ series }) => series === 'b'))));
    expect(result.byGroup.get('region=north')).toEqual(
      close(byHand(rows.filter(({ series }) => series !== 'c'))),
    );
    expect(result.byStep.get(9)).toEqual(close(byHand(rows.filter(({ step }) => step === 9))));
    expect(result.byPeriod.get('2024-02-01')).toEqual(
      close(byHand(rows.filter(({ time }) => time >= '2024-02'))),
    );
    expect([...result.byOrigin.keys()]).toEqual([day(29), day(36)]);
    expect(result.counts).toEqual({ rows: 60, scored: 60, missingActuals: 0 });
    expect(JSON.parse(JSON.stringify(result)).byStep[9].mae).toBe(result.byStep.get(9).mae);
  });

  test('agrees with backtest on its predictions, and backtest has the same summaries', async () => {
    const options = { metrics: ['mae', 'wape', 'gain'], by: ['series', 'step', 'period'] };
    const result = await backtest(new ForecasterEts(), panel, { steps: 5, initialTrainSize: 40, ...options });
    const scores = scoreForecasts(result.predictions, panel, options);
    expect(scores.overall).toEqual(close(result.metrics));
    expect(scores.byStep.get(3)).toEqual(close(result.byStep.get(3)));
    expect([...scores.byPeriod.keys()]).toEqual([...result.byPeriod.keys()]);
  });

  test("reads another tool's cross-validation, and never takes its actuals for forecasts", async () => {
    const lines = rows.map(({ series, time, step, forecast, lo80, hi80 }) =>
      [
        series,
        time,
        day((Date.parse(time) - Date.parse(day(0))) / 864e5 - step),
        0,
        forecast,
        lo80,
        hi80,
      ].join(),
    );
    const table = await readForecasts(
      Buffer.from(['unique_id,ds,cutoff,y,ETS,ETS-lo-80,ETS-hi-80', ...lines].join('\n')),
    );
    expect(scoreForecasts(table, panel).overall).toEqual(close(byHand(rows)));
  });

  test("a hierarchy's sums are scored against their parts, and do not count twice", () => {
    const forecasts = Panel.from(Frame.from({ total: [30, 30], a: [10, 10], b: [20, 20] }, D(day(2))));
    const { overall, bySeries } = scoreForecasts(
      forecasts,
      Frame.from({ a: [1, 2, 12, 13], b: [1, 2, 19, 21] }, D(day(0))),
    );
    expect([overall.mae, bySeries.get('total').mae]).toEqual([7 / 4, 5 / 2]);
  });

  test('days meet by the local calendar, and later forecasts wait for their actuals', () => {
    const y = Series.from([1, 2, 3], { ...D('2024-03-30'), timeZone: 'Europe/Berlin' });
    const { overall, counts } = scoreForecasts(
      [4, 4, 4].map((forecast, i) => ({ time: day(90 + i), forecast })),
      y,
    );
    expect([overall.mae, counts.scored, counts.missingActuals]).toEqual([1.5, 2, 1]);
  });

  test('refuses what would be a misreading', () => {
    const a = panel.series('a');
    const forecast = (options) => Series.from([1, 2, 3], { ...options, name: 'a' });
    expectError(
      () => scoreForecasts(forecast(D('2025-01-01')), a),
      'SHAPE_MISMATCH',
      /share no time.*2025-01-01.*2024-01-01/,
    );
    expectError(
      () => scoreForecasts(forecast({ start: day(7), freq: 'W' }), a),
      'SHAPE_MISMATCH',
      /have frequency D/,
    );
    expectError(
      () => scoreForecasts(forecast({ start: day(7), freq: 'h' }), a),
      'SHAPE_MISMATCH',
      /have frequency D/,
    );
    expectError(
      () => scoreForecasts(forecast(D(day(7))), Panel.from({ b: a, c: a })),
      'UNKNOWN_SERIES',
      /none of the forecast series "a"/,
    );
    expectError(
      () =>
        scoreForecasts(
          rows.map(({ step, ...row }) => row),
          panel,
        ),
      'DUPLICATE_TIME',
      /several forecasts of/,
    );
  });
});

describe('compare', () => {
  test('without overlap the test is the paired t-test', () => {
    // Student's sleep data: t = 4.0621 on 9 degrees of freedom.
    expect(dieboldMariano(Float64Array.of(1.2, 2.4, 1.3, 1.3, 0, 1, 1.8, 0.8, 4.6, 1.4))).toBeCloseTo(
      0.002833,
      6,
    );
    // With 2 degrees of freedom, p = 1 - t / √(2 + t²).
    expect(dieboldMariano(Float64Array.of(1, 2, 3))).toBeCloseTo(1 - Math.sqrt(12 / 14), 12);
    expect(holm([0.04, 0.01, NaN, 0.03])).toEqual([0.06, 0.03, NaN, 0.06]);
  });

  test('overlapping differences of equally good models are seldom called real', () => {
    const found = times(400, (seed) => {
      const z = normals(43, seed + 1);
      return (
        dieboldMariano(Float64Array.from(times(40, (i) => z[i] + z[i + 1] + z[i + 2] + z[i + 3])), 3) < 0.05
      );
    });
    expect(average(found.map(Number))).toBeLessThan(0.11);
  });

  test('ranks on the folds of backtest, and tells a gap from noise', async () => {
    const y = seasonal(210);
    const naive = (seasonLength) => new ForecasterSeasonalNaive({ seasonLength });
    const options = { steps: 7, initialTrainSize: 105 };
    const { best, ranking } = await compare({ last: naive(1), week: naive(7), twin: naive(7) }, y, options);
    expect(ranking.map(({ model, verdict }) => `${model} ${verdict}`)).toEqual([
      'week best',
      'twin tied',
      'last worse',
    ]);
    expect([best, ranking[0].metrics.gain]).toEqual(['week', 0]);
    expect(ranking[2].metrics.mae).toBe((await backtest(naive(1), y, options)).metrics.mae);
    const few = await compare({ last: naive(1), week: naive(7) }, y, { steps: 7, initialTrainSize: 200 });
    expect([few.ranking[1].verdict, ...takeWarnings()]).toEqual([
      'untested',
      expect.stringMatching(/too few/),
    ]);
  });
});

describe('folds on the local clock', () => {
  const load = (start) =>
    Series.from(
      times(24 * 12, (i) => i % 24),
      { start, freq: 'h', timeZone: 'Europe/Berlin' },
    );
  const naive = new ForecasterSeasonalNaive({ seasonLength: 24 });

  test.each([
    ['2024-10-20', '2024-10-24', 25],
    ['2024-03-24', '2024-03-28', 23],
  ])(
    'from %s, delivery days start at midnight, and with a stride of 1D they are whole',
    async (start, issue, odd) => {
      const options = { steps: 24, gap: 14, initialTrainSize: `${issue}T09:00`, allowIncompleteFold: false };
      const [fixed, local] = await Promise.all(
        [options, { ...options, stride: '1D' }].map((own) => backtest(naive, load(start), own)),
      );
      for (const { folds } of [fixed, local])
        expect(new Set(folds.map(({ test }) => test.format(0).slice(11, 16)))).toEqual(new Set(['00:00']));
      expect(local.folds.slice(0, 4).map(({ test }) => test.length)).toEqual([24, 24, odd, 24]);
      expect(local.predictions.index.freq.toString()).toBe('h');
    },
  );

  test('without a gap, folds still go end to end', async () => {
    const { predictions } = await backtest(naive, load('2024-10-20'), { steps: 24, initialTrainSize: 96 });
    expect([predictions.length, predictions.index.freq.toString()]).toEqual([192, 'h']);
  });

  test('a stride of M starts a fold on the first of each month', async () => {
    const { folds } = await backtest(naive, seasonal(130), {
      steps: 28,
      stride: 'M',
      initialTrainSize: '2024-01-31',
    });
    expect(folds.map(({ test }) => test.format(0))).toEqual([
      '2024-02-01',
      '2024-03-01',
      '2024-04-01',
      '2024-05-01',
    ]);
  });
});
