import { spawnSync } from 'node:child_process';
import { expect, test, vi } from 'vitest';
import { main } from '../../src/cli/main.js';
import { briefTime, forecastChart } from '../../src/cli/terminal/chart.js';
import { forecastText } from '../../src/cli/terminal/forecast.js';
import { alignedTable } from '../../src/cli/terminal/table.js';
import { Frame, Series } from '../../src/index.js';
import { BIN, csv } from '../support/command.js';
import { times } from '../support/helpers.js';

const screen = { columns: 40, hasColors: false };

test('on a terminal a forecast is a chart, a rounded table and its error beside the naive’s', () => {
  const asTerminal = 'data:text/javascript,Object.assign(process.stdout,{isTTY:true,hasColors:()=>false})';
  const args = [
    '--import',
    asTerminal,
    BIN,
    'forecast',
    '-',
    '--horizon',
    '2',
    '--method',
    'naive',
    '--season',
    '1',
  ];
  const { stdout } = spawnSync(process.execPath, args, {
    input: csv('date,y', 40, (i) => 100.123 + 2 * i),
    encoding: 'utf8',
  });
  expect(stdout).toMatch(/178 ┤.*┊[⠁-⣿]+\n/);
  expect(stdout).toContain('time        forecast\n2024-02-10       178\n2024-02-11       178\n');
  // A line that rises by 2 is missed by 2 and then by 4.
  expect(stdout).toContain('Mean absolute error: 3. Seasonal naive: 3.');
});

test('a chart fits the screen, leaves gaps open and survives a flat series', () => {
  const forecast = Frame.from({ forecast: [1, 1] }, { start: 20 });
  const lines = forecastChart(
    Series.from(times(20, (i) => (i > 3 && i < 16 ? NaN : 1))),
    forecast,
    screen,
  ).split('\n');
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(40);
  expect(lines.filter((line) => /[⠁-⣿] {10,}[⠁-⣿]/.test(line))).toHaveLength(1);
  expect(
    ['2024-03-01T05:00:00-05:00', '2024-03-01T05:00:30+00:00', '2024-03-01', '7'].map(briefTime),
  ).toEqual(['2024-03-01 05:00', '2024-03-01 05:00:30', '2024-03-01', '7']);
});

test('a table keeps small numbers among large ones, and no control character', () => {
  expect(
    alignedTable(
      ['name', 'x'],
      [
        ['a\x1b[2J', 1234.5],
        ['b', 0.5678],
        ['c', null],
      ],
    ),
  ).toBe('name       x\na\uFFFD[2J  1,235\nb      0.568\nc\n');
});

test('many series get a line each, and many rows are cut short', () => {
  const forecasts = new Map(times(40, (i) => [`s${i}`, Frame.from({ forecast: [1, 2] })]));
  expect(forecastText(forecasts, new Map(), screen)).toMatch(/s11 +0 +1 +2 +3\n… 25 more rows\ns37/);
});

test('the help of every command has an example, whose flags exist', async () => {
  const helpOf = async (path) => {
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    await main([...path, '--help']);
    const text = write.mock.calls.join('');
    write.mockRestore();
    return text;
  };
  const paths = [[]];
  for (const path of paths) {
    const [help, example = ''] = (await helpOf(path)).split('\nExample:\n');
    expect(example).toContain(`lagcast ${path.join(' ')}`);
    const children = [...(help.split('\nCommands:\n')[1] ?? '').matchAll(/^ {2}(?!help)([\w-]+)/gm)];
    paths.push(...children.map(([, name]) => [...path, name]));
    if (children.length === 0)
      for (const flag of example.match(/--[\w-]+/g) ?? []) expect(help).toContain(flag);
  }
  expect(paths.length).toBeGreaterThan(12);
});
