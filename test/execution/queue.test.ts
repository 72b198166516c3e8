import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadExperiment, ModelVersions, saveExperiment } from '../../src/index.js';
import { queueExecutor } from '../../src/queue.js';
import { expectError, expectRejection, repoPath, scratchDir } from '../support/helpers.js';
import {
  abortedSearch,
  CASES,
  expectBowl,
  OBJECTIVE,
  objective,
  refittedBacktest,
  until,
  watchedSearch,
} from './cases.js';
import { type Child, freePort, isInstalled, launch, startRedis, startWorker, stopAll } from './cluster.js';

const PASSWORD = 'hunter2/#@';
const urlOf = (port, password = PASSWORD, scheme = 'redis') =>
  `${scheme}://:${encodeURIComponent(password)}@127.0.0.1:${port}`;

afterAll(stopAll);

function executorFor(redis, options = {}) {
  const executor = queueExecutor({ url: redis, workers: 2, ...options });
  onTestFinished(() => executor.close());
  return executor;
}

async function expectDiscreetRejection(promise, code, message) {
  await expectRejection(promise, code, message);
  expect(inspect(await promise.catch((error) => error), { depth: null })).not.toContain('hunter2');
}

/** A copy of the built package, which has only the dependencies that are named. */
function installation(version, dependencies) {
  const dir = scratchDir();
  cpSync(repoPath('dist'), join(dir, 'dist'), { recursive: true, filter: (path) => !path.endsWith('.d.ts') });
  const own = JSON.parse(readFileSync(repoPath('package.json'), 'utf8'));
  writeFileSync(join(dir, 'package.json'), JSON.stringify({ ...own, version }));
  // The build holds its version.
  for (const name of readdirSync(join(dir, 'dist')).filter((name) => name.endsWith('.js'))) {
    const path = join(dir, 'dist', name);
    writeFileSync(path, readFileSync(path, 'utf8').replaceAll(`"${own.version}"`, `"${version}"`));
  }
  mkdirSync(join(dir, 'node_modules/@noble'), { recursive: true });
  for (const name of dependencies)
    symlinkSync(repoPath(`node_modules/${name}`), join(dir, 'node_modules', name), 'junction');
  return join(dir, 'dist/bin.js');
}
const DEPENDENCIES = Object.keys(JSON.parse(readFileSync(repoPath('package.json'), 'utf8')).dependencies);

test.each([
  'http://:hunter2@127.0.0.1',
  'redis://:hunter2/x@127.0.0.1',
  'redis://:hunter2%@127.0.0.1',
  undefined,
])('the URL %s is refused without being repeated', (redis) =>
  expectError(() => queueExecutor({ url: redis }), 'INVALID_OPTION', /^(?!.*hunter2)The Redis URL must/),
);

test('a URL in place of the options is not repeated', () => {
  expectError(() => queueExecutor(urlOf(1)), 'INVALID_OPTION', /^(?!.*hunter2).*takes an object/);
});

test('without its optional peers, the worker says what to install', async () => {
  const worker = launch(process.execPath, [
    installation('0.1.0', DEPENDENCIES),
    'worker',
    '--redis',
    urlOf(await freePort()),
  ]);
  expect(await worker.ended).toBe(2);
  expect(worker.output).toMatch(/npm install bullmq ioredis/);
});

test('a Redis that is not there is an error', async () => {
  const port = await freePort();
  await expectDiscreetRejection(
    refittedBacktest(executorFor(urlOf(port))),
    'NETWORK',
    new RegExp(`redis://127.0.0.1:${port}: .*ECONNREFUSED`),
  );
});

describe.skipIf(!isInstalled('redis-server', '--version'))('with Redis and two workers', () => {
  let port: number, url: string, modelDir: string, client: Redis, unstaffed: Promise<unknown>;
  let server: Child, workers: Child[];
  const startServer = () => startRedis('--port', port, '--requirepass', PASSWORD);
  const modules = ['--module', OBJECTIVE, '--module', 'test/execution/modules/retrain.js'];

  beforeAll(async () => {
    port = await freePort();
    url = urlOf(port);
    modelDir = mkdtempSync(join(tmpdir(), 'lagcast-'));
    server = await startServer();
    workers = await Promise.all(
      [0, 1].map(() => startWorker(url, [...modules, '--lease', '3'], { MODEL_DIR: modelDir })),
    );
    client = new Redis(url).on('error', () => undefined);
    // It waits while other tests run.
    unstaffed = refittedBacktest(queueExecutor({ url, queue: 'empty', timeoutSeconds: 3 }));
    unstaffed.catch(() => undefined);
    return () => {
      client.disconnect();
      rmSync(modelDir, { recursive: true, force: true });
    };
  }, 60_000);

  test.each(Object.keys(CASES))('%s gives the same bits through the queue as in line', async (name) => {
    expect(await CASES[name](executorFor(url))).toEqual(await CASES[name](undefined));
  });

  test('the same data is uploaded once, under its hash, and expires', async () => {
    const monitor = await client.monitor();
    onTestFinished(() => monitor.disconnect());
    const commands = [];
    monitor.on('monitor', (_, [name, key]) => commands.push([name.toLowerCase(), key]));
    await refittedBacktest(executorFor(url), 77);
    await refittedBacktest(executorFor(url), 77);
    await client.echo('done');
    await until(() => commands.some(([name]) => name === 'echo'));
    const uploads = commands.filter(([name, key]) => name === 'set' && key.includes(':data:'));
    expect(uploads).toHaveLength(1);
    const [[, key]] = uploads;
    expect(key).toBe(
      `lagcast:lagcast:data:${createHash('sha256')
        .update(await client.getBuffer(key))
        .digest('hex')}`,
    );
    expect(await client.ttl(key)).toBeGreaterThan(0);
  });

  test('a signal keeps the finished trials and frees the workers, and a resumed search redoes none', async () => {
    const { optimizer, finished, started, release } = await abortedSearch(executorFor(url));
    // This can finish only if the workers have dropped the trials that held them.
    expect((await refittedBacktest(executorFor(url))).folds).toHaveLength(6);
    const path = join(scratchDir(), 'experiment.json');
    await saveExperiment(optimizer, path);
    release();
    const before = started().length;
    const { trials } = await (await loadExperiment(path, { objective })).optimize({
      executor: executorFor(url),
    });
    expectBowl(trials, 8);
    const left = trials.filter(({ id }) => !finished.some((trial) => trial.id === id));
    expect(
      new Set(
        started()
          .slice(before)
          .map(({ x }) => x),
      ),
    ).toEqual(new Set(left.map(({ params }) => params.x)));
  });

  test('a job that keeps killing its thread is tried three times, and reports why', async () => {
    const { optimizer, started } = watchedSearch('exit', { maxEvaluations: 1 });
    await expectRejection(
      optimizer.optimize({ executor: executorFor(url) }),
      'WORKER_FAILED',
      /failed every time.*thread stopped.*7/,
    );
    expect(started()).toHaveLength(3);
  });

  test('a scheduled task retrains until it is unscheduled', async () => {
    const executor = executorFor(url);
    await expectRejection(executor.schedule('retrain', {}), 'INVALID_OPTION', /either cron or every/);
    await expectRejection(
      executor.schedule('retrain', { cron: '61 * * * *' }),
      'INVALID_OPTION',
      /"61 \* \* \* \*"/,
    );
    await executor.schedule('retrain', { cron: '30 2 1 1 *', timeZone: 'Asia/Kolkata' });
    const next = new Date(Number(await client.zscore('bull:lagcast:repeat', 'retrain')));
    expect(next.toISOString()).toMatch(/-12-31T21:00:00/);
    await executor.schedule('retrain', { every: 200 });
    const versions = new ModelVersions({ modelName: 'scheduled', modelDir });
    await until(async () => (await versions.iterations()).length >= 2);
    expect([await executor.unschedule('retrain'), await executor.unschedule('retrain')]).toEqual([
      true,
      false,
    ]);
    expect([...(await versions.current()).forecaster.predict(2).values]).toEqual([5, 6]);
  });

  test('a wrong or missing password is an error that does not show it', async () => {
    await expectDiscreetRejection(
      refittedBacktest(executorFor(urlOf(port, 'hunter2'))),
      'NETWORK',
      /WRONGPASS/,
    );
    await expectRejection(refittedBacktest(executorFor(`redis://127.0.0.1:${port}`)), 'NETWORK', /NOAUTH/);
  });

  test('a queue without workers is an error, and keeps no jobs', async () => {
    await expectDiscreetRejection(unstaffed, 'WORKER_FAILED', /no worker.*lagcast worker/);
    await until(async () => (await client.llen('bull:empty:wait')) === 0);
  });

  test('a worker of another version is named, and stops cleanly on SIGINT', async () => {
    const bin = installation('0.0.1', [...DEPENDENCIES, 'bullmq', 'ioredis']);
    const worker = launch(process.execPath, [
      bin,
      'worker',
      '--redis',
      url,
      '--queue',
      'old',
      '--workers',
      '1',
    ]);
    await expectRejection(
      refittedBacktest(executorFor(url, { queue: 'old' })),
      'WORKER_FAILED',
      /runs lagcast 0\.0\.1, but the job is from lagcast \d/,
    );
    expect(await worker.stop('SIGINT')).toBe(0);
  });

  test('a run outlasts a restart in which Redis forgets everything', async () => {
    const { optimizer, started, release } = watchedSearch('holdRest');
    const reported = [];
    const running = optimizer.optimize({
      executor: executorFor(url),
      onProgress: ({ trial }) => reported.push(trial.id),
    });
    await until(() => started().length >= 4);
    await server.stop();
    server = await startServer();
    release();
    expectBowl((await running).trials, 8);
    expect(reported.sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  });

  test('the job of a killed worker is done by the other, and counted once', async () => {
    const { optimizer, started } = watchedSearch('holdOne');
    const reported = [];
    const running = optimizer.optimize({
      executor: executorFor(url),
      onProgress: ({ trial }) => reported.push(trial.id),
    });
    const held = await until(() => started()[3]);
    await workers.find(({ pid }) => pid === held.pid).stop();
    workers = workers.filter(({ pid }) => pid !== held.pid);
    expectBowl((await running).trials, 8);
    expect(reported.sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(
      started()
        .filter(({ x }) => x === held.x)
        .map(({ pid }) => pid),
    ).toEqual([held.pid, workers[0].pid]);
  });

  test('a Redis that stays away is an error, and its worker can still be stopped', async () => {
    const { optimizer, started } = watchedSearch('holdRest');
    const running = optimizer.optimize({ executor: executorFor(url, { timeoutSeconds: 2 }) });
    running.catch(() => undefined);
    await until(() => started().length >= 4);
    await server.stop();
    await expectDiscreetRejection(running, 'NETWORK', /no answer for 2 s/);
    expect(await workers[0].stop('SIGTERM')).toBe(0);
    expect(workers[0].output).toMatch(/ECONNREFUSED/);
    expect(workers[0].output).not.toContain('hunter2');
  });

  test.skipIf(!isInstalled('openssl', 'version'))(
    'rediss:// works with a trusted certificate only, and SIGTERM lets a job finish',
    async () => {
      const dir = scratchDir();
      const [key, certificate] = [join(dir, 'key.pem'), join(dir, 'certificate.pem')];
      const request =
        'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
      execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', certificate], {
        stdio: 'ignore',
      });
      const [plain, secure] = [await freePort(), await freePort()];
      await startRedis(
        '--port',
        plain,
        '--tls-port',
        secure,
        '--tls-cert-file',
        certificate,
        '--tls-key-file',
        key,
        '--tls-auth-clients',
        'no',
        '--requirepass',
        PASSWORD,
      );
      const tlsUrl = urlOf(secure, PASSWORD, 'rediss');
      await expectDiscreetRejection(
        refittedBacktest(executorFor(tlsUrl)),
        'NETWORK',
        /self.signed certificate/,
      );

      // Node reads its trusted certificates as it starts, so the worker is the side that uses TLS.
      const worker = await startWorker(tlsUrl, ['--module', OBJECTIVE], { NODE_EXTRA_CA_CERTS: certificate });
      const { optimizer, started, release } = watchedSearch('holdOne', { maxEvaluations: 4 });
      const running = optimizer.optimize({ executor: executorFor(urlOf(plain)) });
      await until(() => started().length === 4);
      const ended = worker.stop('SIGTERM');
      await worker.says(/Stopping/);
      release();
      expectBowl((await running).trials, 4);
      expect(await ended).toBe(0);
    },
  );
});
