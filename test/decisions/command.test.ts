import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { repoPath, scratchDir } from '../support/helpers.js';

const node = (args, input) => spawnSync(process.execPath, args, { input, encoding: 'utf8' });
const lagcast = (args, input) => node([repoPath('dist/bin.js'), 'decide', ...args], input);
const [PROBLEM, DATA] = ['json', 'csv'].map((ending) => repoPath(`examples/check-in.${ending}`));

test('prints the scenarios, the errors and the fronts, and draws them', () => {
  const report = join(scratchDir(), 'report.html');
  const { status, stdout, stderr } = lagcast([PROBLEM, DATA, '--generations', '3', '--report', report]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^wrote the report to .*\n$/)]);
  expect(stdout).toMatch(/^scenario +departures +agents +kiosks +layout +cost .*\nquiet +10 /m);
  expect(stdout).toMatch(/Held-out error, on 800 rows/);
  expect(stdout.match(/^\* /gm)).toHaveLength(3);

  const [, packed] = /id="blocks"[^>]*>([^<]*)/.exec(readFileSync(report, 'utf8'));
  const blocks = JSON.parse(gunzipSync(Buffer.from(packed, 'base64')));
  const { rows, details } = blocks.find((block) => block.details);
  expect(rows.map(([name]) => name)).toEqual(['quiet', 'usual', 'peak']);
  expect(blocks[0].marks.map(({ name }) => name)).toEqual(['quiet', 'usual', 'peak', 'Compromise']);
  // Each point of each front, and a ring around each compromise.
  expect(blocks[0].x).toHaveLength(details.flatMap(([front]) => front.rows).length + 3);
  expect(details.map(([{ rows, marked }]) => rows[marked][0])).toEqual(['*', '*', '*']);
});

test('prints JSON, and reads a table with semicolons from standard input', () => {
  const table = readFileSync(DATA, 'utf8')
    .split('\n')
    .slice(0, 151)
    .join('\n')
    .replaceAll(',', ';')
    .replaceAll('.', ',');
  const { scenarios, level } = JSON.parse(
    lagcast([PROBLEM, '-', '--json', '--level', '80', '--generations', '3'], table).stdout,
  );
  expect([level, scenarios.length]).toEqual([80, 3]);
  for (const { settings, slack, predictions } of scenarios.flatMap(({ front }) => front)) {
    expect(slack['floor space']).toBe(34 - 2 * settings.agents - settings.kiosks);
    expect(predictions.wait.value).toBeLessThanOrEqual(12);
  }
});

test('bad input exits with 2, and names the file and the place', () => {
  const path = join(scratchDir(), 'problem.json');
  writeFileSync(path, '{"variables":[]}');
  const badProblem = lagcast([path, DATA]);
  expect(badProblem.stderr).toMatch(/problem\.json: The problem has 2 faults/);
  const badTable = lagcast([PROBLEM, '-'], `${readFileSync(DATA, 'utf8')}1,,1,by counter,1,1\n`);
  expect(badTable.stderr).toMatch(/"agents" has no value on line 802.*--drop-missing/);
  expect([badProblem.status, badTable.status]).toEqual([2, 2]);
});

test('the example goes from a forecast to settings', () => {
  const { stdout, stderr } = node([repoPath('examples/forecast-to-settings.js')]);
  expect(stderr).toBe('');
  expect(stdout.match(/2001-06-29T\S+ (low|middle|high)/g)).toHaveLength(6);
});
