// The ridge regressions of the pooled model: one for all series, and for each a departure from it.
import { factorize, solveFactored } from '../../core/cholesky.js';
import { argMax, groupBy, range, sum } from '../../core/numeric.js';
import { FOLDS, type Rows, type Sample, UNKNOWN } from './rows.js';

/** Coefficients for all series, and then for each of the layout's ids. */
export type Lines = readonly Float64Array[];

/** A feature counts up to so many spreads. */
const FARTHEST = 10;
/** The penalties that are tried, in rows' worth of evidence. */
const PENALTIES = [3, 30, 300, 3000];
const OWN_PENALTIES = [30, 300, 3000, 1e9];

interface Moments {
  readonly gram: Float64Array;
  readonly right: Float64Array;
}

/** Reads a row's terms: each linear feature, the same again fading with the step, and two constants. */
export function termReader({ features, columns, steps }: Rows): {
  size: number;
  read(row: number): Float64Array;
} {
  const own = columns.filter((_, j) => features[j].kind === 'linear');
  const count = own.length + 1;
  const terms = new Float64Array(2 * count);
  return {
    size: terms.length,
    read(row) {
      const fade = 1 / Math.sqrt(1 + steps[row]);
      for (let j = 0; j < count; j++) {
        const value = j === own.length ? 1 : own[j][row];
        terms[j] = value === UNKNOWN ? 0 : value > FARTHEST ? FARTHEST : Math.max(value, -FARTHEST);
        terms[count + j] = terms[j] * fade;
      }
      return terms;
    },
  };
}

/** For each fold, the lines that are learnt from the other folds, under the penalties that suit the folds left out. */
export function fitLines(sample: Sample, seriesCount: number, weights: Float64Array): Lines[] {
  const { size, read } = termReader(sample);
  const groups = groupBy(
    sample.targets.keys(),
    (row) => (sample.places[row] + 1) * FOLDS + sample.folds[row],
  );
  const parts = range(seriesCount + 1).map((place) =>
    range(FOLDS).map((fold) =>
      momentsOf(groups.get(place * FOLDS + fold) ?? [], read, size, sample.targets, weights),
    ),
  );
  const whole = range(FOLDS).map((fold) => added(parts.map((own) => own[fold])));
  const zero = range(FOLDS).map(() => new Float64Array(size));
  const [common] = bestOf([whole], zero, PENALTIES);
  const own = bestOf(parts.slice(1), common, OWN_PENALTIES);
  return range(FOLDS).map((fold) => [common[fold], ...own.map((lines) => lines[fold])]);
}

/** For each fold, the prediction of each row under its lines. */
export function applyLines(all: readonly Lines[], rows: Rows): Float64Array[] {
  const { size, read } = termReader(rows);
  const predictions = all.map(() => new Float64Array(rows.places.length));
  for (let row = 0; row < rows.places.length; row++) {
    const terms = read(row);
    for (let fold = 0; fold < all.length; fold++) {
      const line = all[fold][rows.places[row] + 1];
      let total = 0;
      for (let j = 0; j < size; j++) total += terms[j] * line[j];
      predictions[fold][row] = total;
    }
  }
  return predictions;
}

/** For each group and fold, the ridge toward `centres`, with the one penalty that leaves the least error in all. */
function bestOf(
  groups: readonly (readonly Moments[])[],
  centres: readonly Float64Array[],
  penalties: readonly number[],
): Float64Array[][] {
  const others = groups.map((folds) => folds.map((_, fold) => added(folds.filter((_, k) => k !== fold))));
  const tried = penalties.map((penalty) =>
    others.map((folds) => folds.map((moments, fold) => ridge(moments, centres[fold], penalty))),
  );
  const gains = tried.map((all) =>
    sum(all.flatMap((lines, g) => lines.map((line, fold) => gainOf(line, groups[g][fold])))),
  );
  return tried[argMax(gains)];
}

function ridge({ gram, right }: Moments, centre: Float64Array, penalty: number): Float64Array {
  if (penalty >= 1e9) return centre;
  const size = right.length;
  const matrix = gram.slice();
  for (let j = 0; j < size; j++) matrix[j * size + j] += penalty;
  return solveFactored(
    factorize(matrix, size),
    right.map((value, j) => value + penalty * centre[j]),
  );
}

/** How much of the squared targets a line takes away. */
function gainOf(line: Float64Array, { gram, right }: Moments): number {
  const size = line.length;
  let gain = 0;
  for (let i = 0; i < size; i++) {
    let cross = 0;
    for (let j = 0; j < i; j++) cross += gram[i * size + j] * line[j];
    gain += line[i] * (2 * right[i] - 2 * cross - gram[i * size + i] * line[i]);
  }
  return gain;
}

function added(all: readonly Moments[]): Moments {
  const [gram, right] = [all[0].gram.slice(), all[0].right.slice()];
  for (const more of all.slice(1)) {
    for (let i = 0; i < gram.length; i++) gram[i] += more.gram[i];
    for (let i = 0; i < right.length; i++) right[i] += more.right[i];
  }
  return { gram, right };
}

/** The lower triangle is summed four rows at a time, which quarters its trips to memory. */
function momentsOf(
  rows: readonly number[],
  read: (row: number) => Float64Array,
  size: number,
  targets: Float64Array,
  weights: Float64Array,
): Moments {
  const [gram, right] = [new Float64Array(size * size), new Float64Array(size)];
  const batch = range(4).map(() => new Float64Array(size));
  const [a, b, c, d] = batch;
  for (let from = 0; from < rows.length; from += 4) {
    for (let k = 0; k < 4; k++) {
      const row = rows[Math.min(from + k, rows.length - 1)];
      const [terms, root] = [read(row), from + k < rows.length ? Math.sqrt(weights[row]) : 0];
      for (let j = 0; j < size; j++) {
        batch[k][j] = root * terms[j];
        right[j] += root * root * terms[j] * targets[row];
      }
    }
    for (let i = 0; i < size; i++) {
      const ai = a[i];
      const bi = b[i];
      const ci = c[i];
      const di = d[i];
      const start = i * size;
      for (let j = 0; j <= i; j++) gram[start + j] += ai * a[j] + bi * b[j] + ci * c[j] + di * d[j];
    }
  }
  return { gram, right };
}
