import { readFileSync } from 'node:fs';
import {
  Field,
  RecordBatchStreamWriter,
  Schema,
  Table,
  TimestampMillisecond,
  tableFromIPC,
} from 'apache-arrow';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { readFrame, toFrame } from '../../src/index.js';
import { expectRejection, repoPath, takeWarnings, times } from '../support/helpers.js';

function parquet(columns, kvMetadata) {
  const all = [...columns, [{ name: 'y', type: 'DOUBLE' }, times(columns[0][1].length)]];
  const schema = [
    { name: 'root', num_children: all.length },
    ...all.map(([field]) => ({ repetition_type: 'REQUIRED', ...field })),
  ];
  return new Uint8Array(
    parquetWriteBuffer({ columnData: all.map(([{ name }, data]) => ({ name, data })), schema, kvMetadata }),
  );
}

// Ordinals count from the period that holds 1970-01-01, which is number 1 for weeks.
test.each([
  ['M', 648, '2024-01-01 to 2024-03-01 (MS)'],
  ['Q-DEC', 216, '2024-01-01 to 2024-07-01 (QS)'],
  ['Q-MAR', 216, '2023-04-01 to 2023-10-01 (QS)'],
  ['Y-DEC', 54, '2024-01-01 to 2026-01-01 (YS)'],
  ['W-SUN', 1, '1969-12-29 to 1970-01-12 (W-MON)'],
  ['B', 0, '1970-01-01 to 1970-01-05 (B)'],
])('pandas periods of %s', async (freq, first, expected) => {
  const value = JSON.stringify({ columns: [{ name: 'date', numpy_type: `period[${freq}]` }] });
  const bytes = parquet(
    [[{ name: 'date', type: 'INT64' }, times(3, (i) => BigInt(first + i))]],
    [{ key: 'pandas', value }],
  );
  expect(String((await readFrame(bytes)).index)).toBe(expected);
});

test("the zone in Arrow's schema is the default", async () => {
  const schema = new Schema([new Field('time', new TimestampMillisecond('Asia/Tokyo'))]);
  const message = RecordBatchStreamWriter.writeAll(new Table(schema)).toUint8Array(true);
  const bytes = parquet(
    [
      [
        { name: 'time', type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' },
        times(3, (i) => new Date(Date.UTC(2024, 0, i, 15))),
      ],
    ],
    [{ key: 'ARROW:schema', value: Buffer.from(message).toString('base64') }],
  );
  const { index } = await readFrame(bytes);
  expect([String(index), index.timeZone]).toEqual(['2024-01-01 to 2024-01-03 (D)', 'Asia/Tokyo']);
});

test('a DATE and a TIME column are one time', async () => {
  const bytes = parquet([
    [{ name: 'date', type: 'INT32', converted_type: 'DATE' }, times(3, () => new Date('2024-01-01'))],
    [{ name: 'at', type: 'INT64', converted_type: 'TIME_MICROS' }, times(3, (i) => BigInt(i * 1800e6))],
  ]);
  expect((await readFrame(bytes)).index.format(-1)).toBe('2024-01-01T01:00:00+00:00');
});

test('INT96 times are instants', async () => {
  // Nanoseconds of the day and then the Julian day. The writer lacks the type, but 12 plain bytes are stored alike.
  const stamps = times(3, (i) => {
    const stamp = Buffer.alloc(12);
    stamp.writeBigInt64LE(BigInt(i * 3600e9));
    stamp.writeInt32LE(2_460_311, 8);
    return new Uint8Array(stamp);
  });
  const bytes = Buffer.from(
    parquet([[{ name: 'time', type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12 }, stamps]]),
  );
  // In the footer's Thrift, type 7 becomes type 3: in the schema, before its length, and in the column's chunk.
  bytes[bytes.lastIndexOf(Buffer.from([0x15, 14, 0x15, 24])) + 1] = 6;
  bytes[bytes.lastIndexOf(Buffer.from([0x1c, 0x15, 14])) + 2] = 6;
  const { index } = await readFrame(bytes, { timeZone: 'Europe/Berlin' });
  expect(index.format(0)).toBe('2024-01-01T01:00:00+01:00');
});

function workbook(name, edits) {
  const parts = unzipSync(readFileSync(repoPath(`test/fixtures/files/${name}.xlsx`)));
  for (const [part, edit] of Object.entries(edits))
    parts[`xl/${part}.xml`] = strToU8(edit(strFromU8(parts[`xl/${part}.xml`])));
  return zipSync(parts);
}

test("LibreOffice's spelling of the 1904 system, and a day that ends at 24:00", async () => {
  const bytes = workbook('dates-from-1904', {
    workbook: (xml) => xml.replace('date1904="1"', 'date1904="true"'),
    'worksheets/sheet1': (xml) => xml.replace(/(r="B2"[^>]*><v>)0</, '$11<'),
  });
  expect(String((await readFrame(bytes)).index)).toBe(
    '2024-03-05T01:00:00+00:00 to 2024-03-06T00:00:00+00:00 (h)',
  );
});

test('a formula with no stored result is missing, with a warning', async () => {
  const bytes = workbook('cover-sheet-first', {
    'worksheets/sheet2': (xml) => xml.replace('<v>103</v>', '<f>B2+3</f><v></v>'),
  });
  expect((await readFrame(bytes)).series('Births').toArray().slice(0, 3)).toEqual([100, null, 106]);
  expect(takeWarnings()).toEqual([expect.stringMatching(/1 formula.*B3/)]);
});

test('several sheets of data are listed', async () => {
  const shown = workbook('hidden-first-sheet', { workbook: (xml) => xml.replace('"hidden"', '"visible"') });
  expect((await readFrame(shown)).index.format(0)).toBe('2010-01-01');
  expect(takeWarnings()).toEqual([expect.stringMatching(/"old", "current"/)]);
  const parts = unzipSync(
    workbook('cover-sheet-first', {
      workbook: (xml) => xml.replace('</sheets>', '<sheet name="Table 2" sheetId="3" r:id="copy"/>$&'),
    }),
  );
  const links = strFromU8(parts['xl/_rels/workbook.xml.rels']).replace(
    /<Relationship [^>]*sheet2[^>]*>/,
    (tag) => tag + tag.replace('sheet2', 'sheet3').replace('rId2', 'copy'),
  );
  const behindCover = zipSync({
    ...parts,
    'xl/_rels/workbook.xml.rels': strToU8(links),
    'xl/worksheets/sheet3.xml': parts['xl/worksheets/sheet2.xml'],
  });
  await expectRejection(readFrame(behindCover), 'INVALID_OPTION', /"Table 1", "Table 2".*set sheet/);
  expect((await readFrame(behindCover, { sheet: 'Table 2' })).length).toBe(36);
});

// These files were written by pandas 3.0 and pyarrow 24.
const written = (name) => readFileSync(repoPath(`test/fixtures/files/${name}`));

test.each([
  ['pandas-range-of-years.parquet', '2015-01-01 to 2019-01-01 (YS)'],
  ['pandas-nameless-years.parquet', '2015-01-01 to 2019-01-01 (YS)'],
  ['pandas-range-of-years.arrows', '2015-01-01 to 2019-01-01 (YS)'],
  ['pandas-periods.arrows', '2024-03-01 to 2024-07-01 (MS)'],
])('the index of %s is the time', async (name, extent) => {
  const frame = name.endsWith('.arrows')
    ? toFrame(tableFromIPC(written(name)))
    : await readFrame(written(name));
  expect([String(frame.index), frame.series('y').toArray()]).toEqual([extent, [5, 3, 8, 4, 9]]);
});

test("Arrow's decimals of every width keep their sign, and a date joins a time of day", () => {
  const frame = toFrame(tableFromIPC(written('date-time-decimals.arrows')));
  expect(frame.index.format(2)).toBe('2024-03-01T11:00:00+00:00');
  expect(frame.columns.map((name) => frame.series(name).toArray())).toEqual(times(4, () => [-2.35, 0.1, 7]));
});
