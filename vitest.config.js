import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    testTimeout: 60_000,
    // The default leaves a core free, which on two cores halves the speed. Many tests also wait on other processes.
    maxWorkers: '150%',
  },
});
