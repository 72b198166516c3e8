// A real Redis on loopback, and real worker processes.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { repoPath } from '../support/helpers.js';
import { until } from './cases.js';

export type Child = ReturnType<typeof launch>;

const children = new Set();

export function isInstalled(program, versionFlag) {
  if (!spawnSync(program, [versionFlag]).error) return true;
  if (process.env.CI) throw new Error(`The tests of the queue need ${program}. Install it.`);
  process.stderr.write(`SKIPPED: tests of the queue, because ${program} is not installed.\n`);
  return false;
}

export function launch(program, args, env = {}, cwd = repoPath('')) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  const handle = {
    pid: child.pid,
    output: '',
    ended: once(child, 'close').then(([code]) => {
      children.delete(handle);
      return code;
    }),
    async says(pattern) {
      await until(() => pattern.test(handle.output) || !children.has(handle));
      if (!pattern.test(handle.output)) throw new Error(`${program} ended early:\n${handle.output}`);
      return handle;
    },
    stop(signal = 'SIGKILL') {
      child.kill(signal);
      return handle.ended;
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => {
      handle.output += text;
    });
  children.add(handle);
  return handle;
}

export const stopAll = () => Promise.all([...children].map((child) => child.stop()));

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** It stores nothing on disk, so a restart forgets everything. */
export const startRedis = (...args) =>
  launch('redis-server', ['--bind', '127.0.0.1', '--save', '', ...args.map(String)]).says(/Ready to accept/);

const launchWorker = (url, args = [], env = {}) =>
  launch(process.execPath, ['dist/bin.js', 'worker', '--workers', '1', ...args], {
    LAGCAST_REDIS: url,
    ...env,
  });

export const startWorker = (...args) => launchWorker(...args).says(/is taking jobs/);
