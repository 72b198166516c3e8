// Processes in which WebAssembly is absent, forbidden or short of address space.
import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { canCompile } from '../../src/estimators/wasm.js';
import { repoPath } from '../support/helpers.js';

const FORBID = `WebAssembly.Module = function () { throw new WebAssembly.CompileError('disallowed by embedder'); };`;
const FIT = `
  const { ForecasterRecursive, GradientBoostingRegressor, NeuralRegressor, Ridge, Series } =
    await import(${JSON.stringify(pathToFileURL(repoPath('dist/index.js')))});
  const y = Series.from(Array.from({ length: 60 }, (_, i) => i % 5));
  const trees = new GradientBoostingRegressor({ nEstimators: 2, threads: 1 });
  for (const estimator of [trees, new NeuralRegressor({ hidden: [2], epochs: 1 }), new Ridge()]) {
    try {
      console.log(new ForecasterRecursive({ lags: 2, estimator }).fit(y).predict(3).length);
    } catch (error) {
      console.log(error.code, error.message);
    }
  }`;

/** The lines that a program prints, with the address space limited to 8 GB if asked. */
function linesOf(program, { flags = [], isLimited = false, prelude = '' }) {
  const shell = `${isLimited ? 'ulimit -v 8000000; ' : ''}exec "$@"`;
  const node = [process.execPath, ...flags, '--input-type=module'];
  const { stdout } = spawnSync('sh', ['-c', shell, 'sh', ...node], {
    input: prelude + program,
    encoding: 'utf8',
    cwd: repoPath('src'),
  });
  return stdout.trim().split('\n');
}

const [{ text: probe }] = buildSync({
  stdin: {
    contents: "import { canCompile } from './estimators/wasm.js'; console.log(String(canCompile()));",
    resolveDir: repoPath('src'),
  },
  ...{ bundle: true, write: false, platform: 'node', format: 'esm' },
}).outputFiles;

const isLinux = process.platform === 'linux';

test('trees can run in an ordinary process', () => expect(canCompile()).toBe(true));

test.each([
  ['forbidden', { prelude: FORBID }, /wasm-unsafe-eval/],
  ['absent', { flags: ['--jitless'] }, /--jitless/],
  ...(isLinux ? [['short of address space', { isLimited: true }, /--disable-wasm-trap-handler/]] : []),
])('where WebAssembly is %s, the error has the remedy and linear models work', (_, setting, remedy) => {
  expect(linesOf(probe, setting)).toEqual(['false']);
  const [trees, neural, linear] = linesOf(FIT, setting);
  expect(trees).toMatch(/^UNSUPPORTED /);
  expect(trees).toMatch(remedy);
  expect([neural, linear]).toEqual([trees, '3']);
});

const FLAG = '--disable-wasm-trap-handler';

test.runIf(isLinux && process.allowedNodeEnvironmentFlags.has(FLAG))('the remedy for ulimit -v works', () => {
  expect(linesOf(FIT, { flags: [FLAG], isLimited: true })).toEqual(['3', '3', '3']);
});
