// Lays out what the kernels need to search a binned matrix. ./kernels/layout.ts describes each part.
import { range, sum } from '../../core/numeric.js';
import type { BinnedData } from './binning.js';
import type { BoostingSettings } from './options.js';
import { WORD_BYTES, wordsFor } from './row-set.js';
import type { Workspace } from './workspace.js';

/** A row of a stripe is at most a cache line long. */
const WIDEST_STRIPE = 64;
// These are compiled into the kernels.
const BIN_BYTES = 16;
const NARROW_STRIDE = 260 * BIN_BYTES;
const WIDE_GROUP = 8;
const BATCH_BYTES = 64 + 36 * (2048 + 64);
const FEATURE_FIELDS = 7;
/** The f64 that a LeafSplit takes up, and the three that each task has. */
export const SPLIT_FIELDS = 8;
export const TASK_FIELDS = 3 * SPLIT_FIELDS;

export interface Buffers {
  /** The first bin of each feature within a histogram, and then the total. */
  readonly offsets: readonly number[];
  /** What the tasks of the last search found. */
  readonly splits: Float64Array;
  /** Tells the kernels about this run. Call it whenever another run may have used them. */
  bind(): void;
}

export function layOut(workspace: Workspace, data: BinnedData, settings: BoostingSettings): Buffers {
  const { rowCount, features, columns, gradients, monotone, unitHessians, threads } = data;
  const [narrow, wide] = [1, 2].map((bytes) =>
    range(features.length).filter((j) => columns[j].BYTES_PER_ELEMENT === bytes),
  );
  const offsets = [0];
  for (const [j, { binCount }] of features.entries()) offsets.push(offsets[j] + binCount);
  const table = workspace.allocate(Int32Array, FEATURE_FIELDS * features.length);
  const binSizes = workspace.allocate(Int32Array, offsets[features.length]);
  [...narrow, ...wide].forEach((j, position) => {
    const { binCount, categories, hasMissing, impliedBin, sizes } = features[j];
    const kind = categories ? 2 : Number(hasMissing);
    table.set(
      [j, columns[j].byteOffset, offsets[j], binCount, kind, monotone[j], impliedBin],
      FEATURE_FIELDS * position,
    );
    binSizes.set(sizes, offsets[j]);
  });

  const width = stripeWidth(narrow.length, threads);
  const largest = wide
    .map((j) => features[j].binCount)
    .sort((a, b) => b - a)
    .slice(0, WIDE_GROUP);
  // The kernel sums four narrow features at a time, so up to three more than there are.
  const scratchBytes = Math.max((width + 3) * NARROW_STRIDE, sum(largest) * BIN_BYTES);
  const scratch = workspace.allocate(Uint8Array, threads * scratchBytes);
  const batches = workspace.allocate(Uint8Array, threads * BATCH_BYTES);
  const stripes = workspace.allocate(Int32Array, Math.ceil(narrow.length / 4) * rowCount);
  const spare = workspace.allocate(Uint8Array, 2 * WORD_BYTES * wordsFor(rowCount));
  const tasks = Math.ceil(narrow.length / width) + Math.ceil(wide.length / WIDE_GROUP);
  const splits = workspace.allocate(Float64Array, TASK_FIELDS * tasks);

  const { kernels } = workspace;
  const bind = (): void => {
    kernels.setSize(rowCount, threads);
    kernels.setBuffers(
      features.length,
      narrow.length,
      stripes.byteOffset,
      width,
      table.byteOffset,
      binSizes.byteOffset,
      gradients.byteOffset,
      scratch.byteOffset,
      scratchBytes,
      batches.byteOffset,
      splits.byteOffset,
      spare.byteOffset,
    );
    kernels.setRules(
      settings.regAlpha,
      settings.regLambda,
      settings.minSplitGain,
      settings.minChildWeight,
      settings.maxDeltaStep,
      Math.max(1, settings.minChildSamples),
      unitHessians,
      monotone.some(Boolean),
    );
  };
  bind();
  if (narrow.length > 0) kernels.fillStripes();
  return { offsets, splits, bind };
}

/** The features in a stripe (see ./kernels/stripes.ts): a multiple of four that gives every thread as many stripes. */
function stripeWidth(featureCount: number, threads: number): number {
  const stripes = threads * Math.ceil(featureCount / (threads * WIDEST_STRIPE));
  return 4 * (Math.ceil(featureCount / stripes / 4) || 1);
}
