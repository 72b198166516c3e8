import { LagcastError } from '../core/errors.js';
import { mean, observed } from '../core/numeric.js';
import { check } from '../core/options.js';
import type { BoostedModel } from '../estimators/boosting/model.js';
import type { GradientBoostingRegressor } from '../estimators/boosting/regressor.js';
import type { BoostingRun } from '../estimators/boosting/run.js';
import { matrixRule } from '../estimators/inputs.js';
import type { Design } from '../forecaster/engine/design.js';
import type { Hooks, LagMethod, LagModel } from '../forecaster/engine/lag-method.js';
import { type Origin, sliceTrack, type Track } from '../forecaster/engine/method.js';
import { TrainingGrid } from '../forecaster/engine/training-grid.js';
import type { CvSetupOptions, StepCallbacks, StepContext } from './cv-options.js';
import { checkScore, resolveMetrics } from './metrics.js';
import { joined, scoredRows } from './pieces.js';
import { type Piece, pointColumns } from './stage.js';

/** One validation window of BoostingCV: a booster in training, and the origins that judge it. */
export class CvWindow {
  readonly #number: number;
  readonly #method: LagMethod;
  readonly #template: GradientBoostingRegressor;
  readonly #design: Design;
  readonly #run: BoostingRun;
  readonly #origins: Origin[];
  #trees: BoostedModel | undefined;

  constructor(number: number, method: LagMethod, tracks: readonly Track[], options: CvSetupOptions) {
    const { windows, steps, stride = steps, inputSize = Infinity } = options;
    const held = steps + (windows - 1 - number) * stride;
    this.#origins = tracks.map((whole) => {
      const track = sliceTrack(whole, whole.series.length - held - inputSize, whole.series.length);
      return { track, end: track.series.length - held, steps };
    });
    const training = this.#origins.map(({ track, end }) => sliceTrack(track, 0, end));
    this.#number = number;
    this.#method = method;
    this.#template = method.recipe.estimator as GradientBoostingRegressor;
    this.#design = method.design(training);
    const { X, y, options: fitOptions } = new TrainingGrid(method.recipe, this.#design, training).rows();
    this.#run = this.#template.startRun(X, y, fitOptions);
  }

  /** A total and not an increment, so that a call that failed part-way can be repeated. */
  trainTo(rounds: number): void {
    this.#trees = this.#run.advance(rounds - (this.#trees?.trees.length ?? 0));
  }

  /** The model after its first `rounds` rounds. */
  modelAt(rounds: number): LagModel {
    const trees = this.#trees && { ...this.#trees, trees: this.#trees.trees.slice(0, rounds) };
    return { design: this.#design, estimators: [this.#template.clone().withModel(trees)] };
  }

  /** The recursive forecast of the whole window, a piece for each series. */
  forecast(rounds: number, callbacks: StepCallbacks): Piece[] {
    return this.#method
      .forecast(this.modelAt(rounds), this.#origins, toHooks(callbacks))
      .map((forecast, i) => {
        const origin = this.#origins[i];
        return { fold: this.#number, id: origin.track.id, columns: pointColumns(origin, forecast) };
      });
  }
}

export function scoreWindow(pieces: readonly Piece[], metric: NonNullable<CvSetupOptions['metric']>): number {
  let score: number;
  if (typeof metric === 'function') {
    const rows = scoredRows(pieces);
    const actual = joined(pieces, 'actual');
    const ids = pieces.flatMap(({ id, columns }) => Array.from(columns.step, () => id));
    const known = { ids: ids.filter((_, i) => !Number.isNaN(actual[i])), times: rows('time') };
    score = checkScore(metric.name, metric(rows('actual'), rows('forecast'), known));
  } else {
    // The root is taken after the mean over series, as mlforecast does.
    const [measure] = resolveMetrics([metric === 'rmse' ? 'mse' : metric], false).values();
    const overall = mean(observed(Float64Array.from(pieces, (piece) => measure(scoredRows([piece])))));
    score = metric === 'rmse' ? Math.sqrt(overall) : overall;
  }
  if (Number.isFinite(score)) return score;
  throw new LagcastError(
    'INVALID_VALUE',
    `The metric is ${score} in window ${pieces[0].fold}. If its actuals are all 0 or missing, use another metric or window.`,
  );
}

export function toHooks({ beforePredict, afterPredict }: StepCallbacks): Hooks {
  const context = (step: number, origins: readonly Origin[]): StepContext => ({
    step: step + 1,
    ids: origins.map(({ track }) => track.id),
  });
  return {
    before:
      beforePredict &&
      ((X, step, origins) => {
        const changed = beforePredict(X, context(step, origins));
        check('The result of beforePredict', changed, matrixRule);
        if (changed.rowCount === X.rowCount) return changed;
        throw new LagcastError(
          'SHAPE_MISMATCH',
          `beforePredict turned ${X.rowCount} rows into ${changed.rowCount}. Keep them all.`,
        );
      }),
    after:
      afterPredict &&
      ((values, step, origins) => afterPredict(Float64Array.from(values), context(step, origins))),
  };
}
