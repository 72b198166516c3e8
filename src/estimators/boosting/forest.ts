import type { FeatureMatrix } from '../feature-matrix.js';
import { goesLeft, type Tree, type TreeSplit, ZERO } from './tree.js';

/** Trees flattened into a few arrays for prediction. The nodes are all the splits, and then all the leaves. */
export class Forest {
  readonly #outputs: number;
  readonly #roots: Int32Array;
  readonly #splits: TreeSplit[];
  readonly #features: Int32Array;
  /** NaN at a split that a comparison cannot decide. */
  readonly #thresholds: Float64Array;
  /** The left and right child of each node. A leaf is its own child. */
  readonly #children: Int32Array;
  readonly #leafValues: Float64Array;
  /** Whether every split is a comparison, given a row without NaN. */
  readonly #plain: boolean;

  /** `trees` come round by round, `outputs` to a round. */
  constructor(trees: readonly Tree[], outputs: number) {
    const splits = trees.flatMap((tree) => tree.splits);
    const isPlain = (split: TreeSplit): boolean => !split.categories && split.missing !== 'zero';
    this.#outputs = outputs;
    this.#splits = splits;
    this.#plain = splits.every(isPlain);
    this.#leafValues = new Float64Array(trees.flatMap((tree) => tree.leaves.map(({ value }) => value)));
    const nodes = splits.length + this.#leafValues.length;
    this.#features = new Int32Array(nodes);
    this.#features.set(splits.map(({ feature }) => feature));
    this.#thresholds = new Float64Array(nodes);
    this.#thresholds.set(splits.map((split) => (isPlain(split) ? split.threshold : NaN)));
    this.#children = new Int32Array(2 * nodes).map((_, i) => i >> 1);
    this.#roots = new Int32Array(trees.length);
    let [firstNode, firstLeaf] = [0, splits.length];
    trees.forEach((tree, t) => {
      const place = (child: number): number => (child < 0 ? ~child + firstLeaf : child + firstNode);
      this.#roots[t] = place(tree.splits.length > 0 ? 0 : ~0);
      tree.splits.forEach(({ left, right }, i) => {
        this.#children[2 * (firstNode + i)] = place(left);
        this.#children[2 * (firstNode + i) + 1] = place(right);
      });
      firstNode += tree.splits.length;
      firstLeaf += tree.leaves.length;
    });
  }

  /** Adds the first `rounds` rounds to `scores`, which has `outputs` values a row, and returns it. */
  addScores(X: FeatureMatrix, rounds: number, scores: Float64Array): Float64Array {
    const { sources, rows } = X;
    const outputs = this.#outputs;
    const row = new Float64Array(sources.length);
    for (let i = 0; i < rows.length; i++) {
      let plain = this.#plain;
      for (let j = 0; j < row.length; j++) {
        const value = sources[j][rows[i]];
        row[j] = Math.abs(value) <= ZERO ? 0 : value;
        if (Number.isNaN(value)) plain = false;
      }
      for (let output = 0; output < outputs; output++) {
        const at = i * outputs + output;
        scores[at] = plain
          ? this.#sumPlain(row, output, rounds * outputs, scores[at])
          : this.#sumGeneral(row, output, rounds * outputs, scores[at]);
      }
    }
    return scores;
  }

  #sumPlain(row: Float64Array, firstTree: number, endTree: number, start: number): number {
    const roots = this.#roots;
    const features = this.#features;
    const thresholds = this.#thresholds;
    const children = this.#children;
    const leafValues = this.#leafValues;
    const firstLeaf = this.#splits.length;
    const step = this.#outputs;
    let total = start;
    let t = firstTree;
    // Each step down a tree waits for the last, so eight trees are walked at once. They are still added in order.
    for (; t + 7 * step < endTree; t += 8 * step) {
      let a = roots[t];
      let b = roots[t + step];
      let c = roots[t + 2 * step];
      let d = roots[t + 3 * step];
      let e = roots[t + 4 * step];
      let f = roots[t + 5 * step];
      let g = roots[t + 6 * step];
      let h = roots[t + 7 * step];
      do {
        a = children[2 * a + +(row[features[a]] > thresholds[a])];
        b = children[2 * b + +(row[features[b]] > thresholds[b])];
        c = children[2 * c + +(row[features[c]] > thresholds[c])];
        d = children[2 * d + +(row[features[d]] > thresholds[d])];
        e = children[2 * e + +(row[features[e]] > thresholds[e])];
        f = children[2 * f + +(row[features[f]] > thresholds[f])];
        g = children[2 * g + +(row[features[g]] > thresholds[g])];
        h = children[2 * h + +(row[features[h]] > thresholds[h])];
      } while (
        ((a - firstLeaf) |
          (b - firstLeaf) |
          (c - firstLeaf) |
          (d - firstLeaf) |
          (e - firstLeaf) |
          (f - firstLeaf) |
          (g - firstLeaf) |
          (h - firstLeaf)) <
        0
      );
      total += leafValues[a - firstLeaf];
      total += leafValues[b - firstLeaf];
      total += leafValues[c - firstLeaf];
      total += leafValues[d - firstLeaf];
      total += leafValues[e - firstLeaf];
      total += leafValues[f - firstLeaf];
      total += leafValues[g - firstLeaf];
      total += leafValues[h - firstLeaf];
    }
    return this.#sumGeneral(row, t, endTree, total);
  }

  #sumGeneral(row: Float64Array, firstTree: number, endTree: number, start: number): number {
    const firstLeaf = this.#splits.length;
    let total = start;
    for (let t = firstTree; t < endTree; t += this.#outputs) {
      let node = this.#roots[t];
      while (node < firstLeaf) {
        const value = row[this.#features[node]];
        const threshold = this.#thresholds[node];
        const left = value <= threshold || (!(value > threshold) && goesLeft(this.#splits[node], value));
        node = this.#children[2 * node + (left ? 0 : 1)];
      }
      total += this.#leafValues[node - firstLeaf];
    }
    return total;
  }
}
