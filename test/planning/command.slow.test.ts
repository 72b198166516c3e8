import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import readWorkbook from 'read-excel-file/node';
import { expect, test } from 'vitest';
import { csv, lagcast } from '../support/command.js';
import { repoPath, scratchDir } from '../support/helpers.js';

/** Writes files to a new folder, and returns what gives their paths. */
function folder(files) {
  const dir = scratchDir();
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(dir, name), typeof content === 'string' ? content : JSON.stringify(content));
  return (name) => join(dir, name);
}

const STEADY = csv('day,a,b', 60, () => '10,3');

test('a policy takes its items from a sheet, with the problem for empty cells, and goes to a workbook', async () => {
  const at = folder({
    'p.json': { planner: 'reorder', items: 'items.csv', serviceLevel: 0.9, leadTime: 1 },
    'items.csv': 'sku,on hand,lead time,fill rate,case pack\na,5,1 week,,12\nb,1,,99%,1\nold,4,2,,',
  });
  const run = lagcast(
    ['plan', at('p.json'), '-', '--output', at('out.xlsx'), '--report', at('r.html')],
    STEADY,
  );
  expect([run.status, run.stderr]).toEqual([
    0,
    expect.stringMatching(/"old" have no demand[\s\S]*order 89 today/),
  ]);
  const [{ data }] = await readWorkbook(at('out.xlsx'));
  expect(data.map((row) => row.slice(0, 2))).toEqual([
    ['item', 'order'],
    ['a', 84],
    ['b', 5],
  ]);
  for (const target of [[], ['--target', 'a']]) {
    const { header, rows } = lagcast(
      ['plan', at('p.json'), '-', '--backtest', '3', '--report', at('r.html'), ...target],
      STEADY,
    );
    expect([header.slice(0, 3), rows.map(([from]) => from)]).toEqual([
      ['from', 'cost', 'serviceLevel'],
      ['paths', 'point', 'naive', 'textbook'],
    ]);
  }
  expect(lagcast(['plan', at('p.json'), '-', '--output', at('items.csv')], STEADY).stderr).toMatch(
    /is an input file/,
  );
  expect(
    lagcast(
      ['plan', at('p.json'), '-'],
      csv('day,a,c', 60, () => '1,2'),
    ).stderr,
  ).toMatch(/no values for "c"/);
});

test('an inventory of one item takes the same sheet', () => {
  const at = folder({
    'p.json': { planner: 'inventory', horizon: 2, items: 'items.csv', holdingCost: 1, shortageCost: 9 },
    'items.csv': 'item,stock\na,4',
  });
  const { rows } = lagcast(['plan', at('p.json'), '-', '--target', 'a'], STEADY);
  expect(rows.map((row) => Number(row.at(-1)))).toEqual([expect.closeTo(6, 3), expect.closeTo(10, 3)]);
});

test('a battery trades on prices that are known, or forecast beside the load', () => {
  const storage = [{ name: 'battery', capacity: 1 }];
  const known = { file: 'prices.csv' };
  const at = folder({
    'known.json': { planner: 'dispatch', storage, grid: { buy: known, sell: known } },
    'forecast.json': { planner: 'dispatch', horizon: 7, storage, grid: { buy: 'price' } },
    'prices.csv': csv('day,price', 3, (i) => [-2, 5, 1][i]),
  });
  const plan = JSON.parse(lagcast(['plan', at('known.json'), '--json', '--report', at('r.html')]).stdout);
  expect(plan.expectedCost).toBeCloseTo(-7, 6);
  const data = csv('day,load,price', 70, (i) => `2,${i % 7 === 0 ? 1 : 10}`);
  const { expectedCost } = JSON.parse(lagcast(['plan', at('forecast.json'), '-', '--json'], data).stdout);
  expect(Math.abs(expectedCost - (3 + 11 * 10))).toBeLessThan(2);
  expect(Number(lagcast(['plan', at('forecast.json'), '-', '--backtest', '1'], data).rows[0][1])).toBeCloseTo(
    113,
    3,
  );
  expect(lagcast(['plan', at('forecast.json')]).stderr).toMatch(/file of data is missing/);
});

test('the examples run', () => {
  const example = (name) => repoPath(`examples/${name}`);
  const calls = [
    example('plan-calls.json'),
    repoPath('data/airport-departures.csv'),
    '--target',
    'ATL',
    '--time-zone',
    'America/New_York',
  ];
  expect(
    lagcast(['plan', ...calls, '--method', 'naive', '--report', join(scratchDir(), 'r.html')]).stderr,
  ).toMatch(/of contacts answered in time/);
  expect(lagcast(['plan', example('plan-reorder.json'), repoPath('data/shop-sales.csv')]).rows).toHaveLength(
    2,
  );
  expect(lagcast(['schedule', example('workshop.json')]).rows[1].at(-2)).toBe('2025-04-22T15:00:00+02:00');
  const flags = [
    '--start',
    '2025-04-17',
    '--freq',
    'h MON-FRI 08:00-16:00',
    '--country',
    'DE',
    '--closed-days',
    '2025-04-22',
  ];
  expect(lagcast(['schedule', example('tasks.csv'), ...flags]).rows[1].at(-1)).toBe(
    '2025-04-24T09:00:00+00:00',
  );
});
