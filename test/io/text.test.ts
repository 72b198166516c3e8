import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readFrame, readFrames, readPanel } from '../../src/index.js';
import { expectRejection, takeWarnings, times } from '../support/helpers.js';

const read = (content, options) => readFrame(Buffer.from(content), options);
const column = (header, cells) => `${header},v\n${cells.map((cell, i) => `"${cell}",${i}`).join('\n')}`;
const timesOf = async (cells, options, header = 'date') =>
  (await read(column(header, cells), options)).index.toStrings();

const CLEAN = 'date,sales,café\n2024-01-30,1234.5,é\n2024-01-31,-2,€\n2024-02-01,,x\n';
const RECORDS = [
  { time: '2024-01-30', sales: 1234.5, café: 'é' },
  { time: '2024-01-31', sales: -2, café: '€' },
  { time: '2024-02-01', sales: null, café: 'x' },
];

describe('a file as people save it reads like a clean one', () => {
  const [header, ...rows] = CLEAN.trim().split('\n');
  test.each([
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    ['UTF-16 with a mark', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
    ['big-endian UTF-16 without one', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['gzip', gzipSync(CLEAN)],
    ['Windows line ends', CLEAN.replaceAll('\n', '\r\n')],
    ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['semicolons and decimal commas', CLEAN.replaceAll(',', ';').replace('1234.5', '1.234,5')],
    ['a declared delimiter', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
    ['thousands separators and a currency', CLEAN.replace('1234.5', '"$1,234.50"').replace(',-2', ',(2)')],
    ['spaces', CLEAN.replaceAll(',', ' , ')],
    ['quotes', CLEAN.replace(/[^,\n]+/g, '"$&"')],
    ['a title', `Sales report, January\nExported,2024-02-02,\n\n${CLEAN}`],
    ['empty rows and columns', CLEAN.replaceAll('\n', ',\n,,,\n\n')],
    ['another spelling of missing', CLEAN.replace(',,x', ',#N/A,x')],
    ['newest first', [header, ...rows.toReversed()].join('\n')],
    ['the time last', CLEAN.replace(/^([^,\n]+),(.*)$/gm, '$2,$1')],
    ['day first', CLEAN.replace(/(\d{4})-(\d\d)-(\d\d)/g, '$3.$2.$1')],
    ['month first, two-digit years', CLEAN.replace(/20(\d\d)-0(\d)-(\d\d)/g, '$2/$3/$1')],
    ['JSON', JSON.stringify(RECORDS)],
    ["Python's JSON, with a bare NaN", JSON.stringify(RECORDS).replace('null', 'NaN')],
    ['full-width digits', CLEAN.replace('1234.5', '１２３４．５')],
    ['JSON Lines', RECORDS.map((record) => JSON.stringify(record)).join('\r\n')],
    [
      'JSON columns',
      JSON.stringify({
        time: RECORDS.map(({ time }) => time),
        sales: [1234.5, -2, null],
        café: ['é', '€', 'x'],
      }),
    ],
  ])('%s', async (_, content) => expect((await read(content)).toRecords()).toEqual(RECORDS));

  test('a Windows code page, with a warning unless it is named', async () => {
    const bytes = Buffer.from(CLEAN.replace('€', '\x80'), 'latin1');
    expect((await read(bytes, { encoding: 'windows-1252' })).toRecords()).toEqual(RECORDS);
    expect((await read(bytes)).toRecords()).toEqual(RECORDS);
    expect(takeWarnings()).toEqual([expect.stringMatching(/windows-1252.*"café"/)]);
  });

  test('a stream', async () =>
    expect(
      (await readFrame(Readable.from([...Buffer.from(CLEAN)].map((byte) => Buffer.of(byte))))).toRecords(),
    ).toEqual(RECORDS));

  test('no header loses no row', async () =>
    expect((await read(rows.join('\n'))).series('column2').toArray()).toEqual([1234.5, -2, null]));
});

test('a decimal number reads as the nearest double', async () => {
  const numbers = fc
    .sample(fc.tuple(fc.integer({ min: -99_999_999, max: 99_999_999 }), fc.nat(99_999_999)), 2000)
    .map((parts) => parts.join('.'));
  expect((await read(`v\n${numbers.join('\n')}`)).series('v').toArray()).toEqual(numbers.map(Number));
});

describe('times', () => {
  test.each([
    [
      ['2024-03', '2024-04'],
      ['2024-03-01', '2024-04-01'],
    ],
    [
      ['2023Q4', '2024Q1'],
      ['2023-10-01', '2024-01-01'],
    ],
    [
      ['2020-W53', '2021-W01'],
      ['2020-12-28', '2021-01-04'],
    ],
    [
      ['Dec-49', 'Jan-50'],
      ['1949-12-01', '1950-01-01'],
    ],
    [
      ['31-Dec-99', '01-Jan-00'],
      ['1999-12-31', '2000-01-01'],
    ],
    [
      ['Sunday, March 31st, 2024', 'Mon 1 April 2024'],
      ['2024-03-31', '2024-04-01'],
    ],
    [
      ['31. März 2024', '1 de abril de 2024'],
      ['2024-03-31', '2024-04-01'],
    ],
    [
      ['20240331', '20240401'],
      ['2024-03-31', '2024-04-01'],
    ],
    [
      ['45382', '45383'],
      ['2024-03-31', '2024-04-01'],
    ],
    [
      ['2023', '2024'],
      ['2023-01-01', '2024-01-01'],
    ],
    [
      ['1711843200', '1711846800'],
      ['2024-03-31T00:00:00+00:00', '2024-03-31T01:00:00+00:00'],
    ],
    [
      ['1711843200000', '1711929600000'],
      ['2024-03-31', '2024-04-01'],
    ],
    [
      ['45382.041666667', '45382.083333333'],
      ['2024-03-31T01:00:00+00:00', '2024-03-31T02:00:00+00:00'],
    ],
    [
      ['3/31/2024 11:30 PM', '4/1/2024 12:30 AM'],
      ['2024-03-31T23:30:00+00:00', '2024-04-01T00:30:00+00:00'],
    ],
    [
      ['2024-03-31T00:00+01:00', '2024-04-01T00:00+02:00'],
      ['2024-03-31', '2024-04-01'],
    ],
    [
      ['1', '2'],
      ['1', '2'],
    ],
  ])('%j', async (cells, expected) => expect(await timesOf(cells)).toEqual(expected));

  test('the reading that gives a regular grid wins', async () => {
    const months = times(14, (i) => [(i % 12) + 1, 2023 + Math.floor(i / 12)]);
    expect((await timesOf(months.map(([m, y]) => `01/${m}/${y}`)))[1]).toBe('2023-02-01');
    expect((await timesOf(months.map(([m, y]) => `${m}/01/${y}`)))[1]).toBe('2023-02-01');
  });

  test('an ambiguous column is refused until an option settles it', async () => {
    const cells = ['01/02/2024', '01/03/2024', '01/04/2024'];
    await expectRejection(
      timesOf(cells),
      'INVALID_TIME',
      /"01\/02\/2024" on line 2 could be 2024-02-01 or 2024-01-02.*timeFormat/,
    );
    expect((await timesOf(cells, { timeFormat: 'monthFirst' }))[0]).toBe('2024-01-02');
  });

  test('a time may be split over columns', async () => {
    const expected = ['2024-01-01T23:00:00+00:00', '2024-01-02T00:00:00+00:00', '2024-01-02T01:00:00+00:00'];
    for (const content of [
      'v,Time,Date\n1,23:00,2024-01-01\n2,00:00,2024-01-02\n3,01:00,2024-01-02',
      'date,hr,v\n2024-01-01,23,1\n2024-01-02,0,2\n2024-01-02,1,3',
      'year,month,day,hour,v\n2024,1,1,23,1\n2024,1,2,0,2\n2024,1,2,1,3',
    ]) {
      const frame = await read(content);
      expect([frame.columns, frame.index.toStrings()]).toEqual([['v'], expected]);
    }
  });

  test('local times across both clock changes read with a zone, and suggest one without', async () => {
    const local = times(6000, (i) =>
      new Date(Date.UTC(2024, 2, 1, i)).toLocaleString('sv-SE', { timeZone: 'Europe/Berlin' }),
    );
    const frame = await read(column('time', local), { timeZone: 'Europe/Berlin' });
    expect([frame.index.at(0), frame.series('v').toArray()]).toEqual([Date.UTC(2024, 2, 1), times(6000)]);
    await expectRejection(timesOf(local), 'DUPLICATE_TIME', /2024-10-27T02:00.*line 5763.*timeZone/);
  });

  test('rows are numbered only when there is nothing else, or on request', async () => {
    expect((await read('v\n5\n9')).index.toStrings()).toEqual(['0', '1']);
    await expectRejection(read('a,b\nx,5\ny,9'), 'INVALID_TIME', /timeColumn/);
    expect((await read('a,b\nx,5\ny,9', { timeColumn: null })).length).toBe(2);
  });
});

describe('what cannot be read is named by its line', () => {
  const days = (cells, delimiter = ',') =>
    `date${delimiter}v\n${cells.map((cell, i) => `2024-01-0${i + 1}${delimiter}${cell}`).join('\n')}`;
  test.each([
    [days([1, 'l2', 3]), 'INVALID_VALUE', /"v" holds "l2" on line 3.*naValues.*textColumns/],
    [days([1, 'inf', 3]), 'INVALID_VALUE', /line 3, which is infinite/],
    [days(['1.5', '2.5', '3,5'], ';'), 'INVALID_VALUE', /"3,5" on line 4.*decimal/],
    [days(['1.234', '999'], ';'), 'INVALID_VALUE', /could be 1.234 or 1234. Set decimal/],
    [days([1, '1,234', 3]), 'INVALID_FILE', /line 3 has 3 cell\(s\) and the header has 2/],
    [`${days([1, 2, 3])}\n2024-01-0`, 'INVALID_FILE', /line 5 has 1 cell/],
    [days([1, '"2', 3]), 'INVALID_FILE', /quoted cell that starts on line 3/],
    [`${days([1, 2, 3])}\nlater,6`, 'INVALID_TIME', /"later" on line 5/],
    [days([1, 2, 3, 4]).replace('2024-01-01', 'yesterday'), 'INVALID_TIME', /"yesterday" on line 2/],
    [days([1, 2, 3]).replace('01-02', '02-30'), 'INVALID_TIME', /"2024-02-30" on line 3/],
    [days([1, 2, 3]).replace('01-03', '01-02'), 'DUPLICATE_TIME', /line 4.*line 3/],
    ['date,v,v\n2024-01-01,1,2', 'INVALID_FILE', /Two columns are called "v"/],
    ['date,v\n', 'INVALID_FILE', /no rows/],
    ['\n\n', 'INVALID_FILE', /empty/],
    ['{"t":1}\n{"t":2,}', 'INVALID_FILE', /Line 2 is not valid JSON/],
    [gzipSync(CLEAN).subarray(0, 30), 'INVALID_FILE', /gzip/],
    [Buffer.of(1, 2, 3, 4, 5, 6, 7, 8, 0), 'INVALID_FILE', /not text/],
    ['PAR1 and nothing more', 'INVALID_FILE', /Parquet/],
    ['PK\x03\x04 and nothing more', 'INVALID_FILE', /xlsx/],
    [','.repeat(200_000).replaceAll(',', 'a,'), 'TOO_LARGE', /100000 columns/],
  ])('case %#', (content, code, message) => expectRejection(read(content), code, message));

  test('the options that the messages name settle it', async () => {
    const values = async (content, options) => (await read(content, options)).series('V').toArray();
    expect(await values(days([1, 'l2', -999]), { naValues: ['l2', '-999'] })).toEqual([1, null, null]);
    expect(await values(days(['01', 'l2']), { textColumns: ['v'] })).toEqual(['01', 'l2']);
    expect(await values(days(['1.234', '999'], ';'), { decimal: ',' })).toEqual([1234, 999]);
    await expectRejection(readFrame('no/such.csv'), 'FILE_ACCESS', /"no\/such.csv": there is no such file/);
  });
});

describe('many series', () => {
  const long = Buffer.from('unique_id,ds,y,x\nNA,2024-01-02,2,20\n007,2024-01-03,7,70\nNA,2024-01-01,1,10\n');

  test('long form is recognised, and ids stay text', async () => {
    expect((await readPanel(long)).toRecords().map((row) => Object.values(row).join())).toEqual([
      '007,2024-01-03,7',
      'NA,2024-01-01,1',
      'NA,2024-01-02,2',
    ]);
    expect((await readFrame(long)).series('007').toArray()).toEqual([null, null, 7]);
    expect((await readFrames(long, { columns: ['x'] })).NA.series('x').toArray()).toEqual([10, 20]);
  });

  test('a text column that tells repeated times apart is the id', async () => {
    const content = `day,shop,sold\n${times(6, (i) => `2024-01-0${1 + (i >> 1)},${'ab'[i % 2]},${i}`).join('\n')}`;
    expect((await readPanel(Buffer.from(content))).series('b').toArray()).toEqual([1, 3, 5]);
  });

  test('wide form and one series a row lose their empty ends', async () => {
    const wide = await readPanel(Buffer.from('date,a,b\n2024-01-01,1,\n2024-01-02,2,5\n2024-01-03,,6'));
    expect(wide.ids.map((id) => wide.series(id).index.toStrings())).toEqual([
      ['2024-01-01', '2024-01-02'],
      ['2024-01-02', '2024-01-03'],
    ]);
    const rows = await readPanel(Buffer.from('id,V1,V2,V3\na,1,2,3\nb,4,5'), { layout: 'rows' });
    expect(rows.ids.map((id) => rows.series(id).toArray())).toEqual([
      [1, 2, 3],
      [4, 5],
    ]);
  });
});
