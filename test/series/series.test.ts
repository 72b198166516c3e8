import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { businessDays, Frame, Frequency, Panel, Series } from '../../src/index.js';
import { Zone } from '../../src/series/zone.js';
import { expectError, takeWarnings, times, viaState } from '../support/helpers.js';

const grid = (start, freq, length, timeZone) => Series.from(times(length), { start, freq, timeZone }).index;
const at = (stamps, options) => Series.from(times(stamps.length), { times: stamps, ...options });

describe('frequencies', () => {
  test.each([
    [
      '15min',
      '2024-01-01T23:45',
      ['2024-01-01T23:45:00+00:00', '2024-01-02T00:00:00+00:00', '2024-01-02T00:15:00+00:00'],
    ],
    [
      'h',
      '2024-01-01T00:00+05:30',
      ['2024-01-01T00:00:00+05:30', '2024-01-01T01:00:00+05:30', '2024-01-01T02:00:00+05:30'],
    ],
    ['D', '2024-02-28', ['2024-02-28', '2024-02-29', '2024-03-01']],
    ['B', '2024-03-28', ['2024-03-28', '2024-03-29', '2024-04-01']],
    ['W-THU', '2024-01-04', ['2024-01-04', '2024-01-11', '2024-01-18']],
    ['MS', '2023-12-01', ['2023-12-01', '2024-01-01', '2024-02-01']],
    ['MS', '2024-01-15', ['2024-01-15', '2024-02-15', '2024-03-15']],
    ['ME', '2024-01-31', ['2024-01-31', '2024-02-29', '2024-03-31']],
    ['QS', '1969-10-01', ['1969-10-01', '1970-01-01', '1970-04-01']],
    ['QE', '2024-03-31', ['2024-03-31', '2024-06-30', '2024-09-30']],
    ['YS', '1899-01-01', ['1899-01-01', '1900-01-01', '1901-01-01']],
    ['YE', '2023-02-28', ['2023-02-28', '2024-02-29', '2025-02-28']],
  ])('%s from %s runs as the calendar does, and is inferred back', (freq, start, expected) => {
    expect(grid(start, freq, 3).toStrings()).toEqual(expected);
    expect(String(at(expected).index.freq)).toBe(freq);
  });

  test('older spellings and whole days are understood', () => {
    expect(['H', '30T', 'M', 'A', '24h', '120min', 5].map((name) => String(Frequency.from(name)))).toEqual([
      'h',
      '30min',
      'ME',
      'YE',
      'D',
      '2h',
      '5',
    ]);
    for (const name of ['hourly', '0D', 'W-XYZ', 'D-MON'])
      expectError(() => Frequency.from(name), 'INVALID_OPTION', /not a frequency/);
  });

  test('a start that the frequency cannot have is refused', () => {
    for (const freq of ['ME', 'W-THU', 'B', 'MS'])
      expectError(() => grid('2024-03-30', freq, 2), 'IRREGULAR_TIME', /2024-03-30/);
    expectError(() => grid('2024-02-30', 'D', 2), 'INVALID_TIME', /2024-02-30/);
    expectError(() => Series.from([1], { start: '2024-01-01' }), 'INVALID_OPTION', /freq is missing/);
  });

  test('business days can skip holidays', () => {
    const freq = businessDays({ country: 'DE', state: 'BY' });
    const days = [
      '2024-12-23',
      '2024-12-24',
      '2024-12-27',
      '2024-12-30',
      '2024-12-31',
      '2025-01-02',
      '2025-01-03',
      '2025-01-07',
    ];
    expect(grid(days[0], freq, 8).toStrings()).toEqual(days);
    expect(
      viaState(at(days.slice(0, 3), { freq }).index)
        .span(-1, 9)
        .toStrings(),
    ).toEqual(['2024-12-20', ...days]);
    expectError(() => at(['2024-12-24', '2024-12-25'], { freq }), 'IRREGULAR_TIME', /2024-12-25/);
  });

  test('any grid finds its own times, and is inferred from them in any order', () => {
    const freqs = fc.constantFrom('s', '15min', 'h', '6h', 'D', '3D', 'B', 'W', 'MS', 'ME', 'QS', 'QE', 'YS');
    const zones = fc.constantFrom(
      'UTC',
      'America/New_York',
      'Australia/Lord_Howe',
      'America/Sao_Paulo',
      '+05:45',
    );
    fc.assert(
      fc.property(freqs, zones, fc.integer({ min: -60, max: 400 }), (freq, timeZone, from) => {
        const index = grid(freq.endsWith('E') ? '2017-10-31' : '2017-11-01', freq, 1, timeZone).span(
          from,
          30,
        );
        const dates = Array.from(index.toArray(), (time) => new Date(time));
        expect(dates.map((date) => index.indexOf(date))).toEqual(times(30));
        const series = at(dates.toReversed(), { timeZone });
        expect(series.index.freq.equals(index.freq)).toBe(true);
        expect(series.index.toStrings()).toEqual(index.toStrings());
        expect(series.values[0]).toBe(29);
      }),
    );
  });
});

describe('clock changes', () => {
  test('hours are elapsed time and days follow the calendar', () => {
    expect(grid('2024-03-31T01:00', 'h', 2, 'Europe/Berlin').format(1)).toBe('2024-03-31T03:00:00+02:00');
    const days = grid('2024-03-31', 'D', 2, 'Europe/Berlin');
    expect(days.at(1) - days.at(0)).toBe(23 * 3_600_000);
  });

  test('a repeated local hour reads in order with a zone, and suggests one without', () => {
    const stamps = ['01', '02', '02', '03'].map((hour) => `2024-10-27 ${hour}:00`);
    const expected = ['01:00:00+02:00', '02:00:00+02:00', '02:00:00+01:00', '03:00:00+01:00'].map(
      (t) => `2024-10-27T${t}`,
    );
    expect(at(stamps, { timeZone: 'Europe/Berlin' }).index.toStrings()).toEqual(expected);
    expect([...at(stamps.toReversed(), { timeZone: 'Europe/Berlin' }).values]).toEqual([3, 2, 1, 0]);
    expectError(() => at(stamps), 'DUPLICATE_TIME', /position 2.*position 1.*timeZone/);
    expect(at(expected).index.format(0)).toBe('2024-10-27T00:00:00+01:00');
    expect(takeWarnings()).toEqual([expect.stringMatching(/several UTC offsets/)]);
  });

  test('a skipped local hour needs a zone, and cannot be written in it', () => {
    const stamps = ['00', '01', '03', '04'].map((hour) => `2024-03-31 ${hour}:00`);
    expect(at(stamps, { timeZone: 'Europe/Berlin' }).length).toBe(4);
    expectError(() => at(stamps), 'IRREGULAR_TIME', /timeZone/);
    expectError(
      () => at(['2024-03-31 01:00', '2024-03-31 02:00'], { timeZone: 'Europe/Berlin' }),
      'INVALID_TIME',
      /does not exist/,
    );
  });

  test('wall times agree with Intl', () => {
    const zones = fc.constantFrom(
      'America/New_York',
      'Australia/Lord_Howe',
      'Africa/Casablanca',
      'Pacific/Apia',
      'Europe/Amsterdam',
    );
    fc.assert(
      fc.property(zones, fc.integer({ min: -1_000_000, max: 1_200_000 }), (timeZone, halfHours) => {
        const instant = halfHours * 1_800_000;
        const shown = new Date(Zone.of(timeZone).toWall(instant))
          .toISOString()
          .slice(0, 19)
          .replace('T', ' ');
        expect(shown).toBe(new Date(instant).toLocaleString('sv-SE', { timeZone }));
      }),
      { numRuns: 200 },
    );
    expectError(() => Zone.of('Mars/Olympus'), 'INVALID_OPTION', /IANA/);
  });
});

describe('irregular times', () => {
  const days = ['2024-01-01', '2024-01-02', '2024-01-03', '2024-01-06', '2024-01-07'];

  test('a gap is named, or filled on request', () => {
    expectError(
      () => at(days),
      'IRREGULAR_TIME',
      /2024-01-03 \(position 2\) is followed by 2024-01-06.*fillGaps/,
    );
    expect(at(days, { fillGaps: true }).toArray()).toEqual([0, 1, 2, null, null, 3, 4]);
  });

  test('a stray time is named', () => {
    expectError(
      () => at([...days.slice(0, 3), '2024-01-04', '2024-01-04T12:00']),
      'IRREGULAR_TIME',
      /position 4/,
    );
  });

  test('a mistyped year allocates nothing', () => {
    const stamps = ['2024-01-01 00:00', '2024-01-01 00:01', '2024-01-01 00:02', '2124-01-01 00:03'];
    expectError(() => at(stamps, { fillGaps: true }), 'TOO_LARGE', /2124-01-01.*typing error/);
  });
});

describe('Series, Frame and Panel', () => {
  test('without a start the index counts, and the input is copied', () => {
    const input = Float64Array.of(5, 6, 7);
    const series = Series.from(input);
    input[0] = 0;
    expect(series.slice(-2).toRecords()).toEqual([
      { time: 1, value: 6 },
      { time: 2, value: 7 },
    ]);
    expect(series.values[0]).toBe(5);
    expect([...Series.from(input, { start: 10, freq: 5 }).index.toArray()]).toEqual([10, 15, 20]);
  });

  test('slices take positions or dates', () => {
    const series = Series.from(times(10), { start: '2024-01-01', freq: 'D' });
    expect(series.slice('2024-01-03', '2024-01-05').toArray()).toEqual([2, 3]);
    expect(series.slice('2023-01-01', -8).toArray()).toEqual([0, 1]);
    expect(series.slice(8, 2).length).toBe(0);
  });

  test('infinite values and mixed types are refused', () => {
    expectError(() => Series.from([1, Infinity]), 'INVALID_VALUE', /Infinity at position 1/);
    expectError(() => Series.from([1, '2']), 'INVALID_VALUE', /holds 1 at position 0 and text/);
    expectError(() => Frame.from({ a: [1], b: [1, 2] }), 'SHAPE_MISMATCH', /"b" has 2 rows and "a" has 1/);
  });

  test('frames hold text and numbers, and survive as state', () => {
    const frame = Frame.from(
      { time: [1, null], sky: ['sun', 'fog'] },
      { start: '2024-01-31', freq: 'ME', timeZone: 'Asia/Kolkata' },
    );
    expect(viaState(frame).toRecords()).toEqual([
      { _time: '2024-01-31', time: 1, sky: 'sun' },
      { _time: '2024-02-29', time: null, sky: 'fog' },
    ]);
    expect(frame.select(['SKY']).series('sky').categories).toEqual(['fog', 'sun']);
    expectError(() => frame.series('sly'), 'UNKNOWN_COLUMN', /Did you mean "sky"/);
  });

  test('a panel has one frequency', () => {
    const [a, b] = ['D', 'h'].map((freq) => Series.from([1], { start: '2024-01-01', freq }));
    expect(Panel.from({ a }).toRecords()).toEqual([{ series: 'a', time: '2024-01-01', value: 1 }]);
    expectError(() => Panel.from({ a, b }), 'SHAPE_MISMATCH', /"b" has frequency h/);
    expectError(() => Panel.from({ a }).series('toString'), 'UNKNOWN_SERIES', /"toString"/);
  });
});
