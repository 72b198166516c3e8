import type { BinnedData, BinnedFeature } from './binning.js';
import { type Buffers, layOut, SPLIT_FIELDS, TASK_FIELDS } from './buffers.js';
import { findCategoricalSplit } from './categorical-split.js';
import type { BoostingSettings } from './options.js';
import type { RowSet } from './row-set.js';
import { beats, type LeafSplit, type LeafSums } from './split.js';
import type { Workspace } from './workspace.js';

/** A leaf, and where its histogram is kept. */
export interface SearchedLeaf extends LeafSums {
  readonly slot: number;
}

/** How many leaves can be waiting for a split at once, each holding a histogram. */
export function slotCount(
  rowCount: number,
  { numLeaves, maxDepth, minChildSamples }: BoostingSettings,
): number {
  const byRows = Math.floor(rowCount / Math.max(2, 2 * minChildSamples));
  return Math.min(numLeaves, maxDepth > 0 ? 2 ** maxDepth : Infinity, byRows + 2);
}

/** Builds histograms and finds the best split of leaves. */
export class SplitSearch {
  readonly slotCount: number;
  readonly bind: Buffers['bind'];
  readonly #workspace: Workspace;
  readonly #settings: BoostingSettings;
  readonly #features: readonly BinnedFeature[];
  readonly #categorical: readonly number[];
  readonly #offsets: Buffers['offsets'];
  readonly #histograms: Float64Array;
  readonly #live: Uint8Array;
  readonly #splits: Float64Array;

  constructor(workspace: Workspace, data: BinnedData, settings: BoostingSettings) {
    const { rowCount, features } = data;
    const { offsets, splits, bind } = layOut(workspace, data, settings);
    this.slotCount = slotCount(rowCount, settings);
    this.bind = bind;
    this.#workspace = workspace;
    this.#settings = settings;
    this.#features = features;
    this.#categorical = features.flatMap(({ categories }, j) => (categories ? [j] : []));
    this.#offsets = offsets;
    this.#splits = splits;
    this.#live = workspace.allocate(Uint8Array, this.slotCount * features.length);
    this.#histograms = workspace.allocate(Float64Array, 2 * this.slotCount * offsets[features.length]);
  }

  /** Searches a root among the given features. */
  searchRoot(root: SearchedLeaf, rows: RowSet, features: Iterable<number>): LeafSplit | undefined {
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
  ): [LeafSplit | undefined, LeafSplit | undefined] {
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

  #best(leaf: SearchedLeaf, firstField: number): LeafSplit | undefined {
    const featureCount = this.#features.length;
    const splits = this.#splits;
    let at = firstField;
    for (let next = at; next < splits.length; next += TASK_FIELDS) if (splits[next] > splits[at]) at = next;
    let best: LeafSplit | undefined;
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
