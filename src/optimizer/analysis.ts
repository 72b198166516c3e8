// What the surrogate says about the objective, as data.
import { LagcastError } from '../core/errors.js';
import { mean, range, sum } from '../core/numeric.js';
import { seededRandom } from '../core/random.js';
import { show, suggest } from '../core/text.js';
import { gridOf, randomPoint } from './designs.js';
import { fitModel, type SurrogateModel } from './model.js';
import type { Study } from './study.js';

/** The surrogate over two variables, with the others held at the best trial's values. */
export interface Slice {
  readonly x: { readonly name: string; readonly values: readonly unknown[] };
  readonly y: { readonly name: string; readonly values: readonly unknown[] };
  /** One array for each value of `y`, with one entry for each value of `x`. */
  readonly mean: readonly number[][];
  readonly std: readonly number[][];
}

const SAMPLES = 300;

/** Each variable's share of the total effects on the surrogate's mean, by Jansen's estimator. The shares add up to 1. */
export function importanceOf(study: Study, model = modelOf(study)): { name: string; importance: number }[] {
  const { axes } = study;
  const random = seededRandom('importance');
  const [base, other] = [0, 1].map(() => range(SAMPLES).map(() => randomPoint(axes, random)));
  const before = model.surrogate.predict(base).mean;
  const effects = axes.map((_, j) => {
    const after = model.surrogate.predict(base.map((point, i) => point.with(j, other[i][j]))).mean;
    return mean(range(SAMPLES).map((i) => (after[i] - before[i]) ** 2));
  });
  const total = sum(effects) || 1;
  return axes
    .map(({ name }, j) => ({ name, importance: effects[j] / total }))
    .sort((a, b) => b.importance - a.importance);
}

export function sliceOf(
  study: Study,
  names: readonly [string, string],
  resolution: number,
  model = modelOf(study),
): Slice {
  const known = study.axes.map(({ name }) => name);
  const [x, y] = names.map((name) => {
    const j = known.indexOf(name);
    if (j < 0)
      throw new LagcastError(
        'INVALID_OPTION',
        `There is no variable ${show(name)}. ${suggest(`${name}`, known)}`,
      );
    const coordinates = (gridOf([study.axes[j]], resolution, Infinity) ?? []).flat();
    return { j, coordinates, label: { name, values: coordinates.map(study.axes[j].decode) } };
  });
  if (x.j === y.j)
    throw new LagcastError('INVALID_OPTION', `A slice needs two variables, but both are ${show(names[0])}.`);
  const centre = study.best().point;
  const rows = y.coordinates.map((up) =>
    model.surrogate.predict(x.coordinates.map((across) => centre.with(x.j, across).with(y.j, up))),
  );
  const { restore } = model;
  return {
    x: x.label,
    y: y.label,
    mean: rows.map((row) => Array.from(row.mean, restore)),
    std: rows.map((row) =>
      Array.from(row.std, (std, i) => (restore(row.mean[i] + std) - restore(row.mean[i] - std)) / 2),
    ),
  };
}

export function modelOf({ axes, finished, settings }: Study): SurrogateModel {
  const model = fitModel(axes, finished, settings);
  if (model) return model;
  throw new LagcastError(
    'NOT_FITTED',
    'The surrogate needs at least two trials with values. Run the search further.',
  );
}
