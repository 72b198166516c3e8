export interface LoessOptions {
  /** How many known values each local fit takes in. Odd. */
  readonly window: number;
  /** 0 fits local constants, 1 local lines. */
  readonly degree: 0 | 1;
  /** Multiplies the weight that distance gives each value. */
  readonly weights?: Float64Array;
  /** Estimates this many further points before the first value and after the last. */
  readonly margin?: number;
}

/**
 * Smooths evenly spaced values by local regression with tricube weights (Cleveland 1979), into `out`. It fits once in
 * each tenth of the window and interpolates between, so the time does not grow with the window. Gaps are bridged by
 * straight lines and a gap at an end is level, because a local slope is no guide far from the data. Without any known
 * value the result is NaN.
 */
export function loess(values: Float64Array, options: LoessOptions, out: Float64Array): Float64Array {
  const { window, degree, weights, margin = 0 } = options;
  const length = values.length;
  const known = positionBuffer(length);
  let count = 0;
  for (let t = 0; t < length; t++) if (!Number.isNaN(values[t])) known[count++] = t;
  out.fill(NaN);
  if (count === 0) return out;

  const span = Math.min(window, count);
  const widening = (window - span) >> 1;
  const jump = Math.ceil(window / 10);
  let first = 0;
  let fittedAt = -jump;
  for (let i = 0; i < count; i++) {
    const t = known[i];
    if (t - fittedAt < jump && i + 1 < count && known[i + 1] - t <= jump) continue;
    while (first + span < count && known[first + span] - t < t - known[first]) first++;
    // Where no value has weight this is NaN, and is bridged. Taking the value itself would hide an outlier in the result.
    out[margin + t] = localFit(values, weights, known, first, span, widening, degree, t);
    fittedAt = t;
  }
  for (let k = 1; k <= margin; k++) {
    out[margin - k] = localFit(values, weights, known, 0, span, widening, degree, known[0] - k);
    const beyond = known[count - 1] + k;
    out[margin + length - 1 + k] = localFit(
      values,
      weights,
      known,
      count - span,
      span,
      widening,
      degree,
      beyond,
    );
  }
  bridgeGaps(out);
  return weights && Number.isNaN(out[0]) ? loess(values, { ...options, weights: undefined }, out) : out;
}

/** Replaces NaN in place: by a straight line between known values, and by the nearest one at either end. */
export function bridgeGaps(values: Float64Array): Float64Array {
  let last = -1;
  for (let t = 0; t < values.length; t++) {
    if (Number.isNaN(values[t])) continue;
    if (last < 0) for (let k = 0; k < t; k++) values[k] = values[t];
    else if (t - last > 1) {
      const slope = (values[t] - values[last]) / (t - last);
      for (let k = last + 1; k < t; k++) values[k] = values[last] + slope * (k - last);
    }
    last = t;
  }
  if (last >= 0) for (let k = last + 1; k < values.length; k++) values[k] = values[last];
  return values;
}

/** The weighted least-squares estimate at `at` from `span` known values, or NaN if none of them has weight. */
function localFit(
  values: Float64Array,
  weights: Float64Array | undefined,
  known: Int32Array,
  first: number,
  span: number,
  widening: number,
  degree: number,
  at: number,
): number {
  const inverseRadius = 1 / Math.max(1, Math.max(at - known[first], known[first + span - 1] - at) + widening);
  let total = 0;
  let sumX = 0;
  let sumXX = 0;
  let sumY = 0;
  let sumXY = 0;
  for (let i = first; i < first + span; i++) {
    const t = known[i];
    const x = (t - at) * inverseRadius;
    const nearness = 1 - Math.abs(x * x * x);
    const tricube = nearness > 1e-9 ? nearness * nearness * nearness : 0;
    const weight = weights === undefined ? tricube : tricube * weights[t];
    total += weight;
    sumX += weight * x;
    sumXX += weight * x * x;
    sumY += weight * values[t];
    sumXY += weight * x * values[t];
  }
  const meanY = sumY / total;
  if (degree === 0) return meanY;
  const meanX = sumX / total;
  const spread = sumXX / total - meanX * meanX;
  return spread > 1e-8 ? meanY - (meanX * (sumXY / total - meanX * meanY)) / spread : meanY;
}

// STL smooths hundreds of short subseries in each pass, and allocating for each would cost more than the smoothing.
const SHORT_BUFFER = new Int32Array(1024);
const positionBuffer = (length: number): Int32Array =>
  length <= SHORT_BUFFER.length ? SHORT_BUFFER : new Int32Array(length);
