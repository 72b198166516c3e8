// Files as people get them. The expected values are read off each file, and each remedy is followed to the right number.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadTargets } from '../../src/cli/data/input.js';
import { inFlagTerms } from '../../src/cli/terminal/messages.js';
import { seededRandom } from '../../src/core/random.js';
import { resample, Series } from '../../src/index.js';
import { csv, day, forecastsOf, lagcast } from '../support/command.js';
import { average, repoPath, scratchDir, takeWarnings, times } from '../support/helpers.js';

const file = (name) => repoPath(`test/fixtures/files/${name}`);
function saved(content) {
  const path = join(scratchDir(), 'data.csv');
  writeFileSync(path, content);
  return path;
}
const namesOf = async (content, flags = {}) =>
  (await loadTargets(saved(content), flags)).map(({ series }) => series.name);
const refusalOf = (path, flags = {}) => loadTargets(path, flags).catch((error) => inFlagTerms(error.message));
const warned = (...patterns) =>
  expect(takeWarnings()).toEqual(patterns.map((one) => expect.stringMatching(one)));

const TOTALS = /totals or notes/;

test.each([
  ['dot-thousands-beside-comma-percent.csv', {}, 2, '2025-04-25', 121_691, []],
  ['dollar-semicolon.csv', {}, 1, '2024-04-01', 112_400, []],
  ['currency-with-letters.csv', {}, 2, '2025-04-09', 2467.1, []],
  [
    'k-m-suffixes.csv',
    { target: ['Vol.'] },
    1,
    '2025-04-25',
    2_340_000,
    [/"3.80M", which was read as 3800000/],
  ],
  ['midnight-closes-the-day.csv', {}, 1, '2025-01-07T00:00', 46.76, [/end of its day/]],
  ['log-of-changes.csv', { resample: 'MS', aggregate: 'last' }, 1, '2021-05-01', 3.5, []],
  ['total-row-first.csv', {}, 3, '2025-04-09', 119.7746, [TOTALS]],
  ['total-row-last.csv', {}, 1, '2025-04-09', 121, [TOTALS]],
  ['notes-padded-with-commas.csv', {}, 2, '2024-08-01', 2076.6, [/not UTF-8/, TOTALS]],
  ['settlement-periods.csv', {}, 1, '2024-01-13T23:30', 36_759, []],
  ['day-on-each-row.csv', {}, 1, '2025-03-20T23:30', 0.15, []],
  ['zipped-csv.zip', {}, 1, '2025-04-09', 133, []],
  ['monash.tsf', {}, 3, '2024-08-01', 232.74, []],
  ['start-and-target-lines.jsonl', { freq: 'D' }, 3, '2025-04-09', 5, []],
  ['cloudwatch-lists.json', {}, 1, '2025-03-03T23:00', 39.51, []],
  ['japanese-era-dates.csv', {}, 1, '2025-05-02', 1.647, []],
  ['japanese-weekday-suffix.csv', {}, 1, '2025-04-09', 105, []],
  ['year-dot-month-header.csv', {}, 1, '2024-08-01', 125.8, []],
  ['sap-periods.csv', {}, 1, '2024-08-01', 393.35, [/began in January/]],
  ['financial-years.csv', {}, 1, '2011-01-01', 367, []],
  ['pivot-years-and-months.csv', {}, 1, '2024-12-01', 197, [TOTALS, TOTALS]],
])('%s', async (name, flags, count, time, value, warnings) => {
  const targets = await loadTargets(file(name), flags);
  const last = targets[0].series.toRecords().at(-1);
  expect([targets.length, last.time.replace(':00+00:00', ''), last.value]).toEqual([count, time, value]);
  warned(...warnings);
});

describe('orders', () => {
  /** Orders of 20 at random times in 200 days, so many a day. */
  function orders(perDay, length) {
    const random = seededRandom(3);
    const stamps = times(200 * perDay, () =>
      new Date(Date.UTC(2024, 0, 1) + random() * 200 * 864e5).toISOString(),
    );
    return saved(
      `created,order_id,amount\n${stamps.map((stamp, i) => `${stamp.slice(0, length)},${i + 1000},20`).join('\n')}`,
    );
  }

  test.each([
    ['few, to the second', 0.5, 19],
    ['many, to the second', 30, 19],
    ['many, to the minute', 30, 16],
    ['with only a date', 3, 10],
  ])('the offer gives the takings of a day: %s', async (_, perDay, length) => {
    const path = orders(perDay, length);
    expect(await refusalOf(path)).toContain('--resample "D" --aggregate "sum" --fill-value 0');
    const [{ series }, ...others] = await loadTargets(path, {
      resample: 'D',
      aggregate: 'sum',
      fillValue: 0,
    });
    expect([series.name, others]).toEqual(['amount', []]);
    expect(average(series.toArray()) / (20 * perDay)).toBeCloseTo(1, 1);
    warned(/not forecast: "order_id"/);
  });

  test('a mean, and a sum that skips empty days, stay as they were and say what to add', async () => {
    const path = file('orders-with-empty-days.csv');
    const known = async (flags) =>
      (await loadTargets(path, { resample: 'D', ...flags }))[0].series
        .toArray()
        .filter((value) => value !== null);
    expect(new Set(await known({}))).toEqual(new Set([20]));
    warned(/--aggregate sum --fill-value 0/);
    expect(Math.min(...(await known({ aggregate: 'sum' })))).toBe(20);
    warned(/set fillValue to 0/);
    await known({ aggregate: 'mean' });
    // 100 orders of 20 in 198 days.
    const args = ['--horizon', '7', '--resample', 'D', '--aggregate', 'sum', '--fill-value', '0'];
    expect(Math.abs(average(forecastsOf(lagcast(['forecast', path, ...args]))) - 10.1)).toBeLessThan(4);
  });

  test('the library warns of empty sums too', () => {
    const stamps = readFileSync(file('orders-with-empty-days.csv'), 'utf8').match(/^\d[^,]+/gm);
    const raw = Series.from(
      stamps.map(() => 20),
      { times: stamps, irregular: true },
    );
    resample(raw, { freq: 'D', aggregate: 'sum', fillValue: 0 });
    resample(raw, { freq: 'D', aggregate: 'sum' });
    warned(/set fillValue to 0/);
  });

  test('readings that come a little late are not taken for orders', async () => {
    const stamp = (i) => new Date(Date.UTC(2024, 0, 1, i, 0, (i * i) % 97)).toISOString();
    const path = saved(`time,degrees\n${times(100, (i) => `${stamp(i)},${i % 7}`).join('\n')}`);
    expect(await refusalOf(path)).toMatch(/^(?!.*sum).*--resample "h"/);
    expect((await loadTargets(path, { resample: 'h' }))[0].series.toArray().slice(-3)).toEqual([6, 0, 1]);
  });

  test('the last value of a period is kept, and its sum is not', () => {
    const daily = Series.from(times(45), { start: '2024-01-01', freq: 'D' });
    const monthly = (options) => resample(daily, { freq: 'MS', ...options }).data.toArray();
    expect(monthly({ aggregate: 'last' })).toEqual([30, 44]);
    expect([monthly({ aggregate: 'last', keepPartial: false }), monthly({ aggregate: 'sum' })]).toEqual([
      [30],
      [465],
    ]);
  });
});

describe('columns that are not forecast unasked', () => {
  test.each([
    ['STATIONS_ID', () => 44],
    ['STN', () => 260],
    ['Gare', () => 72_503],
    ['LATITUDE', () => 40.77],
    ['QN_3', (i) => (i < 9 ? 10 : 3)],
    ['Month', () => 1],
    ['promo', (i) => Number(i % 5 === 0)],
    ['open', (i) => i % 7 > 0],
  ])('%s', async (name, value) => {
    const content = csv(`date,${name},level`, 30, (i) => `${value(i)},${50 + i}`);
    expect(await namesOf(content)).toEqual(['level']);
    warned(new RegExp(`not forecast: "${name}"`));
    expect(await namesOf(content, { target: [name] })).toEqual([name]);
    expect(await namesOf(content, { allSeries: true })).toEqual([name, 'level']);
    expect(await namesOf(content, { weights: [0, 1] })).toEqual([name, 'level']);
  });

  test.each([
    ['item1,item2', (i) => `${Number(i % 5 === 0)},${50 + i}`],
    ['gasket,valve', (i) => `${Number(i % 5 === 0)},${i % 4}`],
    ['dead,alive', (i) => `0,${50 + i}`],
    ['station north,number of visits', (i) => `${i % 3},${50 + i}`],
  ])('%s are both series', async (header, cells) => {
    expect(await namesOf(csv(`date,${header}`, 30, cells))).toEqual(header.split(','));
  });

  test('amounts with a unit are named when they are left out, and get no classifier', async () => {
    expect(await namesOf(csv('date,weight,boxes', 30, (i) => `${i}.5 kg,${i}`))).toEqual(['boxes']);
    warned(/"weight" holds "0.5 kg", and was left out/);
    const alone = csv('date,weight', 30, (i) => `${i % 9} kg`);
    expect(await refusalOf(saved(alone))).toMatch(/remove the unit.*--text/);
    expect(await namesOf(alone, { text: ['weight'] })).toEqual(['weight']);
    expect(await namesOf(csv('date,rating', 30, (i) => `${i % 5} stars`))).toEqual(['rating']);
  });
});

describe('a total among its parts', () => {
  const long = (header, rows) =>
    `date,${header}\n${times(12, (i) => rows(i).map((row) => `${day(i)},${row}`))
      .flat()
      .join('\n')}`;

  test.each([
    ['a column', csv('date,a,b,Grand Total', 12, (i) => `${i + 2},9,${i + 11}`), {}, ['a', 'b']],
    ['an id', long('shop,sold', (i) => [`a,${i}`, 'b,9', `Total,${i + 9}`]), {}, ['a', 'b']],
    ['a row', 'shop,2021,2022,2023\na,1,2,3\nb,4,5,6\nInsgesamt,5,7,9', {}, ['a', 'b']],
    [
      'subtotals',
      long('region,item,sold', (i) => [
        `n,x,${i}`,
        'n,y,2',
        `n,Total,${i + 2}`,
        's,x,4',
        's,Total,4',
        `Total,Total,${i + 6}`,
      ]),
      {},
      ['n/x', 'n/y', 's/x'],
    ],
    [
      'a measure that would be added',
      csv('date,a,b,Total costs', 12, (i) => `${i + 2},9,${i + 11}`),
      { reconcile: 'ols' },
      ['a', 'b'],
    ],
  ])('is left out: %s', async (_, content, flags, names) => {
    expect(await namesOf(content, flags)).toEqual(names);
    warned(/sum of other series/);
    expect((await namesOf(content, { allSeries: true })).length).toBeGreaterThan(names.length);
  });

  test('stays if it is asked for, or is not their sum', async () => {
    expect(
      await namesOf(
        csv('date,a,b,Total', 12, (i) => `${i},9,${i + 9}`),
        { target: ['a', 'b', 'Total'] },
      ),
    ).toHaveLength(3);
    expect(await namesOf(csv('date,a,b,Total', 12, (i) => `${i},9,${i + 20}`))).toHaveLength(3);
  });
});

test('flags that name the periods of a day, or merge its rows, keep their meaning', async () => {
  const path = file('settlement-periods.csv');
  expect(await loadTargets(path, { idColumn: ['SETTLEMENT_PERIOD'] })).toHaveLength(48);
  expect((await loadTargets(path, { target: ['ND'], duplicates: 'sum' }))[0].series.length).toBe(6);
  expect((await loadTargets(path, { resample: 'h' }))[0].series.length).toBe(144);
  expect((await loadTargets(file('day-on-each-row.csv'), { target: ['00:30'] }))[0].series.length).toBe(20);
});
