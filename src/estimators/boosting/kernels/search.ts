import { EPSILON, score } from './gain';
import { accumulate, settle } from './histogram';
import { BIN_BYTES, data, featureAt, job, larger, Node, rules, SPLIT_BYTES, Split, smaller } from './layout';
import { scanFeature } from './scan';
import { featuresInStripe } from './stripes';
import { Kind, runJob } from './threads';

export function setNode(
  isLarger: bool,
  gradient: f64,
  hessian: f64,
  lower: f64,
  upper: f64,
  rowCount: i32,
  histogram: usize,
  live: usize,
): void {
  const node = isLarger ? larger : smaller;
  node.gradient = gradient;
  node.hessian = hessian;
  node.lower = lower;
  node.upper = upper;
  node.floor = score(gradient, hessian + 2 * EPSILON) + rules.minGain;
  node.rowCount = rowCount;
  node.histogram = histogram;
  node.live = live;
}

/**
 * Builds the histogram of the smaller node from its row set, turns the parent's (held by the larger node) into its
 * sibling's, and finds each stripe's best numeric split of both. For a root, the larger node's histogram is 0.
 */
export function evaluate(words: usize, wordCount: i32): void {
  job.items = words;
  job.itemCount = wordCount;
  runJob(Kind.Search, (data.featureCount + data.stripeWidth - 1) / data.stripeWidth);
}

/**
 * One task of `evaluate`. A feature is only ever summed by one thread, in row order, so threads change no result.
 * Sets of features are held as bits until the end, since threads that write to one cache line hold each other up.
 */
export function searchStripe(stripe: i32, thread: i32): void {
  const first = stripe * data.stripeWidth;
  const count = featuresInStripe(first);
  const isRoot = larger.histogram === 0;
  const inherited = (isRoot ? smaller.live : larger.live) + first;
  let live: u64 = 0;
  for (let k = 0; k < count; k++) live |= (<u64>load<u8>(inherited + k)) << k;

  const splits = data.splits + <usize>stripe * 3 * SPLIT_BYTES;
  const ofSmaller = reset(splits);
  const ofLarger = reset(splits + SPLIT_BYTES);
  const trial = reset(splits + 2 * SPLIT_BYTES);
  let scratch = data.scratch + <usize>(thread * (data.stripeWidth + 3)) * data.scratchStride;
  if (live) accumulate(first, live, scratch, thread);
  let smallerLive: u64 = 0;
  let largerLive: u64 = 0;
  for (; live; live &= live - 1, scratch += data.scratchStride) {
    const index = first + <i32>ctz(live);
    const feature = featureAt(index);
    const offset = <usize>feature.offset * BIN_BYTES;
    settle(scratch, smaller.histogram + offset, isRoot ? 0 : larger.histogram + offset, feature);
    if (searchFeature(smaller, index, ofSmaller, trial)) smallerLive |= live & -live;
    if (!isRoot && searchFeature(larger, index, ofLarger, trial)) largerLive |= live & -live;
  }
  for (let k = 0; k < count; k++) {
    store<u8>(smaller.live + first + k, <u8>(smallerLive >> k) & 1);
    if (!isRoot) store<u8>(larger.live + first + k, <u8>(largerLive >> k) & 1);
  }
}

function reset(address: usize): Split {
  const split = changetype<Split>(address);
  split.gain = 0;
  split.bar = 0;
  return split;
}

/** Replaces `best` if the feature has a better split, and returns whether it stays live. */
function searchFeature(node: Node, index: i32, best: Split, trial: Split): bool {
  const feature = featureAt(index);
  if (node.rowCount < 2 * rules.minRows) return false;
  // The caller searches categorical features.
  if (feature.kind === 2) return true;
  trial.gain = 0;
  trial.feature = index;
  trial.bar = best.bar;
  scanFeature(node, feature, trial);
  if (trial.gain > best.gain) memory.copy(changetype<usize>(best), changetype<usize>(trial), SPLIT_BYTES);
  return trial.gain > 0;
}
