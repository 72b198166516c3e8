// The jobs that a queue's worker gives to its own threads.
import { defineJob, type Job } from '../job.js';

/** Succeeds if the modules have loaded. */
export const readyJob: Job<unknown, unknown, boolean> = defineJob('ready', () => true);

/** Calls a registered function for what it does. */
export const scheduledJob: Job<unknown, () => unknown, void> = defineJob(
  'scheduled',
  async (_: unknown, task: () => unknown) => void (await task()),
);
