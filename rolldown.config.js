import { isAbsolute } from 'node:path';
import { defineConfig } from 'rolldown';

// Node takes about a millisecond for each module that it loads, so our own are bundled. Dependencies are not.
export default defineConfig({
  input: { index: 'src/index.ts', queue: 'src/queue.ts', bin: 'src/cli/bin.ts', worker: 'src/worker.ts' },
  platform: 'node',
  external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
  output: { dir: 'dist', cleanDir: true, chunkFileNames: '[name]-[hash].js', keepNames: true },
});
