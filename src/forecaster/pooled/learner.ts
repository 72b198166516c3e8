// From rows to distributions. A ridge comes first, and trees learn what it leaves. Each fold's errors come from models of
// the other folds, and teach small trees the spread.
import { argMax, clamp, gather, lowerBound, mean, median, range, sum } from '../../core/numeric.js';
import { mapWithProgress } from '../../core/progress.js';
import type { BoostingOptions } from '../../estimators/boosting/options.js';
import { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import { FeatureMatrix } from '../../estimators/feature-matrix.js';
import { NODES, SCORES, shapeOf } from '../../evaluation/quantile-grid.js';
import { applyLines, fitLines, type Lines } from './lines.js';
import { FOLDS, type Rows, type Sample } from './rows.js';

export interface Learnt {
  readonly folds: readonly { readonly lines: Lines; readonly trees: GradientBoostingRegressor }[];
  /** The share of what the trees say that held up in the other folds. */
  readonly trust: number;
  /** The size of the error. */
  readonly widths: GradientBoostingRegressor;
  /** The quantiles of errors over their size, for each class of distance from zero. */
  readonly shapes: readonly Float64Array[];
}

/** The rounds for 30,000 rows, the learning rate, and the share of the mean error from which the loss is absolute. */
const TREES = { rounds: 90, rate: 0.3, huber: 0.7 };
/** Errors are skewed near zero. These are the edges of the classes, in widths above it. */
const NEARNESS = [0.1, 0.3, 0.6, 1, 1.5, 2.5, 5];

export function learnRows(sample: Sample, seriesCount: number): Learnt {
  const { targets, weights, folds } = sample;
  const count = targets.length;
  // A far target would pull a line after it, so it counts as under absolute loss.
  const all = fitLines(
    sample,
    seriesCount,
    weights.map((weight, row) => weight / Math.max(1, Math.abs(targets[row]))),
  );
  const [linear, extra] = [new Float64Array(count), new Float64Array(count)];
  const rounds = Math.round(clamp(TREES.rounds * Math.sqrt(count / 30_000), 30, 400));
  const bases = applyLines(all, sample);
  const fitted = mapWithProgress(all, (lines, fold) => {
    const [inside, outside] = [false, true].map((isOut) =>
      range(count).filter((row) => (folds[row] === fold) === isOut),
    );
    const base = bases[fold];
    const rows = inside.length > 0 ? inside : outside;
    const left = Float64Array.from(rows, (row) => targets[row] - base[row]);
    const X = matrixOf(sample, base);
    const trees = boosted({
      objective: 'huber',
      alpha: TREES.huber * mean(left.map(Math.abs)) || 1,
      nEstimators: rounds,
      learningRate: TREES.rate,
      numLeaves: clamp(Math.round(count / 1000), 6, 63),
    }).fit(X.take(rows), left, {
      sampleWeight: gather(weights, rows),
      categoricalFeatures: categoriesOf(sample),
    });
    const more = outside.length > 0 ? trees.predict(X.take(outside)) : [];
    for (const [k, row] of outside.entries()) [linear[row], extra[row]] = [base[row], more[k]];
    return { lines, trees };
  });
  const shares = [0, 0.25, 0.5, 0.75, 1];
  const trust =
    shares[
      argMax(
        shares.map(
          (share) =>
            -sum(
              targets.map(
                (target, row) => weights[row] * Math.abs(target - linear[row] - share * extra[row]),
              ),
            ),
        ),
      )
    ];
  const centres = linear.map((value, row) => Math.max(value + trust * extra[row], sample.floors[row]));
  const errors = targets.map((target, row) => target - centres[row]);
  const X = matrixOf(sample, centres);
  const least = 1e-9 + 1e-3 * median(errors.map(Math.abs));
  const widths = boosted({
    objective: 'poisson',
    nEstimators: 60,
    learningRate: 0.2,
    numLeaves: clamp(Math.round(count / 3000), 4, 15),
    minChildSamples: Math.max(30, Math.floor(count / 200)),
  }).fit(
    X,
    errors.map((error) => Math.abs(error) + least),
    { categoricalFeatures: categoriesOf(sample) },
  );
  const sizes = widths.predict(X);
  const classes = sizes.map((size, row) => classOf(centres[row], sample.floors[row], size));
  const scores = errors.map((error, row) => error / sizes[row]);
  const common = shapeOf(
    scores,
    SCORES.map((score) => 1.25 * score),
  );
  const shapes = range(NEARNESS.length + 1).map((k) =>
    shapeOf(
      scores.filter((_, row) => classes[row] === k),
      common,
    ),
  );
  return { folds: fitted, trust, widths, shapes };
}

/** The quantile grid of the rows, on their own scales. `floors` are as in a sample. */
export function predictRows(
  { folds, trust, widths, shapes }: Learnt,
  rows: Rows,
  floors: Float64Array,
): Float64Array {
  const each = applyLines(
    folds.map(({ lines }) => lines),
    rows,
  ).map((base, fold) => {
    const { trees } = folds[fold];
    return trust > 0
      ? trees.predict(matrixOf(rows, base)).map((more, row) => base[row] + trust * more)
      : base;
  });
  const centres = floors.map((floor, row) => Math.max(sum(each.map((own) => own[row])) / FOLDS, floor));
  const sizes = widths.predict(matrixOf(rows, centres));
  const grid = new Float64Array(centres.length * NODES);
  for (let row = 0; row < centres.length; row++) {
    const shape = shapes[classOf(centres[row], floors[row], sizes[row])];
    for (let k = 0; k < NODES; k++)
      grid[row * NODES + k] = Math.max(centres[row] + sizes[row] * shape[k], floors[row]);
  }
  return grid;
}

/** The features, and last what an earlier stage made of them. */
export function matrixOf({ columns }: Rows, earlier: Float64Array): FeatureMatrix {
  const all = [...columns, earlier];
  return new FeatureMatrix(
    all.map((_, j) => `x${j}`),
    all,
    Int32Array.from(earlier.keys()),
  );
}

function categoriesOf({ features }: Rows): number[] {
  return range(features.length).filter((j) => features[j].kind === 'category');
}

function boosted(options: BoostingOptions): GradientBoostingRegressor {
  return new GradientBoostingRegressor({
    threads: 1,
    colsampleBytree: 0.5,
    maxBin: 63,
    minChildSamples: 40,
    ...options,
  });
}

function classOf(centre: number, floor: number, width: number): number {
  return lowerBound(NEARNESS, (centre - floor) / width);
}
