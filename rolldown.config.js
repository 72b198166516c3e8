import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { defineConfig } from 'rolldown';

const read = (path) => readFileSync(path, 'utf8');

export default defineConfig([
  // Node takes about a millisecond for each module that it loads, so our own are bundled. Dependencies are not.
  {
    input: {
      index: 'src/index.ts',
      queue: 'src/queue.ts',
      plan: 'src/plan.ts',
      'highs-worker': 'src/planning/solve/highs-worker.ts',
      'cp-sat-child': 'src/planning/cpsat/child.ts',
      bin: 'src/cli/bin.ts',
      worker: 'src/worker.ts',
    },
    platform: 'node',
    external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
    output: { dir: 'dist', cleanDir: true, chunkFileNames: '[name]-[hash].js', keepNames: true },
  },
  // What each report embeds: its script and its styles, both with uPlot's.
  {
    input: 'src/report/browser/main.ts',
    platform: 'browser',
    output: {
      file: 'dist/report-page.js',
      format: 'iife',
      minify: true,
      postBanner: `/*! Includes uPlot, https://github.com/leeoniya/uPlot\n\n${read('node_modules/uplot/LICENSE').replaceAll('\r', '')}*/`,
    },
    plugins: [
      {
        name: 'report-style',
        generateBundle() {
          const sheets = ['node_modules/uplot/dist/uPlot.min.css', 'src/report/browser/style.css'];
          const source = sheets.map(read).join('').replace(/\s+/g, ' ');
          this.emitFile({ type: 'asset', fileName: 'report-page.css', source });
        },
      },
    ],
  },
]);
