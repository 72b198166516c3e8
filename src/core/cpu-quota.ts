/**
 * The whole cores that Linux's control groups allow the process, or Infinity. `read` gives a file's text, and throws
 * where there is none. A quota may be set on the process's own group or on any above it.
 */
export function cpuQuota(read: (path: string) => string): number {
  const textOf = (path: string): string => {
    try {
      return read(path).trim();
    } catch {
      return '';
    }
  };
  const own = /^0::(.*)$/m.exec(textOf('/proc/self/cgroup'))?.[1].split('/') ?? [''];
  const limits = [
    ...own.map((_, depth) => textOf(`/sys/fs/cgroup${own.slice(0, depth + 1).join('/')}/cpu.max`).split(' ')),
    // Version 1, as a container sees it.
    ['quota', 'period'].map((name) => textOf(`/sys/fs/cgroup/cpu/cpu.cfs_${name}_us`)),
  ];
  const shares = limits.map(([quota, period]) => Number(quota) / Number(period)).filter((share) => share > 0);
  return Math.max(1, Math.floor(Math.min(...shares)));
}
