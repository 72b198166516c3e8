// Where a feature's bins begin and end. docs/boosting.md gives the rules, which are LightGBM's.
import { lowerBound, range, sum } from '../../core/numeric.js';

/** Values this close to 0 count as 0. */
export const ZERO = Math.fround(1e-35);

/** The distinct values of a feature, ascending, and the rows that have each. */
export interface Tally {
  readonly values: Float64Array;
  readonly counts: Int32Array;
  readonly missing: number;
}

export interface BinSettings {
  readonly maxBin: number;
  readonly minDataInBin: number;
}

/** The inclusive upper bound of each numeric bin. The last is Infinity. NaN's bin, if any, comes after them. */
export function numericBounds(tally: Tally, { maxBin, minDataInBin }: BinSettings): number[] {
  const { values, counts } = mergeNeighbours(tally);
  const budget = maxBin - Number(tally.missing > 0);
  const negativeEnd = lowerBound(values, 0);
  const positiveStart = negativeEnd + Number(values[negativeEnd] === 0);
  const negatives = sum(counts.subarray(0, negativeEnd));
  const positives = sum(counts.subarray(positiveStart));

  const bounds: number[] = [];
  if (negatives > 0 && budget > 1) {
    const bins = Math.max(1, Math.floor((negatives / (negatives + positives)) * (budget - 1)));
    cutSide(values.subarray(0, negativeEnd), counts.subarray(0, negativeEnd), bins, minDataInBin, bounds);
    bounds.push(-ZERO);
  }
  const remaining = budget - 1 - bounds.length;
  if (positives > 0 && remaining > 0) {
    bounds.push(ZERO);
    cutSide(values.subarray(positiveStart), counts.subarray(positiveStart), remaining, minDataInBin, bounds);
  }
  bounds.push(Infinity);
  return bounds;
}

/** The category of each bin after bin 0, which takes NaN and negative, rare and unseen codes. */
export function commonCategories(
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

/** Appends the inner bounds of at most `maxBins` bins for the values of one sign. */
function cutSide(
  values: Float64Array,
  counts: Int32Array,
  maxBins: number,
  minRows: number,
  out: number[],
): void {
  const first = out.length;
  const closeAfter = (i: number): boolean => {
    const bound = nextUp((values[i] + values[i + 1]) / 2);
    return (out.length === first || bound > nextUp(out[out.length - 1])) && out.push(bound) > 0;
  };
  let held = 0;
  if (values.length <= maxBins) {
    for (let i = 0; i < values.length - 1; i++) {
      held += counts[i];
      if (held >= minRows && closeAfter(i)) held = 0;
    }
    return;
  }

  let lightRows = sum(counts);
  const bins = Math.max(1, Math.min(maxBins, Math.floor(lightRows / minRows)));
  const heavy = lightRows / bins;
  let lightBins = bins;
  for (let i = 0; i < counts.length; i++) {
    if (counts[i] < heavy) continue;
    lightBins--;
    lightRows -= counts[i];
  }
  let target = lightRows / lightBins;
  for (let i = 0, closed = 0; i < values.length - 1 && closed < bins - 1; i++) {
    const isLight = counts[i] < heavy;
    if (isLight) lightRows -= counts[i];
    held += counts[i];
    if (!isLight || held >= target || (counts[i + 1] >= heavy && held >= Math.max(1, target / 2))) {
      closeAfter(i);
      closed++;
      held = 0;
      if (isLight) target = lightRows / --lightBins;
    }
  }
}

/** Counts values that are one ulp apart as the larger of them. */
function mergeNeighbours(tally: Tally): Tally {
  const touches = (i: number): boolean => {
    const a = tally.values[i - 1];
    const b = tally.values[i];
    return b - a <= Math.abs(b) * 2 ** -51 && b <= nextUp(a);
  };
  let i = 1;
  while (i < tally.values.length && !touches(i)) i++;
  if (i >= tally.values.length) return tally;

  const values = tally.values.slice();
  const counts = tally.counts.slice();
  let last = i - 1;
  for (; i < values.length; i++) {
    if (touches(i)) counts[last] += tally.counts[i];
    else counts[++last] = tally.counts[i];
    values[last] = tally.values[i];
  }
  return {
    values: values.subarray(0, last + 1),
    counts: counts.subarray(0, last + 1),
    missing: tally.missing,
  };
}

const float = new Float64Array(1);
const bits = new BigInt64Array(float.buffer);

/** The next double above a finite, non-zero one. */
function nextUp(value: number): number {
  float[0] = value;
  bits[0] += value > 0 ? 1n : -1n;
  return float[0];
}
