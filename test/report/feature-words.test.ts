import { expect, test } from 'vitest';
import { Series } from '../../src/index.js';
import { featureInWords } from '../../src/report/pages/feature-words.js';

test.each([
  ['lag_364', 'D', 'a year earlier'],
  ['lag_14', 'D', '2 weeks earlier'],
  ['lag_30', 'D', '30 days earlier'],
  ['lag_5', 'B', 'a week earlier'],
  ['lag_2', '30min', 'an hour earlier'],
  ['lag_3', 'MS', '3 months earlier'],
  ['season_168', 'h', 'Weekly season'],
  ['holiday_name_Christmas Day', 'D', 'Holidays'],
  ['lag_3', undefined, '3 steps earlier'],
])('%s at frequency %s is %s', (name, freq, words) => {
  expect(featureInWords(name, Series.from([1, 2], freq ? { start: '2024-01-01', freq } : {}).index)).toBe(
    words,
  );
});
