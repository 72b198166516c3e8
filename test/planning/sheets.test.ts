import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import readWorkbook from 'read-excel-file/node';
import { describe, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import {
  planInventory,
  planReorder,
  readItems,
  readSchedule,
  readShifts,
  schedule,
  writePlan,
} from '../../src/plan.js';
import { expectRejection, scratchDir, takeWarnings } from '../support/helpers.js';
import { twice } from './paths.js';

const text = (...lines) => Buffer.from(lines.join('\n'));
const workbook = (sheets) =>
  writeWorkbook(
    Object.entries(sheets).map(([sheet, data]) => ({ sheet, data, dateFormat: 'yyyy-mm-dd hh:mm' })),
  ).toBuffer();

describe('items', () => {
  test("as a buyer keeps them: a title, the buyer's own headings, units and decimal commas", async () => {
    const items = await readItems(
      text(
        'Stock list, March',
        'SKU;Name;On hand;Lead time (days);Service level;Case pack;Unit cost;Supplier;Min order value;Order days',
        '007;Bolts;1.200,5;14;95%;12;0,40 €;Acme;500;Mon, Thu',
        'b;Nuts;0;3 weeks;97,5;;2,00 €;Acme',
      ),
      { freq: 'W' },
    );
    expect(items).toEqual({
      ...{
        stock: { '007': 1200.5, b: 0 },
        leadTime: { '007': 2, b: 3 },
        serviceLevel: { '007': 0.95, b: 0.975 },
      },
      ...{ lotSize: { '007': 12 }, unitCost: { '007': 0.4, b: 2 }, supplier: { '007': 'Acme', b: 'Acme' } },
      ...{ minOrderValue: { Acme: 500 }, orderDays: { '007': ['Mon', 'Thu'] } },
    });
    expect(takeWarnings()).toEqual([expect.stringMatching(/No use is made of the column\(s\) "Name"/)]);
  });

  test.each([
    ['item,leadTimeDays', 'a,14', 'b,7'],
    ['item,lead time （working days）', 'a,14', 'b,7'],
    ['```csv', 'item,lead time', ',days', 'a,14', 'b,7', '```'],
  ])('a unit is found in the heading or below it: %s', async (...lines) =>
    expect(await readItems(text(...lines), { freq: 'W' })).toEqual({ leadTime: { a: 2, b: 1 } }),
  );

  test('a total is no item', async () => {
    expect(await readItems(text('item,stock', 'a,1', 'b,2', 'Total,3'))).toEqual({ stock: { a: 1, b: 2 } });
    expect(takeWarnings()).toEqual([expect.stringMatching(/total on line 4/)]);
  });

  test('a misspelt column and a rounded lead time get a warning', async () => {
    expect(await readItems(text('item,stok,lead time', 'a,1,10 days'), { freq: 'W' })).toEqual({
      leadTime: { a: 2 },
    });
    expect(takeWarnings()).toEqual([
      expect.stringMatching(/Did you mean "stock"/),
      expect.stringMatching(/rounded up/),
    ]);
  });

  test.each([
    [['item,stock', 'a,lots'], 'INVALID_VALUE', /"stock" holds "lots" on line 2, which is not a number/],
    [['item,stock', 'a,1', 'a,2'], 'INVALID_FILE', /"a" is listed again on line 3/],
    [['item,stock', ',1', 'b,2'], 'MISSING_VALUE', /"item" is empty on line 2/],
    [['item,lead time (days)', 'a,1'], 'INVALID_VALUE', /Set freq/],
    [['item,lead time (Tage)', 'a,1'], 'INVALID_VALUE', /unit .* is not known/],
    [['thing,stock', 'a,1'], 'UNKNOWN_COLUMN', /needs a column/],
    [['a,1', 'b,2'], 'INVALID_FILE', /no header/],
    [['item,stock'], 'INVALID_FILE', /no rows/],
    [[''], 'INVALID_FILE', /no header/],
  ])('refuses %j', (lines, code, message) => expectRejection(readItems(text(...lines)), code, message));
});

test('shifts by their times or their length, from behind a cover sheet', async () => {
  const clock = (hours) => ({ type: Number, value: hours / 24, format: 'hh:mm' });
  const source = await workbook({
    Cover: [['Rota for spring']],
    Sheet2: [
      ['Shift', 'Start', 'End', 'Hours', 'Break (min)', 'Cost', 'Days'],
      ['night', clock(22), clock(6), null, 30, 240, 'Mon-Fri'],
      ['short', '9:00 AM; 13:30', null, 4, null, 99, null],
    ],
  });
  expect(await readShifts(source, { freq: '30min' })).toEqual([
    {
      name: 'night',
      starts: ['22:00'],
      length: 16,
      breaks: [{ after: 7, length: 1 }],
      cost: 240,
      days: ['Mon-Fri'],
    },
    { name: 'short', starts: ['09:00', '13:30'], length: 8, cost: 99 },
  ]);
  await expectRejection(
    readShifts(text('shift,length,cost', 'a,7:30,1'), { freq: 'h' }),
    'INVALID_FILE',
    /lasts 7.5 periods/,
  );
});

describe('tasks', () => {
  const dates = { start: '2025-03-28', freq: '30min' };
  const TASKS = [
    ['Task', 'Duration (h)', 'Machine', 'Resources', 'After', 'Kind', 'Due', 'Pauses'],
    ['cut', 1.5, 'saw; laser', null, null, 'oak', null, null],
    ['=sand', 2, 'saw', 'crew: 2', 'cut', 'pine', new Date('2025-03-28T16:00Z'), 'no'],
  ];
  const tasks = [
    { name: 'cut', duration: 3, on: ['saw', 'laser'], kind: 'oak' },
    {
      name: '=sand',
      duration: 4,
      on: ['saw'],
      uses: { crew: 2 },
      after: ['cut'],
      kind: 'pine',
      due: '2025-03-28T16:00:00',
      pauses: false,
    },
  ];
  const sheets = {
    Resources: [
      ['Name', 'Capacity', 'Hours', 'Setup', 'Closed days'],
      ['saw', null, 'MON-FRI 08:00-16:00', '30 min', null],
      ['laser', 1, null, null, '28.03.2025; 31.03.2025'],
      ['crew', 3, null, null, null],
    ],
    Tasks: TASKS,
    Setups: [
      ['Machine', 'From', 'To', 'Minutes'],
      ['saw', 'oak', 'pine', 60],
    ],
  };
  const resources = [
    {
      name: 'saw',
      hours: 'MON-FRI 08:00-16:00',
      setup: [{ duration: 1 }, { from: 'oak', to: 'pine', duration: 2 }],
    },
    { name: 'laser', capacity: 1, closedDays: ['2025-03-28', '2025-03-31'] },
    { name: 'crew', capacity: 3 },
  ];

  test('a workbook in, and a workbook out', async () => {
    const problem = await readSchedule(await workbook(sheets), dates);
    expect(problem).toEqual({ ...dates, tasks, resources });
    const path = join(scratchDir(), 'plan.xlsx');
    await writePlan(await schedule(problem, { maxWork: 1 }), path);
    const [plan, figures] = await readWorkbook(path);
    // A workbook holds a time as a fraction of a day, which the library's reader may cut a millisecond short.
    const [start, end] = ['10:30', '12:30'].map((time) =>
      expect.toSatisfy((date) => Math.abs(date - Date.parse(`2025-03-28T${time}Z`)) <= 1),
    );
    expect(plan.data[2]).toEqual(['=sand', 21, 25, 'saw', start, end, 2]);
    expect(figures.data[1].slice(0, 2)).toEqual(['optimal', 25]);
  });

  test('a JSON file names its tables, from its own folder', async () => {
    const dir = scratchDir();
    writeFileSync(join(dir, 'shop.xlsx'), await workbook(sheets));
    writeFileSync(
      join(dir, 'shop.json'),
      JSON.stringify({ ...dates, tasks: 'shop.xlsx', resources: 'shop.xlsx', setups: 'shop.xlsx' }),
    );
    expect(await readSchedule(join(dir, 'shop.json'))).toEqual({ ...dates, tasks, resources });
  });

  test('a bare list gets its machines, and dates are never guessed', async () => {
    const lines = (second) =>
      text('name,duration,machine,release,deadline', 'a,2,saw,3,03/04/2025', `b,1,saw,,${second}`);
    const problem = await readSchedule(lines('03/28/2025 4:00 PM'), { ...dates, start: '2025-03-01' });
    expect([problem.resources, ...problem.tasks.map(({ release, deadline }) => [release, deadline])]).toEqual(
      [[{ name: 'saw' }], [3, '2025-03-04'], [undefined, '2025-03-28T16:00:00']],
    );
    await expectRejection(
      readSchedule(lines('04/04/2025'), dates),
      'INVALID_TIME',
      /could be 2025-04-03 or 2025-03-04/,
    );
    await expectRejection(readSchedule(lines('45770'), dates), 'INVALID_VALUE', /not a date/);
    await expectRejection(
      readSchedule(text('task,duration,machine', 'a,1,Saw', 'b,1,saw')),
      'INVALID_FILE',
      /look like one/,
    );
    await expectRejection(readSchedule(lines('soon'), dates), 'INVALID_VALUE', /"soon" on line 3/);
  });
});

test('a policy and a plan go back to files, with ids as text and costs beside their service', async () => {
  const dir = scratchDir();
  const demand = new Map(['007', '=a'].map((id) => [id, twice([[3, 4]])]));
  const policy = await planReorder({ demand, leadTime: 1, serviceLevel: 0.5 });
  await writePlan(policy, join(dir, 'policy.csv'));
  expect(readFileSync(join(dir, 'policy.csv'), 'utf8')).toMatch(
    /^item,order,reorderPoint,orderUpTo,.*\n007,7,3,7,.*\n'=a,7,/,
  );
  await writePlan(await planInventory({ demand, holdingCost: 1, shortageCost: 2 }), join(dir, 'plan.xlsx'));
  const [plan, figures] = await readWorkbook(join(dir, 'plan.xlsx'));
  expect(plan.data[1]).toEqual(['007', new Date('2024-01-01Z'), 3]);
  expect(figures.data[0].slice(0, 4)).toEqual(['from', 'expectedCost', 'worstTenthCost', 'serviceLevel']);
  await expectRejection(writePlan(policy, join(dir, 'policy.xls')), 'UNSUPPORTED', /cannot be written/);
});
