// Fits that are large enough for several batches, stripes and blocks of rows. They use no function whose last bit could
// differ between engines. ../fixtures/trees-v1.json has the SHA-256 of each model's text, as commit 95ec86d wrote it.

export const LARGE_FITS = {
  defaults: {},
  'sampled rows and features': { subsample: 0.6, subsampleFreq: 2, colsampleBytree: 0.4 },
  'more leaves than a byte counts': { numLeaves: 600, minChildSamples: 5, subsample: 0.9, subsampleFreq: 1 },
  'two-byte bins': { maxBin: 700 },
  medians: { objective: 'l1' },
  weights: { objective: 'huber', regLambda: 2, weighted: true },
};

/** 70,001 rows of 70 features, among them gaps, a category of 12 codes and one of 400. */
export function largeProblem({ FeatureMatrix, GradientBoostingRegressor }) {
  let state = 1;
  const uniform = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const blank = new Float64Array(70_001);
  const columns = Array.from({ length: 70 }, (_, j) =>
    blank.map((_, i) => {
      const value = uniform() - 0.3;
      if (j === 3) return Math.floor(i / 175);
      if (j === 4) return Math.floor(12 * uniform());
      return j % 7 === 0 && value > 0.6 ? NaN : j % 5 === 0 ? Math.floor(9 * value) : value;
    }),
  );
  const y = blank.map((_, i) => {
    const at = (j) => columns[j][i] || 0;
    return (
      (at(3) % 3) / 2 + (at(4) % 2) + at(0) * at(1) + 3 * Math.abs(at(7)) - 2 * at(69) * at(33) + uniform()
    );
  });
  const [X, weights] = [FeatureMatrix.fromColumns(columns), blank.map(uniform)];
  const fit = ({ weighted, ...options }) =>
    new GradientBoostingRegressor({ nEstimators: 3, ...options }).fit(X, y, {
      categoricalFeatures: [3, 4],
      sampleWeight: weighted ? weights : undefined,
    });
  return { X, fit };
}
