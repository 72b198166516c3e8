// A Next.js application with no configuration, which uses the package in a route and in a client component.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { launchChromium } from './browser.js';
import { install, run } from './project.js';

export async function checkNext(project) {
  install(project, 'next@16', 'react@19', 'react-dom@19');
  const next = join(project, 'node_modules/next/dist/bin/next');
  const options = {
    cwd: join(project, 'next'),
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: '1', NO_COLOR: '1' },
  };
  const program = "import('./app/work.js').then(async ({ work }) => process.stdout.write(await work()))";
  const expected = run(options.cwd, process.execPath, '--eval', program);

  const { status, stdout, stderr } = spawnSync(process.execPath, [next, 'build'], {
    ...options,
    encoding: 'utf8',
  });
  assert.ok(status === 0 && !/warning/i.test(stdout + stderr), stdout + stderr);

  const server = spawn(process.execPath, [next, 'start', '--hostname', '127.0.0.1', '--port', '0'], {
    ...options,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(server, 'exit');
  let browser;
  try {
    const address = await addressOf(server);
    assert.equal(await (await fetch(`${address}/api/forecast`)).text(), expected);
    browser = await launchChromium();
    const page = await browser.newPage();
    await page.goto(address);
    assert.equal(await page.textContent('output', { timeout: 120_000 }), expected);
  } finally {
    await browser?.close();
    server.kill();
    await ended;
  }
}

async function addressOf(server) {
  for await (const line of createInterface({ input: server.stdout })) {
    const address = /http:\/\/127\.0\.0\.1:\d+/.exec(line)?.[0];
    if (address) return address;
  }
  throw new Error('The server of Next.js did not start.');
}
