import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { readSchedule } from '../../src/plan.js';
import { Translation } from '../../src/planning/cpsat/translation.js';
import { hardModel } from '../planning/random.js';
import { lagcast } from '../support/command.js';
import { expectRejection, repoPath, scratchDir } from '../support/helpers.js';
import { startProgram, urlOf } from '../support/processes.js';
import { jobShop } from './random.js';

const SHOP = '# two jobs\n2 2\n0 3 1 2\n1 4 0 1\n';
const read = (text, options) => readSchedule(Buffer.from(text), options);
const PSPLIB = `PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
 1 2 1 2
 2 1 0
*****
REQUESTS/DURATIONS:
jobnr. mode duration R 1 N 1
-----
 1 1 3 2 0
   2 1 2 5
 2 1 4 0 1
*****
RESOURCEAVAILABILITIES:
 R 1 N 1
 2 5
*****`;

test('each format is told from its content', async () => {
  expect((await read(SHOP)).tasks.slice(0, 2)).toEqual([
    { name: 'j1.1', on: { m0: 3 } },
    { name: 'j1.2', on: { m1: 2 }, after: ['j1.1'] },
  ]);
  expect((await read('1 2 1.5\r\n2 2 1 5 2 6 1 2 7')).tasks.map(({ on }) => on)).toEqual([
    { m1: 5, m2: 6 },
    { m2: 7 },
  ]);
  expect(await read(PSPLIB)).toEqual({
    tasks: [
      {
        name: '1',
        modes: [
          { duration: 3, uses: { R1: 2 } },
          { duration: 1, uses: { R1: 2, N1: 5 } },
        ],
      },
      { name: '2', duration: 4, uses: { N1: 1 } },
    ],
    resources: [
      { name: 'R1', capacity: 2 },
      { name: 'N1', total: 5 },
    ],
    precedences: [{ before: '1', after: '2' }],
  });
});

test.each([
  ['2 2\n0 3 1 2', 'jobshop', /announces 2 job\(s\), and has 1/],
  ['1 2\n0 3 2 2', 'jobshop', /line 2, a machine must be a whole number from 0 to 1, but is "2"/],
  ['1 2\n0 3 1', 'jobshop', /line 2, a duration is missing/],
  ['1 2\n1 1 1 3 9', 'fjsp', /line 2, "9" is left over/],
  ['1 3\n1 2 1 3 2 4', undefined, /reads both/],
  ['', undefined, /not JSON or PSPLIB/],
  [PSPLIB.replace(' 2 1 4 0 1\n', ''), undefined, /the job number is missing/],
])('a faulty file is refused: %#', (text, format, message) =>
  expectRejection(read(text, { format }), 'INVALID_FILE', message),
);

test('the command prints CSV or JSON, writes a report, and exits with 0 for every status', () => {
  const report = join(scratchDir(), 'gantt.html');
  const { status, stderr, header, rows } = lagcast(
    ['schedule', '-', '--format', 'jobshop', '--report', report],
    SHOP,
  );
  expect([status, header, rows.length]).toEqual([0, ['name', 'start', 'end', 'on'], 4]);
  expect(stderr).toContain('optimal: makespan 6');
  expect(readFileSync(report, 'utf8')).toContain('The work ends at step 6. No schedule is better.');
  const late = lagcast(
    ['schedule', '-', '--json'],
    '{ "tasks": [{ "name": "a", "duration": 3, "deadline": 2 }] }',
  );
  expect([late.status, JSON.parse(late.stdout)]).toMatchObject([
    0,
    { status: 'infeasible', conflict: [{ text: '"a" ends by step 2' }] },
  ]);
});

test('lagcast solve reads a model as text', () => {
  const text = '# two numbers\ninteger x, y in 1 to 3\nallDifferent([x, y])\nmaximize 2 x + y';
  expect(JSON.parse(lagcast(['solve', '-', '--json'], text).stdout)).toMatchObject({
    status: 'optimal',
    values: { x: 3, y: 2 },
  });
});

test('without the solver, the greedy schedule is the answer and a warning says what to install', () => {
  const root = scratchDir();
  for (const name of ['dist', 'package.json']) cpSync(repoPath(name), join(root, name), { recursive: true });
  mkdirSync(join(root, 'node_modules'));
  for (const name of readdirSync(repoPath('node_modules')).filter((one) => one !== 'or-tools-wasm'))
    symlinkSync(repoPath(`node_modules/${name}`), join(root, 'node_modules', name), 'junction');
  writeFileSync(join(root, 'shop.json'), JSON.stringify(jobShop(5)));
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['dist/bin.js', 'schedule', 'shop.json', '--json'],
    {
      ...{ cwd: root, encoding: 'utf8' },
      env: { ...process.env, NODE_PATH: '' },
    },
  );
  expect([status, JSON.parse(stdout).status, JSON.parse(stdout).tasks.length]).toEqual([0, 'feasible', 25]);
  const { peerDependencies } = JSON.parse(readFileSync(repoPath('package.json'), 'utf8'));
  expect(stderr).toContain(`npm install --save-exact or-tools-wasm@${peerDependencies['or-tools-wasm']}`);
});

test.runIf(process.platform === 'linux')('a busy solver ends when its parent is killed', async () => {
  const { variables, constraints, objectives } = hardModel().toJSON();
  // The first request shows that the solver has started. The second has no limit, and would block it for hours.
  const program = startProgram(
    `const { fork } = await import('node:child_process');
    const child = fork(new URL(${urlOf('dist/lagcast-cp-sat.js')}), { execArgv: ['--liftoff-only'], stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
    child.send({ model: args, parameters: { stopAfterFirstSolution: true } });
    child.once('message', () => child.send({ model: args, parameters: {} }, () => setTimeout(console.log, 200, 'busy')));`,
    new Translation({ variables, constraints, cost: objectives[0] }).model(),
  );
  await program.says('busy');
  const { pid } = program.child;
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g);
  expect(children).toHaveLength(1);
  await program.kill();
  const isRunning = () => {
    try {
      return !/^State:\s+Z/m.test(readFileSync(`/proc/${children[0]}/status`, 'utf8'));
    } catch {
      return false;
    }
  };
  await vi.waitFor(() => expect(isRunning()).toBe(false), 5000);
});
