import type { BinnedFeature } from './binning.js';
import { findCategoricalSplit } from './categorical-split.js';
import type { BoostingSettings } from './options.js';
import { type RowSet, WORD_BYTES, wordsFor } from './row-set.js';
import { beats, type LeafSums, type Split } from './split.js';
import type { Workspace } from './workspace.js';

/** A leaf, and where its histogram is kept. */
export interface SearchedLeaf extends LeafSums {
  readonly slot: number;
}

/** The binned training matrix, as the kernels read it. */
export interface BinnedData {
  readonly rowCount: number;
  readonly features: readonly BinnedFeature[];
  /** Each cell's bin, feature by feature. */
  readonly bins: Uint8Array | Uint16Array;
  /** A gradient for each row, followed by its hessian unless all of those are 1. */
  readonly gradients: Float32Array;
  readonly monotone: readonly number[];
  readonly unitHessians: boolean;
  readonly threads: number;
}

/** A thread needs about this many features to be worth its own pass over the rows. */
export const FEATURES_A_THREAD = 8;
/** A row of a stripe is at most a cache line long. Two-byte bins have larger histograms, and so fewer at once. */
const WIDEST_STRIPE = 64;
/** See ./kernels/batch.ts. */
const BATCH_BYTES = 64 + 36 * (2048 + 64);
/** The bins between scratch histograms that the one-byte kernel is compiled for. */
const NARROW_STRIDE = 260;
/** The f64 that a Split of ./kernels/layout.ts takes up, and the three that each stripe has. */
const SPLIT_FIELDS = 8;
const STRIPE_FIELDS = 3 * SPLIT_FIELDS;

/** How many leaves can be waiting for a split at once, each holding a histogram. */
export function slotCount(
  rowCount: number,
  { numLeaves, maxDepth, minChildSamples }: BoostingSettings,
): number {
  const byRows = Math.floor(rowCount / Math.max(2, 2 * minChildSamples));
  return Math.min(numLeaves, maxDepth > 0 ? 2 ** maxDepth : Infinity, byRows + 2);
}

/** The features in a stripe (see ./kernels/stripes.ts): a multiple of four that gives every thread as many stripes. */
function stripeWidth(featureCount: number, threads: number, wide: boolean): number {
  const stripes = threads * Math.ceil(featureCount / (threads * (wide ? WIDEST_STRIPE / 4 : WIDEST_STRIPE)));
  return 4 * Math.ceil(featureCount / stripes / 4);
}

/** Builds histograms and finds the best split of leaves. */
export class SplitSearch {
  readonly slotCount: number;
  /** Tells the kernels about this run. Call it whenever another run may have used them. */
  readonly bind: () => void;
  readonly #workspace: Workspace;
  readonly #settings: BoostingSettings;
  readonly #features: readonly BinnedFeature[];
  readonly #categorical: readonly number[];
  /** The first bin of each feature within a histogram, and then the total. */
  readonly #offsets: readonly number[];
  readonly #histograms: Float64Array;
  readonly #live: Uint8Array;
  readonly #splits: Float64Array;

  constructor(workspace: Workspace, data: BinnedData, settings: BoostingSettings) {
    const { rowCount, features, bins, gradients, monotone, unitHessians, threads } = data;
    const offsets = [0];
    const table = workspace.allocate(Int32Array, 5 * features.length);
    features.forEach(({ binCount, categories, hasMissing, impliedBin }, j) => {
      table.set([offsets[j], binCount, categories ? 2 : Number(hasMissing), monotone[j], impliedBin], 5 * j);
      offsets.push(offsets[j] + binCount);
    });
    const wide = bins.BYTES_PER_ELEMENT === 2;
    const stride = features.reduce((most, { binCount }) => Math.max(most, binCount), NARROW_STRIDE);
    const binSizes = workspace.allocate(Int32Array, offsets[features.length]);
    for (const [j, { sizes }] of features.entries()) binSizes.set(sizes, offsets[j]);
    const width = stripeWidth(features.length, threads, wide);
    // The kernel sums four features at a time, so up to three more than there are.
    const scratch = workspace.allocate(Float64Array, 2 * threads * (width + 3) * stride);
    const batches = workspace.allocate(Uint8Array, threads * BATCH_BYTES);
    const stripes = workspace.allocate(Int32Array, wide ? 0 : Math.ceil(features.length / 4) * rowCount);
    const spare = workspace.allocate(Uint8Array, 2 * WORD_BYTES * wordsFor(rowCount));

    this.slotCount = slotCount(rowCount, settings);
    this.#workspace = workspace;
    this.#settings = settings;
    this.#features = features;
    this.#categorical = features.flatMap(({ categories }, j) => (categories ? [j] : []));
    this.#offsets = offsets;
    this.#live = workspace.allocate(Uint8Array, this.slotCount * features.length);
    this.#splits = workspace.allocate(Float64Array, STRIPE_FIELDS * Math.ceil(features.length / width));
    this.#histograms = workspace.allocate(Float64Array, 2 * this.slotCount * offsets[features.length]);
    this.bind = (): void => {
      const { kernels } = workspace;
      kernels.setMatrix(rowCount, features.length, bins.byteOffset, wide, threads);
      kernels.setBuffers(
        stripes.byteOffset,
        width,
        table.byteOffset,
        binSizes.byteOffset,
        gradients.byteOffset,
        scratch.byteOffset,
        16 * stride,
        batches.byteOffset,
        this.#splits.byteOffset,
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
    this.bind();
    if (!wide) workspace.kernels.fillStripes();
  }

  /** Searches a root among the given features. */
  searchRoot(root: SearchedLeaf, rows: RowSet, features: Iterable<number>): Split | undefined {
    const first = root.slot * this.#features.length;
    this.#live.fill(0, first, first + this.#features.length);
    for (const feature of features) this.#live[first + feature] = 1;
    this.#describe(root, false);
    this.#workspace.kernels.setNode(true, 0, 0, 0, 0, 0, 0, 0);
    this.#workspace.kernels.evaluate(rows.address, rows.words);
    return this.#best(root, 0);
  }

  /** Searches two siblings. `rows` are the smaller one's; the larger has their parent's slot. */
  searchPair(
    smaller: SearchedLeaf,
    larger: SearchedLeaf,
    rows: RowSet,
  ): [Split | undefined, Split | undefined] {
    this.#describe(smaller, false);
    this.#describe(larger, true);
    this.#workspace.kernels.evaluate(rows.address, rows.words);
    return [this.#best(smaller, 0), this.#best(larger, SPLIT_FIELDS)];
  }

  #describe({ gradient, hessian, limits, rowCount, slot }: SearchedLeaf, isLarger: boolean): void {
    this.#workspace.kernels.setNode(
      isLarger,
      gradient,
      hessian,
      limits?.lower ?? -Infinity,
      limits?.upper ?? Infinity,
      rowCount,
      this.#histograms.byteOffset + 16 * slot * this.#offsets[this.#features.length],
      this.#live.byteOffset + slot * this.#features.length,
    );
  }

  #best(leaf: SearchedLeaf, firstField: number): Split | undefined {
    const featureCount = this.#features.length;
    const splits = this.#splits;
    let at = firstField;
    for (let next = at; next < splits.length; next += STRIPE_FIELDS) if (splits[next] > splits[at]) at = next;
    let best: Split | undefined;
    if (splits[at] > 0) {
      best = {
        feature: splits[at + 1],
        gain: splits[at],
        left: splits[at + 2],
        missingLeft: splits[at + 3] === 1,
        leftGradient: splits[at + 4],
        leftHessian: splits[at + 5],
        penalties: this.#settings,
      };
    }
    const base = leaf.slot * this.#offsets[featureCount];
    for (const j of this.#categorical) {
      if (!this.#live[leaf.slot * featureCount + j]) continue;
      const histogram = this.#histograms.subarray(
        2 * (base + this.#offsets[j]),
        2 * (base + this.#offsets[j + 1]),
      );
      const split = findCategoricalSplit(j, histogram, leaf, this.#settings);
      if (!split) this.#live[leaf.slot * featureCount + j] = 0;
      else if (beats(split, best)) best = split;
    }
    return best;
  }
}
