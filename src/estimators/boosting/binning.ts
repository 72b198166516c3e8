import { argMax, lowerBound } from '../../core/numeric.js';
import type { Cut } from './cut.js';

/** How one feature's values map to bins. */
export interface BinnedFeature extends Cut {
  readonly binCount: number;
  /** Numeric: whether the last bin is NaN's. */
  readonly hasMissing: boolean;
  /**
   * LightGBM does not sum one bin, but takes it as the leaf's total less the others: the bin of 0, or one with 70% of
   * the rows. The rounding of that subtraction settles ties between splits, so we do the same.
   */
  readonly impliedBin: number;
  /** Whether any split could leave enough rows on both sides. */
  readonly usable: boolean;
}

export function describeCut(cut: Cut, rowCount: number, minChildSamples: number): BinnedFeature {
  const { bounds, categories, sizes } = cut;
  const binCount = sizes.length;
  const fullest = argMax(sizes);
  const zeroBin = categories ? categories.indexOf(0) + 1 : lowerBound(bounds, 0);
  let left = 0;
  const canSplit = sizes.subarray(0, -1).some((size) => {
    left += size;
    return left >= minChildSamples && rowCount - left >= minChildSamples;
  });
  return {
    ...cut,
    binCount,
    hasMissing: !categories && binCount > bounds.length,
    impliedBin: sizes[fullest] / rowCount >= 0.7 ? fullest : zeroBin,
    usable: canSplit || (categories !== undefined && binCount > 2),
  };
}
