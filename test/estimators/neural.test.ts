import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { allocateTable, fillTable, fitEncoding } from '../../src/estimators/neural/encoding.js';
import { Loss } from '../../src/estimators/neural/loss.js';
import { Network, randomNetwork } from '../../src/estimators/neural/network.js';
import { Workspace } from '../../src/estimators/neural/workspace.js';
import { FeatureMatrix, mapLearningRate, NeuralRegressor } from '../../src/index.js';
import { average, expectClose, expectError, normals, times, viaState } from '../support/helpers.js';

const matrix = (...columns) => FeatureMatrix.fromColumns(columns);
const mae = (a, b) => average(Array.from(a, (value, i) => Math.abs(value - b[i])));
const fit = (options, ...data) => new NeuralRegressor({ hidden: [16], epochs: 40, ...options }).fit(...data);
const standardised = (values) => {
  const centred = values.map((value) => value - average(values));
  return centred.map((value) => value / Math.sqrt(average(centred.map((one) => one ** 2))));
};

const [a, b, noise] = [1, 2, 3].map((seed) => normals(600, seed));
const X = matrix(a, b);
const y = a.map((value, i) => Math.abs(value) + b[i]);

describe('mapLearningRate', () => {
  test('1 is the usual rate of each of 13 optimizers, named in any case', () => {
    const usual = [
      [1, 'Adadelta', 'LBFGS', 'L-BFGS'],
      [0.01, 'Adagrad', 'ASGD', 'RMSprop', 'Rprop', 'SGD'],
      [0.002, 'Adamax', 'NAdam'],
      [0.001, 'Adam', 'AdamW', 'SparseAdam', 'RAdam'],
    ];
    for (const [rate, ...names] of usual) {
      for (const name of names)
        expect([mapLearningRate(1, name), mapLearningRate(0.5, name.toLowerCase())]).toEqual([
          rate,
          rate / 2,
        ]);
    }
    expect(mapLearningRate(0.01, 'Adam', { useDefaultScale: false })).toBe(0.01);
  });

  test('it refuses other names, and rates that are not positive', () => {
    expectError(() => mapLearningRate(1, 'Lion'), 'INVALID_OPTION', /one of Adadelta, .* got "Lion"/);
    for (const rate of [0, -1, NaN, Infinity, '1'])
      expectError(() => mapLearningRate(rate, 'Adam'), 'INVALID_OPTION', /above 0/);
  });
});

describe('gradients', () => {
  const ROWS = 11;
  const origins = Int32Array.from(times(ROWS));

  /** A perceptron in plain doubles. */
  const run = (layers, inputs, level) =>
    layers.reduce((values, { weights, levels, biases }, k) => {
      const units = biases.length;
      const sums = biases.map(
        (bias, j) =>
          values.reduce((total, value, i) => total + value * weights[i * units + j], bias) +
          (levels[level * units + j] ?? 0),
      );
      return k < layers.length - 1 ? sums.map((sum) => Math.max(sum, 0)) : sums;
    }, inputs);

  const LOSSES = {
    squared: (error) => error ** 2 / 2,
    absolute: Math.abs,
    quantile: (error) => 2 * Math.max(0.8 * error, -0.2 * error),
  };

  /** Columns 0 to 2 are shared, and 3 and 4 belong to a step. 2 and 4 are categories. */
  function setUp({ hidden, steps, hasHead, loss, seed }) {
    const shared = [
      standardised(normals(ROWS, seed)),
      standardised(normals(ROWS, seed + 1)),
      times(ROWS, (i) => i % 3),
    ];
    const own = standardised(normals(ROWS * steps, seed + 2));
    const matrices = times(steps, (step) =>
      matrix(
        ...shared,
        own.slice(step * ROWS, (step + 1) * ROWS),
        times(ROWS, (i) => (i + step) % 2),
      ),
    );
    const parts = [[matrices.slice(0, 1), [0, 1, 2]], ...(hasHead ? [[matrices, [3, 4]]] : [])];
    const encodings = parts.map(([some, columns]) => fitEncoding(some, columns, [2, 4]));
    const layers = randomNetwork(encodings, hidden, steps, seededRandom(seed));
    const space = new Workspace();
    const tables = encodings.map((encoding) => allocateTable(space, encoding, ROWS * steps));
    const network = new Network(space, layers, tables, { steps, capacity: ROWS, trains: true });
    for (const [k, [some]] of parts.entries()) fillTable(space, tables[k], encodings[k], some);
    const targets = {
      values: Float32Array.from(normals(ROWS * steps, seed + 3)),
      weights: Float32Array.from(times(ROWS * steps, (i) => i % 3)),
    };
    const quantile = loss === 'quantile' ? 0.8 : 0.5;
    return { matrices, layers, network, targets, objective: new Loss(network, targets, { loss, quantile }) };
  }

  test('they match finite differences of a network in doubles', () => {
    const shapes = fc.record({
      hidden: fc.array(fc.integer({ min: 1, max: 10 }), { maxLength: 3 }),
      steps: fc.integer({ min: 1, max: 3 }),
      hasHead: fc.boolean(),
      loss: fc.constantFrom(...Object.keys(LOSSES)),
      seed: fc.nat(1000),
    });
    const agrees = (shape) => {
      const { matrices, layers, network, targets, objective } = setUp(shape);
      const doubles = layers.map((some) =>
        some.map((layer) =>
          Object.fromEntries(Object.entries(layer).map(([part, values]) => [part, [...values]])),
        ),
      );
      const rows = matrices.map((one) => one.toRows());
      const lossAt = (i) => {
        const trunk = run(doubles[0], rows[0][i].slice(0, 2), rows[0][i][2]);
        return times(shape.steps, (step) => {
          const [, , , value, level] = rows[step][i];
          const [output] = shape.hasHead
            ? run(doubles[1], [...trunk.slice(8 * step, 8 * step + 8), value], level)
            : [trunk[step]];
          const at = i * shape.steps + step;
          return targets.weights[at] * LOSSES[shape.loss](targets.values[at] - output);
        });
      };
      const reference = () => average(times(ROWS, lossAt).flat());
      expect(objective.differentiate(origins, ROWS)).toBeCloseTo(reference(), 5);
      const gradients = network.parameters.toLayers(network.parameters.gradient()).flat();
      for (const [k, layer] of doubles.flat().entries()) {
        for (const [part, values] of Object.entries(layer)) {
          const slopes = values.map((value, i) => {
            const [up, down] = [1e-7, -1e-7].map((change) => {
              values[i] = value + change;
              return reference();
            });
            values[i] = value;
            return (up - down) / 2e-7;
          });
          expectClose(gradients[k][part], slopes, 1e-5);
        }
      }
    };
    fc.assert(fc.property(shapes, agrees), { seed: 1, numRuns: 20 });
  });

  test('with dropout they match finite differences under the same draws', () => {
    const { network, objective } = setUp({
      hidden: [9, 5],
      steps: 2,
      hasHead: true,
      loss: 'squared',
      seed: 4,
    });
    const evaluate = () => objective.differentiate(origins, ROWS, { rate: 0.3, random: seededRandom(1) });
    expect(evaluate()).not.toBe(objective.of(origins));
    evaluate();
    const [vector, gradient] = [network.parameters.vector(), network.parameters.gradient().slice()];
    const start = vector.slice();
    const [up, down] = [1e-4, -1e-4].map((length) => {
      vector.set(start.map((value, i) => value + length * gradient[i]));
      return evaluate();
    });
    const squaredLength = gradient.reduce((total, slope) => total + slope ** 2, 0);
    expect((up - down) / 2e-4 / squaredLength).toBeCloseTo(1, 2);
  });

  test('dropout drops its share and keeps the mean', () => {
    const space = new Workspace();
    const address = space.allocate(40_000);
    const values = space.floats(address, 40_000).fill(1);
    space.kernels.dropOut(address, 40_000, 0.2, 7);
    expect(new Set(values)).toEqual(new Set([0, 1.25]));
    expect(Math.abs(average(values) - 1)).toBeLessThan(0.01);
  });
});

describe('optimizers', () => {
  const moments = (s, g, t) => {
    s.m = 0.9 * s.m + 0.1 * g;
    s.v = 0.999 * s.v + 0.001 * g * g;
    return [s.m / (1 - 0.9 ** t), s.v / (1 - 0.999 ** t)];
  };
  const adam = (s, g, t) => {
    const [m, v] = moments(s, g, t);
    return m / (Math.sqrt(v) + 1e-8);
  };
  /** Each gives the change for a rate of 1, from its running values, the gradient and the step's number. */
  const FORMULAS = {
    SGD(s, g) {
      s.m = 0.9 * s.m + g;
      return s.m;
    },
    Adam: adam,
    AdamW: adam,
    Adamax(s, g, t) {
      s.u = Math.max(0.999 * s.u, Math.abs(g) + 1e-8);
      return moments(s, g, t)[0] / s.u;
    },
    NAdam(s, g, t) {
      const mu = (k) => 0.9 * (1 - 0.96 ** (k / 250) / 2);
      const product = (last) => times(last, (k) => mu(k + 1)).reduce((p, q) => p * q);
      const [, v] = moments(s, g, t);
      const m = (mu(t + 1) * s.m) / (1 - product(t + 1)) + ((1 - mu(t)) * g) / (1 - product(t));
      return m / (Math.sqrt(v) + 1e-8);
    },
    RAdam(s, g, t) {
      const [m, v] = moments(s, g, t);
      const rho = 1999 - (2 * t * 0.999 ** t) / (1 - 0.999 ** t);
      return rho > 5 ? m * Math.sqrt(((rho - 4) * (rho - 2) * 1999) / (1995 * 1997 * rho * v)) : m;
    },
    Adagrad(s, g) {
      s.v += g * g;
      return g / (Math.sqrt(s.v) + 1e-10);
    },
    Adadelta(s, g) {
      s.v = 0.9 * s.v + 0.1 * g * g;
      const change = (g * Math.sqrt(s.u + 1e-6)) / Math.sqrt(s.v + 1e-6);
      s.u = 0.9 * s.u + 0.1 * change ** 2;
      return change;
    },
    RMSprop(s, g) {
      s.v = 0.99 * s.v + 0.01 * g * g;
      return g / (Math.sqrt(s.v) + 1e-8);
    },
  };

  // A line on standardised data, whose loss has the gradient (slope - correlation, intercept).
  const [inputs, targets] = [b, y].map((values) => standardised(values.slice(0, 20)));
  const correlation = average(inputs.map((value, i) => value * targets[i]));
  const line = (options) => {
    const settings = { hidden: [], batchSize: 20, validationFraction: 0, weightDecay: 0.3, ...options };
    const [intercept, atOne] = fit(settings, matrix(inputs), targets).predict(matrix([0, 1]));
    return [atOne - intercept, intercept];
  };
  const start = () => line({ epochs: 1, learningRate: 1e-30 });

  test.each(Object.keys(FORMULAS))('the first eight steps of %s follow its formula', (optimizer) => {
    const rate = mapLearningRate(5, optimizer);
    const states = times(2, () => ({ m: 0, v: 0, u: 0 }));
    const [decoupled, coupled] = optimizer === 'AdamW' ? [0.3, 0] : [0, 0.3];
    let [slope, intercept] = start();
    for (let t = 1; t <= 8; t++) {
      const change = FORMULAS[optimizer](states[0], slope - correlation + coupled * slope, t);
      slope -= rate * (change + decoupled * slope);
      intercept -= rate * FORMULAS[optimizer](states[1], intercept, t);
      expectClose(line({ optimizer, learningRate: 5, epochs: t }), [slope, intercept], 1e-6);
    }
  });

  test('L-BFGS takes a gradient step, then a BFGS step, and ends at the ridge solution', () => {
    const dot = (p, q) => p[0] * q[0] + p[1] * q[1];
    const plus = (p, factor, q) => p.map((value, i) => value + factor * q[i]);
    const gradient = ([slope, intercept]) => [1.3 * slope - correlation, intercept];
    const after = (epochs) => line({ optimizer: 'L-BFGS', learningRate: 0.5, epochs });
    const p0 = start();
    const p1 = plus(p0, -0.5 / Math.max(1, Math.hypot(...gradient(p0))), gradient(p0));
    expectClose(after(1), p1, 1e-6);
    // H = (I - s d'/s'd) γ (I - d s'/s'd) + s s'/s'd, with γ = s'd / d'd.
    const [s, d, g] = [plus(p1, -1, p0), plus(gradient(p1), -1, gradient(p0)), gradient(p1)];
    const inner = plus(g, -dot(s, g) / dot(s, d), d).map((value) => (value * dot(s, d)) / dot(d, d));
    expectClose(after(2), plus(p1, -0.5, plus(inner, (dot(s, g) - dot(d, inner)) / dot(s, d), s)), 1e-6);
    expectClose(after(100), [correlation / 1.3, 0], 1e-3);
  });

  test.each([...Object.keys(FORMULAS), 'LBFGS'])('%s learns a bend at its usual rate', (optimizer) => {
    // The best straight line is off by 0.48.
    expect(mae(fit({ optimizer, epochs: 100 }, X, y).predict(X), y)).toBeLessThan(0.15);
  });

  test('the others are refused by name', () => {
    for (const optimizer of ['SparseAdam', 'ASGD', 'Rprop'])
      expectError(
        () => new NeuralRegressor({ optimizer }),
        'UNSUPPORTED',
        new RegExp(`with ${optimizer}. Use`),
      );
    expectError(() => new NeuralRegressor({ optimizer: 'Lion' }), 'INVALID_OPTION', /got "Lion"/);
    expectError(() => new NeuralRegressor({ optimizer: 'lbfgs', dropout: 0.1 }), 'INVALID_OPTION', /dropout/);
    expectError(() => new NeuralRegressor({ quantile: 0.9 }), 'INVALID_OPTION', /loss: 'quantile'/);
  });

  test.each([
    ['SGD', 1000, 'squared'],
    ['SGD', 1e6, 'absolute'],
    ['Adam', 1e6, 'squared'],
    ['RMSprop', 1e40, 'squared'],
  ])('%s at a rate of %d on the %s loss is an error', (optimizer, learningRate, loss) => {
    for (const epochs of [1, 40])
      expectError(
        () => fit({ optimizer, learningRate, loss, epochs }, X, y),
        'DIVERGED',
        /Lower learningRate/,
      );
  });
});

describe('fitting', () => {
  test('the units of the features and the target do not matter', () => {
    const expected = fit({}, X, y).predict(X);
    for (const unit of [1e-200, 1e200]) {
      const moved = matrix(
        a.map((value) => unit * value),
        b.map((value) => 1e6 + value),
      );
      const predictions = fit(
        {},
        moved,
        y.map((value) => unit * (value + 50)),
      ).predict(moved);
      expectClose(
        predictions.map((value) => value / unit - 50),
        expected,
        1e-3,
      );
    }
  });

  test('a constant target is returned exactly, and a constant feature is ignored', () => {
    expect([
      ...fit(
        {},
        X,
        y.map(() => 0.1),
      ).predict(X.slice(0, 2)),
    ]).toEqual([0.1, 0.1]);
    expect([...fit({}, matrix([3]), [7]).predict(matrix([4]))]).toEqual([7]);
    const [first, second] = fit(
      {},
      matrix(
        a,
        a.map(() => 0.1),
      ),
      y,
    ).predict(matrix([1, 1], [0.1, 99]));
    expect(first).toBe(second);
  });

  test.each([0.1, 0.5, 0.9])('the %d quantile has that share of skewed targets below it', (quantile) => {
    const skewed = b.map((value, i) => value + Math.exp(noise[i]));
    const options = quantile === 0.5 ? { loss: 'absolute' } : { loss: 'quantile', quantile };
    const predictions = fit({ ...options, epochs: 100, validationFraction: 0 }, X, skewed).predict(X);
    expect(average(skewed.map((value, i) => Number(value < predictions[i])))).toBeCloseTo(quantile, 1);
  });

  test('weights give the weighted mean, and a row of weight 0 has no effect at all', () => {
    const options = { optimizer: 'LBFGS', weightDecay: 0 };
    const weighted = fit(options, matrix([1, 1]), [0, 10], { sampleWeight: [1, 3] });
    expect(weighted.predict(matrix([1]))[0]).toBeCloseTo(7.5, 2);
    const sampleWeight = [0, ...y.map(() => 2)];
    const spoilt = fit({}, matrix([1e9, ...a], [NaN, ...b]), [1e9, ...y], { sampleWeight });
    expect(spoilt.predict(X)).toEqual(fit({}, X, y).predict(X));
  });

  test('a heavy outlier that is not learnt yet is no divergence', () => {
    const sampleWeight = y.map((_, i) => (i === 0 ? 1000 : 1));
    expect(fit({ epochs: 1 }, X, y.with(0, 1000), { sampleWeight }).history.training[0]).toBeGreaterThan(100);
  });

  test('a missing value is learnt from, or else counts as the mean', () => {
    const gappy = matrix(a.map((value, i) => (i % 4 ? value : NaN)));
    const model = fit(
      { epochs: 100 },
      gappy,
      a.map((value, i) => (i % 4 ? value : 5)),
    );
    expectClose(model.predict(matrix([NaN, 0, 1])), [5, 0, 1], 0.1);
    const [missing, mean] = fit({}, X, y).predict(matrix([NaN, average(a)], [1, 1]));
    expect(missing).toBeCloseTo(mean, 6);
  });

  test('categories are unordered, and one that was never seen is an average one', () => {
    const codes = times(200, (i) => [0, 7, 1e6, NaN][i % 4]);
    const effects = times(200, (i) => [4, -2, 9, 1][i % 4]);
    const options = { categoricalFeatures: ['x0'] };
    const model = fit({ hidden: [], optimizer: 'LBFGS', weightDecay: 0 }, matrix(codes), effects, options);
    expectClose(model.predict(matrix([0, 7, 1e6, NaN, 3])), [4, -2, 9, 1, 3], 0.01);
    expectError(() => model.predict(matrix([0.5])), 'INVALID_VALUE', /"x0" holds 0.5/);
  });

  test('it stops by the latest rows, and keeps the best epoch', () => {
    const options = { epochs: 500, patience: 5, refit: false };
    const noisy = y.map((value, i) => value + noise[i]);
    const model = fit(options, X, noisy);
    const { validation } = model.history;
    expect(validation).toHaveLength(model.bestEpoch + 5);
    const spread = average(noisy.map((value) => (value - average(noisy)) ** 2));
    const errors = model.predict(X.slice(540)).map((value, i) => (value - noisy[540 + i]) ** 2 / 2 / spread);
    expect(Math.min(...validation)).toBeCloseTo(average(errors), 5);

    const backwards = matrix(a.toReversed(), b.toReversed());
    const timed = fit(options, backwards, noisy.toReversed(), { times: times(600, (i) => -i) });
    expectClose(timed.history.validation, validation, 1e-6);
  });

  test('by default it then trains on all the rows for as many epochs', () => {
    const model = fit({}, X, y);
    expect(model.predict(X)).toEqual(
      fit({ epochs: model.bestEpoch, validationFraction: 0 }, X, y).predict(X),
    );
  });

  test('a seed fixes the fit, and state keeps every bit', () => {
    const [first, again, other] = [1, 1, 2].map((seed) => fit({ seed, dropout: 0.2 }, X, y));
    const predictions = first.predict(X);
    expect(again.predict(X)).toEqual(predictions);
    expect(other.predict(X)).not.toEqual(predictions);
    expect(viaState(first).predict(X)).toEqual(predictions);
    expect(first.predict(X.slice(301, 302))[0]).toBe(predictions[301]);
    expect(first.predict(X.slice(0, 0))).toHaveLength(0);
  });

  test('one network learns several steps, each with a feature of its own', () => {
    const matrices = [b, noise].map((own) => matrix(a, own));
    const targets = [b, noise].map((own, step) =>
      a.map((value, i) => (step ? -value : value) + Math.abs(own[i])),
    );
    const sampleWeight = [y.map(() => 1), y.map((_, i) => Number(i > 0))];
    const model = new NeuralRegressor({ epochs: 40 });
    model.fitSteps(matrices, [targets[0], targets[1].with(0, 1e9)], { stepFeatures: [1], sampleWeight });
    for (const step of [0, 1])
      expect(mae(model.predictStep(matrices[step], step), targets[step])).toBeLessThan(0.1);
    expectError(() => model.predictStep(X, 2), 'INVALID_OPTION', /from 0 to 1/);
    expectError(() => model.fitSteps(matrices, [y]), 'SHAPE_MISMATCH', /do not line up/);
  });

  test('importances are in proportion to the slopes of a plane', () => {
    const plane = a.map((value, i) => value + 3 * b[i]);
    const importances = fit(
      { hidden: [], optimizer: 'LBFGS' },
      matrix(a, b, noise),
      plane,
    ).featureImportances();
    // Two standard normal values lie 2/√π apart on average.
    expectClose(
      importances.map((value, j) => value / [1, 3, 1][j]),
      [1.13, 1.13, 0],
      0.2,
    );
  });

  test('bad input is refused', () => {
    expectError(() => new NeuralRegressor().predict(X), 'NOT_FITTED', /fit/);
    expectError(() => fit({}, X, [1]), 'SHAPE_MISMATCH', /1 values for 600 rows/);
    expectError(() => fit({}, X, y, { sampleWeight: y.map(() => 0) }), 'INVALID_VALUE', /0 in every row/);
    expectError(() => fit({}, X, y).predict(matrix(a)), 'SHAPE_MISMATCH', /2 features/);
    expectError(() => fit({}, X, y).predict(matrix([1e60], [0])), 'INVALID_VALUE', /overflowed in row 0/);
    expectError(() => fit({ hidden: [0] }, X, y), 'INVALID_OPTION', /hidden/);
  });
});
