import { expect, test } from 'vitest';
import {
  backtest,
  compare,
  defaultForecaster,
  ForecasterSeasonalNaive,
  Frame,
  Series,
  scoreForecasts,
  toSvg,
} from '../../src/index.js';
import { pageOf } from '../../src/report/subject.js';
import { expectError, normals, seasonal, takeWarnings } from '../support/helpers.js';

const y = seasonal(120);
const naive = (seasonLength) => new ForecasterSeasonalNaive({ seasonLength });
const blockOf = (page, title) => page.blocks.find((block) => block.title === title);

test('a forecast names its model, and has its numbers to read and to download', () => {
  const page = pageOf('test', naive(7).fit(y), { steps: 3, levels: [] });
  expect(blockOf(page, 'Model').items[0]).toBe('seasonal naive over 7');
  expect(blockOf(page, 'Numbers').rows).toHaveLength(3);
  expect(page.blocks[0].download.csv.split('\n')[1]).toBe(`y,2024-04-30,${y.values[113]}`);
});

test('a forecast lists what its fit repaired', () => {
  const values = Array.from(normals(48, 2), (z, i) => (i === 30 ? 900 : 100 + z));
  const forecaster = defaultForecaster({ horizon: 1 }).fit(
    Series.from(values, { start: '2020-01-01', freq: 'MS' }),
  );
  takeWarnings();
  expect(blockOf(pageOf('test', forecaster, { steps: 1 }), 'Repairs').items).toEqual([
    expect.stringMatching(/spike of 900 at 2022-07-01.*recur\.$/),
  ]);
});

test('a forecast says what a promotion is worth', () => {
  const M = { start: '2020-01-01', freq: 'MS' };
  const promo = Array.from({ length: 61 }, (_, i) => Number(i % 5 === 0));
  const exog = Frame.from({ promo }, M);
  const sales = Series.from(
    Array.from(normals(60, 4), (z, i) => (100 + z) * (1 + 0.4 * promo[i])),
    M,
  );
  const page = pageOf('test', defaultForecaster({ horizon: 1 }).fit(sales, { exog }), { steps: 1, exog });
  takeWarnings();
  const [[driver, , percent]] = blockOf(page, 'What the drivers are worth').rows;
  expect([driver, Math.abs(percent - 40) < 3]).toEqual(['promo', true]);
});

test('a backtest, a comparison and scores show the metrics that were asked for', async () => {
  const options = { steps: 7, initialTrainSize: 71, metrics: ['rmse', 'wape'] };
  const result = await backtest(naive(7), y, options);
  expect(blockOf(pageOf('test', result, { data: y }), 'Metrics').columns).toEqual([
    'Series',
    'rmse',
    'wape %',
  ]);
  const scores = pageOf('test', scoreForecasts(result.predictions, y, { metrics: ['mse'] }), {});
  expect([scores.lead, blockOf(scores, 'Metrics').columns]).toEqual([
    expect.stringMatching(/49 forecasts.*the same as/),
    ['Model', 'mse'],
  ]);
  const comparison = pageOf('test', await compare({ last: naive(1), week: naive(7) }, y, options), {});
  expect(comparison.lead).toBe('week had the best rmse. Its lead over last is more than noise.');
});

test('toSvg labels the axes as text, and can leave out its subtitle', () => {
  const forecaster = naive(7).fit(y);
  const svg = toSvg(forecaster, { steps: 7, xLabel: 'Day', yLabel: '<kWh>', subtitle: false });
  expect(svg).toMatch(/>Day<\/text>[\s\S]*rotate\(-90\)">&(lt|#60);kWh/);
  expect([svg, toSvg(forecaster, { steps: 7 })].map((text) => text.includes('past forecasts'))).toEqual([
    false,
    true,
  ]);
  expectError(() => toSvg(forecaster, { steps: 7, subtitle: true }), 'INVALID_OPTION', /subtitle/);
});
