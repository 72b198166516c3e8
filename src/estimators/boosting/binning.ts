// What binning makes of a matrix. ./numeric-bins.ts and ./category-bins.ts do the cutting.
import { argMax, lowerBound } from '../../core/numeric.js';

export interface BinSettings {
  readonly maxBin: number;
  readonly minDataInBin: number;
}

/** How one feature's values were cut into bins. */
export interface Cut {
  /** Numeric: the upper bound of each bin but NaN's. */
  readonly bounds: readonly number[];
  /** Categorical: the category of each bin after the first. Undefined for a numeric feature. */
  readonly categories: readonly number[] | undefined;
  /** The rows in each bin. */
  readonly sizes: Int32Array;
  readonly min: number;
  readonly max: number;
}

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

/** The binned training matrix, as the kernels read it. */
export interface BinnedData {
  readonly rowCount: number;
  readonly features: readonly BinnedFeature[];
  readonly columns: readonly BinColumn[];
  /** A gradient for each row, followed by its hessian unless all of those are 1. */
  readonly gradients: Float32Array;
  readonly monotone: readonly number[];
  readonly unitHessians: boolean;
  readonly threads: number;
}

/** Each row's bin of one feature: two bytes if it may have more than 256 bins. */
export type BinColumn = Uint8Array | Uint16Array;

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
