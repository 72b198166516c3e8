import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { freePort, isInstalled, launch, startRedis, startWorker, stopAll } from '../execution/cluster.js';
import { BIN, csv, lagcast } from '../support/command.js';
import { fixtureText, normals, scratchDir, times } from '../support/helpers.js';

afterAll(stopAll);

test.skipIf(!isInstalled('redis-server', '--version'))(
  'a queue gives the results of one thread',
  async () => {
    const port = await freePort();
    const url = `redis://127.0.0.1:${port}`;
    await startRedis('--port', port);
    await startWorker(url, ['--queue', 'shops']);
    const file = fixtureText('forecasts/ragged.csv');
    const resultsWith = (...how) => {
      const dir = ['--model-dir', scratchDir()];
      const run = (command, ...more) =>
        lagcast([command, '-', '--horizon', '3', '--level', '80', ...how, ...more], file);
      expect(run('train', ...dir).status).toBe(0);
      return [
        run('forecast'),
        run('backtest'),
        run('predict', ...dir),
        run('aggregate', '--model-dir', scratchDir()),
      ].map(({ status, stdout, stderr }) => [status, status === 0 ? stdout : stderr]);
    };
    const alone = resultsWith('--workers', '1');
    expect(alone.map(([status]) => status)).toEqual([0, 0, 0, 0]);
    expect(resultsWith('--redis', url, '--queue', 'shops')).toEqual(alone);
  },
);

test.skipIf(process.platform === 'win32')(
  'a long fit logs its progress, and one Ctrl-C stops it',
  async () => {
    const path = join(scratchDir(), 'panel.csv');
    const noise = normals(5000);
    const rows = times(3000, (k) =>
      csv('', 400, (i) => `s${k},${Math.round(50 + (i % 7) + 5 * noise[i + k])}`).slice(1),
    );
    writeFileSync(path, `date,id,y\n${rows.join('')}`);
    const child = launch(process.execPath, [
      BIN,
      'forecast',
      path,
      '--horizon',
      '7',
      '--method',
      'arima',
      '--workers',
      '2',
    ]);
    await child.says(/fitting: \d+%, about \d+ (s|min|h) left/);
    expect(await child.stop('SIGINT')).toBe(130);
  },
);
