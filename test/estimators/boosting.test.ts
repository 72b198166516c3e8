import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { goesLeft } from '../../src/estimators/boosting/tree.js';
import {
  FeatureMatrix,
  fromLightGbmText,
  GradientBoostingClassifier,
  GradientBoostingRegressor,
} from '../../src/index.js';
import {
  average,
  expectClose,
  expectError,
  fixtureText,
  normals,
  repoPath,
  times,
  viaState,
} from '../support/helpers.js';
import { boostingCase, outputs, reference } from './reference.js';

const names = Object.keys(reference.cases);

describe('parity with LightGBM', () => {
  test.each(names.filter((name) => reference.cases[name].match === 'exact'))(
    '%s gives the same predictions',
    (name) => {
      const { fit, testX, expected } = boostingCase(name);
      expectClose(outputs(fit(), testX), expected, 1e-6);
    },
  );

  test.each([
    ['l1', (error) => Math.abs(error), 1.03],
    ['quantile', (error) => Math.max(0.8 * error, -0.2 * error), 1.03],
    ['bagging', (error) => error ** 2, 1.15],
  ])('%s reaches the same loss', (name, lossOf, margin) => {
    const { fit, testX, testY, expected } = boostingCase(name);
    const loss = (predictions) => average(testY.map((value, i) => lossOf(value - predictions[i])));
    expect(loss(fit().predict(testX))).toBeLessThanOrEqual(margin * loss(expected));
  });

  test.each(['l2', 'categorical', 'regularised', 'multiclass'])('%s has the same importances', (name) => {
    const theirs = fromLightGbmText(fixtureText(`lightgbm-models/${name}.txt`));
    const ours = boostingCase(name).fit();
    const listed = fixtureText(`lightgbm-models/${name}.txt`).split('feature_importances:')[1];
    expect([...ours.featureImportances()]).toEqual(
      ours.featureNames.map((feature) => Number(listed.match(`\n${feature}=(\\d+)`)?.[1] ?? 0)),
    );
    // The file keeps six digits of each gain.
    expectClose(ours.featureImportances('gain'), theirs.featureImportances('gain'), 0.02);
  });
});

/** Random problems with every kind of column, and random settings. */
const problems = fc
  .record({
    seed: fc.nat(),
    rows: fc.integer({ min: 30, max: 400 }),
    objective: fc.constantFrom('l2', 'l1', 'huber', 'quantile', 'poisson', 'tweedie', 'binary', 'multiclass'),
    numLeaves: fc.integer({ min: 2, max: 12 }),
    maxBin: fc.constantFrom(4, 255, 700),
    subsample: fc.constantFrom(1, 0.6),
    colsampleBytree: fc.constantFrom(1, 0.5),
    weighted: fc.boolean(),
  })
  .map(({ seed, rows, weighted, ...settings }) => {
    const [a, b, c, d, noise] = times(5, (k) => normals(rows, seed + k));
    const X = FeatureMatrix.fromColumns([
      a,
      b.map((v) => (v > 1 ? NaN : v)),
      c.map((v) => Math.floor(Math.abs(v) * 4)),
      d.map(Math.round),
    ]);
    const signal = times(rows, (i) => Math.abs(a[i] + b[i] * d[i] + c[i] + noise[i]));
    const classes = { binary: 2, multiclass: 3 }[settings.objective];
    const y = classes ? signal.map((v, i) => (i < classes ? i : Math.floor(v) % classes) * 5) : signal;
    const Kind = classes ? GradientBoostingClassifier : GradientBoostingRegressor;
    const base = new Kind({
      ...settings,
      nEstimators: 6,
      subsampleFreq: 2,
      minChildSamples: 3,
      minDataPerGroup: 3,
      catSmooth: 1,
    });
    const options = { categoricalFeatures: [2], sampleWeight: weighted ? noise.map(Math.abs) : undefined };
    return { X, y, options, fit: (changes) => base.clone(changes).fit(X, y, options) };
  });

describe('properties', () => {
  test('the same seed gives the same model', () => {
    fc.assert(
      fc.property(problems, ({ fit }) => {
        expect(fit({ randomState: 7 }).model).toEqual(fit({ randomState: 7 }).model);
      }),
    );
    const { fit } = boostingCase('bagging');
    expect(fit({ randomState: 1 }).toLightGbmText()).not.toBe(fit({ randomState: 2 }).toLightGbmText());
  });

  test('export and import, or state, change no prediction', () => {
    fc.assert(
      fc.property(problems, ({ fit, X }) => {
        const model = fit();
        for (const copy of [fromLightGbmText(model.toLightGbmText()), viaState(model)]) {
          expect(copy.predictRaw(X)).toEqual(model.predictRaw(X));
          expect(copy.predict(X)).toEqual(model.predict(X));
        }
      }),
    );
  });

  test('contributions sum to the raw prediction', () => {
    fc.assert(
      fc.property(problems, ({ fit, X }) => {
        const model = fit();
        const sums = model
          .contributions(X)
          .flatMap((row) => times(row.length / 5, (k) => 5 * average(row.subarray(5 * k, 5 * k + 5))));
        expectClose(sums, model.predictRaw(X));
      }),
    );
  });

  test('training in steps equals training at once, and the first rounds equal a shorter training', () => {
    fc.assert(
      fc.property(problems, ({ fit, X, y, options }) => {
        const short = fit({ nEstimators: 3 });
        expect(fit().predictRaw(X, { rounds: 3 })).toEqual(short.predictRaw(X));
        expect(short.fitMore(X, y, 3, options).predictRaw(X)).toEqual(fit().predictRaw(X));
      }),
    );
  });

  test('monotone constraints hold', () => {
    fc.assert(
      fc.property(
        fc.nat(),
        fc.constantFrom(1, -1),
        fc.constantFrom('l2', 'huber', 'poisson'),
        (seed, direction, objective) => {
          const [a, b, noise] = times(3, (k) => normals(300, seed + k));
          const y = a.map((v, i) => Math.abs(Math.sin(3 * v) + b[i] * v + noise[i]));
          const model = new GradientBoostingRegressor({
            objective,
            nEstimators: 10,
            minChildSamples: 3,
            monotoneConstraints: { x0: direction },
          });
          model.fit(FeatureMatrix.fromColumns([a, b]), y);
          for (const other of b.slice(0, 10)) {
            const line = model.predict(FeatureMatrix.fromRows(times(60, (i) => [i / 10 - 3, other])));
            expect(line.every((value, i) => i === 0 || direction * (value - line[i - 1]) >= 0)).toBe(true);
          }
        },
      ),
    );
  });
});

test('contributions are the Shapley values, by enumeration of all coalitions', () => {
  const { fit, testX } = boostingCase('categorical');
  const model = fit({ nEstimators: 3 });
  const row = testX.row(4);
  const n = row.length;
  const expectation = (tree, node, known) => {
    if (node < 0) return tree.leaves[~node].value;
    const split = tree.splits[node];
    if (known & (1 << split.feature))
      return expectation(tree, goesLeft(split, row[split.feature]) ? split.left : split.right, known);
    const share = (child) => (child < 0 ? tree.leaves[~child] : tree.splits[child]).count / split.count;
    return (
      share(split.left) * expectation(tree, split.left, known) +
      share(split.right) * expectation(tree, split.right, known)
    );
  };
  const worth = times(2 ** n, (known) =>
    model.model.trees.reduce((total, tree) => total + expectation(tree, 0, known), 0),
  );
  const factorial = (k) => (k < 2 ? 1 : k * factorial(k - 1));
  const shapley = times(n, (j) =>
    worth.reduce((total, value, known) => {
      const size = known.toString(2).replaceAll('0', '').length;
      return known & (1 << j)
        ? total
        : total +
            ((worth[known | (1 << j)] - value) * factorial(size) * factorial(n - size - 1)) / factorial(n);
    }, 0),
  );
  expectClose(model.contributions(testX.slice(4, 5))[0], [...shapley, worth[0]], 1e-12);
});

test('columns that are shifted views of one array give the same trees as copies', () => {
  const values = Float64Array.from(normals(600), (v, i) => (i % 50 === 0 ? NaN : Math.round(v * 100)));
  const views = times(5, (k) => values.subarray(k, 590 + k));
  const fit = (columns) =>
    new GradientBoostingRegressor({ nEstimators: 5 }).fit(
      FeatureMatrix.fromColumns(columns),
      normals(590, 2),
    );
  expect(fit(views).model).toEqual(fit(views.map((view) => view.slice())).model);
});

test('early stopping keeps the round with the best validation loss', () => {
  const { fit, testX, testY } = boostingCase('l2');
  const settings = { nEstimators: 300, learningRate: 0.5 };
  const full = fit(settings);
  const mse = (rounds) => average(full.predict(testX, { rounds }).map((value, i) => (value - testY[i]) ** 2));
  const stopped = fit({ ...settings, earlyStoppingRounds: 5 }, { validation: { X: testX, y: testY } });
  const losses = times(stopped.rounds + 5, (i) => mse(i + 1));
  expectClose(stopped.validationLosses, losses, 1e-12);
  expect(losses.indexOf(Math.min(...losses)) + 1).toBe(stopped.rounds);
  expectError(() => fit({ earlyStoppingRounds: 5 }), 'INVALID_OPTION', /validation/);
});

test('class weights are row weights by label', () => {
  const { X, y, fit, testX } = boostingCase('multiclass');
  const byRow = (weightOf) => outputs(fit({}, { sampleWeight: y.map(weightOf) }), testX);
  expect(outputs(fit({ classWeight: { 2: 3 } }), testX)).toEqual(byRow((label) => (label === 2 ? 3 : 1)));
  const size = (label) => y.filter((other) => other === label).length;
  const sizes = [0, 1, 2].map(size);
  expect(outputs(fit({ classWeight: 'balanced' }), testX)).toEqual(
    byRow((label) => X.rowCount / (3 * sizes[label])),
  );
  expectError(() => fit({ classWeight: { 7: 1 } }), 'INVALID_OPTION', /"7".*0, 1, 2/);
});

test('with nothing to split on, the model is the best constant', () => {
  const X = FeatureMatrix.fromColumns([
    [1, 1, 1, 1],
    [NaN, NaN, NaN, NaN],
  ]);
  const constant = (options, fitOptions) =>
    new GradientBoostingRegressor(options).fit(X, [1, 2, 4, 13], fitOptions).predict(X)[0];
  expect([constant(), constant({ objective: 'l1' }), constant({ boostFromAverage: false })]).toEqual([
    5, 3, 5,
  ]);
  expect(constant({ objective: 'l1' }, { sampleWeight: [1, 1, 1, 4] })).toBe(13);
});

describe('options', () => {
  test("a dump of LightGBM's scikit-learn parameters pastes in", () => {
    const dump = {
      boosting_type: 'gbdt',
      class_weight: null,
      colsample_bytree: 0.9,
      importance_type: 'split',
      n_estimators: 7,
      n_jobs: -1,
      objective: 'regression_l1',
      random_state: null,
      subsample_for_bin: 200000,
      verbose: -1,
      metric: 'mae',
      lambda_l2: 2,
    };
    expect(new GradientBoostingRegressor(dump).options).toMatchObject({
      colsampleBytree: 0.9,
      nEstimators: 7,
      objective: 'l1',
      metric: 'l1',
      regLambda: 2,
    });
  });

  test('what is not implemented is refused by name', () => {
    for (const option of [
      { boosting_type: 'dart' },
      { linear_tree: true },
      { extraTrees: true },
      { feature_fraction_bynode: 0.5 },
      { top_rate: 0.3 },
    ]) {
      expectError(
        () => new GradientBoostingRegressor(option),
        'UNSUPPORTED',
        new RegExp(Object.keys(option)[0]),
      );
    }
    expectError(() => new GradientBoostingRegressor({ objective: 'gamma' }), 'INVALID_OPTION', /"gamma"/);
    expectError(() => new GradientBoostingRegressor({ numLeafs: 3 }), 'UNKNOWN_OPTION', /"numLeaves"/);
    expectError(
      () => new GradientBoostingRegressor({ eta: 1, learningRate: 2 }),
      'INVALID_OPTION',
      /one option/,
    );
    expectError(() => new GradientBoostingRegressor({ objective: 'binary' }), 'INVALID_OPTION', /Classifier/);
  });
});

test('bad data is refused', () => {
  const X = FeatureMatrix.fromColumns([[1, 2.5, 3]]);
  const fit = (y, options, settings) => () => new GradientBoostingRegressor(settings).fit(X, y, options);
  expectError(fit([1, NaN, 3]), 'INVALID_VALUE', /y is NaN in row 1/);
  expectError(fit([1, 2]), 'SHAPE_MISMATCH', /2 values for 3 rows/);
  expectError(fit([1, 2, 1e39]), 'INVALID_VALUE', /Rescale/);
  expectError(fit([1, 2, 3], { sampleWeight: [1, -1, 1] }), 'INVALID_VALUE', /-1 in row 1/);
  expectError(fit([1, 2, 3], { sampleWeight: [0, 0, 0] }), 'INVALID_VALUE', /every row/);
  expectError(fit([1, 2, 3], { categoricalFeatures: [0] }), 'INVALID_VALUE', /2\.5/);
  expectError(fit([1, -2, 3], {}, { objective: 'poisson' }), 'INVALID_VALUE', /row 1 is -2/);
  expectError(() => FeatureMatrix.fromRows([[Infinity]]), 'INVALID_VALUE', /Infinity/);
  expectError(() => new GradientBoostingRegressor().predict(X), 'NOT_FITTED', /fit\(\)/);
  expectError(
    () => fit([1, 2, 3])().predict(FeatureMatrix.fromRows([[1, 2]])),
    'SHAPE_MISMATCH',
    /1 features, but X has 2/,
  );
});

test('a matrix beyond the memory of WebAssembly is refused up front', () => {
  const column = new Float64Array(1_000_000);
  const X = new FeatureMatrix(
    times(3000, String),
    times(3000, () => column),
    new Int32Array(column.length),
  );
  expectError(
    () => new GradientBoostingRegressor().fit(X, column),
    'TOO_LARGE',
    /1000000 rows of 3000 features needs 6\.0 GiB.*4\.0 GiB/,
  );
});

describe('in a process of its own', () => {
  const run = (body) => {
    const script = `
      import { FeatureMatrix, GradientBoostingRegressor } from '${pathToFileURL(repoPath('dist/index.js'))}';
      const problem = (rows, width) => {
        const columns = Array.from({ length: width }, (_, j) => Float64Array.from({ length: rows }, (_, i) => Math.sin(i * (j + 1.37))));
        return [FeatureMatrix.fromColumns(columns), columns[0].map((value, i) => value * columns[1][i] + columns[width - 1][i])];
      };
      ${body}`;
    return JSON.parse(
      execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', script], {
        timeout: 50_000,
      }),
    );
  };

  test('any thread count gives the same bits, and idle workers neither spin nor keep it alive', () => {
    const { texts, idleMs } = run(`
      const [X, y] = problem(30000, 20);
      const fit = (threads) => new GradientBoostingRegressor({ nEstimators: 15, subsample: 0.9, subsampleFreq: 1, threads }).fit(X, y).toLightGbmText();
      fit(3);
      await new Promise((resolve) => setTimeout(resolve, 500));
      const texts = [1, 2, 3, 2].map(fit);
      await new Promise((resolve) => setTimeout(resolve, 500));
      const before = process.cpuUsage();
      await new Promise((resolve) => setTimeout(resolve, 1000));
      const { user, system } = process.cpuUsage(before);
      console.log(JSON.stringify({ texts, idleMs: (user + system) / 1000 }));`);
    expect(new Set(texts).size).toBe(1);
    expect(idleMs).toBeLessThan(250);
  });

  test('a first fit, for which the memory has to grow, is like any other', () => {
    const [first, second] = run(`
      const [X, y] = problem(50000, 2);
      const fit = () => new GradientBoostingRegressor({ nEstimators: 2, objective: 'l1' }).fit(X, y).toLightGbmText();
      console.log(JSON.stringify([fit(), fit()]));`);
    expect(first).toBe(second);
  });

  test('1,000 fits do not grow the memory', () => {
    const [before, after] = run(`
      const [X, y] = problem(2000, 8);
      const fit = (count) => {
        for (let i = 0; i < count; i++) new GradientBoostingRegressor({ nEstimators: 1 }).fit(X, y);
        gc();
        gc();
        const { heapUsed, external } = process.memoryUsage();
        return heapUsed + external;
      };
      console.log(JSON.stringify([fit(100), fit(1000)]));`);
    // One run's workspace is over 1 MB, so a leak would be a thousand times this margin.
    expect(after - before).toBeLessThan(1e6);
  });
});
