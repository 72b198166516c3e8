import { isAbsolute } from 'node:path';
import { defineConfig } from 'rolldown';
import {
  embedFiles,
  fixClassNames,
  forBrowsers,
  importHolidays,
  licencesOf,
  packageScope,
} from './scripts/build-plugins.js';

const entries = {
  index: 'src/index.ts',
  queue: 'src/queue.ts',
  plan: 'src/plan.ts',
  'lagcast-highs-worker': 'src/planning/solve/highs-worker.ts',
  'lagcast-worker': 'src/worker.ts',
};

// Node takes about a millisecond for each module that it loads, so our own are bundled. Dependencies are not.
const isPackage = (id, importer) => importer !== undefined && /^[@a-z]/.test(id) && !isAbsolute(id);
const PARQUET = ['hyparquet', 'hyparquet-compressors', 'hyparquet-writer', 'hysnappy', 'fzstd'];
const output = { chunkFileNames: '[name]-[hash].js' };

export default defineConfig([
  {
    input: { ...entries, bin: 'src/cli/bin.ts', 'lagcast-cp-sat': 'src/planning/cpsat/child.ts' },
    platform: 'node',
    external: isPackage,
    plugins: [embedFiles, fixClassNames, importHolidays(/\/holiday-library\.js$/)],
    output: { ...output, dir: 'dist', cleanDir: true },
  },
  // For Jest, and a Node that cannot require an ES module. The Parquet packages have no CommonJS build, so they go in.
  {
    input: entries,
    platform: 'node',
    external: (id, importer) => isPackage(id, importer) && !PARQUET.includes(id.split('/')[0]),
    plugins: [embedFiles, fixClassNames, licencesOf(PARQUET), packageScope({ type: 'commonjs' })],
    output: { ...output, dir: 'dist/cjs', format: 'cjs', entryFileNames: '[name].js' },
  },
  {
    input: { index: 'src/index.browser.ts' },
    platform: 'browser',
    external: (id, importer) => isPackage(id, importer) && !id.startsWith('node:'),
    plugins: [embedFiles, fixClassNames, importHolidays(/\/holiday-library\.bundled\.js$/), forBrowsers],
    output: { ...output, dir: 'dist/browser' },
  },
  // A bundler may drop these when nothing calls them, and date-holidays with them.
  {
    input: { node: 'src/features/holiday-library.ts', bundled: 'src/features/holiday-library.bundled.ts' },
    platform: 'node',
    external: isPackage,
    plugins: [packageScope({ type: 'module', sideEffects: false })],
    output: { dir: 'dist/holidays' },
  },
]);
