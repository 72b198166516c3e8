// The pooled model's forecasts and its features, summed under the names that a user knows.

import { type Learnt, matrixOf } from './learner.js';
import { applyLines, termReader } from './lines.js';
import { FOLDS, type Rows } from './rows.js';

/** By name, each row's part in the units of its series: the ridge's terms, and the trees' SHAP values. */
export function partsOf({ folds, trust }: Learnt, rows: Rows): Map<string, Float64Array> {
  const { features, scales, places } = rows;
  const parts = new Map(features.map(({ name }) => [name, new Float64Array(scales.length)]));
  const add = (name: string, row: number, value: number): void => {
    (parts.get(name) as Float64Array)[row] += (value * scales[row]) / FOLDS;
  };
  const linear = features.filter(({ kind }) => kind === 'linear');
  const { size, read } = termReader(rows);
  const bases = applyLines(
    folds.map(({ lines }) => lines),
    rows,
  );
  for (const [fold, { lines, trees }] of folds.entries()) {
    for (const [row, shares] of trees.contributions(matrixOf(rows, bases[fold])).entries()) {
      const [terms, line] = [read(row), lines[places[row] + 1]];
      for (const [j, { name }] of linear.entries())
        add(name, row, terms[j] * line[j] + terms[j + size / 2] * line[j + size / 2]);
      for (const [j, { name }] of features.entries()) add(name, row, trust * shares[j]);
    }
  }
  return parts;
}
