import { dot, mean, observed, range, sum, tabulate, variance } from '../../core/numeric.js';
import { solveSymmetric } from '../../estimators/linear/solve.js';

/** The mean of each point of the season is taken out only of a season up to this long, seen this many times. */
const [LONGEST_SEASON, LEAST_SEASONS] = [48, 3];

/**
 * The coefficients of `columns` in a regression that also has a moving level and a season. By the Frisch-Waugh theorem
 * these are found by taking level and season out of both sides. A coefficient that chance would explain is shrunk to 0.
 */
export function partialEffects(
  values: Float64Array,
  columns: readonly Float64Array[],
  season: number,
): Float64Array {
  const isSeasonal = season > 1 && season <= LONGEST_SEASON && values.length >= LEAST_SEASONS * season;
  const reach = isSeasonal ? Math.max(season, 6) : 6;
  const filtered = (column: Float64Array): Float64Array => {
    const known = column.map((value, i) => (Number.isNaN(values[i]) ? NaN : value));
    const rest = lessMovingMean(known, reach);
    return observed(isSeasonal ? lessSeasonalMeans(rest, season) : rest);
  };
  const y = filtered(values);
  const all = columns.map(filtered);
  // What the level and the season explain almost wholly is theirs.
  const kept = range(all.length).filter(
    (j) => dot(all[j], all[j]) > 0.02 * y.length * variance(columns[j]) && variance(columns[j]) > 0,
  );
  const coefficients = new Float64Array(columns.length);
  const spare = y.length - (isSeasonal ? season : 1);
  if (kept.length === 0 || spare < 3) return coefficients;
  const X = kept.map((j) => all[j]);
  // A little ridge keeps collinear columns apart, and more of it stands in for the rows that a short series lacks.
  const ridge = 1 + 1e-6 + Math.max(0, (2 * X.length) / spare - 0.5);
  const gram = X.map((a, j) =>
    Float64Array.from(X, (b, k) => (k > j ? 0 : dot(a, b) * (j === k ? ridge : 1))),
  );
  const solution = solveSymmetric(
    gram,
    Float64Array.from(X, (column) => dot(column, y)),
  );
  const residuals = y.map((value, i) => value - sum(X.map((column, j) => solution[j] * column[i])));
  const noise = dot(residuals, residuals) / Math.max(1, spare - X.length);
  for (const [k, j] of kept.entries())
    coefficients[j] = solution[k] * Math.max(0, 1 - (2 * noise) / (gram[k][k] * solution[k] ** 2) || 0);
  return coefficients;
}

/** Each value less the mean of those within `reach` of it. */
function lessMovingMean(values: Float64Array, reach: number): Float64Array {
  const centre = mean(observed(values));
  let [total, count] = [0, 0];
  const add = (position: number, sign: number): void => {
    if (Number.isNaN(values[position] ?? NaN)) return;
    total += sign * (values[position] - centre);
    count += sign;
  };
  for (let i = 0; i < reach; i++) add(i, 1);
  return values.map((value, i) => {
    add(i + reach, 1);
    add(i - reach - 1, -1);
    return value - centre - total / count;
  });
}

function lessSeasonalMeans(values: Float64Array, season: number): Float64Array {
  const means = tabulate(season, (phase) =>
    mean(observed(tabulate(Math.ceil((values.length - phase) / season), (k) => values[phase + k * season]))),
  );
  return values.map((value, i) => value - means[i % season]);
}
