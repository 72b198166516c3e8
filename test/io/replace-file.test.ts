import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import timers from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { replaceFile } from '../../src/io/files/replace-file.js';
import { expectRejection, scratchDir } from '../support/helpers.js';

/** Makes the next `count` renames fail, as they do on Windows while another program has the file open. */
function holdFiles(count, platform = 'win32') {
  const { rename } = fs.promises;
  const spy = vi
    .spyOn(fs.promises, 'rename')
    .mockImplementation((from, to) =>
      count-- > 0
        ? Promise.reject(Object.assign(new Error('held'), { code: 'EPERM', syscall: 'rename' }))
        : rename(from, to),
    );
  vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  vi.spyOn(timers, 'setTimeout').mockResolvedValue();
  syncBuiltinESMExports();
  onTestFinished(() => {
    vi.restoreAllMocks();
    syncBuiltinESMExports();
  });
  return spy;
}

test('on Windows a held file is replaced once it is free, and writes keep their order', async () => {
  const dir = scratchDir();
  const path = join(dir, 'out.csv');
  holdFiles(3);
  await Promise.all(['first', 'second'].map((text) => replaceFile(path, text)));
  expect([fs.readFileSync(path, 'utf8'), fs.readdirSync(dir)]).toEqual(['second', ['out.csv']]);
});

test('a file that stays held is an error, and keeps its content', async () => {
  const path = join(scratchDir(), 'out.csv');
  await replaceFile(path, 'old');
  holdFiles(Infinity);
  await expectRejection(replaceFile(path, 'new'), 'FILE_ACCESS', /open in another program/);
  expect(fs.readFileSync(path, 'utf8')).toBe('old');
});

test('elsewhere the refusal is final', async () => {
  const rename = holdFiles(1, 'linux');
  await expectRejection(replaceFile(join(scratchDir(), 'out.csv'), ''), 'FILE_ACCESS', /permission/);
  expect(rename).toHaveBeenCalledOnce();
});
