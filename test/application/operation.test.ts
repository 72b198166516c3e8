import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ForecasterSeasonalNaive, Frame, ModelCache, nToNWithCovariates } from '../../src/index.js';
import { ownerTag } from '../../src/io/files/owner.js';
import { replaceFile } from '../../src/io/files/replace-file.js';
import { BIN, csv } from '../support/command.js';
import { scratchDir, seasonal, takeWarnings } from '../support/helpers.js';
import { startProgram } from '../support/processes.js';

test('the next write into a folder removes what a killed one left, and nothing that is in use', async () => {
  const dir = scratchDir();
  const program = startProgram(
    `import fs from 'node:fs';
    fs.promises.rename = () => (console.log('written'), new Promise((resolve) => setTimeout(resolve, 60_000)));
    (await import('node:module')).syncBuiltinESMExports();
    await lagcast.writeFrame(lagcast.Series.from([1]), args.path);`,
    { path: join(dir, 'killed.csv') },
  );
  await program.says('written');
  await program.kill();
  expect(readdirSync(dir)).toHaveLength(1);
  const [live, remote, old] = [ownerTag(), '00000000.1', '00000000.2'].map(
    (tag) => `.lagcast-${tag}.0123abcd.tmp`,
  );
  for (const name of [live, remote, old]) writeFileSync(join(dir, name), '');
  utimesSync(join(dir, old), 0, 0);
  await replaceFile(join(dir, 'next.csv'), '');
  expect(readdirSync(dir).sort()).toEqual([live, remote, 'next.csv'].sort());
});

test.skipIf(process.platform === 'win32')(
  'a replaced file keeps its mode, and a link to it stays a link',
  async () => {
    const dir = scratchDir();
    const [path, link] = [join(dir, 'real'), join(dir, 'link')];
    writeFileSync(path, 'old');
    chmodSync(path, 0o660);
    symlinkSync(path, link);
    await replaceFile(link, 'new');
    expect([readFileSync(path, 'utf8'), statSync(path).mode & 0o777]).toEqual(['new', 0o660]);
  },
);

test('a cache that cannot be written costs a warning, and not the forecast', async () => {
  const modelDir = join(scratchDir(), 'file');
  writeFileSync(modelDir, '');
  const y = seasonal(120);
  const naive = new ForecasterSeasonalNaive({ seasonLength: 7 });
  const { forecaster } = await new ModelCache({ modelDir }).loadOrTrain('y', naive, y);
  expect(forecaster.predict(1).values[0]).toBe(y.values[113]);
  const data = Frame.from({ y: y.values }, { index: y.index });
  expect((await nToNWithCovariates({ data, horizon: 2, modelDir })).predictions.length).toBe(2);
  expect(takeWarnings().filter((text) => !text.startsWith('WEAK_FORECAST'))).toEqual(
    Array(2).fill(expect.stringMatching(/^STALE_CACHE: The model was not cached/)),
  );
});

test.skipIf(!existsSync('/dev/full'))(
  'a full disk under standard output is named, with no stack trace',
  () => {
    const full = openSync('/dev/full', 'w');
    const { status, stderr } = spawnSync(
      process.execPath,
      [BIN, 'forecast', '-', '--horizon', '1', '--method', 'naive'],
      {
        input: csv('date,y', 30, (i) => i),
        stdio: ['pipe', full, 'pipe'],
        encoding: 'utf8',
      },
    );
    closeSync(full);
    expect(status).toBe(2);
    expect(stderr).toMatch(/the disk is full. Free some space.\n$/);
  },
);
