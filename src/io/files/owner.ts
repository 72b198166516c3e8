// Which process a lock or a temporary file belongs to, as a part of its name.
import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { hashOf } from '../../core/hash.js';

/** This process, as `machine.pid`. */
export function ownerTag(): string {
  return `${machine()}.${process.pid}`;
}

/** Whether the process of a tag is known to have ended. Of one on another machine, nothing is known. */
export function hasEnded(tag: string): boolean {
  const [host, pid] = tag.split('.');
  return host === machine() && !isRunning(Number(pid));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Process ids mean the same only on one host and, in containers, within one namespace. */
function machine(): string {
  let namespace = '';
  try {
    namespace = readlinkSync('/proc/self/ns/pid');
  } catch {
    // Only Linux has them.
  }
  return hashOf(hostname() + namespace).slice(0, 8);
}
