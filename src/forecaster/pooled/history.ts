// Running summaries of one series, from which a row of features is read in constant time. Each looks only backwards.

/** The mean of the known values from `from` up to `to`. NaN if there are none. */
export type Means = (from: number, to: number) => number;

export function runningMeans(values: Float64Array): Means {
  const { length } = values;
  const [sums, counts] = [new Float64Array(length + 1), new Int32Array(length + 1)];
  // Sums are taken from a value of the series, so that a large offset does not swamp them.
  const base = values.find((value) => !Number.isNaN(value)) ?? 0;
  for (let t = 0; t < length; t++) {
    const isKnown = !Number.isNaN(values[t]);
    sums[t + 1] = sums[t] + (isKnown ? values[t] - base : 0);
    counts[t + 1] = counts[t] + (isKnown ? 1 : 0);
  }
  return (from, to) => {
    const a = from < 0 ? 0 : Math.min(from, length);
    const b = to < 0 ? 0 : Math.min(to, length);
    return b > a ? base + (sums[b] - sums[a]) / (counts[b] - counts[a]) : NaN;
  };
}

/** At each time, a mean of the values whole periods back, in which each counts `1 - rate` times as much as the next. */
export function smoothed(values: Float64Array, period: number, rate: number): Float64Array {
  const [means, weights] = [new Float64Array(values.length), new Float64Array(values.length)];
  for (let t = 0; t < values.length; t++) {
    const before = t >= period ? means[t - period] : NaN;
    const weight = t >= period ? (1 - rate) * weights[t - period] : 0;
    const isKnown = !Number.isNaN(values[t]);
    weights[t] = weight + (isKnown ? 1 : 0);
    means[t] = !isKnown ? before : weight > 0 ? before + (values[t] - before) / weights[t] : values[t];
  }
  return means;
}

/** `values[t]`, or NaN outside. */
export function valueAt(values: Float64Array, t: number): number {
  return t >= 0 && t < values.length ? values[t] : NaN;
}

const scratch = new Float64Array(16);

/** The median of the known ones among `count` values: that at `last`, and those whole periods before it. */
export function medianBack(values: Float64Array, last: number, period: number, count: number): number {
  let known = 0;
  for (let k = 0, t = last; k < count && t >= 0; k++, t -= period) {
    const value = values[t];
    if (Number.isNaN(value)) continue;
    let place = known++;
    for (; place > 0 && scratch[place - 1] > value; place--) scratch[place] = scratch[place - 1];
    scratch[place] = value;
  }
  return known > 0 ? (scratch[(known - 1) >> 1] + scratch[known >> 1]) / 2 : NaN;
}
