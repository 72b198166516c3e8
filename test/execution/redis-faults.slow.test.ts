import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Redis } from 'ioredis';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { queueExecutor } from '../../src/queue.js';
import { expectRejection, scratchDir } from '../support/helpers.js';
import { expectBowl, OBJECTIVE, until, watchedSearch } from './cases.js';
import { freePort, isInstalled, launch, startRedis, startWorker, stopAll } from './cluster.js';

afterAll(stopAll);

async function redis() {
  const port = await freePort();
  // A replica writes what it is sent to disk.
  await startRedis('--port', port, '--dir', scratchDir());
  const client = new Redis(port, '127.0.0.1');
  onTestFinished(() => client.disconnect());
  return { port, client, url: `redis://127.0.0.1:${port}` };
}

function executorFor(url, options) {
  const executor = queueExecutor({ url, workers: 1, ...options });
  onTestFinished(() => executor.close());
  return executor;
}

const search = (url, options) =>
  watchedSearch('none').optimizer.optimize({ executor: executorFor(url, options) });

describe.skipIf(!isInstalled('redis-server', '--version'))('faults of Redis', () => {
  test('a scheduled task that kills its worker is given up after three, and stays scheduled', async () => {
    const { url, client } = await redis();
    await executorFor(url).schedule('fatal', { every: '1h' });
    const start = () =>
      launch(process.execPath, [
        ...['dist/bin.js', 'worker', '--redis', url, '--workers', '1', '--lease', '1'],
        ...['--module', 'test/execution/modules/fatal.js'],
      ]);
    for (let k = 0; k < 3; k++) {
      expect(await start().ended).toBe(null);
      // As if its lease had run out.
      for (const key of await client.keys('bull:*:lock')) await client.del(key);
    }
    const survivor = await start().says(/"fatal" failed: 3 workers died/);
    expect(await client.zcard('bull:lagcast:delayed')).toBe(1);
    expect(await survivor.stop('SIGTERM')).toBe(0);
  });

  test('after a failover, the worker and the coordinator move to the new primary', async () => {
    const [old, next] = await Promise.all([redis(), redis()]);
    // As a managed service's name does, it leads new connections to the primary, and leaves open ones alone.
    let primary = old;
    const name = createServer((socket) => {
      const upstream = connect(primary.port, '127.0.0.1');
      for (const one of [socket, upstream]) one.on('error', () => undefined);
      socket.pipe(upstream).pipe(socket);
    });
    await once(name.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void name.close());
    const url = `redis://127.0.0.1:${name.address().port}`;
    await startWorker(url, ['--module', OBJECTIVE]);
    const { optimizer, started, release } = watchedSearch('holdRest');
    const running = optimizer.optimize({ executor: executorFor(url) });
    await until(() => started().length >= 4);
    primary = next;
    await old.client.replicaof('127.0.0.1', next.port);
    release();
    expectBowl((await running).trials, 8);
  });

  test('for a user who may not publish, each trial runs once', async () => {
    const { port, client } = await redis();
    await client.acl('SETUSER', 'app', 'on', '>secret', '~*', '+@all', 'resetchannels');
    const url = `redis://app:secret@127.0.0.1:${port}`;
    const worker = await startWorker(url, ['--module', OBJECTIVE]);
    const { optimizer, started } = watchedSearch('none', { maxEvaluations: 2 });
    expectBowl((await optimizer.optimize({ executor: executorFor(url) })).trials, 2);
    expect(started()).toHaveLength(2);
    expect(worker.output).not.toMatch(/failed/);
  });

  test('a full Redis and a replica are named as such', async () => {
    const [{ url, client }, other] = await Promise.all([redis(), redis()]);
    await client.config('SET', 'maxmemory', 1);
    await expectRejection(search(url), 'NETWORK', /OOM.*It is full. Raise its maxmemory/);
    await client.config('SET', 'maxmemory', 0);
    await client.replicaof('127.0.0.1', other.port);
    await other.client.set('lagcast:lagcast:alive', 1);
    await expectRejection(search(url, { timeoutSeconds: 1 }), 'NETWORK', /READONLY.*It is a replica/);
  });
});
