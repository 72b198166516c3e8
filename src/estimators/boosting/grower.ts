import { range } from '../../core/numeric.js';
import type { BinnedData, BinnedFeature } from './binning.js';
import { EPSILON, leafOutput } from './leaf-math.js';
import { LeafQueue } from './leaf-queue.js';
import type { BoostingSettings } from './options.js';
import { type RowSet, WORD_BYTES } from './row-set.js';
import { SplitSearch } from './search.js';
import type { LeafSplit, LeafSums } from './split.js';
import type { Tree, TreeSplit } from './tree.js';
import type { Workspace } from './workspace.js';

/** A leaf of the tree being grown. */
export interface GrownLeaf extends LeafSums {
  /** The rows that it learns from, and those that sampling left out, which only follow along. */
  readonly rows: RowSet;
  readonly idleRows: RowSet;
  readonly value: number;
  readonly depth: number;
  /** The split above it. */
  readonly parent: TreeSplit | undefined;
  slot: number;
  best: LeafSplit | undefined;
}

/** Grows one tree at a time from the current gradients, always splitting the leaf that gains most. */
export class Grower {
  readonly #workspace: Workspace;
  readonly #data: BinnedData;
  readonly #settings: BoostingSettings;
  readonly #search: SplitSearch;
  readonly #goesLeft: Uint8Array;
  readonly #dealt: Int32Array;
  readonly #sums: Float64Array;

  constructor(workspace: Workspace, data: BinnedData, settings: BoostingSettings) {
    this.#workspace = workspace;
    this.#data = data;
    this.#settings = settings;
    this.#goesLeft = workspace.allocate(Uint8Array, 65_536);
    this.#dealt = workspace.allocate(Int32Array, 3);
    this.#sums = workspace.allocate(Float64Array, 2);
    this.#search = new SplitSearch(workspace, data, settings);
  }

  bind(): void {
    this.#search.bind();
  }

  /** Grows a tree on `rows` and `features`. The leaves' row sets take the place of the two given. */
  grow(rows: RowSet, idleRows: RowSet, features: Iterable<number>): { tree: Tree; leaves: GrownLeaf[] } {
    const { numLeaves, maxDepth } = this.#settings;
    const freeSlots = range(this.#search.slotCount).slice(1).reverse();
    const leaves = [this.#root(rows, idleRows)];
    const splits: TreeSplit[] = [];
    leaves[0].best = this.#search.searchRoot(leaves[0], rows, features);
    const waiting = new LeafQueue();
    if (leaves[0].best) waiting.add(0, leaves[0].best);
    // Where rows are counted exactly, no split fails, so it is known which leaves will never get their turn.
    const isSure = this.#data.unitHessians && this.#settings.minChildSamples > 0;

    for (let next = waiting.takeBest(); next; next = waiting.takeBest()) {
      const { position, split } = next;
      const leaf = leaves[position];
      const node = describeSplit(leaf, split, this.#data.features[split.feature], position, leaves.length);
      node.gain += this.#settings.minSplitGain;
      const children = this.#divide(leaf, split, node);
      if (!children) {
        // Counts are estimated from hessians, and rounding can promise rows to a side that has none.
        freeSlots.push(leaf.slot);
        continue;
      }
      if (leaf.parent) leaf.parent[leaf.parent.left === ~position ? 'left' : 'right'] = splits.length;
      splits.push(node);
      const [left, right] = children;
      leaves[position] = left;
      leaves.push(right);
      if (leaves.length === numLeaves) break;

      const [smaller, larger] = left.rowCount < right.rowCount ? [left, right] : [right, left];
      larger.slot = leaf.slot;
      smaller.slot = freeSlots.pop() as number;
      if (left.depth !== maxDepth && larger.rowCount >= 2 * this.#settings.minChildSamples) {
        [smaller.best, larger.best] = this.#search.searchPair(smaller, larger, smaller.rows);
      }
      children.forEach(({ best, slot }, side) => {
        if (best) waiting.add(side === 0 ? position : leaves.length - 1, best);
        else freeSlots.push(slot);
      });
      // A histogram that is written over soon is still in the cache.
      while (isSure && waiting.size > numLeaves - leaves.length)
        freeSlots.push(leaves[waiting.dropWorst()].slot);
    }
    const treeLeaves = leaves.map(({ value, rowCount, hessian }) => ({
      value,
      count: rowCount,
      weight: hessian,
    }));
    return { tree: { splits, leaves: treeLeaves }, leaves };
  }

  #root(rows: RowSet, idleRows: RowSet): GrownLeaf {
    this.#workspace.kernels.sumGradients(rows.address, rows.words, rows.count, this.#sums.byteOffset);
    const [gradient, hessian] = this.#sums;
    return {
      gradient,
      hessian,
      rowCount: rows.count,
      limits: this.#data.monotone.some(Boolean) ? { lower: -Infinity, upper: Infinity } : undefined,
      rows,
      idleRows,
      value: leafOutput(gradient, hessian + EPSILON, this.#settings),
      depth: 0,
      parent: undefined,
      slot: 0,
      best: undefined,
    };
  }

  /** Deals a leaf's rows to two children, or returns undefined if one would be empty. */
  #divide(leaf: GrownLeaf, split: LeafSplit, parent: TreeSplit): GrownLeaf[] | undefined {
    const rows = this.#partition(leaf.rows, split);
    if (rows[0].count === 0 || rows[1].count === 0) return undefined;
    const idleRows = this.#partition(leaf.idleRows, split);

    const gradients = [split.leftGradient, leaf.gradient - split.leftGradient];
    const hessians = [split.leftHessian, leaf.hessian + 2 * EPSILON - split.leftHessian];
    const children = [0, 1].map((side) => ({
      gradient: gradients[side],
      hessian: hessians[side] - EPSILON,
      rowCount: rows[side].count,
      limits: leaf.limits && { ...leaf.limits },
      rows: rows[side],
      idleRows: idleRows[side],
      value: leafOutput(gradients[side], hessians[side], split.penalties, leaf.limits),
      depth: leaf.depth + 1,
      parent,
      slot: -1,
      best: undefined,
    }));
    const direction = this.#data.monotone[split.feature];
    const [low, high] = direction > 0 ? children : children.toReversed();
    if (direction !== 0 && low.limits && high.limits) {
      low.limits.upper = high.limits.lower = (low.value + high.value) / 2;
    }
    return children;
  }

  #partition(set: RowSet, { feature, left, missingLeft }: LeafSplit): RowSet[] {
    if (set.count === 0) return [set, set];
    const { binCount, hasMissing } = this.#data.features[feature];
    const column = this.#data.columns[feature];
    const wide = column.BYTES_PER_ELEMENT === 2;
    const isRange = typeof left === 'number' && !wide;
    if (!isRange) {
      const goesLeft = this.#goesLeft.fill(0, 0, binCount);
      if (typeof left === 'number') goesLeft.fill(1, 0, left + 1);
      else for (const bin of left) goesLeft[bin] = 1;
      if (hasMissing) goesLeft[binCount - 1] = Number(missingLeft);
    }
    this.#workspace.kernels.partition(
      set.address,
      set.words,
      column.byteOffset,
      wide,
      hasMissing && missingLeft ? binCount - 1 : 0,
      isRange ? left : 0,
      isRange ? 0 : this.#goesLeft.byteOffset,
      this.#dealt.byteOffset,
    );
    const count = this.#dealt[0];
    return [
      { address: set.address, words: this.#dealt[1], count },
      { address: set.address + WORD_BYTES * count, words: this.#dealt[2], count: set.count - count },
    ];
  }
}

/** A split in terms of the feature's values and not its bins. */
function describeSplit(
  leaf: GrownLeaf,
  split: LeafSplit,
  feature: BinnedFeature,
  left: number,
  right: number,
): TreeSplit {
  const { bounds, categories = [], hasMissing } = feature;
  return {
    value: leaf.value,
    count: leaf.rowCount,
    weight: leaf.hessian,
    feature: split.feature,
    gain: split.gain,
    threshold: typeof split.left === 'number' ? Math.min(bounds[split.left], 1e300) : 0,
    missing: hasMissing ? 'nan' : 'none',
    missingLeft: split.missingLeft,
    categories:
      typeof split.left === 'number'
        ? undefined
        : split.left.map((bin) => categories[bin - 1]).sort((a, b) => a - b),
    left: ~left,
    right: ~right,
  };
}
