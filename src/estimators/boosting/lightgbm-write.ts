import { LagcastError } from '../../core/errors.js';
import type { BinnedFeature } from './binning.js';
import type { BoostedModel } from './model.js';
import type { MissingRule, Tree, TreeSplit } from './tree.js';

/** In the order of their codes in a file's `decision_type`. */
export const MISSING_RULES: readonly MissingRule[] = ['none', 'zero', 'nan'];

/** A file holds a bit for every code up to the largest in a split. */
const MAX_CATEGORY = 2 ** 24;

/** The model in LightGBM's text format, version 4. */
export function writeLightGbm(model: BoostedModel): string {
  const { objective, outputs, classes } = model;
  const blocks = model.trees.map((tree, t) => `Tree=${t}\n${writeTree(tree)}\n\n\n`);
  const objectives: Partial<Record<string, string>> = {
    l2: 'regression',
    l1: 'regression_l1',
    binary: 'binary sigmoid:1',
    multiclass: `multiclass num_class:${outputs}`,
  };
  const header = [
    'tree',
    'version=v4',
    `num_class=${outputs}`,
    `num_tree_per_iteration=${outputs}`,
    'label_index=0',
    `max_feature_idx=${model.featureNames.length - 1}`,
    `objective=${objectives[objective] ?? objective}`,
    `feature_names=${model.featureNames.map((name) => name.replace(/[\s\0=",:[\]{}]/g, '_') || '_').join(' ')}`,
    `feature_infos=${model.featureInfos.join(' ')}`,
    // LightGBM numbers classes from 0 and skips header lines that it does not know, so the labels can ride along.
    ...(classes?.some((label, code) => label !== code) ? [`class_labels=${classes.join(' ')}`] : []),
    `tree_sizes=${blocks.map((block) => block.length).join(' ')}`,
  ];
  const labels = model.featureNames.flatMap((name) =>
    Object.hasOwn(model.categoryLabels ?? {}, name) ? [model.categoryLabels?.[name]] : [],
  );
  return `${header.join('\n')}\n\n${blocks.join('')}end of trees\n\npandas_categorical:${JSON.stringify(labels.length > 0 ? labels : null)}\n`;
}

/** A feature's entry in `feature_infos`. */
export function describeFeature({ usable, categories, min, max }: BinnedFeature): string {
  if (!usable) return 'none';
  return categories ? [-1, ...categories].join(':') : `[${min}:${max}]`;
}

function writeTree({ splits, leaves }: Tree): string {
  const boundaries = [0];
  const bitsets: number[][] = [];
  const thresholds = splits.map(({ categories, threshold }) => {
    if (!categories) return threshold;
    const bitset = toBitset(categories);
    boundaries.push(boundaries[bitsets.length] + bitset.length);
    return bitsets.push(bitset) - 1;
  });
  const fields = {
    num_leaves: [leaves.length],
    num_cat: [bitsets.length],
    split_feature: splits.map(({ feature }) => feature),
    split_gain: splits.map(({ gain }) => gain),
    threshold: thresholds,
    decision_type: splits.map(decisionType),
    left_child: splits.map(({ left }) => left),
    right_child: splits.map(({ right }) => right),
    leaf_value: leaves.map(({ value }) => value),
    leaf_weight: leaves.map(({ weight }) => weight),
    leaf_count: leaves.map(({ count }) => count),
    internal_value: splits.map(({ value }) => value),
    internal_weight: splits.map(({ weight }) => weight),
    internal_count: splits.map(({ count }) => count),
    ...(bitsets.length > 0 && { cat_boundaries: boundaries, cat_threshold: bitsets.flat() }),
    is_linear: [0],
    shrinkage: [1],
  };
  return Object.entries(fields)
    .map(([name, values]) => `${name}=${values.join(' ')}`)
    .join('\n');
}

function decisionType({ categories, missingLeft, missing }: TreeSplit): number {
  return (categories ? 1 : 0) | (missingLeft ? 2 : 0) | (MISSING_RULES.indexOf(missing) << 2);
}

function toBitset(ascending: readonly number[]): number[] {
  const largest = ascending.at(-1) ?? 0;
  if (largest >= MAX_CATEGORY) {
    throw new LagcastError(
      'TOO_LARGE',
      `The category code ${largest} is too large for LightGBM's format. Number the categories from 0 and fit again.`,
    );
  }
  const words = new Uint32Array((largest >>> 5) + 1);
  for (const code of ascending) words[code >>> 5] |= 1 << (code & 31);
  return Array.from(words);
}
