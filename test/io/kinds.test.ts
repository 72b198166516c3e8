// Each kind of export, in the forms in which it comes.
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readFrame, readPanel } from '../../src/index.js';
import { csv, day } from '../support/command.js';
import { expectRejection, takeWarnings, times } from '../support/helpers.js';

const bytesOf = (content) =>
  content instanceof Uint8Array
    ? content
    : Buffer.from(typeof content === 'string' ? content : JSON.stringify(content));
const lines = (...parts) => parts.flat(Infinity).join('\n');
const two = (n) => String(n).padStart(2, '0');
const warned = (...patterns) =>
  expect(takeWarnings()).toEqual(patterns.filter(Boolean).map((one) => expect.stringMatching(one)));
const valuesOf = async (content, options) =>
  (await readFrame(bytesOf(content), options)).series('v').toArray();
const refuses = (content, code, message, options) =>
  expectRejection(readPanel(bytesOf(content), options), code, message);
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** The ids, and the extent and the last value of the first series. */
async function summary(content, options) {
  const panel = await readPanel(bytesOf(content), options);
  const { index, values } = panel.series(panel.ids[0]);
  return `${panel.ids.join(' ')}: ${index} ${values.at(-1)}`.replaceAll(':00+00:00', '');
}

describe('numbers', () => {
  const column = (cells, delimiter = ',', beside = '1') =>
    lines(
      ['date', 'v', 'w'].join(delimiter),
      cells.map((cell, i) => [day(i), `"${cell}"`, `"${beside}"`].join(delimiter)),
    );

  test.each([
    [
      ['R$ 1.234,50', 'R$ 7,00'],
      [1234.5, 7],
    ],
    [
      ['-US$12.50', '(US$3.00)', 'US$-1.00'],
      [-12.5, -3, -1],
    ],
    [
      ['1 234,50 zł', '12,00 zł'],
      [1234.5, 12],
    ],
    [
      ["CHF 1'200.50", 'CHF 3.10'],
      [1200.5, 3.1],
    ],
    [
      ['12 EUR', '13 EUR', 'N/A'],
      [12, 13, null],
    ],
    [
      ['PEN 12.50', 'PEN 3.00'],
      [12.5, 3],
    ],
    [
      ['Rs. 500', 'Rs. 1,20,000'],
      [500, 120_000],
    ],
    [
      ['1,200円', '980円'],
      [1200, 980],
    ],
    [
      ['£1.2m', '£950k', '£2bn'],
      [1_200_000, 950_000, 2e9],
    ],
    [
      ['1,5 Mio. €', '2,25 Mio. €'],
      [1_500_000, 2_250_000],
    ],
    [['950', '990', '1.1K'], [950, 990, 1100], /"1.1K", which was read as 1100/],
    [['3,80M', '912,5K', '-1,1B', '-'], [3_800_000, 912_500, -1.1e9, null], /read as 3800000/],
    [
      ['kr 1 200,-', 'kr 95,50'],
      [1200, 95.5],
    ],
    [['USD 12', 'EUR 13'], [12, 13], /mixes "USD", "EUR"/],
  ])('%j', async (cells, expected, warning) => {
    expect(await valuesOf(column(cells))).toEqual(expected);
    warned(warning);
  });

  test.each([
    ['a decimal comma elsewhere', ['119.380', '121.691'], ',', '-0,11%', 119_380],
    ['in millions elsewhere', ['119.380', '121.691'], ',', '3,8M €', 119_380],
    ['a decimal point elsewhere', ['119,380', '121,691'], ';', '0.5', 119_380],
    ['no sign of another way', ['119.380', '121.691'], ',', '7', 119.38],
    ['text is no evidence', ['119.380', '121.691'], ',', 'a 1,5', 119.38],
    ['pounds', ['£1,250', '£2,500'], ';', '7', 1250],
    ['a share in dollars', ['$12.345', '$12.351'], ',', '7', 12.345],
    ['fuel in euros', ['1,789 €', '1,801 €'], ';', '7', 1.789, /set decimal/],
    ['takings in euros', ['€99,000', '€104,250'], ';', '7', 99_000, /set decimal/],
    ['reais', ['R$ 1.250', 'R$ 2.500'], ',', '7', 1250, /set decimal/],
    ['among hundreds', ['1.020', '950', '980'], ',', '7', 1020, /set decimal/],
  ])('three digits after the mark: %s', async (_, cells, delimiter, beside, expected, warning) => {
    expect((await valuesOf(column(cells, delimiter, beside), { columns: ['v'] }))[0]).toBe(expected);
    warned(warning);
  });

  test('the point of a month is no evidence', async () => {
    expect(await valuesOf('month;v;w\n01.2024;1.250;0,5\n02.2024;1.300;0,5\n03.2024;1.100;0,5')).toEqual([
      1250, 1300, 1100,
    ]);
  });

  test.each([[['1M', '3M', '6M']], [['0.5M', '1M', '3M']], [['TOP 1', 'TOP 2', 'TOP 3']]])(
    '%j are ids',
    async (ids) => {
      const content = lines(
        'date,term,rate',
        times(12, (i) => `${day(Math.floor(i / 3))},${ids[i % 3]},${i}`),
      );
      expect((await readPanel(bytesOf(content))).ids).toEqual(ids);
    },
  );

  test('of plain numbers and money in long form, the plain ones are the values', async () => {
    const content = csv('date,unique_id,units,takings', 3, (i) => `a,${i},MX$${i}.50`);
    expect(await summary(content)).toBe('a: 2024-01-01 to 2024-01-03 (D) 2');
    warned(/not from "takings"/);
  });

  test('money is read back as Intl writes it', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(
          'en-US',
          'en-IN',
          'de-DE',
          'de-CH',
          'fr-FR',
          'fr-CA',
          'pt-BR',
          'pl-PL',
          'sv-SE',
          'nl-NL',
        ),
        fc.constantFrom('USD', 'EUR', 'BRL', 'MXN', 'PLN', 'SEK', 'CHF', 'CAD'),
        fc.array(fc.integer({ min: -1e9, max: 1e9 }), { minLength: 3, maxLength: 6 }),
        async (locale, currency, cents) => {
          const { format } = new Intl.NumberFormat(locale, { style: 'currency', currency });
          const values = cents.map((count) => count / 100);
          expect(await valuesOf(column(values.map(format)))).toEqual(values);
          takeWarnings();
        },
      ),
      { numRuns: 300 },
    ));
});

describe('totals and notes', () => {
  const rows = times(8, (i) => `${day(i)},${i + 1}`);

  test.each([
    ['sums and means below', [rows, 'Total,36', 'Average,4.5']],
    ['no label', [',36', rows]],
    ['a label of any language', [rows, 'Jumlah,36']],
    ['a label past the header', [',36,Grand total', rows]],
    ['subtotals', [rows.slice(0, 4), 'Week 1 Total,10', rows.slice(4), '2024-01-05 - 2024-01-08 total,26']],
    ['a note inside', [rows.slice(0, 4), 'New tills from here', rows.slice(4)]],
    ['notes of several cells', [rows, 'Source:,Our tills', 'Rows:,8', '1) Provisional,', 'Sent by a, b, c']],
    ['the year and month of a pivot table', ['2024,36', 'Qtr1,36', 'Jan,36', rows]],
    ['a count of rows', [rows, '(8 rows)']],
  ])('%s', async (_, body) => {
    expect(await valuesOf(lines('date,v', body))).toEqual(times(8, (i) => i + 1));
    warned(/totals or notes/);
  });

  test('in a long file, beside an id, among years, in JSON, and with no time', async () => {
    expect(await valuesOf(`${csv('date,v', 3000, () => 1)}Total,3000`)).toHaveLength(3000);
    const shops = ['a', 'b'].map((id) => [rows.map((row) => `${id},${row}`), `${id} Total,,36`]);
    expect(await summary(lines('shop,date,v', shops))).toBe('a b: 2024-01-01 to 2024-01-08 (D) 8');
    expect(await valuesOf('Year,v\n2020,1\n2021,2\n2022,3\nTotal,6')).toEqual([1, 2, 3]);
    expect(await valuesOf('year,month,v\n2023,11,1\n2023,12,2\n2023,Total,3\n2024,1,4')).toEqual([1, 2, 4]);
    expect(await valuesOf([...times(3, (i) => ({ date: day(i), v: i })), { date: 'Totals', v: 3 }])).toEqual([
      0, 1, 2,
    ]);
    expect(await valuesOf('batch,v\nx,1\ny,2\nz,3\nTotal,6', { timeColumn: null })).toEqual([1, 2, 3]);
    expect(takeWarnings()).toHaveLength(6);
  });

  test.each(['2024-01-O9,9', 'tomorrow,9', ',9', '2024-01-0'])(
    'the row %j is refused, and not skipped',
    (row) => expect(readFrame(bytesOf(lines('date,v', rows, row)))).rejects.toThrow(/line 10/),
  );

  test('subtotals between the times of a header', async () => {
    const content = 'shop,Nov 2023,Dec 2023,2023 Total,Jan 2024,Grand Total\na,1,2,3,4,7\nb,1,1,2,1,3';
    expect(await summary(content)).toBe('a b: 2023-11-01 to 2024-01-01 (MS) 4');
  });
});

describe('pivot tables', () => {
  const years = (block) => [2022, 2023].flatMap(block);

  test.each([
    [
      'subtotals below',
      'Row Labels,v',
      years((year) => [`${year},`, MONTHS.map((name, m) => `${name},${m}`), `${year} Total,66`]),
      true,
    ],
    [
      'quarters between',
      'Row Labels,v',
      years((year) => [
        `${year},66`,
        ...MONTHS.map((name, m) => [...(m % 3 ? [] : [`Qtr${m / 3 + 1},9`]), `${name},${m}`]),
      ]),
      true,
    ],
    [
      'a column each',
      'Years,Date,v',
      years((year) => [MONTHS.map((name, m) => `${m ? '' : year},${name},${m}`), `${year} Total,,66`]),
      true,
    ],
    [
      'numbered months',
      'Year,Month,v',
      years((year) => times(12, (m) => `${m ? '' : year},${m + 1},${m}`)),
      false,
    ],
    [
      'the year with January',
      'Period,v',
      years((year) => MONTHS.map((name, m) => `${m ? '' : year} ${name},${m}`)),
      false,
    ],
  ])('%s', async (_, header, body, hasTotals) => {
    expect(await summary(lines(header, body))).toBe('v: 2022-01-01 to 2023-12-01 (MS) 11');
    expect(takeWarnings().length > 0).toBe(hasTotals);
  });

  test('quarters, and days', async () => {
    expect(
      await summary(
        lines(
          'Row Labels,v',
          years((year) => [`${year},`, times(4, (q) => `Qtr${q + 1},${q}`)]),
        ),
      ),
    ).toBe('v: 2022-01-01 to 2023-10-01 (QS) 3');
    expect(await summary('Row Labels,v\n2023,\nDec,\n30-Dec,1\n31-Dec,2\n2024,\nJan,\n1-Jan,3')).toBe(
      'v: 2023-12-30 to 2024-01-01 (D) 3',
    );
  });

  test('a label that is no period is refused by its line', () =>
    refuses(
      lines(
        'Row Labels,v',
        '2022,',
        MONTHS.map((name) => `${name.replace('Mar', 'Mra')},1`),
      ),
      'INVALID_TIME',
      /"Mra" on line 5/,
    ));

  test('months that run past December are not put in the wrong year', () =>
    refuses(
      lines(
        'Row Labels,v',
        years((year) => [`${year},`, times(12, (m) => `${MONTHS[(m + 3) % 12]},1`)]),
      ),
      'INVALID_TIME',
      /no calendar year/,
    ));
});

describe('times', () => {
  test.each([
    ['2018/19 2019/20 2020/21', '2018-01-01 to 2020-01-01 (YS)'],
    ['1998-1999 1999-2000 2000-2001', '1998-01-01 to 2000-01-01 (YS)'],
    ['1998–99 1999–00 2000–01', '1998-01-01 to 2000-01-01 (YS)'],
    ['FY22 FY23 FY24', '2022-01-01 to 2024-01-01 (YS)'],
    ['2022年度 2023年度 2024年度', '2022-01-01 to 2024-01-01 (YS)'],
    ['2010-10 2010-11 2010-12', '2010-10-01 to 2010-12-01 (MS)'],
    ['1948.11 1948.12 1949.01', '1948-11-01 to 1949-01-01 (MS)'],
    ['2022.09 2022.1 2022.11', '2022-09-01 to 2022-11-01 (MS)'],
    ['3Q23 4Q23 1Q24', '2023-07-01 to 2024-01-01 (QS)'],
    ['2023-T3 2023-T4 2024-T1', '2023-07-01 to 2024-01-01 (QS)'],
    ['2023H1 2023H2 2024H1', '2023-01-01 to 2024-01-01 (2QS)'],
    ['2023/011 2023/012 2024/001', '2023-11-01 to 2024-01-01 (MS)', /began in January/],
    ['FY23-Q3 FY23-Q4 FY24-Q1', '2023-07-01 to 2024-01-01 (QS)', /began in January/],
    ['H31.4.29 H31.4.30 R1.5.1', '2019-04-29 to 2019-05-01 (D)'],
    ['平成31年3月 平成31年4月 令和元年5月', '2019-03-01 to 2019-05-01 (MS)'],
    ['114/03/01 114/03/02 114/03/03', '2025-03-01 to 2025-03-03 (D)'],
    ['2025/3/1（土） 2025/3/2（日） ２０２５/３/３(月・祝)', '2025-03-01 to 2025-03-03 (D)'],
    ['2025年3月1日星期六 2025.03.02.(일) 2025-03-03(Mon)', '2025-03-01 to 2025-03-03 (D)'],
  ])('%s, down the rows and across', async (labels, extent, warning) => {
    const all = labels.split(' ');
    expect(
      await summary(
        lines(
          'when,v',
          all.map((label, i) => `${label},${7 + i * i}`),
        ),
      ),
    ).toBe(`v: ${extent} 11`);
    expect(await summary(`name,${all}\nv,7,8,11`)).toBe(`v: ${extent} 11`);
    warned(warning, warning);
  });

  test('the months and quarters of financial years', async () => {
    const [year, month] = [(i) => `${2021 + i}-${22 + i}`, (m) => MONTHS[(m + 3) % 12]];
    const down = times(24, (m) => `${year(Math.floor(m / 12))},${month(m)},${m}`);
    const across = lines(
      `Year,${times(12, month)}`,
      times(2, (i) => `${year(i)},${times(12, (m) => 12 * i + m)}`),
    );
    for (const content of [
      lines('Year,Month,value', down),
      lines('Year,Month,value', down.toReversed()),
      across,
    ])
      expect(await summary(content)).toBe('value: 2021-04-01 to 2023-03-01 (MS) 23');
    await refuses(lines('Year,Month,v', down.toSorted()), 'INVALID_TIME', /in which month/);
    const quarters = lines(
      'FY,Quarter,v',
      times(8, (q) => `${year(q >> 2)},Q${(q % 4) + 1},${q}`),
    );
    expect(await summary(quarters)).toBe('v: 2021-01-01 to 2022-10-01 (QS) 7');
    warned(/began in January/);
  });

  test.each([
    (d) => `Fri Mar 0${d} 2024 09:00:00 GMT+0000 (Coordinated Universal Time)`,
    (d) => `Fri Mar  ${d} 09:00:00 UTC 2024`,
  ])('dates as a program prints them, %#', async (write) => {
    expect(
      await summary(
        lines(
          't,v',
          times(3, (i) => `${write(i + 1)},${i}`),
        ),
      ),
    ).toMatch(/^v: 2024-03-01.* to 2024-03-03.* 2$/);
  });

  test('a period that closes the books is no month', () =>
    refuses('Periode;v\n011.2022;1\n012.2022;2\n013.2022;3', 'INVALID_TIME', /"013.2022" on line 4/));

  const closing = times(72, (i) => `${day(Math.floor(i / 24))} ${two((i + 1) % 24)}:00,${i}`);

  test.each([
    ['oldest first', 'time,v', closing],
    ['newest first', 'time,v', closing.toReversed()],
    ['in two columns', 'date,hour,v', closing.map((row) => row.replace(' ', ','))],
    ['of two series', 'time,v,id', closing.flatMap((row) => [`${row},v`, `${row},w`])],
  ])('midnight ends its day, %s', async (_, header, rows) => {
    expect(await summary(lines(header, rows))).toMatch(/: 2024-01-01T01:00 to 2024-01-04T00:00 \(h\) 71$/);
    warned(/end of its day/);
  });

  test('midnight starts its day newest first, and where each series has one day', async () => {
    const usual = times(48, (i) => `${day(Math.floor(i / 24))} ${two(i % 24)}:00,${i}`);
    expect(await summary(lines('time,v', usual.toReversed()))).toBe(
      'v: 2024-01-01T00:00 to 2024-01-02T23:00 (h) 47',
    );
    const ids = ['a', 'b', 'c'].map((id) => usual.slice(0, 24).map((row) => `${row},${id}`));
    expect(await summary(lines('time,v,id', ids))).toBe('a b c: 2024-01-01T00:00 to 2024-01-01T23:00 (h) 23');
  });

  const periods = (name, days) =>
    lines(
      `date,${name},v`,
      days.map(([date, count]) => times(count, (k) => `${date},${k + 1},${k}`)),
    );

  test.each([
    ['Trading Period', 48, '23:30 (30min)'],
    ['PTU', 96, '23:45 (15min)'],
    ['interval', 288, '23:55 (5min)'],
  ])('%s of %i', async (name, count, end) => {
    expect(
      await summary(
        periods(name, [
          [day(0), count],
          [day(1), count],
        ]),
      ),
    ).toBe(`v: 2024-01-01T00:00 to 2024-01-02T${end} ${count - 1}`);
  });

  test.each([
    [
      [
        ['2024-03-30', 48],
        ['2024-03-31', 46],
        ['2024-04-01', 48],
      ],
      /fewer than 48.*timeZone/,
      142,
    ],
    [
      [
        ['2024-10-26', 48],
        ['2024-10-27', 50],
        ['2024-10-28', 48],
      ],
      /more than 48.*timeZone/,
      146,
    ],
  ])('settlement periods through a change of the clocks', async (days, question, length) => {
    await refuses(periods('SP', days), 'INVALID_TIME', question);
    const { index } = await readFrame(bytesOf(periods('SP', days)), { timeZone: 'Europe/London' });
    expect([index.length, index.format(length - 1).slice(0, 16)]).toEqual([length, `${days[2][0]}T23:30`]);
  });

  test.each([
    [(k) => `${two((k + 1) % 24)}:00`, '01T01:00 to 2024-01-04T00:00'],
    [(k) => `${two(k)}:00-${two(k + 1)}:00`, '01T00:00 to 2024-01-03T23:00'],
    [(k) => `${k % 12 || 12} ${k < 12 ? 'AM' : 'PM'}`, '01T00:00 to 2024-01-03T23:00'],
    [(k) => `HE${two(k + 1)}`, '01T01:00 to 2024-01-04T00:00'],
    [(k) => k, '01T00:00 to 2024-01-03T23:00', /set layout to "columns"/],
  ])('a day on each row, form %#', async (name, extent, warning) => {
    const rows = ['m1', 'm2'].map((id) =>
      times(3, (i) => `${id},${day(i)},${times(24, (k) => 24 * i + k)},99`),
    );
    expect(await summary(lines(`meter,date,${times(24, name)},Total`, rows))).toBe(
      `m1 m2: 2024-01-${extent} (h) 71`,
    );
    warned(warning);
  });

  test('a day on each row, with its latest time first', async () => {
    const content = csv(`date,${times(24, (k) => `${23 - k}:00`)}`, 2, () => times(24));
    expect(await summary(content)).toBe('value: 2024-01-01T00:00 to 2024-01-02T23:00 (h) 0');
  });

  test('a day in each column, and times that are series', async () => {
    const down = lines(
      `time,${times(3, day)}`,
      times(24, (k) => `${two(k)}:00,${k},${k + 24},${k + 48}`),
    );
    expect(await summary(down)).toBe('value: 2024-01-01T00:00 to 2024-01-03T23:00 (h) 71');
    expect(await summary(csv('date,14:00,17:00,20:00', 3, () => '1,2,3'))).toMatch(/^14:00 17:00 20:00:/);
    const numbered = csv(`date,${times(24, (k) => k + 1)}`, 3, () => times(24));
    expect((await readPanel(bytesOf(numbered), { layout: 'columns' })).ids).toHaveLength(24);
  });
});

describe('a zip', () => {
  const data = strToU8(csv('date,v', 300, (i) => i));
  /** With the size in its directory changed. */
  function claiming(size) {
    const zip = Buffer.from(zipSync({ 'a.csv': data }));
    zip.writeUInt32LE(size, zip.indexOf('PK\x01\x02') + 24);
    return zip;
  }

  test.each([
    [
      'among notes',
      zipSync({
        'README.txt': strToU8('Hello'),
        'Metadata_a.csv': strToU8('a,b'),
        '__MACOSX/._a.csv': data,
        'in/a.csv': data,
      }),
    ],
    ['stored', zipSync({ 'a.csv': data }, { level: 0 })],
    ['gzipped within', zipSync({ 'a.csv.gz': gzipSync(data) })],
  ])('gives its one table: %s', async (_, zip) => expect(await valuesOf(zip)).toEqual(times(300)));

  test('of several asks which', async () => {
    const zip = zipSync({ 'a.csv': data, 'b.csv': strToU8(csv('date,v', 2, () => 5)) });
    await refuses(zip, 'INVALID_OPTION', /"a.csv", "b.csv".*sheet/);
    expect(await valuesOf(zip, { sheet: 'b.csv' })).toEqual([5, 5]);
  });

  test('that is too large, understates its size or is cut short is refused', async () => {
    await refuses(claiming(2e9), 'TOO_LARGE', /unpacks to more than/);
    await refuses(claiming(100), 'INVALID_FILE', /damaged/);
    await refuses(claiming(data.length).subarray(0, 500), 'INVALID_FILE', /cut short/);
  });
});

describe('lists', () => {
  const tsf = (frequency, ...rows) =>
    lines(
      '@attribute series_name string',
      '@attribute state string',
      '@attribute start_timestamp date',
      `@frequency ${frequency}`,
      '@data',
      rows,
    );

  test.each([
    [
      tsf('half_hourly', 'T1:VIC:2020-01-01 00-30-00:1,?,3'),
      'value: 2020-01-01T00:30 to 2020-01-01T01:30 (30min) 3',
    ],
    [
      tsf('quarterly', 'T1:a:2020-03-31 00-00-00:1,2', 'T2:a:2019-01-01 00-00-00:1,2,3'),
      'T1 T2: 2020-01-01 to 2020-04-01 (QS) 2',
    ],
    [
      tsf('weekly', 'T1:a:2020-01-01 00-00-00:1,2', 'T2:a:2020-01-05 00-00-00:1,2,3'),
      'T1 T2: 2020-01-01 to 2020-01-08 (W-WED) 2',
    ],
    [
      lines('@attribute series_name string', '@data', 'T1:1,2,3', 'T2:4,5'),
      'T1 T2: 0 to 2 (integers, step 1) 3',
    ],
    [
      [
        { start: '2024-01', freq: 'MS', target: [1, 'NaN', 3] },
        { start: '2024-02', freq: 'MS', target: [4] },
      ],
      '1 2: 2024-01-01 to 2024-03-01 (MS) 3',
    ],
    [
      {
        latitude: 52,
        hourly_units: { time: 'iso' },
        hourly: { time: times(3, day), t2m: [1, 2, 3], rain: [0, 0, 1] },
      },
      't2m rain: 2024-01-01 to 2024-01-03 (D) 3',
    ],
    [
      {
        chart: {
          result: [
            {
              meta: { symbol: 'A' },
              timestamp: [1_704_067_200, 1_704_153_600],
              indicators: { quote: [{ close: [5, 6] }] },
            },
          ],
        },
      },
      'close: 2024-01-01 to 2024-01-02 (D) 6',
    ],
    [{ s: 'ok', t: [1_704_067_200, 1_704_153_600], c: [5, 6] }, 'c: 2024-01-01 to 2024-01-02 (D) 6'],
    [
      {
        MetricDataResults: ['CPU', 'Disk'].map((Label, i) => ({
          Id: `m${i}`,
          Label,
          Timestamps: [day(1), day(0)],
          Values: [2, 1],
        })),
        Messages: [],
      },
      'CPU Disk: 2024-01-01 to 2024-01-02 (D) 2',
    ],
  ])('form %#', async (content, expected) => expect(await summary(content)).toBe(expected));

  test('what the file does not say is asked', async () => {
    await refuses({ start: day(0), target: [1, 2] }, 'INVALID_TIME', /set freq/);
    const both = { hourly: { time: times(2, day), v: [1, 2] }, daily: { time: times(2, day), v: [3, 4] } };
    await refuses(both, 'INVALID_FILE', /2 under "daily".*set table/);
    expect(await valuesOf(both, { table: 2 })).toEqual([3, 4]);
    await refuses([{ id: 'a', dates: times(3, day), values: [1, 2] }], 'SHAPE_MISMATCH', /3 times/);
  });
});

describe('replies of a database', () => {
  const influx = (from, more) => ({
    results: [
      {
        statement_id: 0,
        series: [
          { name: 'm', columns: ['time', 'v'], values: times(2, (i) => [day(from + i), from + i]), ...more },
        ],
      },
    ],
  });
  const matrix = {
    resultType: 'matrix',
    result: [
      {
        metric: {},
        values: [
          [1_704_067_200, '1'],
          [1_704_067_260, '2'],
        ],
      },
    ],
  };

  test.each([
    [influx(0, { partial: true }), /max-row-limit/],
    [{ status: 'success', warnings: ['results truncated due to limit'], data: matrix }, /results truncated/],
    [
      {
        MetricDataResults: [
          { Id: 'm', Timestamps: times(2, day), Values: [1, 2], StatusCode: 'PartialData' },
        ],
      },
      /may lack rows/,
    ],
  ])('one that is cut short says so, %#', async (reply, warning) => {
    await readPanel(bytesOf(reply));
    warned(warning);
  });

  test('chunks make a whole reply', async () => {
    expect(
      await valuesOf(lines([influx(0, { partial: true }), influx(2)].map((chunk) => JSON.stringify(chunk)))),
    ).toEqual(times(4));
  });

  test.each([
    [{ status: 'error', errorType: 'bad_data', error: 'the reason' }],
    [{ results: [{ statement_id: 0, error: 'the reason' }] }],
    [{ error: 'the reason' }],
    [`,result,table,_time,_value\n,_result,0,${day(0)},1\n\n,error,reference\n,the reason,897`],
  ])('an error gives its reason, %#', (reply) => refuses(reply, 'INVALID_FILE', /error: "the reason"/));
});
