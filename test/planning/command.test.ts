import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { csv, lagcast } from '../support/command.js';
import { normals, repoPath, scratchDir } from '../support/helpers.js';

const LP = 'Maximize\n 3 x + 2 y\nSubject To\n room: x + y <= 4.5\nBounds\n x <= 3\nGeneral\n y\nEnd\n';
const noise = normals(240);
const SALES = csv('day,a,b', 120, (i) => `${20 + (i % 7) + noise[i]},${50 + 3 * noise[i + 120]}`);

function plan(problem, ...flags) {
  const dir = scratchDir();
  const [path, report] = [join(dir, 'problem.json'), join(dir, 'report.html')];
  writeFileSync(path, JSON.stringify(problem));
  const run = lagcast(['plan', path, '-', '--paths', '20', '--report', report, ...flags], SALES);
  const blocks = () =>
    JSON.parse(
      gunzipSync(Buffer.from(/id="blocks"[^>]*>([^<]*)/.exec(readFileSync(report, 'utf8'))[1], 'base64')),
    );
  return { ...run, titles: () => blocks().map(({ title }) => title) };
}

test('solve prints values, or a conflict, and exits with 2 only for bad input', () => {
  expect(lagcast(['solve', '-'], LP)).toMatchObject({
    status: 0,
    stdout: 'variable,value\nx,2.5\ny,2\n',
    stderr: 'optimal: objective 11.5\n',
  });
  const { status, stdout } = lagcast(['solve', '-', '--json'], LP.replace('4.5', '-1'));
  expect([status, JSON.parse(stdout)]).toMatchObject([
    0,
    { status: 'infeasible', conflict: ['room', 'x >= 0', 'y >= 0'] },
  ]);
  expect(lagcast(['solve', '-'], SALES)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no model/),
  });
});

test('plan orders several items, with a report', () => {
  const { header, rows, stderr, titles } = plan({
    planner: 'inventory',
    horizon: 3,
    holdingCost: 1,
    shortageCost: 4,
  });
  expect([header, rows.length, rows[0].slice(0, 2)]).toEqual([
    ['series', 'time', 'orders'],
    6,
    ['a', '2024-04-30'],
  ]);
  expect(Math.abs(rows[3][2] - 52)).toBeLessThan(8);
  expect(stderr).toMatch(/from the point forecast: expected cost/);
  expect(titles()).toEqual(['Items', 'Cost on each path', 'Side by side']);
});

test('plan gives a dispatch as JSON', () => {
  const problem = { planner: 'dispatch', units: [{ name: '<b>', max: 99, cost: 1 }], shortageCost: 9 };
  const { stdout, titles } = plan(problem, '--horizon', '2', '--target', 'b', '--json');
  expect(JSON.parse(stdout)).toMatchObject({ serviceLevel: 1, on: [{ time: '2024-04-30', '<b>': 1 }, {}] });
  expect(titles()).toContain('Units that are on');
});

test('plan backtests a roster, and asks which series is meant', () => {
  const problem = {
    planner: 'staffing',
    horizon: 2,
    shifts: [{ name: 'day', length: 1, cost: 1 }],
    agency: { cost: 5 },
  };
  const { rows, titles } = plan(problem, '--target', 'a', '--backtest', '2');
  expect([rows.map(([from]) => from), titles()]).toEqual([
    ['paths', 'point', 'naive'],
    ['Cost so far', 'Side by side'],
  ]);
  expect(plan(problem)).toMatchObject({ status: 2, stderr: expect.stringMatching(/--target/) });
});

test('neither the library nor the command loads planning until it is used', () => {
  const loaded = (file, seen = new Set()) => {
    if (seen.size === seen.add(file).size) return '';
    const code = readFileSync(repoPath(`dist/${file}`), 'utf8');
    return (
      code +
      [...code.matchAll(/^(?:import|export) (?:.* from )?"\.\/(.*)";$/gm)]
        .map(([, next]) => loaded(next, seen))
        .join('')
    );
  };
  const ours = /src\/(planning\/(?!decisions)|optimizer\/mip)/;
  expect(ours.test(loaded('plan.js'))).toBe(true);
  for (const entry of ['index.js', 'bin.js']) expect(ours.test(loaded(entry)), entry).toBe(false);
});
