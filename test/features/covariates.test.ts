import { describe, expect, test } from 'vitest';
import {
  calendar,
  ForecasterRecursive,
  Frame,
  holidays,
  interactions,
  Ridge,
  rollingCovariates,
  Series,
  solar,
  weather,
} from '../../src/index.js';
import { expectClose, expectError, fixture, normals, times, viaState } from '../support/helpers.js';

const grid = (start, freq, length, timeZone) => Series.from(times(length), { start, freq, timeZone }).index;
const column = (covariate, index, name) => viaState(covariate).compute(index).series(name).toArray();

describe('calendar', () => {
  test('fields are those of the local clock', () => {
    const fields = ['hour', 'weekday', 'day', 'week', 'month', 'quarter', 'dayOfYear', 'weekend'];
    expect(
      calendar({ fields })
        .compute(grid('2021-01-03T23:30', '30min', 2, 'Asia/Kolkata'))
        .toRecords(),
    ).toEqual([
      {
        time: '2021-01-03T23:30:00+05:30',
        hour: 23.5,
        weekday: 6,
        day: 3,
        week: 53,
        month: 1,
        quarter: 1,
        dayOfYear: 3,
        weekend: 1,
      },
      {
        time: '2021-01-04T00:00:00+05:30',
        hour: 0,
        weekday: 0,
        day: 4,
        week: 1,
        month: 1,
        quarter: 1,
        dayOfYear: 4,
        weekend: 0,
      },
    ]);
    expect(column(calendar(), grid('2024-10-27T01:00', 'h', 4, 'Europe/Berlin'), 'hour')).toEqual([
      1, 2, 2, 3,
    ]);
  });

  test('cycles have their true period, so Sunday is not Monday', () => {
    const week = grid('2024-01-01', 'D', 8);
    expectClose(
      column(calendar({ encoding: 'cyclical' }), week, 'weekday_sin'),
      times(8, (i) => Math.sin((2 * Math.PI * i) / 7)),
    );
    const fourier = calendar({ fields: ['weekday', 'dayOfYear'], encoding: 'fourier', order: 4 }).compute(
      week,
    );
    expectClose(
      fourier.series('dayOfYear_cos4').values,
      times(8, (i) => Math.cos((8 * Math.PI * i) / 366)),
    );
    expect(fourier.columns.filter((name) => name.startsWith('weekday')).length).toBe(6);
  });

  test('defaults suit the frequency', () => {
    const defaults = (freq) =>
      calendar()
        .compute(grid('2024-01-01', freq, 2))
        .columns.join();
    expect(['h', 'D', 'W', 'MS', 'QS'].map(defaults)).toEqual([
      'hour,weekday,month',
      'weekday,day,month,dayOfYear',
      'week,month',
      'month',
      'quarter',
    ]);
    expectError(() => calendar().compute(Series.from([1]).index), 'INVALID_TIME', /needs dates/);
  });
});

describe('holidays', () => {
  const us = holidays({ country: 'US', state: 'DC' });

  test('the flag runs from local midnight to local midnight', () => {
    expect(column(us, grid('2024-07-03T23:00', 'h', 26, 'America/Los_Angeles'), 'holiday')).toEqual([
      0,
      ...times(24, () => 1),
      0,
    ]);
  });

  test('neighbours, bridges and distances around Thursday 4 July 2024', () => {
    const days = grid('2024-07-02', 'D', 5);
    const names = [
      'holiday_before',
      'holiday_after',
      'holiday_bridge',
      'days_to_holiday',
      'days_since_holiday',
    ];
    // Juneteenth is on 19 June, and Labor Day on 2 September.
    expect(names.map((name) => column(us, days, name))).toEqual([
      [0, 1, 0, 0, 0],
      [0, 0, 0, 1, 0],
      [0, 0, 0, 1, 0],
      [2, 1, 0, 59, 58],
      [13, 14, 0, 1, 2],
    ]);
  });

  test('observed days count unless turned off, across New Year too', () => {
    const days = grid('2021-12-30', 'D', 3);
    expect([column(us, days, 'holiday'), column(us, days, 'holiday_observed')]).toEqual([
      [0, 1, 1],
      [0, 1, 0],
    ]);
    expect(column(holidays({ country: 'us', observed: false }), days, 'holiday')).toEqual([0, 0, 1]);
  });

  test("a user's own dates, and counts for long steps", () => {
    const own = holidays({ dates: ['2024-01-31', '2024-02-01', '2024-02-29'] });
    for (const index of [grid('2024-01-01', 'MS', 3), grid('2024-01-31', 'ME', 3)])
      expect(column(own, index, 'holiday')).toEqual([1, 2, 0]);
  });

  test('an unknown country or state lists the valid ones', () => {
    expectError(() => holidays({ country: 'XX' }), 'INVALID_OPTION', /"XX".*"DE".*"US"/);
    expectError(() => holidays({ country: 'DE', state: 'NRW' }), 'INVALID_OPTION', /"NRW".*"BY".*"NW"/);
  });
});

describe('solar', () => {
  const hoursOf = (stamp) =>
    stamp
      .slice(11, 19)
      .split(':')
      .reduce((total, part, i) => total + part / 60 ** i, 0);

  test.each(fixture('solar.json').rows)(
    '$place on $day is within 3 minutes of PyEphem',
    ({ latitude, longitude, timeZone, day, sunrise, sunset }) => {
      const sun = solar({ latitude, longitude });
      const [row] = sun.compute(grid(day, 'D', 1, timeZone)).toRecords();
      expectClose([row.sunrise, row.sunset], [hoursOf(sunrise), hoursOf(sunset)], 3 / 60);
      const minutes = grid(day, 'min', 23 * 60, timeZone);
      const daylight = column(sun, minutes, 'daylight');
      expectClose(
        [daylight.indexOf(1), daylight.lastIndexOf(1)].map((i) => minutes.at(i)),
        [sunrise, sunset].map(Date.parse),
        3 * 60_000,
      );
    },
  );

  test('polar day and night, and every day between, are numbers', () => {
    const sun = solar({ latitude: 78.22, longitude: 15.63 });
    const year = sun.compute(grid('2024-01-01', 'D', 366, 'Arctic/Longyearbyen')).toRecords();
    expect(
      year.every(
        (row) => row.day_length >= 0 && row.day_length <= 24 && Number.isFinite(row.sunrise + row.sunset),
      ),
    ).toBe(true);
    expect([year[172].day_length, year[355].day_length]).toEqual([24, 0]);
    // At a solstice the noon sun stands at 90° - latitude + 23.44°.
    expect(year[172].sun_elevation).toBeCloseTo(90 - 78.22 + 23.44, 1);
    expect(new Set(column(sun, grid('2024-06-21', 'h', 24, 'Arctic/Longyearbyen'), 'daylight'))).toEqual(
      new Set([1]),
    );
  });

  test.each([
    ['Pacific/Kiritimati', -157.4, 14],
    ['Pacific/Pago_Pago', -170.7, -11],
    ['Pacific/Fiji', 179.9, 12],
  ])('near the date line (%s) noon falls on the same date', (timeZone, longitude, offset) => {
    const [row] = solar({ latitude: 0, longitude })
      .compute(grid('2024-06-13', 'D', 1, timeZone))
      .toRecords();
    // The equation of time is 0 on this day.
    expect((row.sunrise + row.sunset) / 2).toBeCloseTo((12 - longitude / 15 + offset) % 24, 1);
  });
});

describe('in a forecaster', () => {
  const where = { start: '2024-01-01', freq: 'D' };
  const y = Series.from(normals(30), where);
  const exog = Frame.from({ temp: times(40), weekday: times(40, () => 9) }, where);
  const covariates = [
    calendar({ fields: ['weekday', 'day'] }),
    rollingCovariates({ columns: ['temp'] }),
    interactions({ columns: ['temp_max_7', 'day'] }),
  ];
  const fitted = () =>
    new ForecasterRecursive({ estimator: new Ridge(), lags: 1, covariates }).fit(y, {
      exog: exog.slice(0, 30),
    });

  test('windows reach back into the exog of training', () => {
    const [row] = viaState(fitted())
      .predictionMatrix(1, { exog: exog.slice(30) })
      .toFrame()
      .toRecords();
    expect(row).toMatchObject({
      time: '2024-01-31',
      weekday: 9,
      weekday_covariate: 2,
      temp_mean_7: 27,
      temp_min_7: 24,
      temp_max_7: 30,
      temp_max_7_x_day: 930,
    });
  });

  test('a hole in a window is an error', () => {
    const later = fitted().update(Series.from([1, 2], { start: '2024-01-31', freq: 'D' }));
    expectError(
      () => later.predict(1, { exog: exog.slice(32) }),
      'MISSING_EXOG',
      /2024-01-31.*window of "temp"/,
    );
  });

  test('weather is averaged, interpolated or repeated, and never invented', () => {
    const hourly = weather(Frame.from({ temp: times(48) }, { start: '2024-01-01', freq: 'h' }));
    expect(column(hourly, grid('2024-01-01', 'D', 2), 'temp')).toEqual([11.5, 35.5]);
    expect(column(hourly, grid('2024-01-01T08:00', '30min', 2, 'Asia/Kolkata'), 'temp')).toEqual([2.5, 3]);
    expect(column(weather(exog), grid('2024-01-01T23:00', 'h', 2, 'America/New_York'), 'temp')).toEqual([
      0, 1,
    ]);
    expectError(() => hourly.compute(grid('2024-01-01', 'D', 3)), 'MISSING_EXOG', /"temp" for 2024-01-03/);
  });

  test('the last step of opening hours has its own weather, and not that of the night', () => {
    const hourly = weather(Frame.from({ temp: times(48) }, { start: '2024-01-01', freq: 'h' }));
    const from = (start, freq) => column(hourly, grid(start, freq, 3), 'temp');
    expect(from('2024-01-01T16:00', 'h MON-FRI 09:00-17:00')).toEqual([16, 33, 34]);
    expect(from('2024-01-01T13:00', '2h MON-FRI 09:00-17:00')).toEqual([13.5, 15.5, 33.5]);
  });

  test('newer weather replaces the stored table without a refit', () => {
    const forecaster = new ForecasterRecursive({
      estimator: new Ridge(),
      lags: 1,
      covariates: [weather(exog.slice(0, 31).select(['temp']))],
    }).fit(y);
    const newer = Frame.from({ temp: [-1, -2] }, { start: '2024-01-31', freq: 'D' });
    expect([...forecaster.predictionMatrix(1).X.column('temp')]).toEqual([30]);
    expect([...forecaster.predictionMatrix(2, { exog: newer }).X.column('temp')]).toEqual([-1, -2]);
  });
});
