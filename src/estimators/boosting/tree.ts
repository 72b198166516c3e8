/** Values this close to 0 count as 0. */
export const ZERO = Math.fround(1e-35);

/** Which values of a numeric split count as missing. With `none`, NaN is read as 0. */
export type MissingRule = 'none' | 'zero' | 'nan';

export interface TreeLeaf {
  /** What the tree adds to the raw score. */
  value: number;
  /** Training rows that reached it, and the sum of their hessians. */
  count: number;
  weight: number;
}

export interface TreeSplit extends TreeLeaf {
  feature: number;
  gain: number;
  /** Numeric: values up to and including this go left. */
  threshold: number;
  missing: MissingRule;
  missingLeft: boolean;
  /** Categorical: the codes that go left. */
  categories: number[] | undefined;
  /** A later split, or `~leaf`. */
  left: number;
  right: number;
}

/** A tree as plain data. Its root is split 0, or leaf 0 if it has no splits. */
export interface Tree {
  readonly splits: TreeSplit[];
  readonly leaves: TreeLeaf[];
}

/** The definition of a split. `Forest` has a faster form of it for the common cases. */
export function goesLeft(split: TreeSplit, value: number): boolean {
  if (split.categories) return split.categories.includes(Math.trunc(value));
  if (Number.isNaN(value) && split.missing === 'nan') return split.missingLeft;
  const number = Math.abs(value) > ZERO ? value : 0;
  return number === 0 && split.missing === 'zero' ? split.missingLeft : number <= split.threshold;
}
