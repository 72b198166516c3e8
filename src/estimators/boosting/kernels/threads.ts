// Fork and join over shared memory. The caller takes tasks like any worker, so it never waits for one to start, and a
// job with no worker at all simply runs on the caller.
import { data, job, SIGNALS } from './layout';
import { runTask } from './tasks';

export enum Kind {
  Search = 0,
  Partition = 1,
  Scores = 2,
  Binning = 3,
  Stripes = 4,
}

/** An i64: the generation above, so that a late claim cannot hit a later job, and the unclaimed tasks below. */
const UNCLAIMED: usize = SIGNALS;
/** Tasks that have not finished. */
const UNFINISHED: usize = SIGNALS + 64;
/** Counts the jobs that were offered to workers. Sleeping workers wait on it. */
const GENERATION: usize = SIGNALS + 128;
const SLEEPERS: usize = SIGNALS + 192;
const FAILED: usize = SIGNALS + 256;

/** Polls before a thread sleeps: about 0.2 ms, which bridges the gaps between the jobs of one tree. */
const SPINS: i32 = 200_000;

/** Runs tasks 0 to `taskCount - 1` and returns when all have finished. */
export function runJob(kind: Kind, taskCount: i32): void {
  job.kind = kind;
  job.taskCount = taskCount;
  if (data.threads === 1 || taskCount === 1) {
    for (let task = 0; task < taskCount; task++) runTask(task, 0);
    return;
  }
  atomic.store<i32>(UNFINISHED, taskCount);
  atomic.store<i64>(UNCLAIMED, ((<i64>atomic.load<i32>(GENERATION)) << 32) | taskCount);
  atomic.add<i32>(GENERATION, 1);
  if (atomic.load<i32>(SLEEPERS) > 0) atomic.notify(GENERATION, -1);
  drain(0);
  for (let spins = 0, left = atomic.load<i32>(UNFINISHED); left > 0; left = atomic.load<i32>(UNFINISHED)) {
    // Workers do not signal, which would cost each job a system call. Short naps free the core instead.
    if (spins < SPINS) spins++;
    else atomic.wait<i32>(UNFINISHED, left, 20_000);
  }
  if (atomic.load<i32>(FAILED)) unreachable();
}

/** The life of worker number `thread`, from 1. It never returns. */
export function work(thread: i32): void {
  for (;;) {
    const seen = atomic.load<i32>(GENERATION);
    drain(thread);
    let spins = thread < data.threads ? SPINS : 0;
    while (spins > 0 && atomic.load<i32>(GENERATION) === seen) spins--;
    if (spins > 0) continue;
    atomic.add<i32>(SLEEPERS, 1);
    atomic.wait<i32>(GENERATION, seen, -1);
    atomic.sub<i32>(SLEEPERS, 1);
  }
}

/** Called by a worker whose task trapped, so that the caller fails and does not wait for ever. */
export function abandonTask(): void {
  atomic.store<i32>(FAILED, 1);
  atomic.sub<i32>(UNFINISHED, 1);
}

function drain(thread: i32): void {
  for (let left = atomic.load<i64>(UNCLAIMED); <i32>left > 0; left = atomic.load<i64>(UNCLAIMED)) {
    if (thread >= data.threads) return;
    if (atomic.cmpxchg<i64>(UNCLAIMED, left, left - 1) !== left) continue;
    // The job cannot change while a claimed task is unfinished, so it is safe to read from here on.
    runTask(job.taskCount - <i32>left, thread);
    atomic.sub<i32>(UNFINISHED, 1);
  }
}
