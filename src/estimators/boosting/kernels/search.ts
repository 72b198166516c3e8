import { EPSILON, score } from './gain';
import { STRIDE, sumStripe, sumWide } from './histogram';
import {
  BIN_BYTES,
  data,
  Feature,
  featureAt,
  job,
  larger,
  Node,
  rules,
  SPLIT_BYTES,
  Split,
  smaller,
} from './layout';
import { scanFeature } from './scan';
import { featuresInStripe } from './stripes';
import { moveAndSubtract } from './subtract';
import { Kind, runJob } from './threads';

/** The features with two-byte bins in one task. */
const WIDE_GROUP: i32 = 8;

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
 * sibling's, and finds each task's best numeric split of both. For a root, the larger node's histogram is 0.
 */
export function evaluate(words: usize, wordCount: i32): void {
  job.items = words;
  job.itemCount = wordCount;
  runJob(Kind.Search, stripeCount() + (data.featureCount - data.narrowCount + WIDE_GROUP - 1) / WIDE_GROUP);
}

function stripeCount(): i32 {
  return (data.narrowCount + data.stripeWidth - 1) / data.stripeWidth;
}

/**
 * One task of `evaluate`: a stripe, or after those a group of wide features. A feature is only ever summed by one
 * thread, in row order, so threads change no result. Sets of features are held as bits until the end, since threads
 * that write to one cache line hold each other up.
 */
export function searchFeatures(task: i32, thread: i32): void {
  const wide = task >= stripeCount();
  const first = wide ? data.narrowCount + (task - stripeCount()) * WIDE_GROUP : task * data.stripeWidth;
  const count = wide ? min(WIDE_GROUP, data.featureCount - first) : featuresInStripe(first);
  const isRoot = larger.histogram === 0;
  const inherited = isRoot ? smaller.live : larger.live;
  let live: u64 = 0;
  for (let k = 0; k < count; k++) live |= (<u64>load<u8>(inherited + featureAt(first + k).index)) << k;

  let scratch = data.scratch + <usize>thread * data.scratchBytes;
  if (live && wide) sumWide(first, live, scratch, thread);
  else if (live) sumStripe(first, live, scratch, thread);

  const splits = data.splits + <usize>task * 3 * SPLIT_BYTES;
  const ofSmaller = reset(splits);
  const ofLarger = reset(splits + SPLIT_BYTES);
  const trial = reset(splits + 2 * SPLIT_BYTES);
  let smallerLive: u64 = 0;
  let largerLive: u64 = 0;
  for (; live; live &= live - 1) {
    const feature = featureAt(first + <i32>ctz(live));
    const offset = <usize>feature.offset * BIN_BYTES;
    moveAndSubtract(scratch, smaller.histogram + offset, isRoot ? 0 : larger.histogram + offset, feature);
    scratch += wide ? <usize>feature.binCount * BIN_BYTES : STRIDE;
    if (searchFeature(smaller, feature, ofSmaller, trial)) smallerLive |= live & -live;
    if (!isRoot && searchFeature(larger, feature, ofLarger, trial)) largerLive |= live & -live;
  }
  for (let k = 0; k < count; k++) {
    const index = featureAt(first + k).index;
    store<u8>(smaller.live + index, <u8>(smallerLive >> k) & 1);
    if (!isRoot) store<u8>(larger.live + index, <u8>(largerLive >> k) & 1);
  }
}

function reset(address: usize): Split {
  const split = changetype<Split>(address);
  split.gain = 0;
  split.bar = 0;
  return split;
}

/** Replaces `best` if the feature has a better split, and returns whether it stays live. */
function searchFeature(node: Node, feature: Feature, best: Split, trial: Split): bool {
  if (node.rowCount < 2 * rules.minRows) return false;
  // The caller searches categorical features.
  if (feature.kind === 2) return true;
  trial.gain = 0;
  trial.feature = feature.index;
  trial.bar = best.bar;
  scanFeature(node, feature, trial);
  if (trial.gain > best.gain) memory.copy(changetype<usize>(best), changetype<usize>(trial), SPLIT_BYTES);
  return trial.gain > 0;
}
