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
