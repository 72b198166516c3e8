// The same model as one dense Gaussian: slow, and with none of the recursions under test.
import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { times } from '../support/helpers.js';

function product(a, b) {
  const result = times(a.length + b.length - 1, () => 0);
  for (const [i, x] of a.entries()) for (const [j, y] of b.entries()) result[i + j] += x * y;
  return result;
}

const polynomial = (coefficients, sign, lag) => [
  1,
  ...Array.from(coefficients).flatMap((c) => [...times(lag - 1, () => 0), sign * c]),
];

export const differencesOf = ({ order, seasonalOrder, seasonLength }) =>
  [
    ...times(order[1], () => [1, -1]),
    ...times(seasonalOrder[1], () => polynomial([1], -1, seasonLength)),
  ].reduce(product, [1]);

/** The first terms of the power series of a ratio. */
function quotient(above, below, count) {
  const terms = [];
  for (let t = 0; t < count; t++)
    terms.push(below.reduce((rest, c, i) => (i && i <= t ? rest - c * terms[t - i] : rest), above[t] ?? 0));
  return terms;
}

const logDeterminant = (matrix) =>
  new CholeskyDecomposition(matrix.clone().add(matrix.transpose()).div(2)).lowerTriangularMatrix
    .diag()
    .reduce((total, d) => total + 2 * Math.log(d), 0);

/**
 * The log-likelihood of the errors, and their forecast. A gap or a future value is an unknown with a flat prior in the
 * differences, so it is estimated by generalised least squares.
 */
export function dense(fit, errors, steps) {
  const psi = quotient(
    product(polynomial(fit.ma, 1, 1), polynomial(fit.seasonalMa, 1, fit.seasonLength)),
    product(polynomial(fit.ar, -1, 1), polynomial(fit.seasonalAr, -1, fit.seasonLength)),
    3000,
  );
  const delta = differencesOf(fit);
  const all = [...errors, ...times(steps, () => NaN)];
  const rows = all.length - delta.length + 1;
  const gamma = times(rows, (lag) => psi.reduce((total, x, i) => total + x * (psi[i + lag] ?? 0), 0));
  const covariance = new Matrix(times(rows, (i) => times(rows, (j) => gamma[Math.abs(i - j)])));
  const differences = new Matrix(times(rows, (i) => all.map((_, t) => delta[i + delta.length - 1 - t] ?? 0)));
  const precision = differences.transpose().mmul(inverse(covariance)).mmul(differences);
  const unknown = times(all.length).filter((t) => Number.isNaN(all[t]));
  const filled = Matrix.columnVector(all.map((value) => value || 0));
  const information = precision.selection(unknown, unknown);
  const spread = inverse(information);
  const estimates = spread.mmul(precision.subMatrixRow(unknown).mmul(filled)).mul(-1).to1DArray();
  for (const [k, t] of unknown.entries()) filled.set(t, 0, estimates[k]);
  const count = rows - unknown.length;
  const squares = filled.transpose().mmul(precision).mmul(filled).get(0, 0);
  const logVolume = logDeterminant(covariance) + logDeterminant(information);
  return {
    logLikelihood: -0.5 * (count * (Math.log((2 * Math.PI * squares) / count) + 1) + logVolume),
    mean: estimates.slice(-steps),
    variance: spread
      .diag()
      .slice(-steps)
      .map((v) => v * fit.sigma2),
  };
}
