import { CHUNK_COUNTS, data, job } from './layout';
import { chunkCount, chunkStart, Kind, runJob } from './threads';

/**
 * Reorders `rows` so that those going left come first, both sides in their old order, and returns how many go left.
 * `goesLeft` holds a byte, 0 or 1, for each bin of the feature.
 */
export function partition(rows: usize, rowCount: i32, feature: i32, goesLeft: usize): i32 {
  job.rows = rows;
  job.rowCount = rowCount;
  job.feature = feature;
  job.source = goesLeft;
  const chunks = chunkCount(rowCount);
  runJob(Kind.Partition, chunks);

  let to = rows;
  for (let chunk = 0; chunk < chunks; chunk++) {
    const bytes = load<usize>(CHUNK_COUNTS + 4 * chunk);
    memory.copy(to, leftOf(chunk), bytes);
    to += bytes;
  }
  const leftCount = <i32>((to - rows) >> 2);
  for (let chunk = 0; chunk < chunks; chunk++) {
    const bytes = (chunkStart(chunk + 1) - chunkStart(chunk)) * 4 - load<usize>(CHUNK_COUNTS + 4 * chunk);
    memory.copy(to, rightOf(chunk), bytes);
    to += bytes;
  }
  return leftCount;
}

/** One task of `partition`: deals a chunk's rows to two spare lists. */
export function partitionChunk(chunk: i32): void {
  if (data.wide) deal<u16>(chunk);
  else deal<u8>(chunk);
}

function deal<Bin>(chunk: i32): void {
  const bins = data.columns + <usize>job.feature * <usize>data.rowCount * sizeof<Bin>();
  const goesLeft = job.source;
  const end = job.rows + 4 * chunkStart(chunk + 1);
  let left = leftOf(chunk);
  let right = rightOf(chunk);
  for (let at = job.rows + 4 * chunkStart(chunk); at < end; at += 4) {
    // Writing to both lists and advancing one avoids a branch that cannot be predicted.
    const row = load<u32>(at);
    const step = (<usize>load<u8>(goesLeft + <usize>load<Bin>(bins + <usize>row * sizeof<Bin>()))) << 2;
    store<u32>(left, row);
    store<u32>(right, row);
    left += step;
    right += 4 - step;
  }
  store<usize>(CHUNK_COUNTS + 4 * chunk, left - leftOf(chunk));
}

function leftOf(chunk: i32): usize {
  return data.spare + 4 * chunkStart(chunk);
}

function rightOf(chunk: i32): usize {
  return leftOf(chunk) + 4 * <usize>data.rowCount;
}
