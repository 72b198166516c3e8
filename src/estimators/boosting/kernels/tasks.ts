import { binColumn } from './binning';
import { job } from './layout';
import { partitionChunk } from './partition';
import { addStepsToBlock } from './scores';
import { searchFeatures } from './search';
import { fillStripesOfBlock } from './stripes';
import { Kind } from './threads';

/**
 * Runs one task of the current job. It is exported so that it stays a function of its own: V8 optimises a function
 * only for later calls, and a worker never returns from the loop that calls this.
 */
export function runTask(task: i32, thread: i32): void {
  if (job.kind === Kind.Search) searchFeatures(task, thread);
  else if (job.kind === Kind.Partition) partitionChunk(task);
  else if (job.kind === Kind.Scores) addStepsToBlock(task, thread);
  else if (job.kind === Kind.Binning) binColumn(task);
  else fillStripesOfBlock(task);
}
