// Where date-holidays comes from under Node. It loads on first use, because that takes longer than all of lagcast, and
// synchronously, because forecasting is. A bundler cannot follow this, and is given holiday-library.bundled.ts.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type Holidays from 'date-holidays';

export function holidayLibrary(build: 'commonjs' | 'module'): typeof Holidays {
  const require = createRequire(import.meta.url);
  if (build === 'commonjs') return require('date-holidays');
  return require(join(require.resolve('date-holidays/package.json'), '../src/index.js')).default;
}
