import { expect, test } from 'vitest';
import { cpuQuota } from '../../src/core/cpu-quota.js';

const ROOT = '/sys/fs/cgroup';

test.each([
  [{}, Infinity],
  [{ '/proc/self/cgroup': '0::/\n', [`${ROOT}/cpu.max`]: 'max 100000\n' }, Infinity],
  [{ '/proc/self/cgroup': '0::/\n', [`${ROOT}/cpu.max`]: '250000 100000\n' }, 2],
  [
    {
      '/proc/self/cgroup': '0::/a/b\n',
      [`${ROOT}/a/cpu.max`]: '300000 100000',
      [`${ROOT}/a/b/cpu.max`]: 'max 100000',
    },
    3,
  ],
  [{ [`${ROOT}/cpu/cpu.cfs_quota_us`]: '50000', [`${ROOT}/cpu/cpu.cfs_period_us`]: '100000' }, 1],
  [{ [`${ROOT}/cpu/cpu.cfs_quota_us`]: '-1', [`${ROOT}/cpu/cpu.cfs_period_us`]: '100000' }, Infinity],
])('the files %j allow %d cores', (files, cores) => {
  const read = (path) => {
    if (path in files) return files[path];
    throw new Error('ENOENT');
  };
  expect(cpuQuota(read)).toBe(cores);
});
