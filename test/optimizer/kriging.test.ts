import fc from 'fast-check';
import { determinant, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { Kriging } from '../../src/index.js';
import { worth } from '../../src/optimizer/acquisition.js';
import { GaussianProcess } from '../../src/optimizer/gaussian-process.js';
import { average, expectClose, expectError, normals, times, viaState } from '../support/helpers.js';

const scatter = (count, width, seed = 0) => {
  const random = seededRandom('points', seed);
  return times(count, () => times(width, () => random()));
};
const wavy = ([a, b]) => Math.sin(5 * a) + b * b;
const CORRELATIONS = {
  gaussian: (r) => Math.exp(-0.5 * r * r),
  matern: (r) => (1 + Math.sqrt(5) * r + (5 * r * r) / 3) * Math.exp(-Math.sqrt(5) * r),
};

/** Ordinary Kriging from the bordered system with a Lagrange multiplier, by plain inversion. */
function textbook(points, values, { kernel, lengthScales, nugget }) {
  const n = points.length;
  const k = (a, b) => CORRELATIONS[kernel](Math.hypot(...a.map((v, j) => (v - b[j]) / lengthScales[j])));
  const R = points.map((a, i) => points.map((b, j) => k(a, b) + (i === j ? nugget : 0)));
  const bordered = inverse(new Matrix([...R.map((row) => [...row, 1]), [...times(n, () => 1), 0]]));
  const y = Matrix.columnVector([...values, 0]);
  const variance = y.dot(bordered.mmul(y)) / n;
  return {
    logLikelihood: -(n * Math.log(variance) + Math.log(determinant(new Matrix(R)))) / 2,
    at(point) {
      const r = Matrix.columnVector([...points.map((other) => k(point, other)), 1]);
      const weights = bordered.mmul(r);
      return [weights.dot(y), Math.sqrt(variance * (1 - weights.dot(r)))];
    },
  };
}

test.each(['gaussian', 'matern'])(
  '%s: mean, deviation and likelihood are those of the textbook',
  (kernel) => {
    const points = scatter(12, 2);
    const values = points.map((point) => 30 + 7 * wavy(point));
    const kriging = new Kriging({ kernel, nugget: 1e-3 }).fit(points, values);
    expect(kriging.hyperparameters).toMatchObject({ kernel, nugget: 1e-3 });
    const expected = textbook(points, values, kriging.hyperparameters);
    const targets = scatter(8, 2, 1);
    const { mean, std } = kriging.predict(targets);
    expectClose(
      targets.flatMap((_, i) => [mean[i], std[i]]),
      targets.flatMap(expected.at),
      1e-8,
    );
    expectClose([kriging.logLikelihood], [expected.logLikelihood], 1e-8);
    for (const factor of [0.5, 2]) {
      const lengthScales = kriging.hyperparameters.lengthScales.map((length) => factor * length);
      const other = textbook(points, values, { kernel, lengthScales, nugget: 1e-3 });
      expect(other.logLikelihood).toBeLessThan(expected.logLikelihood);
    }
  },
);

test.each(['gaussian', 'matern'])('%s: the gradient of the likelihood matches differences', (kernel) => {
  const points = scatter(10, 2).map((point, i) => [...point, i % 3]);
  const sample = { points, values: Float64Array.from(points, wavy), isCategorical: [false, false, true] };
  const at = (logs) =>
    new GaussianProcess(sample, {
      kernel,
      lengthScales: logs.slice(0, 3).map(Math.exp),
      nugget: Math.exp(logs[3]),
    });
  const logs = [-1, -0.3, 0.4, -4];
  const moved = (j, step) => at(logs.with(j, logs[j] + step)).negativeLogLikelihood;
  expectClose(
    at(logs).gradient(),
    times(4, (j) => (moved(j, 1e-5) - moved(j, -1e-5)) / 2e-5),
    1e-6,
  );
});

test('without a nugget it passes through its points', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 2, max: 10 }), (seed, count) => {
      const [points, values] = [scatter(count, 3, seed), normals(count, seed)];
      const { mean, std } = new Kriging({ kernel: 'matern', nugget: 0 }).fit(points, values).predict(points);
      expectClose(mean, values, 1e-6);
      expectClose(
        std,
        times(count, () => 0),
        1e-5,
      );
    }),
  );
});

test('length scales are one a variable or shared, and keep within their bounds', () => {
  const points = [[0, 0], [1, 1], ...scatter(20, 2)];
  const scales = (options) =>
    new Kriging(options).fit(
      points,
      points.map(([a]) => Math.sin(8 * a)),
    ).hyperparameters.lengthScales;
  const [active, idle] = scales({});
  expect(idle).toBeGreaterThan(10 * active);
  expect(new Set(scales({ isotropic: true })).size).toBe(1);
  expectClose(scales({ minLengthScale: 0.5, maxLengthScale: 0.5 }), [0.5, 0.5]);
  expectClose([scales({ maxLengthScale: 2 })[1]], [2]);
});

test('a fitted nugget smooths noise away', () => {
  const points = scatter(60, 1);
  const truth = points.map(([a]) => Math.sin(5 * a));
  const noisy = normals(60).map((noise, i) => truth[i] + 0.2 * noise);
  const { mean } = new Kriging().fit(points, noisy).predict(points);
  const error = (values) => average(truth.map((value, i) => Math.abs(value - values[i])));
  expect(error(mean)).toBeLessThan(error(noisy) / 2);
});

test('the numbering of a choice does not matter', () => {
  const values = scatter(12, 1).map(([a], i) => a + [0, 3, 1][i % 3]);
  const predict = (codes) =>
    new Kriging()
      .fit(
        scatter(12, 1).map(([a], i) => [a, codes[i % 3]]),
        values,
        { categorical: [1] },
      )
      .predict(codes.map((code) => [0.5, code])).mean;
  expect(predict([7, 0, 2])).toEqual(predict([0, 1, 2]));
});

test('repeated points and constant values are fitted', () => {
  expectClose(new Kriging({ nugget: 0 }).fit([[0], [0], [1]], [2, 2, 5]).predict([[0]]).mean, [2], 1e-6);
  expectClose(new Kriging().fit([[0], [1]], [3, 3]).predict([[0.4]]).mean, [3]);
});

test('its options survive as state, and bad input is named', () => {
  expect(viaState(new Kriging({ kernel: 'matern' })).options.kernel).toBe('matern');
  expectError(() => new Kriging().predict([[0]]), 'NOT_FITTED', /fit\(\)/);
  expectError(() => new Kriging({ minLengthScale: 30 }), 'INVALID_OPTION', /maxLengthScale/);
  expectError(() => new Kriging().fit([[0], [1, 2]], [1, 2]), 'SHAPE_MISMATCH', /list of points/);
  expectError(() => new Kriging().fit([[0], [1]], [1]), 'SHAPE_MISMATCH', /2 points and 1 values/);
  expectError(() => new Kriging().fit([[0], [1]], [0, 1e308]), 'INVALID_VALUE', /Scale them down/);
});

test.each([-8, -3.5, -1, 0, 0.5, 4])(
  'the acquisitions match integrals of the normal density at z = %d',
  (z) => {
    const [mean, std, step] = [10, 2, 1e-3];
    const gains = times(16_000, (i) => (i + 0.5) * step);
    const mass = (gain) => (step * Math.exp(-((z - gain) ** 2) / 2)) / Math.sqrt(2 * Math.PI);
    const integral = (f) => gains.reduce((total, gain) => total + f(gain) * mass(gain), 0);
    expectClose(
      ['pi', 'ei', 'mean'].map((name) => worth(name, mean, std, mean + z * std)),
      [Math.log(integral(() => 1)), Math.log(integral((gain) => std * gain)), -mean],
      1e-5,
    );
  },
);
