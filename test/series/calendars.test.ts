import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  backtest,
  businessDays,
  ForecasterRecursive,
  ForecasterSeasonalNaive,
  Frequency,
  resample,
  Series,
} from '../../src/index.js';
import { day } from '../support/command.js';
import { expectError, takeWarnings, times, viaState } from '../support/helpers.js';

const on = (stamps, options) =>
  Series.from(
    times(stamps.length, (i) => i % 5),
    { times: stamps, ...options },
  );
const from = (start, freq, count, options) =>
  Series.from(
    times(count, (i) => i % 5),
    { start, freq, ...options },
  );

const CALENDARS = [
  ['BME', ['2024-02-29', '2024-03-29', '2024-04-30', '2024-05-31', '2024-06-28'], [12]],
  ['BMS', ['2024-05-01', '2024-06-03', '2024-07-01', '2024-08-01', '2024-09-02'], [12]],
  ['BQE', ['2023-09-29', '2023-12-29', '2024-03-29', '2024-06-28', '2024-09-30'], [4]],
  ['SMS', ['2024-01-15', '2024-02-01', '2024-02-15', '2024-03-01'], [2, 24]],
  ['SME', ['2024-01-31', '2024-02-15', '2024-02-29', '2024-03-15'], [2, 24]],
  ['SMS-5,20', ['2024-01-05', '2024-01-20', '2024-02-05'], [2, 24]],
  ['4-5-4', ['2024-02-04', '2024-03-03', '2024-04-07', '2024-05-05', '2024-06-02'], [3, 12]],
  ['MON-SAT', ['2024-01-05', '2024-01-06', '2024-01-08'], [6]],
  ['MON,WED,FRI', ['2024-01-03', '2024-01-05', '2024-01-08'], [3]],
  ['h MON-FRI 09:00-11:00', ['2024-01-05T09:00', '2024-01-05T10:00', '2024-01-08T09:00'], [2, 10]],
  [
    'h MON-FRI 09:00-11:00,14:00-15:00; SAT 10:00-11:00',
    ['2024-01-05T10:00', '2024-01-05T14:00', '2024-01-06T10:00', '2024-01-08T09:00'],
    [16],
  ],
  ['6h local', ['2024-03-30T18:00', '2024-03-31T00:00', '2024-03-31T06:00'], [4, 28]],
];

test.each(CALENDARS)('%s has its times and seasons, and is inferred', (freq, expected, seasons) => {
  const zone = { timeZone: 'Europe/Berlin' };
  const { index } = from(expected[0], freq, 60, zone);
  const local = index.toStrings().map((time) => time.slice(0, 16));
  expect(local.slice(0, expected.length)).toEqual(expected);
  expect([String(index.freq), index.freq.seasons]).toEqual([freq, seasons]);
  expect(on(local, zone).index.freq.equals(index.freq)).toBe(true);
});

test.each(CALENDARS)('%s lasts through fitting, saving and a backtest', async (freq, [start]) => {
  const y = from(start, freq, 65, { timeZone: 'Europe/Berlin' });
  const forecast = viaState(new ForecasterRecursive({ lags: 5 }).fit(y.slice(0, 60))).predict(5);
  expect(forecast.index.toStrings()).toEqual(y.slice(60).index.toStrings());
  const { predictions } = await backtest(new ForecasterSeasonalNaive({ seasonLength: 5 }), y, {
    steps: 5,
    initialTrainSize: 55,
  });
  expect(predictions.index.toStrings()).toEqual(y.slice(55).index.toStrings());
});

test('open weekdays less closed days are the days that a plain loop finds', () => {
  const names = ['MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT', 'SUN'];
  fc.assert(
    fc.property(
      fc.subarray(times(7), { minLength: 1 }),
      fc.uniqueArray(fc.integer({ min: 7, max: 90 })),
      (open, closed) => {
        const expected = times(100)
          .filter((i) => open.includes(i % 7) && !closed.includes(i))
          .map(day);
        const { index } = from(expected[0], open.map((i) => names[i]).join(), expected.length, {
          closedDays: closed.map(day),
        });
        expect(index.toStrings()).toEqual(expected);
        expect(expected.map((date) => index.indexOf(date))).toEqual(times(expected.length));
      },
    ),
  );
});

test('a 53rd week in the data tells when the next is due', () => {
  // The retail year ends on the Saturday nearest 31 January, so those of 2017 and 2023 have 53 weeks.
  let offset = 0;
  const starts = times(120, (i) => {
    const start = new Date(Date.UTC(2015, 1, 1 + offset)).toISOString().slice(0, 10);
    offset += 7 * ([4, 5, 4][i % 3] + Number(i === 35 || i === 107));
    return start;
  });
  expect(on(starts.slice(0, 60)).index.span(0, 120).toStrings()).toEqual(starts);
});

test('a holiday moves the first business day of a month', () => {
  const starts = '01-02 02-01 03-01 04-01 05-01 06-03 07-01 08-01 09-03'
    .split(' ')
    .map((date) => `2024-${date}`);
  expect(on(starts).index.toStrings()).toEqual(starts);
  expect(from(starts[0], businessDays({ country: 'US', freq: 'BMS' }), 9).index.toStrings()).toEqual(starts);
});

test('a few absent rows are gaps, not closed times', () => {
  expectError(() => on(times(10, day).toSpliced(6, 1)), 'IRREGULAR_TIME', /fillGaps/);
  const hours = times(336, (i) => new Date(Date.UTC(2024, 0, 1, i))).filter(
    (_, i) => ![5, 173, 30, 77, 200, 290].includes(i),
  );
  expectError(() => on(hours), 'IRREGULAR_TIME', /6 of the 336/);
});

test('filling gaps keeps closed times on the grid, unless skipClosed is set', () => {
  const stamps = times(27)
    .filter((i) => i % 7 < 6 && i !== 9)
    .map(day);
  expect([
    on(stamps, { fillGaps: true }).length,
    on(stamps, { fillGaps: true, skipClosed: true }).length,
  ]).toEqual([27, 24]);
});

test('closedDays also closes past days without a row, and refuses one with a row', () => {
  const stamps = [0, 1, 2, 4, 7, 8, 9].map(day);
  expect(
    on(stamps, { closedDays: [day(10)] })
      .index.span(7, 2)
      .toStrings(),
  ).toEqual([day(11), day(14)]);
  expect(takeWarnings()).toEqual([expect.stringContaining(day(3))]);
  expectError(() => on(stamps, { closedDays: [day(1)] }), 'IRREGULAR_TIME', /has a row/);
});

test('a last window too short to show the calendar is put on it', () => {
  const forecaster = new ForecasterRecursive({ lags: 2 }).fit(from(day(0), 'MON-SAT', 60));
  expect(forecaster.predict(1, { lastWindow: on([3, 4, 5].map(day)) }).index.format(0)).toBe(day(7));
  expectError(
    () => forecaster.predict(1, { lastWindow: from(day(0), 'W', 9) }),
    'SHAPE_MISMATCH',
    /frequency/,
  );
});

test('rows are resampled into the new calendars, up to the limit for each row', () => {
  const ones = Series.from(
    times(60, () => 1),
    { start: '2024-01-01', freq: 'D' },
  );
  const counts = (freq) => resample(ones, { freq, aggregate: 'sum' }).data.toArray();
  expect([counts('SMS'), counts('SME'), counts('BME')]).toEqual([[14, 17, 14, 15], [15, 16, 15, 14], [29]]);
  expectError(() => resample(ones, { freq: 'min' }), 'TOO_LARGE', /6000 for 60 rows/);
  expectError(() => Frequency.from('999999999YS'), 'INVALID_OPTION', /not a frequency/);
});
