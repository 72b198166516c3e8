import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { repoPath, scratchDir } from '../support/helpers.js';
import { launch, stopAll } from './cluster.js';

afterAll(stopAll);

/** As `lagcast optimize` does, it takes a moment to save on SIGTERM, and then exits with 143. */
const SEARCH = `trap 'sleep 0.1; touch saved; exit 143' TERM; echo "searching: $*"; for _ in $(seq 1200); do sleep 0.05; done`;

test.skipIf(process.platform === 'win32').each([
  ['SIGUSR1', 'requeue 42\n'],
  ['SIGTERM', ''],
])('on %s the batch script waits for the checkpoint, and asks scontrol for %j', async (signal, asked) => {
  const dir = scratchDir();
  const bin = join(dir, 'node_modules/.bin');
  mkdirSync(bin, { recursive: true });
  writeFileSync(join(dir, 'asked'), '');
  for (const [name, script] of Object.entries({
    lagcast: SEARCH,
    scontrol: '[ -e saved ] && echo "$*" >asked',
  }))
    writeFileSync(join(bin, name), `#!/usr/bin/env bash\n${script}\n`, { mode: 0o755 });
  const env = { PATH: `${bin}:${process.env.PATH}`, SLURM_JOB_ID: '42', SLURM_CPUS_PER_TASK: '3' };
  const job = launch('bash', [repoPath('examples/slurm/optimize.sbatch'), 'e.json', 'o.js'], env, dir);
  await job.says(/searching: optimize e.json --objective o.js --workers 3\n/);
  expect(await job.stop(signal)).toBe(143);
  expect(existsSync(join(dir, 'saved'))).toBe(true);
  expect(readFileSync(join(dir, 'asked'), 'utf8')).toBe(asked);
});
