import { describe, expect, test } from 'vitest';
import { readFrame, readPanel } from '../../src/index.js';
import { day } from '../support/command.js';
import { expectRejection, repoPath, takeWarnings, times } from '../support/helpers.js';

const file = (name) => repoPath(`test/fixtures/files/${name}`);
const text = (header, count, line) => Buffer.from(`${header}\n${times(count, line).join('\n')}\n`);
const two = (n) => String(n).padStart(2, '0');
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** The ids, and the extent of the first series. */
async function summary(source, options) {
  const panel = await readPanel(source, options);
  return `${panel.ids.slice(0, 4).join(' ')}: ${panel.series(panel.ids[0]).index}`.replaceAll(
    ':00+00:00',
    '',
  );
}

test.each([
  ['pandas-period-index.parquet', 'y: 2024-01-01 to 2024-02-05 (D)'],
  ['pandas-berlin-midnights.parquet', 'y: 2024-01-01 to 2024-02-05 (D)'],
  ['pandas-leftover-index.parquet', 'y: 2024-01-01 to 2024-02-05 (D)'],
  ['cover-sheet-first.xlsx', 'Births: 2021-01-01 to 2023-12-01 (MS)'],
  ['hidden-first-sheet.xlsx', 'Births: 2021-01-01 to 2023-12-01 (MS)'],
  ['dates-from-1904.xlsx', 'load: 2024-03-05T00:00 to 2024-03-05T23:00 (h)'],
  ['yearweek-first-12.csv', 'sales: 2024-01-01 to 2024-03-18 (W-MON)'],
  ['yearweek-yyyyww.csv', 'sales: 2018-12-31 to 2022-11-28 (W-MON)'],
  ['year-and-epiweek-name.csv', 'cases: 2021-01-03 to 2023-12-24 (W-SUN)'],
  ['epiweeks-2025-has-53.csv', 'cases: 2023-01-01 to 2026-05-17 (W-SUN)', /epidemiological/],
  ['two-id-columns.csv', 'North/Holiday North/Work South/Holiday South/Work: 2024-01-01 to 2024-01-30 (D)'],
  ['ids-windows-1251.csv', 'South Русе Ритису: 2024-01-12T00:00 to 2024-01-14T01:00 (h)', /windows-1251/],
  ['m5-series-on-rows.csv', 'ITEM_0 ITEM_1 ITEM_2 ITEM_3: 1 to 28 (integers, step 1)'],
  ['worldbank-years-across.csv', 'Aland Borduria: 2000-01-01 to 2019-01-01 (YS)'],
  ['eurostat-flags-colon.tsv', 'AA BB: 2000-01-01 to 2019-01-01 (YS)'],
  ['year-by-month-table.csv', 'value: 2010-01-01 to 2021-12-01 (MS)'],
  ['year-and-day-of-year.csv', 'T2M: 2023-12-01 to 2024-01-29 (D)'],
  ['entsoe-time-range.csv', 'Actual Total Load [MW] - BZN|XX: 2024-01-01T00:00 to 2024-01-03T23:00 (h)'],
  [
    'entsoe-header-longer-than-rows.csv',
    'Day-ahead Price [EUR/MWh]: 2024-01-01T00:00 to 2024-01-03T23:00 (h)',
    /BZN/,
  ],
  [
    'yfinance-three-header-rows.csv',
    'Close/AAA Close/BBB Volume/AAA Volume/BBB: 2024-01-01 to 2024-02-09 (D)',
  ],
  ['influx-annotated.csv', 'co/T0 co/T1 temp/T0 temp/T1: 2024-01-01T00:00 to 2024-01-02T05:00 (h)'],
  ['prometheus-query-range.json', 'value: 2024-01-01T00:00 to 2024-01-01T00:39 (min)'],
  ['noaa-space-aligned.txt', 'average: 2020-01-01 to 2022-12-01 (MS)'],
  ['last-business-day-of-month.csv', 'Close: 2021-01-29 to 2023-12-29 (BME)'],
  ['semi-monthly.csv', 'payroll: 2022-01-01 to 2024-12-15 (SMS)'],
  ['fiscal-445.csv', 'revenue: 2021-01-03 to 2024-11-24 (4-4-5)'],
  ['opening-hours-visits.csv', 'visits: 2024-04-01T09:00 to 2024-05-11T17:00 (h MON-SAT 09:00-18:00)'],
  ['sentinel-minus-999-at-end.csv', 'T2M: 2024-01-01 to 2024-02-29 (D)', /naValues to -999/],
])('%s needs no option', async (name, expected, warning) => {
  expect(await summary(file(name))).toBe(expected);
  expect(takeWarnings()).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test('cells keep their values through a change of layout', async () => {
  const values = async (name, id) => (await readFrame(file(name))).series(id).toArray();
  const eurostat = await values('eurostat-flags-colon.tsv', 'AA');
  expect([eurostat[2], eurostat[3], eurostat[19]]).toEqual([31.7, null, 14.2]);
  expect((await values('year-by-month-table.csv', 'value')).slice(11, 13)).toEqual([96.4, 92.2]);
  expect((await values('semicolon-thousands-comma.csv', 'seconds')).slice(3, 5)).toEqual([907, 1026]);
  expect((await values('yfinance-three-header-rows.csv', 'Volume/BBB'))[1]).toBe(2001);
});

test('a column that is only named like a time is not taken for it', async () => {
  expect(await summary(file('ga4-date-plus-hour-by-channel.csv'), { valueColumn: 'Users' })).toBe(
    'Direct Organic: 2024-01-01T00:00 to 2024-01-02T23:00 (h)',
  );
});

describe('layouts', () => {
  const days = '2024-01-01 to 2024-01-09 (D)';
  const sales = 'North/Sales North/Cost South/Sales South/Cost';
  test.each([
    [
      'rows that two columns name, one of them often empty',
      text(
        `State,Country,Lat,${times(9, (i) => `1/${i + 13}/20`)}`,
        3,
        (i) => `${[',France', 'Reunion,France', ',Peru'][i]},1.5,${times(9)}`,
      ),
      'France Reunion/France Peru: 2020-01-13 to 2020-01-21 (D)',
    ],
    [
      'rows with a total',
      text(`sku,${times(9, day)},Total`, 2, (i) => `a${i},${times(9)},36`),
      `a0 a1: ${days}`,
    ],
    [
      'columns whose names are like years',
      text('date,2001,2002,2003', 9, (i) => `${day(i)},1,2,3`),
      `2001 2002 2003: ${days}`,
    ],
    [
      'months down and years across',
      text('Month,2019,2020,2021', 12, (i) => `${MONTHS[i]},1,2,3`),
      'value: 2019-01-01 to 2021-12-01 (MS)',
    ],
    [
      'a last year that is not over',
      text(
        `Title\nYear,${MONTHS},J-D`,
        4,
        (i) => `${2020 + i},${times(12, (m) => (i === 3 && m > 5 ? '***' : m))},.5`,
      ),
      'value: 2020-01-01 to 2023-06-01 (MS)',
    ],
    [
      'years by quarters, for two regions',
      text('Region,Year,Q1,Q2,Q3,Q4', 6, (i) => `r${i % 2},${2020 + (i >> 1)},1,2,3,4`),
      'r0 r1: 2020-01-01 to 2022-10-01 (QS)',
    ],
    [
      'merged cells beside the time',
      text('Report,,,,\nDate,North,,South,\n,Sales,Cost,Sales,Cost', 9, (i) => `${day(i)},1,2,3,4`),
      `${sales}: ${days}`,
    ],
    [
      'merged cells above the time',
      text(',North,,South,\nDate,Sales,Cost,Sales,Cost', 9, (i) => `${day(i)},1,2,3,4`),
      `${sales}: ${days}`,
    ],
    [
      'many comments',
      text(`${'# a, b\n'.repeat(300)}date,y`, 9, (i) => `# checked, twice\n${day(i)},${i}`),
      `y: ${days}`,
    ],
    [
      'ids that start with #',
      text('id,date,y', 18, (i) => `#${i % 2},${day(i >> 1)},${i}`),
      `#0 #1: ${days}`,
    ],
    [
      'spaces, with a time of day',
      text('date time  temp  rain', 9, (i) => `${day(0)} 0${i}:00  ${i}.5  4`),
      'temp rain: 2024-01-01T00:00 to 2024-01-01T08:00 (h)',
    ],
    [
      'spaces, with no header',
      text('# a note', 24, (i) => `${2000 + Math.floor(i / 12)} ${(i % 12) + 1}  ${i}.5`),
      'column3: 2000-01-01 to 2001-12-01 (MS)',
    ],
    [
      'InfluxQL',
      Buffer.from(
        JSON.stringify({
          results: [
            {
              series: ['a', 'b'].map((host) => ({
                name: 'cpu',
                tags: { host },
                columns: ['time', 'mean'],
                values: times(9, (i) => [`${day(i)}T00:00:00Z`, i]),
              })),
            },
          ],
        }),
      ),
      `a b: ${days}`,
    ],
  ])('%s', async (_, source, expected) => expect(await summary(source)).toBe(expected));

  test('notes below the data are skipped, with a warning', async () => {
    expect(await summary(text('date,y', 10, (i) => (i < 9 ? `${day(i)},${i}` : 'Source: the office')))).toBe(
      `y: ${days}`,
    );
    expect(takeWarnings()).toEqual([expect.stringMatching(/line 11.*Source/)]);
  });

  test('a table of fiscal years is refused, and layout turns the recognisers off', async () => {
    const source = text(
      `Year,${[...MONTHS.slice(3), ...MONTHS.slice(0, 3)]}`,
      3,
      (i) => `${2020 + i},${times(12)}`,
    );
    await expectRejection(readFrame(source), 'INVALID_TIME', /starts in "Apr"/);
    expect((await readFrame(source, { layout: 'columns' })).columns).toHaveLength(12);
  });
});

describe('times', () => {
  const weeks = 'y: 2024-01-01 to 2024-02-26 (W-MON)';
  const epiWeeks = 'y: 2023-12-31 to 2024-02-25 (W-SUN)';
  const hours = 'y: 2024-01-01T00:00 to 2024-01-01T08:00 (h)';
  test.each([
    ['t', (i) => `2024-W${i + 1}`, weeks],
    ['t', (i) => `2024-W${two(i + 1)}-1`, weeks],
    ['t', (i) => `Week ${i + 1} 2024`, weeks],
    ['KW', (i) => `${i + 1}/2024`, weeks],
    ['Year_Week', (i) => `2024_${two(i + 1)}`, weeks],
    ['iso_year,iso_week', (i) => `2024,${i + 1}`, weeks],
    ['week', (i) => `${202401 + i}.0`, weeks],
    ['epiweek', (i) => 202401 + i, epiWeeks],
    ['MMWR Year,MMWR Week', (i) => `2024,${i + 1}`, epiWeeks],
    ['t', (i) => `${day(7 * i)}/${day(7 * i + 6)}`, weeks],
    ['t', (i) => `${day(7 * i)} to ${day(7 * i + 6)}`, weeks],
    ['t', (i) => `${day(0)} 0${i}:00 - 0${i + 1}:00`, hours],
    ['date,slot', (i) => `${day(0)},0${i}:00-0${i + 1}:00`, hours],
    ['Date,Hour', (i) => `20240101,0${i}`, hours],
    ['Year,DOY,Hour', (i) => `2024,1,${i}`, hours],
    ['date', (i) => 2024060 + i, 'y: 2024-02-29 to 2024-03-08 (D)'],
    ['t', (i) => `2024-0${60 + i}`, 'y: 2024-02-29 to 2024-03-08 (D)'],
    ['Year,Period', (i) => `2024,M0${i + 1}`, 'y: 2024-01-01 to 2024-09-01 (MS)'],
    ['yyyy,mm', (i) => `2024,${i + 1}`, 'y: 2024-01-01 to 2024-09-01 (MS)'],
    ['month', (i) => 202401 + i, 'y: 2024-01-01 to 2024-09-01 (MS)'],
  ])('%s (%#)', async (header, cell, expected) => {
    expect(await summary(text(`${header},y`, 9, (i) => `${cell(i)},${i % 4}`))).toBe(expected);
  });

  test('weeks that skip an ISO week 53 can be read two ways', async () => {
    const source = text('year,week,y', 6, (i) => (i < 3 ? `2015,${50 + i},1` : `2016,${i - 2},1`));
    await expectRejection(readFrame(source), 'INVALID_TIME', /"epiWeek".*fillGaps/);
    expect(await summary(source, { timeFormat: 'epiWeek' })).toBe('y: 2015-12-13 to 2016-01-17 (W-SUN)');
    expect(await summary(source, { fillGaps: true })).toBe('y: 2015-12-07 to 2016-01-18 (W-MON)');
  });
});

test('an item that was last sold long ago has sold nothing since', async () => {
  const source = Buffer.from(
    'item,date,sold\na,2024-01-01,1\na,2024-01-03,2\na,2024-01-05,3\nb,2024-01-02,4\n',
  );
  const panel = await readPanel(source, { idColumn: ['item'], fillValue: 0 });
  expect(panel.ids.map((id) => panel.series(id).toArray())).toEqual([
    [1, 0, 2, 0, 3],
    [4, 0, 0, 0],
  ]);
});

test('an id that is spelled another way once is warned of', async () => {
  await readPanel(
    text('id,date,y', 9, (i) => `${i ? 'North' : 'NORTH'},${day(i)},1`),
    { idColumn: 'id' },
  );
  expect(takeWarnings()).toEqual([expect.stringMatching(/"NORTH" has 1 row.*"North"/)]);
});
