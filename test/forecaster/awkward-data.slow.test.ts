import Holidays from 'date-holidays';
import { expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { times } from '../support/helpers.js';

test('the holidays of every country can be computed', () => {
  const { index } = lagcast.Series.from(times(366), { start: '2024-01-01', freq: 'D' });
  const total = (country) =>
    lagcast
      .holidays({ country, dates: [] })
      .compute(index)
      .series('holiday')
      .values.reduce((a, b) => a + b);
  expect(Object.keys(new Holidays().getCountries()).filter((country) => !(total(country) > 0))).toEqual([]);
  // Lunar New Year.
  expect(lagcast.holidays({ country: 'CN', dates: [] }).compute(index).series('holiday').values[40]).toBe(1);
});
