import { accumulate, settle } from './histogram';
import { BIN_BYTES, BLOCK, data, featureAt, job, larger, Node, rules, Split, smaller } from './layout';
import { scanFeature } from './scan';
import { Kind, runJob } from './threads';

const SPLIT_BYTES: usize = 40;

/**
 * Builds the histogram of the smaller node from `rows`, turns the parent's (held by the larger node) into its
 * sibling's, and finds each numeric feature's best split in both. For a root, the larger node's histogram is 0.
 */
export function evaluate(rows: usize): void {
  job.rows = rows;
  runJob(Kind.Search, (data.featureCount + BLOCK - 1) / BLOCK);
}

/** One task of `evaluate`. A block is only ever summed by one thread, in row order, so threads change no result. */
export function searchBlock(block: i32, thread: i32): void {
  const first = block * BLOCK;
  const count = min(BLOCK, data.featureCount - first);
  const isRoot = larger.histogram === 0;
  const live = isRoot ? smaller.live : larger.live;
  let mask = 0;
  for (let k = 0; k < count; k++) mask |= (<i32>load<u8>(live + first + k)) << k;

  const scratch = data.scratch + <usize>(thread * BLOCK) * data.scratchStride;
  if (mask) accumulate(block, mask, job.rows, smaller.rowCount, scratch);
  for (let k = 0; k < count; k++) {
    const index = first + k;
    const isLive = (mask & (1 << k)) !== 0;
    if (isLive) {
      const feature = featureAt(index);
      const offset = <usize>feature.offset * BIN_BYTES;
      const parent: usize = isRoot ? 0 : larger.histogram + offset;
      settle(scratch + <usize>k * data.scratchStride, smaller.histogram + offset, parent, feature);
    }
    searchFeature(smaller, index, isLive, index);
    if (!isRoot) searchFeature(larger, index, isLive, data.featureCount + index);
  }
}

function searchFeature(node: Node, index: i32, isLive: bool, result: i32): void {
  const feature = featureAt(index);
  const split = changetype<Split>(data.splits + <usize>result * SPLIT_BYTES);
  split.gain = 0;
  // Categorical features stay live here: the caller searches them.
  const stays =
    isLive && node.rowCount >= 2 * rules.minRows && (feature.kind === 2 || scanFeature(node, feature, split));
  store<bool>(node.live + index, stays);
}
