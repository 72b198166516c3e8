import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BIN, csv, forecastsOf, lagcast } from '../support/command.js';
import { normals, scratchDir } from '../support/helpers.js';

const noise = normals(200);
const DATA = csv('date,sales', 200, (i) => 50 + 10 * (i % 7) + noise[i]);

function fileWith(content, name = 'config.json') {
  const path = join(scratchDir(), name);
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  return path;
}

describe('--config', () => {
  test('gives what the same flags give, and a flag wins over it', () => {
    const config = fileWith({
      horizon: 9,
      lags: [7],
      level: 80,
      target: ['sales'],
      params: { nEstimators: 5 },
      fillGaps: true,
      keep: 3,
    });
    const byFlags = lagcast(
      ['forecast', '-', '--horizon', '2', '--lags', '7,', '--level', '80', '--params', '{"nEstimators":5}'],
      DATA,
    );
    expect(byFlags.rows).toHaveLength(2);
    expect(lagcast(['forecast', '-', '--config', config, '--horizon', '2'], DATA).stdout).toBe(
      byFlags.stdout,
    );
  });

  test.each([
    [{ horizn: 3 }, /no setting "horizn".*"horizon"/],
    [{ horizon: 2.5 }, /"horizon" cannot be 2.5.*whole number/],
    [{ horizon: 2, fillGaps: 'yes' }, /"fillGaps".*true or false/],
    [{ horizon: 2, params: { numLeafs: 3 } }, /numLeafs/],
    ['{"horizon": 2,}', /not valid JSON/],
    [{}, /Give --horizon/],
  ])('refuses %j', (content, message) => {
    const { status, stderr } = lagcast(['forecast', '-', '--config', fileWith(content)], DATA);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

test('tune writes a configuration under which backtest scores what tuning did, with any number of workers', () => {
  const args = ['tune', '-', '--horizon', '7', '--trials', '6'];
  const tuned = lagcast([...args, '--workers', '1'], DATA);
  expect(lagcast([...args, '--workers', '2'], DATA).stdout).toBe(tuned.stdout);
  const [, before, after] = /from ([\d.]+) to ([\d.]+)/.exec(tuned.stderr).map(Number);
  expect(after).toBeLessThanOrEqual(before);
  const config = fileWith(tuned.stdout);
  const [mae] = JSON.parse(lagcast(['backtest', '-', '--config', config, '--json'], DATA).stdout);
  expect(Number(mae.model.toPrecision(5))).toBe(after);
  expect(forecastsOf(lagcast(['forecast', '-', '--config', config], DATA))).toHaveLength(7);
});

describe('optimize', () => {
  const EXPERIMENT = { space: { x: { type: 'float', low: -3, high: 3 } }, maxEvaluations: 14 };
  const PARABOLA = 'export default ({ x }) => (x - 1) ** 2;';

  test('a run that SIGTERM stops is resumed to the result of an unbroken one', async () => {
    const objective = fileWith(PARABOLA, 'objective.mjs');
    const unbroken = JSON.parse(
      lagcast(['optimize', fileWith(EXPERIMENT), '--objective', objective, '--json']).stdout,
    );
    expect(unbroken.best.params.x).toBeCloseTo(1, 1);

    const stalls = `let calls = 0;
      export default ({ x }, { signal }) => ++calls < 6 ? (x - 1) ** 2 : new Promise((_, reject) => {
        const timer = setInterval(() => {}, 1000);
        signal.addEventListener('abort', () => { clearInterval(timer); reject(signal.reason); });
        console.error('stalled');
      });`;
    const path = fileWith(EXPERIMENT);
    const child = spawn(process.execPath, [
      BIN,
      'optimize',
      path,
      '--objective',
      fileWith(stalls, 'stalls.mjs'),
    ]);
    await once(child.stderr, 'data');
    child.kill('SIGTERM');
    expect((await once(child, 'exit'))[0]).toBe(143);
    expect(
      JSON.parse(readFileSync(path, 'utf8')).trials.filter(({ status }) => status === 'complete'),
    ).toHaveLength(5);
    expect(JSON.parse(lagcast(['optimize', path, '--objective', objective, '--json']).stdout)).toEqual(
      unbroken,
    );
  });

  test.skipIf(process.platform === 'win32').each([
    ['one Ctrl-C while a file is being replaced', "process.kill(process.pid, 'SIGINT')", 130],
    [
      'a SIGTERM that comes twice',
      "process.kill(process.pid, 'SIGTERM'); await sleep(50); process.kill(process.pid, 'SIGTERM')",
      143,
    ],
  ])('%s still gives the result', (_, signals, code) => {
    // The third checkpoint is held up just before its rename.
    const module = `import fs from 'node:fs';
      import { setTimeout as sleep } from 'node:timers/promises';
      const { rename } = fs.promises;
      let calls = 0;
      fs.promises.rename = async (from, to) => {
        if (++calls === 3) { ${signals}; await sleep(50); }
        await rename(from, to);
      };
      (await import('node:module')).syncBuiltinESMExports();
      ${PARABOLA}`;
    const { status, stdout } = lagcast([
      'optimize',
      fileWith(EXPERIMENT),
      '--objective',
      fileWith(module, 'slow.mjs'),
    ]);
    expect([status, Object.keys(JSON.parse(stdout))]).toEqual([code, ['params', 'value']]);
  });

  test('--batch passes lists, and --report is there during the search', () => {
    const report = fileWith('', 'report.html');
    const module = `import { readFileSync } from 'node:fs';
      export default (batch) => {
        console.error(batch.length, /http-equiv="refresh".*Still running/s.test(readFileSync(${JSON.stringify(report)}, 'utf8')));
        return batch.map(({ x }) => (x - 1) ** 2);
      };`;
    const path = fileWith({ ...EXPERIMENT, batchSize: 6 });
    const flags = [
      '--objective',
      fileWith(module, 'batch.mjs'),
      '--batch',
      '--workers',
      '1',
      '--report',
      report,
    ];
    expect(lagcast(['optimize', path, ...flags]).stderr).toMatch(/^6 false\n6 true\n2 true\n/);
    expect(readFileSync(report, 'utf8')).not.toMatch(/http-equiv="refresh"|Still running/);
  });

  test('a module without an objective is named', () => {
    const { status, stderr } = lagcast([
      'optimize',
      fileWith(EXPERIMENT),
      '--objective',
      fileWith('export const f = 1;', 'none.mjs'),
    ]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/default export/)]);
  });
});
