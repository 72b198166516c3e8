import { defineConfig } from 'vitest/config';

const SLOW = 'test/**/*.slow.test.ts';

// `npm test` leaves out the slow files, and `npm run test:slow` runs only those.
export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'slow' ? [SLOW] : ['test/**/*.test.ts'],
    exclude: mode === 'slow' ? [] : [SLOW],
    setupFiles: ['test/support/setup.ts'],
    // Loading the source anew for each file would take a quarter of the time. So a test leaves no global changed.
    isolate: false,
    testTimeout: mode === 'slow' ? 300_000 : 60_000,
    // The default leaves a core free, which on two cores halves the speed. Many tests also wait on other processes.
    maxWorkers: '150%',
  },
}));
