// The entry of a worker thread. Importing the library defines every job and registers every class.
import './index.js';
import './execution/queue/jobs.js';
import './forecasts/forecast-job.js';
import { workerData } from 'node:worker_threads';
import { reportingProgress } from './core/progress.js';
import { RecentCache } from './core/recent-cache.js';
import { fromState } from './core/state.js';
import { type Outcome, perform } from './execution/job.js';
import { hookedRequire } from './execution/loaders.js';
import { loadModules } from './execution/modules.js';
import type { ThreadTask } from './execution/pool.js';

const modules: string[] = workerData;
const loading = loadModules(modules, hookedRequire(modules)).then(
  () => undefined,
  (error: unknown) => error,
);
const sessions = new RecentCache(2);

export default async function run({ job, session, shared, input, progress }: ThreadTask): Promise<Outcome> {
  const failure = await loading;
  const restore = (): unknown => {
    if (failure) throw failure;
    return sessions.get(session, () => fromState(shared));
  };
  // A job that reports progress is synchronous, and so is over before `perform` first waits.
  return reportingProgress(
    (share) => progress?.fill(share),
    () => perform(job, restore, input),
  );
}
