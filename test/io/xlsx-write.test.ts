import { strFromU8, unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { expect, test } from 'vitest';
import { Frame, readFrame } from '../../src/index.js';
import { toOutput } from '../../src/io/files/output.js';
import { toWorkbook } from '../../src/io/formats/xlsx-write.js';
import { expectRejection } from '../support/helpers.js';

const cellsOf = async (bytes) => readWorkbook(new Uint8Array(bytes).buffer);

test('a workbook has real dates and numbers, and text that stays text', async () => {
  const names = ['=1+1', '007', '<b> & "c"', '2024-01-01'];
  const bytes = await toWorkbook([
    {
      name: 'Plan',
      columns: [
        { name: '=name', cells: names },
        { name: 'time', isTime: true, cells: ['2024-10-27T01:30:00+02:00', '2024-10-28', null, 5] },
        { name: 'value', cells: [0.1 + 0.2, -1e-300, NaN, Infinity] },
      ],
    },
    { name: 'Empty', columns: [{ name: 'a', cells: [] }] },
  ]);
  expect(await cellsOf(bytes)).toEqual([
    {
      sheet: 'Plan',
      data: [
        ['=name', 'time', 'value'],
        [names[0], new Date('2024-10-27T01:30Z'), 0.1 + 0.2],
        [names[1], new Date('2024-10-28T00:00Z'), -1e-300],
        [names[2], null, null],
        [names[3], 5, 'Infinity'],
      ],
    },
    { sheet: 'Empty', data: [['a']] },
  ]);
  expect(strFromU8(unzipSync(bytes)['xl/worksheets/sheet1.xml'])).not.toMatch(/<f[ >]/);
});

test.each([
  { start: '1899-11-30', freq: 'ME' },
  { start: '1969-12-30', freq: 'D' },
  { start: '2024-10-27T01:00', freq: 'h', timeZone: 'Europe/Berlin' },
  { start: '2024-01-01T00:00:50', freq: '5s' },
  { start: 5, freq: 5 },
])('reads back as it was written: %o', async (where) => {
  const frame = Frame.from({ a: [1.5, null, 3, 4, 5], b: ['x', '=y', null, 'z', 'x'] }, where);
  const bytes = await toWorkbook([{ name: 'Data', ...toOutput(frame) }]);
  expect((await readFrame(bytes, { timeZone: where.timeZone })).toRecords()).toEqual(frame.toRecords());
});

test('refuses what Excel could not open', async () => {
  for (const cells of [new Array(2 ** 20).fill(1), ['x'.repeat(2 ** 15)]])
    await expectRejection(toWorkbook([{ name: 'Big', columns: [{ name: 'a', cells }] }]), 'TOO_LARGE', /CSV/);
});
