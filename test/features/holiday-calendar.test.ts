import { expect, test } from 'vitest';
import { HolidayCalendar } from '../../src/features/holiday-calendar.js';
import { businessDays, holidays, Series } from '../../src/index.js';
import { csv, lagcast } from '../support/command.js';
import { expectError, takeWarnings, times } from '../support/helpers.js';

const day = (date) => Date.parse(date) / 864e5;

test('a holiday has the same name every year', () => {
  const days = new HolidayCalendar({ country: 'DE', dates: ['2024-08-08'] });
  expect(
    ['2023-04-07', '2024-03-29', '2024-08-08', '2024-08-09'].map((date) => days.nameOn(day(date))),
  ).toEqual(['Good Friday', 'Good Friday', 'Own date', undefined]);
});

test("Turkey's feasts last three and four days", () => {
  const days = new HolidayCalendar({ country: 'TR' });
  const from = (date) => times(6, (i) => Number(days.has(day(date) + i)));
  expect(from('2024-04-09')).toEqual([0, 1, 1, 1, 0, 0]);
  expect(from('2024-06-15')).toEqual([0, 1, 1, 1, 1, 0]);
});

test('a holiday that starts in the afternoon marks those hours, and not the day', () => {
  const flags = (freq, count) => {
    const { index } = Series.from(times(count), {
      start: '2024-12-24',
      freq,
      timeZone: 'Atlantic/Reykjavik',
    });
    return holidays({ country: 'IS' }).compute(index).series('holiday').toArray();
  };
  expect(flags('h', 24)).toEqual(times(24, (hour) => Number(hour >= 13)));
  expect(flags('D', 2)).toEqual([0, 1]);
});

test('a region adds its own holidays', () => {
  const has = (region) => new HolidayCalendar({ country: 'DE', state: 'BY', region }).has(day('2024-08-15'));
  expect([has('KATH'), has('EVANG')]).toEqual([true, false]);
  expectError(() => has('X'), 'INVALID_OPTION', /region of BY.*"KATH"/);
  expectError(() => holidays({ country: 'DE', region: 'KATH' }), 'INVALID_OPTION', /Set state/);
});

test('a country with incomplete holidays warns, until dates or a state mend them', () => {
  holidays({ country: 'India' });
  businessDays({ country: 'gb' });
  expect(takeWarnings()).toEqual([
    expect.stringMatching(/^INCOMPLETE_HOLIDAYS: .* IN .*dates/),
    expect.stringMatching(/August bank holiday.*set state/),
  ]);
  const isHoliday = (options, start) =>
    holidays(options)
      .compute(Series.from([0], { start, freq: 'D' }).index)
      .series('holiday').values[0];
  expect(isHoliday({ country: 'GB', state: 'ENG' }, '2024-08-26')).toBe(1);
  expect(isHoliday({ country: 'IN', dates: ['2024-10-31'] }, '2024-10-31')).toBe(1);
});

test('the command takes more holidays', () => {
  // Every eleventh day is quiet, and so is the next to come.
  const content = csv('date,y', 88, (i) => (i % 11 === 0 ? 10 : 100 + (i % 3)));
  const args = ['forecast', '-', '--horizon', '2', '--method', 'arima', '--season', '1', '--country', 'IN'];
  expect(lagcast(args, content).stderr).toContain('--holiday-dates');
  const dates = times(9, (k) => new Date(Date.UTC(2024, 0, 1 + 11 * k)).toISOString().slice(0, 10));
  const { rows, stderr } = lagcast([...args, '--holiday-dates', dates.join()], content);
  expect(stderr).not.toContain('incomplete');
  expect(rows.map((row) => Number(row[2]) < 50)).toEqual([true, false]);
});
