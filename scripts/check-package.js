// Packs the package, installs it in an empty project, and uses it there in each way that an application would.
// Arguments name the checks to run. Without any, all of them run.
import assert from 'node:assert/strict';
import { copyFileSync, cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { checkBrowser } from './package/browser.js';
import { followPage, typeCheckExamples } from './package/examples.js';
import { checkNext } from './package/next.js';
import { emptyProject, install, installedProject, run, tool } from './package/project.js';
import { unexportedTypes } from './package/unexported-types.js';

const root = mkdtempSync(join(tmpdir(), 'lagcast-package-'));
const node = process.execPath;
const FORECAST = [
  '--no',
  'lagcast',
  'forecast',
  'node_modules/lagcast/data/us-births.csv',
  '--horizon',
  '2',
  '--method',
  'naive',
];
const FIRST_ROW = /^series,time,forecast\nbirths,2015-01-01,\d/;

let unbundled;
const underNode = (project) => {
  unbundled ??= JSON.parse(run(project, node, 'service.js'));
  return unbundled;
};

const CHECKS = {
  command: (project) => assert.match(run(project, 'npx', ...FORECAST), FIRST_ROW),

  readme: (project) => followPage(project, 'README.md'),

  tutorial: (project) => followPage(project, 'docs/tutorial.md'),

  examples: typeCheckExamples,

  library(project) {
    run(project, tool('tsc'), '--strict', '--module', 'nodenext', '--target', 'es2022', 'use.ts');
    assert.equal(
      run(project, node, 'use.js'),
      'forecast,lo80,hi80,lo95,hi95\nThe queue needs bullmq and ioredis. Run: npm install bullmq ioredis\n',
    );
  },

  types(project) {
    assert.deepEqual(
      unexportedTypes(['index', 'types', 'queue', 'plan', 'plan-types'].map((name) => `dist/${name}.d.ts`)),
      [],
    );
    copyFileSync(join(project, 'types.ts'), join(project, 'types.cts'));
    for (const [module, file] of [
      ['nodenext', 'types.ts'],
      ['node16', 'types.cts'],
      ['commonjs', 'types.ts'],
    ])
      run(project, tool('tsc'), '--strict', '--noEmit', '--module', module, '--target', 'es2022', file);
  },

  jest(project) {
    copyFileSync(join(project, 'jest.cjs'), join(project, 'lagcast.test.cjs'));
    run(project, tool('jest'));
  },

  bundles(project) {
    for (const [format, name] of [
      ['esm', 'index.mjs'],
      ['cjs', 'index.cjs'],
    ]) {
      const away = join(root, format);
      mkdirSync(away);
      cpSync(join(project, 'inputs'), join(away, 'inputs'), { recursive: true });
      const options = { bundle: true, minify: true, platform: 'node', format, outfile: join(away, name) };
      assert.deepEqual(buildSync({ entryPoints: [join(project, 'service.js')], ...options }).warnings, []);
      assert.deepEqual(JSON.parse(run(away, node, name)), underNode(project));
      assert.match(readFileSync(join(away, 'report.html'), 'utf8'), /uPlot/);
    }
  },

  browser: (project) => checkBrowser(project, underNode(project).results),

  tsx(project) {
    install(project, 'tsx@4');
    assert.equal(run(join(project, 'tsx'), node, '--import', 'tsx', 'main.ts'), 'true\n');
  },

  next: checkNext,

  // This installs the last commit, and builds it.
  git() {
    const project = emptyProject(join(root, 'from-git'));
    const commit = run('.', 'git', 'rev-parse', 'HEAD').trim();
    run(
      project,
      'npm',
      'install',
      '--prefer-offline',
      '--no-audit',
      `git+${pathToFileURL(resolve('.'))}#${commit}`,
    );
    assert.match(run(project, 'npx', ...FORECAST), FIRST_ROW);
  },
};

try {
  const project = await installedProject(root);
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CHECKS)) {
    try {
      await CHECKS[name](project);
      console.log(`${name}: passed`);
    } catch (error) {
      console.error(`${name}: FAILED\n${error.message}\n${error.stdout ?? ''}`);
      process.exitCode = 1;
    }
  }
} finally {
  rmSync(root, { recursive: true, force: true });
}
