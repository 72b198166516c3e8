// The public API of lagcast/queue.
export { type QueueExecutor, type QueueExecutorOptions, queueExecutor } from './execution/queue/executor.js';
export type { ScheduleOptions } from './execution/queue/schedule.js';
