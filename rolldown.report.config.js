import { readFileSync } from 'node:fs';
import { defineConfig } from 'rolldown';

const read = (path) => readFileSync(path, 'utf8');

// What each report embeds: its script and its styles, both with uPlot's. The library's build takes them in.
export default defineConfig({
  input: 'src/report/browser/main.ts',
  platform: 'browser',
  output: {
    dir: 'build',
    entryFileNames: 'report-page.js',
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
});
