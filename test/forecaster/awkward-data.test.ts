import { expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { expectClose, expectError, seasonal, takeWarnings, times } from '../support/helpers.js';

const { backtest, calendar, Differences, ForecasterRecursive, ForecasterSeasonalNaive, Ridge, Series } =
  lagcast;
const DAILY = { start: '2024-01-01', freq: 'D' };
const WEEK = [10, 20, 30, 40, 50, 60, 70];
const shop = Series.from(
  times(350, (i) => (i % 7 === 6 ? null : WEEK[i % 7])),
  DAILY,
);

test('the days after a weekly closure are forecast as well as the others', () => {
  const forecast = new ForecasterRecursive({ lags: 2 }).fit(shop).predict(13);
  expectClose(forecast.values.slice(7), WEEK.slice(0, 6), 0.01);
  expect(takeWarnings()).toContainEqual(expect.stringMatching(/never has a value at times like 2024-12-22/));
});

test('the seasonal naive fills a closure with the last value', () => {
  expect(new ForecasterSeasonalNaive({ seasonLength: 7 }).fit(shop).predict(7).toArray()).toEqual([
    ...WEEK.slice(0, 6),
    60,
  ]);
  expect(takeWarnings()).toEqual([expect.stringMatching(/last value stands in/)]);
});

test('under seasonal differences, a missing value is stood in for by its own weekday', () => {
  const y = Series.from(
    times(70, (i) => (i === 66 ? null : WEEK[i % 7])),
    DAILY,
  );
  const forecaster = new ForecasterRecursive({
    lags: 1,
    estimator: new Ridge(),
    targetTransforms: [new Differences([7])],
  });
  expectClose(forecaster.fit(y).predict(14).values, [...WEEK, ...WEEK]);
  expect(takeWarnings()).toContainEqual(expect.stringMatching(/Earlier values stand in/));
});

test('a last window in another zone keeps the calendar of training', () => {
  const values = times(480, (i) => i % 24);
  const y = Series.from(values, { start: '2024-01-01T00:00', freq: 'h', timeZone: 'Asia/Tokyo' });
  const forecaster = new ForecasterRecursive({ lags: [100], covariates: [calendar()] }).fit(y);
  const lastWindow = Series.from(values, { start: '2023-12-31T15:00Z', freq: 'h' });
  expect(forecaster.predict(5, { lastWindow }).toRecords()).toEqual(forecaster.predict(5).toRecords());
});

test('an excluded period does not widen an interval', () => {
  const y = Series.from(
    times(400, (i) => (i >= 300 && i < 360 ? 1000 * Math.sin(i * i) : WEEK[i % 7])),
    DAILY,
  );
  // Through the week after it, whose lags lie in it.
  const weightFunction = lagcast.excludePeriod({ from: y.index.label(300), to: y.index.label(366) });
  const bounds = new ForecasterRecursive({ lags: [7], estimator: new Ridge({ alpha: 0 }), weightFunction })
    .fit(y)
    .predictInterval(3, { levels: [90] });
  expectClose(bounds.series('hi90').values, bounds.series('lo90').values, 1e-6);
});

test('a label that first appears in a test fold does not end the backtest', async () => {
  const y = Series.from(
    times(100, (i) => (i === 85 ? 'hail' : ['sun', 'rain'][i % 2])),
    DAILY,
  );
  const { counts } = await backtest(new lagcast.ForecasterRecursiveClassifier({ lags: 2 }), y, {
    steps: 2,
    initialTrainSize: 80,
  });
  expect(counts.rows).toBe(20);
  takeWarnings();
});

test('a horizon past the year 9999 is refused', () => {
  const forecaster = new ForecasterSeasonalNaive({ seasonLength: 1 }).fit(
    seasonal(20, 1, { start: '2000-01-01', freq: 'YS' }),
  );
  expectError(() => forecaster.predict(9000), 'TOO_LARGE', /year 9999/);
});
