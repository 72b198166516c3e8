import { expect, test } from 'vitest';
import { lagcast } from '../support/command.js';
import { describeShared, sharedPath } from '../support/shared.js';

describeShared('every time-stamped shared file forecasts from a horizon and a target', () => {
  test.each([
    ['bike-sharing', 'users', '2013-01-01T00:00:00+00:00'],
    ['vic-electricity', 'Demand', '2014-12-31T13:00:00+00:00'],
    ['vic-electricity-classes', 'Demand', '2014-12-31T01:00:00+00:00'],
    ['madrid-transport', 'total', '2024-12-16'],
    ['valencia-air-quality', 'pm2.5', '2024-01-01T00:00:00+00:00'],
    ['uk-flights', 'Number of flights', '2022-01-24'],
    ['h2o-exog', 'y', '2008-07-01'],
  ])('%s', (file, target, next) => {
    const { status, rows } = lagcast([
      'forecast',
      sharedPath(`data/${file}.csv`),
      '--horizon',
      '5',
      '--target',
      target,
    ]);
    expect([status, rows.length, rows[0].slice(0, 2)]).toEqual([0, 5, [target, next]]);
    expect(rows[4][2]).toMatch(/^(\d+\.\d+|low|medium|high)$/);
  });
});
