import { describe, expect, test } from 'vitest';
import {
  bounds,
  clean,
  Frame,
  hampel,
  impute,
  isolationForest,
  regularize,
  resample,
  Series,
  split,
} from '../../src/index.js';
import { expectError, normals, times, viaState } from '../support/helpers.js';

const daily = (values, start = '2024-01-01') => Series.from(values, { start, freq: 'D' });
const cleaned = (values, ...steps) => clean(daily(values), viaState(steps)).data.toArray();

describe('imputation and outliers', () => {
  test('each method fills as its name says, and leaves a gap at the start', () => {
    const values = [null, 1, 2, null, null, 8, null];
    expect(cleaned(values, impute('forward'))).toEqual([null, 1, 2, 2, 2, 8, 8]);
    expect(cleaned(values, impute('linear'))).toEqual([null, 1, 2, 4, 6, 8, 8]);
    expect(cleaned(values, impute('seasonal', { seasonLength: 2 }))).toEqual([null, 1, 2, 1, 2, 8, 2]);
  });

  test('changes are reported, and give zero weights', () => {
    const result = clean(
      Frame.from(
        { a: [1, 99, 3, 4, 5], sky: ['x', 'x', null, 'y', 'y'] },
        { start: '2024-01-01', freq: 'D' },
      ),
      [bounds({ max: 10 }), impute('linear')],
    );
    const where = { column: 'a', position: 1, time: '2024-01-02' };
    expect(result.changes).toEqual([
      { ...where, step: 'bounds', before: 99, after: NaN },
      { ...where, step: 'impute linear', before: NaN, after: 2 },
    ]);
    expect([...result.weightFunction({ window: 2 }).weightsAt(result.data.index)]).toEqual([1, 0, 0, 0, 1]);
  });

  test('Hampel marks a spike and keeps a trend', () => {
    const values = times(20, (i) => (i === 9 ? 40 : i));
    expect(cleaned(values, hampel())).toEqual(values.map((value, i) => (i === 9 ? null : value)));
  });

  test('the isolation forest marks the planted outliers, the same ones for a seed, and no more than asked', () => {
    const values = normals(1000).map((value, i) =>
      i % 200 === 7 ? (i % 400 === 7 ? 9 + i / 100 : -9 - i / 100) : value,
    );
    const marked = (options) =>
      clean(daily(values), [isolationForest(options)]).changes.map(({ position }) => position);
    expect(marked({ contamination: 0.005 })).toEqual([7, 207, 407, 607, 807]);
    expect(marked({ contamination: 0.05, seed: 4 })).toEqual(marked({ contamination: 0.05, seed: 4 }));
    expect(marked({ contamination: 0.05 }).length).toBeLessThanOrEqual(50);
    expect(marked({ contamination: 0 })).toEqual([]);
    expect(cleaned([2, 2, 2], isolationForest({ contamination: 0.5 }))).toEqual([2, 2, 2]);
  });
});

test('regularize merges repeats and fills the grid', () => {
  const stamps = ['2024-01-02', '2024-01-01', '2024-01-02', '2024-01-03', '2024-01-06'];
  const frame = Frame.from(
    { a: [2, 1, 4, 5, 6], sky: ['p', 'q', 'r', 's', 't'] },
    { times: stamps, irregular: true },
  );
  const { data, merged, added } = regularize(frame, { duplicates: 'mean' });
  expect([data.series('a').toArray(), data.series('sky').toArray()]).toEqual([
    [1, 3, 5, null, null, 6],
    ['q', 'r', 's', null, null, 't'],
  ]);
  expect({ merged, added }).toEqual({ merged: ['2024-01-02'], added: ['2024-01-04', '2024-01-05'] });
  expectError(() => regularize(frame), 'DUPLICATE_TIME', /2024-01-02/);
});

describe('resample', () => {
  const rows = ({ data }) => data.toRecords().map(({ time, value }) => `${time} ${value}`);

  test('days follow the local calendar, and partial ones are left out', () => {
    const hours = Series.from(
      times(60, () => 1),
      { start: '2024-03-30T20:00', freq: 'h', timeZone: 'Europe/Berlin' },
    );
    const result = resample(hours, { freq: 'D', aggregate: 'sum' });
    expect(rows(result)).toEqual(['2024-03-31 23', '2024-04-01 24']);
    expect(result.dropped).toEqual(['2024-03-30', '2024-04-02']);
    expect(rows(resample(hours, { freq: 'D', aggregate: 'sum', keepPartial: true }))[0]).toBe('2024-03-30 4');
  });

  test('weeks start on Monday, and months and quarters carry either label', () => {
    const days = daily(
      times(130, () => 1),
      '2023-12-30',
    );
    const counts = (freq) => rows(resample(days, { freq, aggregate: 'count' })).slice(0, 2);
    expect(counts('W')).toEqual(['2024-01-01 7', '2024-01-08 7']);
    expect(counts('W-THU')).toEqual(['2024-01-04 7', '2024-01-11 7']);
    expect(counts('MS')).toEqual(['2024-01-01 31', '2024-02-01 29']);
    expect(counts('ME')).toEqual(['2024-01-31 31', '2024-02-29 29']);
    expect(counts('QE')).toEqual(['2024-03-31 91']);
  });

  test('irregular rows are gathered, with an aggregate for each column', () => {
    const stamps = ['10:07', '10:50', '10:50', '12:01'].map((clock) => `2024-01-01 ${clock}`);
    const frame = Frame.from({ a: [1, 2, 6, 4], b: [1, 2, 6, 4] }, { times: stamps, irregular: true });
    const { data, empty } = resample(frame, { freq: 'h', aggregate: { b: 'max' } });
    expect([data.series('a').toArray(), data.series('b').toArray(), empty]).toEqual([
      [3, null, 4],
      [6, null, 4],
      ['2024-01-01T11:00:00+00:00'],
    ]);
  });
});

test('split takes shares, counts and dates', () => {
  const lengths = (options) => Object.values(split(daily(times(10)), options)).map(({ length }) => length);
  expect(lengths({ train: 0.7, validation: 0.1 })).toEqual([7, 1, 2]);
  expect(lengths({ train: 4 })).toEqual([4, 0, 6]);
  expect(lengths({ train: '2024-01-05', validation: '2024-01-08' })).toEqual([5, 3, 2]);
  expectError(() => lengths({ train: 0.8, validation: 0.3 }), 'INVALID_OPTION', /do not fit/);
});
