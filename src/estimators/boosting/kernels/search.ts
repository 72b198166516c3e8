import { accumulate, settle } from './histogram';
import { BIN_BYTES, data, featureAt, job, larger, Node, rules, Split, smaller } from './layout';
import { scanFeature } from './scan';
import { featuresInStripe } from './stripes';
import { Kind, runJob } from './threads';

const SPLIT_BYTES: usize = 40;

/**
 * Builds the histogram of the smaller node from its row set, turns the parent's (held by the larger node) into its
 * sibling's, and finds each numeric feature's best split in both. For a root, the larger node's histogram is 0.
 */
export function evaluate(words: usize, wordCount: i32): void {
  job.items = words;
  job.itemCount = wordCount;
  runJob(Kind.Search, (data.featureCount + data.stripeWidth - 1) / data.stripeWidth);
}

/** One task of `evaluate`. A feature is only ever summed by one thread, in row order, so threads change no result. */
export function searchStripe(stripe: i32, thread: i32): void {
  const first = stripe * data.stripeWidth;
  const isRoot = larger.histogram === 0;
  const live = isRoot ? smaller.live : larger.live;
  let scratch = data.scratch + <usize>(thread * (data.stripeWidth + 3)) * data.scratchStride;
  accumulate(first, live, scratch, thread);
  for (let index = first; index < first + featuresInStripe(first); index++) {
    const isLive = load<bool>(live + index);
    if (isLive) {
      const feature = featureAt(index);
      const offset = <usize>feature.offset * BIN_BYTES;
      settle(scratch, smaller.histogram + offset, isRoot ? 0 : larger.histogram + offset, feature);
      scratch += data.scratchStride;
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
