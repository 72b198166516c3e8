// The bins of a categorical feature. docs/boosting.md gives the rules, which are LightGBM's.
import { LagcastError } from '../../core/errors.js';
import { lowerBound, range, sum } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import type { BinColumn, BinSettings, Cut } from './binning.js';
import { ZERO } from './tree.js';

/** The distinct codes of a feature, ascending, and the rows that have each. */
export interface Tally {
  readonly values: Float64Array;
  readonly counts: Int32Array;
  readonly missing: number;
}

/** Also refuses codes that are not whole numbers. */
export function tallyCodes(X: FeatureMatrix, feature: number): Tally {
  const rowsOfCode = new Map<number, number>();
  forEachRun(X, feature, (code, from, to) => {
    rowsOfCode.set(code, (rowsOfCode.get(code) ?? 0) + to - from);
  });
  const missing = rowsOfCode.get(NaN) ?? 0;
  rowsOfCode.delete(NaN);
  const codes = [...rowsOfCode.keys()];
  const bad = codes.find((code) => code >= 0 && (code | 0) !== code);
  if (bad !== undefined) {
    throw new LagcastError(
      'INVALID_VALUE',
      `The categorical feature ${show(X.names[feature])} holds ${bad}. Number its categories 0, 1, 2 and so on.`,
    );
  }
  const values = Float64Array.from(codes).sort();
  return { values, counts: Int32Array.from(values, (code) => rowsOfCode.get(code) as number), missing };
}

/** Chooses the categories that get a bin, and writes each row's bin to `cells`. */
export function binCategories(
  X: FeatureMatrix,
  feature: number,
  tally: Tally,
  settings: BinSettings,
  cells: BinColumn,
): Cut {
  const categories = commonCategories(tally, settings);
  const bins = new Map(categories.map((category, position) => [category, position + 1]));
  const sizes = new Int32Array(categories.length + 1);
  forEachRun(X, feature, (code, from, to) => {
    const bin = bins.get(code) ?? 0;
    sizes[bin] += to - from;
    for (let i = from; i < to; i++) cells[i] = bin;
  });
  return { bounds: [], categories, sizes, min: tally.values[0] ?? 0, max: tally.values.at(-1) ?? 0 };
}

/** Series ids and calendar fields repeat from row to row, so a code is looked up once for each run of it. */
function forEachRun(
  { sources, rows }: FeatureMatrix,
  feature: number,
  visit: (code: number, from: number, to: number) => void,
): void {
  const source = sources[feature];
  for (let from = 0, to = 1; from < rows.length; from = to++) {
    const code = source[rows[from]];
    while (to < rows.length && source[rows[to]] === code) to++;
    visit(code <= 0 && code >= -ZERO ? 0 : code, from, to);
  }
}

/** The category of each bin after bin 0, which takes NaN and negative, rare and unseen codes. */
function commonCategories(
  { values, counts, missing }: Tally,
  { maxBin, minDataInBin }: BinSettings,
): number[] {
  const first = lowerBound(values, 0);
  const byCount = range(values.length)
    .slice(first)
    .sort((a, b) => counts[b] - counts[a]);
  const enough = Math.round(Math.fround(sum(counts.subarray(first)) * Math.fround(0.99)));
  // Bin 0 counts against this budget even when nothing is in it, so the rarest category can end up there.
  const budget = Math.min(maxBin, byCount.length + Number(missing > 0 || first > 0));
  const categories: number[] = [];
  let covered = 0;
  for (const position of byCount) {
    const rare = counts[position] < minDataInBin && categories.length >= 2;
    if (rare || (covered >= enough && categories.length + 1 >= budget) || categories.length === 65_535) break;
    categories.push(values[position]);
    covered += counts[position];
  }
  return categories;
}
