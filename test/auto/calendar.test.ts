import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MOVING_FEASTS } from '../../src/features/moving-feasts.js';
import { defaultForecaster, events, holidays, Series } from '../../src/index.js';
import { forecastsOf, lagcast } from '../support/command.js';
import {
  expectClose,
  expectError,
  normals,
  scratchDir,
  takeWarnings,
  times,
  viaState,
} from '../support/helpers.js';
import { DAILY, dateOf, MONTHLY, worstShare } from './support.js';

const EASTERS = [
  '2015-04-05',
  '2016-03-27',
  '2017-04-16',
  '2018-04-01',
  '2019-04-21',
  '2020-04-12',
  '2021-04-04',
  '2022-04-17',
  '2023-04-09',
  '2024-03-31',
];
const daysAfter = (date, i) => (Date.parse(dateOf(i)) - Date.parse(date)) / 86_400_000;

test('the moving feasts fall on their published dates', () => {
  const datesOf = (name, years) =>
    years.flatMap(MOVING_FEASTS[name]).map((day) => new Date(day * 86_400_000).toISOString().slice(0, 10));
  expect(datesOf('Easter', [...times(10, (k) => 2015 + k), 1954, 1981, 2038])).toEqual([
    ...EASTERS,
    '1954-04-18',
    '1981-04-19',
    '2038-04-25',
  ]);
  expect(datesOf('Black Friday', [2018, 2019, 2024, 2025])).toEqual([
    '2018-11-23',
    '2019-11-29',
    '2024-11-29',
    '2025-11-28',
  ]);
  expect(datesOf('Spring Festival', [2020, 2023, 2024, 2025])).toEqual([
    '2020-01-25',
    '2023-01-22',
    '2024-02-10',
    '2025-01-29',
  ]);
  expect(datesOf('Eid al-Fitr', [2022, 2024, 2025])).toEqual(['2022-05-02', '2024-04-10', '2025-03-30']);
});

/** The worst miss of the default over `horizon` steps, on `truth` with 2% of noise. */
function missOn(truth, where, length, horizon, options = {}) {
  const y = Series.from(
    normals(length, 5).map((z, i) => truth(i) * (1 + 0.02 * z)),
    where,
  );
  const { values } = defaultForecaster({ horizon, ...options })
    .fit(y)
    .predict(horizon);
  takeWarnings();
  return worstShare(values, (step) => truth(length + step));
}

describe('what recurs is learnt unasked', () => {
  test('the week before Easter, which moves', () => {
    const isRunUp = (i) => EASTERS.some((easter) => daysAfter(easter, i) >= -7 && daysAfter(easter, i) < 0);
    expect(missOn((i) => (isRunUp(i) ? 160 : 100), DAILY, 1168, 21)).toBeLessThan(0.05);
  });

  test('a date that peaks every year, and is not repaired away', () =>
    expect(missOn((i) => (dateOf(i).endsWith('02-14') ? 400 : 100), DAILY, 1130, 14)).toBeLessThan(0.05));

  test('the month of Easter', () => {
    const hasEaster = (i) =>
      EASTERS.some((easter) => easter.startsWith(`${2015 + Math.floor(i / 12)}-0${(i % 12) + 1}`));
    expect(missOn((i) => (hasEaster(i) ? 150 : 100), MONTHLY, 108, 6)).toBeLessThan(0.05);
  });

  test('the working days of a month', () => {
    const days = (i) =>
      times(31, (k) => new Date(Date.UTC(2015, i, k + 1))).filter(
        (day) => day.getUTCMonth() === i % 12 && day.getUTCDay() % 6,
      );
    expect(missOn((i) => 100 * days(i).length, MONTHLY, 84, 12)).toBeLessThan(0.025);
  });
});

test('a firm that has shut on every holiday sells nothing on the next, whatever its name', () => {
  const covariates = [holidays({ country: 'DE' })];
  const isShut = covariates[0]
    .compute(
      Series.from(
        times(290, () => 0),
        { ...DAILY, start: '2022-01-03' },
      ).index,
    )
    .series('holiday').values;
  const y = Series.from(
    normals(270).map((z, i) => (isShut[i] ? 0 : 200 + 5 * z)),
    { ...DAILY, start: '2022-01-03' },
  );
  // The fourth day is 3 October, which the history has not had.
  const { values } = defaultForecaster({ horizon: 7, covariates }).fit(y).predict(7);
  expectClose(values, [200, 200, 200, 0, 200, 200, 200], 8);
  takeWarnings();
});

test.each([
  ['2024-10-26T10:00', 'the day that has 25 hours'],
  ['2024-10-29T10:00', 'the days after'],
  ['2024-03-30T10:00', 'the day that has 23 hours'],
])('from %s the profile follows the local clock, on %s', (issued) => {
  const start = new Date(Date.parse(`${issued}Z`) - 21 * 86_400_000).toISOString().slice(0, 16);
  const where = { start, freq: 'h', timeZone: 'Europe/Berlin' };
  const labels = Series.from(
    times(600, () => 0),
    where,
  ).index.toStrings();
  const truth = (i) =>
    Number(labels[i].slice(11, 13)) >= 7 && Number(labels[i].slice(11, 13)) < 19 ? 150 : 100;
  const length = labels.findIndex((label) => label.startsWith(issued));
  const model = defaultForecaster({ horizon: 39 }).fit(
    Series.from(
      normals(length).map((z, i) => truth(i) + z),
      where,
    ),
  );
  expect(worstShare(model.predict(39).values, (step) => truth(length + step))).toBeLessThan(0.03);
  expect(worstShare(model.fittedValues().values.slice(-60), (k) => truth(length - 60 + k))).toBeLessThan(
    0.03,
  );
  expect(model.predictPaths(39, { paths: 2 }).length).toBe(39);
  takeWarnings();
});

describe("a user's events", () => {
  const fairs = [20, 55, 101, 143, 183];
  const truth = (i) =>
    fairs.some((day) => i === day || i === day + 1) ? 200 : fairs.includes(i + 1) ? 130 : 100;

  test('are columns of shares of a row, and are saved', () => {
    const covariate = viaState(events([{ name: 'fair', date: '2021-01-06', to: '2021-01-07', before: 1 }]));
    const columns = (freq) => covariate.compute(Series.from([0, 0, 0, 0, 0], { ...DAILY, freq }).index);
    expect(columns('D').columns.map((name) => [name, columns('D').series(name).toArray()])).toEqual([
      ['fair', [0, 0, 1, 1, 0]],
      ['fair_before', [0, 1, 0, 0, 0]],
    ]);
    expect(columns('W').series('fair').toArray()).toEqual([2 / 7, 0, 0, 0, 0]);
    expectError(
      () => events([{ name: 'fair', date: '2021-02-01', to: '2021-01-01' }]),
      'INVALID_OPTION',
      /"fair" runs from/,
    );
  });

  test('come from a file, with their windows', () => {
    const path = join(scratchDir(), 'events.csv');
    const sales = `date,sales\n${normals(180)
      .map((z, i) => `${dateOf(i)},${(truth(i) + z).toFixed(1)}`)
      .join('\n')}`;
    const run = (table) => {
      writeFileSync(path, table);
      return lagcast(['forecast', '-', '--horizon', '7', '--events', path], sales);
    };
    const rows = fairs
      .map((day) => `${day > 180 ? 'FAIR.' : 'Fair'},${dateOf(day)},${dateOf(day + 1)},1`)
      .join('\n');
    expect(
      worstShare(forecastsOf(run(`Event,Start,End,Before\n${rows}`)), (step) => truth(180 + step)),
    ).toBeLessThan(0.03);
    expect(run('name,date,after\nFair,2021-01-05,soon')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/line 2, "soon" is no number of days/),
    });
    expect(run('what,when\nFair,2021-01-05').stderr).toMatch(/with name and date/);
  });
});
