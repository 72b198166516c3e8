import { isMainThread } from 'node:worker_threads';
import { register } from 'lagcast';

export const bowl = ({ x }: { x: number }): number => (isMainThread ? 100 : (x - 1) ** 2);
register('bowl', bowl);
