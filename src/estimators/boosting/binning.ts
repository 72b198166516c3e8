import { LagcastError } from '../../core/errors.js';
import { argMax, lowerBound, range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import { type BinSettings, commonCategories, numericBounds, type Tally } from './bins.js';
import { type Ranking, rankValues } from './ranks.js';

/** How one feature's values map to bins. */
export interface BinnedFeature {
  readonly binCount: number;
  /** Numeric: the upper bound of each bin but NaN's. */
  readonly bounds: readonly number[];
  /** Numeric: whether the last bin is NaN's. */
  readonly hasMissing: boolean;
  /** Categorical: the category of each bin after the first. Undefined for a numeric feature. */
  readonly categories: readonly number[] | undefined;
  /**
   * LightGBM does not sum one bin, but takes it as the leaf's total less the others: the bin of 0, or one with 70% of
   * the rows. The rounding of that subtraction settles ties between splits, so we do the same.
   */
  readonly impliedBin: number;
  /** Whether any split could leave enough rows on both sides. */
  readonly usable: boolean;
  readonly min: number;
  readonly max: number;
}

interface Settings extends BinSettings {
  readonly minChildSamples: number;
}

/** Whether some feature may have more than 256 bins. Also refuses category codes that are not whole numbers. */
export function needsWideBins(X: FeatureMatrix, categorical: readonly number[], maxBin: number): boolean {
  const counts = categorical.map((feature) => {
    const codes = new Set(X.column(feature));
    const bad = [...codes].find((code) => code >= 0 && (code | 0) !== code);
    if (bad === undefined) return codes.size;
    throw new LagcastError(
      'INVALID_VALUE',
      `The categorical feature ${show(X.names[feature])} holds ${bad}. Number its categories 0, 1, 2 and so on.`,
    );
  });
  return maxBin > 256 || counts.some((count) => count > 255);
}

/** Cuts every feature into bins, using all rows, and writes each cell's bin to `out`, feature by feature. */
export function binMatrix(
  X: FeatureMatrix,
  categorical: readonly number[],
  settings: Settings,
  out: Uint8Array | Uint16Array,
): BinnedFeature[] {
  const features = new Array<BinnedFeature>(X.columnCount);
  for (const { span, members } of overlappingColumns(X.sources)) {
    const binner = new Binner(rankValues(span), X.rows, settings);
    for (const feature of members) {
      const shift = (X.sources[feature].byteOffset - span.byteOffset) / 8;
      const cells = out.subarray(feature * X.rowCount);
      features[feature] = binner.bin(shift, categorical.includes(feature), cells);
    }
  }
  return features;
}

/** Groups the columns that are shifted views of one array, as lags are, so that one sort serves them all. */
function overlappingColumns(sources: readonly Float64Array[]): { span: Float64Array; members: number[] }[] {
  const groups: { span: Float64Array; members: number[] }[] = [];
  const latest = new Map<ArrayBufferLike, (typeof groups)[number]>();
  for (const feature of range(sources.length).sort((a, b) => sources[a].byteOffset - sources[b].byteOffset)) {
    const source = sources[feature];
    const group = latest.get(source.buffer);
    const shift = group ? (source.byteOffset - group.span.byteOffset) / 8 : Infinity;
    if (group && shift < source.length) {
      const length = Math.max(group.span.length, shift + source.length);
      group.span = new Float64Array(source.buffer, group.span.byteOffset, length);
      group.members.push(feature);
    } else {
      groups.push({ span: source, members: [feature] });
      latest.set(source.buffer, groups[groups.length - 1]);
    }
  }
  return groups;
}

/** Bins the columns of one ranked span, reusing its buffers from column to column. */
class Binner {
  readonly #ranking: Ranking;
  readonly #rows: Int32Array;
  readonly #settings: Settings;
  readonly #rowsOfRank: Int32Array;
  readonly #binOfRank: Uint16Array;
  readonly #values: Float64Array;
  readonly #counts: Int32Array;

  constructor(ranking: Ranking, rows: Int32Array, settings: Settings) {
    const size = ranking.distinct.length;
    this.#ranking = ranking;
    this.#rows = rows;
    this.#settings = settings;
    this.#rowsOfRank = new Int32Array(size + 1);
    this.#binOfRank = new Uint16Array(size + 1);
    this.#values = new Float64Array(size);
    this.#counts = new Int32Array(size);
  }

  /** Bins the column that starts `shift` values into the span. */
  bin(shift: number, isCategorical: boolean, cells: Uint8Array | Uint16Array): BinnedFeature {
    const ranks = this.#ranking.ranks.subarray(shift);
    const tally = this.#tally(ranks);
    const categories = isCategorical ? commonCategories(tally, this.#settings) : undefined;
    const bounds = categories ? [] : numericBounds(tally, this.#settings);
    const hasMissing = !categories && tally.missing > 0;
    const binCount = categories ? categories.length + 1 : bounds.length + Number(hasMissing);
    if (categories) this.#mapCategories(categories);
    else this.#mapBounds(bounds);

    const rows = this.#rows;
    const binOfRank = this.#binOfRank;
    for (let i = 0; i < rows.length; i++) cells[i] = binOfRank[ranks[rows[i]]];
    const sizes = this.#binSizes(binCount);
    const usable = binCount > 1 && ((isCategorical && binCount > 2) || this.#canSplit(sizes));
    const fullest = argMax(sizes);
    const zeroBin = categories ? categories.indexOf(0) + 1 : lowerBound(bounds, 0);
    const impliedBin = sizes[fullest] / rows.length >= 0.7 ? fullest : zeroBin;
    return {
      binCount,
      bounds,
      hasMissing,
      categories,
      impliedBin,
      usable,
      min: tally.values[0] ?? 0,
      max: tally.values.at(-1) ?? 0,
    };
  }

  #tally(ranks: Int32Array): Tally {
    const { distinct } = this.#ranking;
    const [rows, values, counts, rowsOfRank] = [
      this.#rows,
      this.#values,
      this.#counts,
      this.#rowsOfRank.fill(0),
    ];
    for (let i = 0; i < rows.length; i++) rowsOfRank[ranks[rows[i]]]++;
    let size = 0;
    for (let rank = 0; rank < distinct.length; rank++) {
      values[size] = distinct[rank];
      counts[size] = rowsOfRank[rank];
      size += Number(rowsOfRank[rank] > 0);
    }
    return {
      values: values.subarray(0, size),
      counts: counts.subarray(0, size),
      missing: rowsOfRank[distinct.length],
    };
  }

  #mapBounds(bounds: readonly number[]): void {
    const { distinct } = this.#ranking;
    for (let rank = 0, bin = 0; rank < distinct.length; rank++) {
      while (distinct[rank] > bounds[bin]) bin++;
      this.#binOfRank[rank] = bin;
    }
    this.#binOfRank[distinct.length] = bounds.length;
  }

  #mapCategories(categories: readonly number[]): void {
    const bins = new Map(categories.map((category, position) => [category, position + 1]));
    const { distinct } = this.#ranking;
    for (let rank = 0; rank <= distinct.length; rank++) this.#binOfRank[rank] = bins.get(distinct[rank]) ?? 0;
  }

  #binSizes(binCount: number): Int32Array {
    const sizes = new Int32Array(binCount + 1);
    const [binOfRank, rowsOfRank] = [this.#binOfRank, this.#rowsOfRank];
    for (let rank = 0; rank < rowsOfRank.length; rank++) sizes[binOfRank[rank]] += rowsOfRank[rank];
    return sizes.subarray(0, binCount);
  }

  #canSplit(sizes: Int32Array): boolean {
    const least = this.#settings.minChildSamples;
    let left = 0;
    return sizes.subarray(0, -1).some((size) => {
      left += size;
      return left >= least && this.#rows.length - left >= least;
    });
  }
}
