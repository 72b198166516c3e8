// The fixed part of the shared memory, below address 2048. Every thread's instance sees the same records.

/** A bin of a histogram is the f64x2 (sum of gradients, sum of hessians). */
export const BIN_BYTES: usize = 16;

/** The binned matrix and the buffers that go with it. */
@unmanaged
export class Data {
  rowCount!: i32;
  featureCount!: i32;
  /** The features whose bins take one byte. The others take two. */
  narrowCount!: i32;
  threads!: i32;
  /** The one-byte bins again, row by row, in stripes of `stripeWidth` features. See ./stripes. */
  stripes!: usize;
  stripeWidth!: i32;
  /** One Feature for each, the narrow ones first. */
  features!: usize;
  /** An i32 for each bin of a histogram: the rows of the whole matrix that are in it. */
  binSizes!: usize;
  /** For each row an f32 gradient, followed by an f32 hessian unless all of those are 1. */
  gradients!: usize;
  /** For each thread, `scratchBytes` for the histograms of a task. They are all zero between tasks. */
  scratch!: usize;
  scratchBytes!: usize;
  /** BATCH_BYTES for each thread. See ./batch. */
  batches!: usize;
  /** For each task of a search, its best Split of the smaller node, that of the larger, and one to work in. */
  splits!: usize;
  /** Room for two sets of all the rows, for partitioning. */
  spare!: usize;
}

/** What a split must satisfy, and how it is scored. */
@unmanaged
export class Rules {
  l1!: f64;
  l2!: f64;
  minGain!: f64;
  minHessian!: f64;
  maxStep!: f64;
  minRows!: i32;
  /** Whether every hessian is 1, so that a sum of hessians is a count of rows. */
  unitHessians!: bool;
  /** Whether outputs can be clamped, by `maxStep` or by monotone constraints. */
  clamped!: bool;
}

/** A leaf that is being searched for its best split. */
@unmanaged
export class Node {
  gradient!: f64;
  hessian!: f64;
  lower!: f64;
  upper!: f64;
  /** The score that a split must beat. */
  floor!: f64;
  rowCount!: i32;
  histogram!: usize;
  /** A byte for each feature: whether it is still worth trying. */
  live!: usize;
}

@unmanaged
export class Feature {
  /** Its place in the matrix. */
  index!: i32;
  /** Each row's bin. */
  column!: usize;
  /** Its first bin within a node's histogram. */
  offset!: i32;
  binCount!: i32;
  /** 0 for numeric, 1 for numeric with NaN in the last bin, 2 for categorical. */
  kind!: i32;
  /** -1, 0 or 1. */
  monotone!: i32;
  /** The bin that is taken as the node's sums less the other bins. See BinnedFeature in ../binning.ts. */
  impliedBin!: i32;
}

/** All f64, so that the caller reads it through one view. Each has a cache line to itself. */
@unmanaged
export class Split {
  gain!: f64;
  feature!: f64;
  /** The last bin that goes left. */
  threshold!: f64;
  missingLeft!: f64;
  leftGradient!: f64;
  leftHessian!: f64;
  /** The best score so far, which lets the scan pass over thresholds that cannot reach it. */
  bar!: f64;
}

export const SPLIT_BYTES: usize = 64;

/** Work that is cut into numbered tasks. */
@unmanaged
export class Job {
  kind!: i32;
  taskCount!: i32;
  /** What the tasks work through: the words of a row set, columns to bin, or the steps of leaves. */
  items!: usize;
  itemCount!: i32;
  /** The arguments that only some kinds have. */
  source!: usize;
  target!: usize;
  wide!: bool;
  firstLeft!: i32;
  lastLeft!: i32;
}

export const data = changetype<Data>(64);
export const rules = changetype<Rules>(128);
export const smaller = changetype<Node>(192);
export const larger = changetype<Node>(256);
export const job = changetype<Job>(320);
/** Counters for ./threads, each on a cache line of its own. */
export const SIGNALS: usize = 384;
/** Four i32 from each task of a partition, of which there are at most MAX_CHUNKS. */
export const CHUNK_COUNTS: usize = 1024;
export const MAX_CHUNKS: i32 = 64;

export function featureAt(position: i32): Feature {
  return changetype<Feature>(data.features + <usize>position * offsetof<Feature>());
}

export function setSize(rowCount: i32, threads: i32): void {
  data.rowCount = rowCount;
  data.threads = threads;
}

export function setBuffers(
  featureCount: i32,
  narrowCount: i32,
  stripes: usize,
  stripeWidth: i32,
  features: usize,
  binSizes: usize,
  gradients: usize,
  scratch: usize,
  scratchBytes: usize,
  batches: usize,
  splits: usize,
  spare: usize,
): void {
  data.featureCount = featureCount;
  data.narrowCount = narrowCount;
  data.stripes = stripes;
  data.stripeWidth = stripeWidth;
  data.features = features;
  data.binSizes = binSizes;
  data.gradients = gradients;
  data.scratch = scratch;
  data.scratchBytes = scratchBytes;
  data.batches = batches;
  data.splits = splits;
  data.spare = spare;
}

/** JavaScript fills shared memory an element at a time, which is many times slower. */
export function clear(address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes);
}

export function setRules(
  l1: f64,
  l2: f64,
  minGain: f64,
  minHessian: f64,
  maxStep: f64,
  minRows: i32,
  unitHessians: bool,
  clamped: bool,
): void {
  rules.l1 = l1;
  rules.l2 = l2;
  rules.minGain = minGain;
  rules.minHessian = minHessian;
  rules.maxStep = maxStep;
  rules.minRows = minRows;
  rules.unitHessians = unitHessians;
  rules.clamped = clamped;
}
