import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    // Loading the source anew for each file would take a quarter of the time. So a test leaves no global changed.
    isolate: false,
    testTimeout: 60_000,
    // The default leaves a core free, which on two cores halves the speed. Many tests also wait on other processes.
    maxWorkers: '150%',
  },
});
