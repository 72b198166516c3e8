// An empty project that has installed the packed package, and the inputs that the checks share.
import { execFileSync } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import writeWorkbook from 'write-excel-file/node';

export const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });

export const tool = (name) => resolve('node_modules/.bin', name);

export const install = (project, ...packages) =>
  run(project, 'npm', 'install', '--ignore-scripts', '--prefer-offline', '--no-audit', ...packages);

export function emptyProject(folder) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

export async function installedProject(root) {
  run('.', 'npm', 'pack', '--pack-destination', root);
  const [tarball] = readdirSync(root);
  const project = emptyProject(join(root, 'project'));
  install(project, join(root, tarball));
  cpSync('test/package', project, { recursive: true });
  await writeInputs(join(project, 'inputs'));
  return project;
}

async function writeInputs(folder) {
  const lagcast = await import('../../dist/index.js');
  const text = 'date,café\n2024-01-01,1\n2024-01-02,2\n2024-01-03,3\n';
  const y = (await lagcast.readFrame('data/us-births.csv')).series('births').slice(-200);
  const cells = text
    .trim()
    .split('\n')
    .map((line) => line.split(',').map((value) => ({ value })));
  mkdirSync(folder);
  copyFileSync('data/us-births.csv', join(folder, 'csv'));
  writeFileSync(join(folder, 'gzip'), gzipSync(text));
  writeFileSync(join(folder, 'latin1'), text, 'latin1');
  writeFileSync(join(folder, 'xlsx'), await writeWorkbook(cells).toBuffer());
  await lagcast.writeFrame(y.slice(-3), join(folder, 'parquet'), { format: 'parquet' });
  await lagcast.saveModel(new lagcast.ForecasterRecursive({ lags: 7 }).fit(y), join(folder, 'model'));
}
