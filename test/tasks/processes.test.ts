import { once } from 'node:events';
import { readdirSync, readFileSync, utimesSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ForecasterSeasonalNaive, handleTraining, ModelVersions, Series } from '../../src/index.js';
import { expectRejection, scratchDir } from '../support/helpers.js';
import { startProgram } from '../support/processes.js';

const PRELUDE = `
  const fs = (await import('node:fs')).default;
  const hang = () => { fs.writeSync(1, 'hanging\\n'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); };
  const data = lagcast.Series.from(Array.from({ length: 5000 }, (_, i) => Math.sin(i)));
  const fit = (y) => new lagcast.ForecasterSeasonalNaive({ seasonLength: 1 }).fit(y);
  const run = (options) => lagcast.handleTraining({ modelName: 'm', modelDir: args.modelDir, data, train: fit, ...options });`;

const handle = (modelDir, options = {}) =>
  handleTraining({
    modelName: 'm',
    modelDir,
    data: Series.from([1, 2, 3]),
    forecaster: new ForecasterSeasonalNaive({ seasonLength: 1 }),
    lockTimeout: 0,
    ...options,
  });

test.each([
  ['training', 'await run({ force: true, keep: 1, train: hang });'],
  ...Object.entries({ write: 'handles.writeFile', fsync: 'handles.sync', rename: 'fs.promises.rename' }).map(
    ([call, method]) => [
      `the ${call} of its save`,
      `const handle = await fs.promises.open(process.execPath);
    const handles = Object.getPrototypeOf(handle);
    await handle.close();
    ${method} = hang;
    (await import('node:module')).syncBuiltinESMExports();
    await run({ force: true, keep: 1 });`,
    ],
  ),
])('a job killed in %s leaves the last model, and blocks nobody', async (_, program) => {
  const modelDir = scratchDir();
  await handle(modelDir);
  const job = startProgram(PRELUDE + program, { modelDir });
  await job.says('hanging');
  await job.kill();
  expect(readdirSync(modelDir).length).toBeGreaterThan(1);
  const { reason, forecaster } = await handle(modelDir);
  expect([reason, forecaster.predict(1).toArray()]).toEqual(['fresh', [3]]);
  expect(readdirSync(modelDir)).toEqual(['m_forecaster_0.lagcast']);
});

test('a job killed at whatever it is doing leaves only sound versions', async () => {
  const modelDir = scratchDir();
  await handle(modelDir);
  for (const changes of [3, 10, 25]) {
    const watcher = watch(modelDir);
    const busy = new Promise((resolve) => {
      let count = 0;
      watcher.on('change', () => ++count === changes && resolve());
    });
    const job = startProgram(`${PRELUDE} for (;;) await run({ force: true, keep: 1 });`, { modelDir });
    await Promise.race([busy, once(job.child, 'close')]);
    watcher.close();
    await job.kill();
    expect(job.child.signalCode).toBe('SIGKILL');
    const versions = await new ModelVersions({ modelName: 'm', modelDir }).list();
    expect(versions.filter(({ error }) => error)).toEqual([]);
    expect((await handle(modelDir)).reason).toBe('fresh');
  }
});

test('two processes that start together train once', async () => {
  const modelDir = scratchDir();
  const program = `${PRELUDE}
    console.log('ready');
    for await (const _ of process.stdin);
    const { reason, iteration } = await run();
    console.log(JSON.stringify(reason + ' ' + iteration));`;
  const jobs = [0, 1].map(() => startProgram(program, { modelDir }));
  await Promise.all(jobs.map((job) => job.says('ready')));
  for (const { child } of jobs) child.stdin.end();
  expect((await Promise.all(jobs.map((job) => job.result()))).sort()).toEqual(['fresh 0', 'missing 0']);
  expect(readdirSync(modelDir)).toEqual(['m_forecaster_0.lagcast']);
});

test('two calls in one process train once', async () => {
  const modelDir = scratchDir();
  const results = await Promise.all([0, 1].map(() => handle(modelDir, { lockTimeout: '1min' })));
  expect(results.map(({ reason }) => reason).sort()).toEqual(['fresh', 'missing']);
});

test('a job whose main thread is busy keeps its lock fresh, and others wait, give up or are aborted', async () => {
  const modelDir = scratchDir();
  await startProgram(`${PRELUDE} await run({ train: hang });`, { modelDir }).says('hanging');
  const watcher = watch(join(modelDir, readdirSync(modelDir)[0]));
  await once(watcher, 'change');
  watcher.close();
  await expectRejection(handle(modelDir), 'LOCKED', /Another job.*lockTimeout/);
  await expect(handle(modelDir, { lockTimeout: '1h', signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: 'AbortError',
  });
  expect((await handle(modelDir, { modelName: 'other' })).reason).toBe('missing');
});

test('the lock of another machine holds only while it is kept fresh', async () => {
  const modelDir = scratchDir();
  const lock = join(modelDir, 'm_forecaster.lock.elsewhere.1.a');
  const touch = (secondsAgo) =>
    utimesSync(lock, Date.now() / 1000 - secondsAgo, Date.now() / 1000 - secondsAgo);
  writeFileSync(lock, '');
  touch(-60);
  await expectRejection(handle(modelDir), 'LOCKED', /Another job/);
  touch(20);
  expect((await handle(modelDir)).reason).toBe('missing');
});

test.skipIf(process.platform === 'win32')(
  'a version that cannot be written costs no earlier one',
  async () => {
    const modelDir = scratchDir();
    const { path } = await handle(modelDir);
    const before = readFileSync(path);
    const program = `${PRELUDE}
    process.on('SIGXFSZ', () => {});
    console.log(JSON.stringify(await run({ force: true, keep: 1 }).catch(({ code }) => code)));`;
    expect(await startProgram(program, { modelDir }, 'ulimit -f 8').result()).toBe('FILE_ACCESS');
    expect(readdirSync(modelDir)).toEqual(['m_forecaster_0.lagcast']);
    expect(readFileSync(path)).toEqual(before);
  },
);
