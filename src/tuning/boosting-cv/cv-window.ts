import { LagcastError } from '../../core/errors.js';
import { concat, mean, observed } from '../../core/numeric.js';
import { check } from '../../core/options.js';
import type { BoostedModel } from '../../estimators/boosting/model.js';
import type { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import type { BoostingRun } from '../../estimators/boosting/run.js';
import { matrixRule } from '../../estimators/inputs.js';
import { checkScore, ROW_LOSSES } from '../../evaluation/metrics.js';
import type { Forecast } from '../../evaluation/model.js';
import { type ForecastRows, joined, knownRows, toRows } from '../../evaluation/scored-rows.js';
import { scoreOrigins, type TestOrigin, testOrigins } from '../../evaluation/scoring.js';
import { type Origin, sliceTrack, type Track } from '../../evaluation/track.js';
import type { Design } from '../../forecaster/lags/design.js';
import type { Hooks, LagFit } from '../../forecaster/lags/lag-fit.js';
import type { LagModel } from '../../forecaster/lags/lag-model.js';
import type { ForecasterRecursiveMultiSeries } from '../../forecaster/lags/multi-series.js';
import { TrainingGrid } from '../../forecaster/lags/training-grid.js';
import { type Limits, limited } from '../../forecaster/wrappers/limits.js';
import { wrapper } from '../../forecaster/wrappers/wrapper.js';
import type { CvSetupOptions, StepCallbacks, StepContext } from './cv-options.js';
import type { RowWeights } from './row-weights.js';

/** One validation window of BoostingCV: a booster in training, and the origins that judge it. */
export class CvWindow {
  readonly #limits: Limits | undefined;
  readonly #keepLast: number;
  readonly #model: LagModel;
  readonly #template: GradientBoostingRegressor;
  readonly #design: Design;
  readonly #run: BoostingRun;
  readonly #origins: TestOrigin[];
  #trees: BoostedModel | undefined;

  constructor(
    number: number,
    { lagModel: model, options: { limits } }: ForecasterRecursiveMultiSeries,
    tracks: readonly Track[],
    options: CvSetupOptions,
  ) {
    const { windows, steps, stride = steps, inputSize = Infinity } = options;
    const held = steps + (windows - 1 - number) * stride;
    this.#origins = tracks.flatMap((whole) => {
      const track = sliceTrack(whole, whole.series.length - held - inputSize, whole.series.length);
      return testOrigins(track, [track.series.length - held], steps, { fold: number });
    });
    const training = this.#origins.map(({ track, end }) => sliceTrack(track, 0, end));
    this.#limits = limits;
    this.#keepLast = options.keepLast ?? Infinity;
    this.#model = model;
    this.#template = model.settings.estimator as GradientBoostingRegressor;
    this.#design = model.design(training);
    const { X, y, options: fitOptions } = new TrainingGrid(model.settings, this.#design, training).rows();
    this.#run = this.#template.startRun(X, y, fitOptions);
  }

  /** A total and not an increment, so that a call that failed part-way can be repeated. */
  trainTo(rounds: number): void {
    this.#trees = this.#run.advance(rounds - (this.#trees?.trees.length ?? 0));
  }

  /** The fit after its first `rounds` rounds. */
  fitAt(rounds: number): LagFit {
    const trees = this.#trees && { ...this.#trees, trees: this.#trees.trees.slice(0, rounds) };
    return { design: this.#design, estimators: [this.#template.clone().withModel(trees)] };
  }

  /** The recursive forecast of the whole window, for each series. */
  score(rounds: number, callbacks: StepCallbacks): ForecastRows[] {
    const model = wrapper<LagFit>(this.#model, {
      forecast: (fit, origins) => this.forecast(fit, origins, callbacks),
    });
    return toRows(scoreOrigins({ model, fit: this.fitAt(rounds) }, this.#origins));
  }

  /** For each series of `score`, the weight of each step. */
  weigh(weights: RowWeights | undefined): Float64Array[] {
    return this.#origins.map(
      ({ track, end, steps }) =>
        weights?.weightsAt(track.series.index.span(end, steps), track) ?? new Float64Array(steps).fill(1),
    );
  }

  forecast(fit: LagFit, origins: readonly Origin[], callbacks: StepCallbacks): Forecast[] {
    return this.#model.forecast(
      fit,
      origins.map((origin) => shortened(limited(origin, this.#limits), this.#keepLast)),
      toHooks(callbacks),
    );
  }
}

const LOSSES = { ...ROW_LOSSES, rmse: ROW_LOSSES.mse };

export function scoreWindow(
  scored: readonly ForecastRows[],
  metric: NonNullable<CvSetupOptions['metric']>,
  weights: readonly Float64Array[],
): number {
  let score: number;
  if (typeof metric === 'function') {
    const rows = knownRows(scored);
    const actual = joined(scored, 'actual');
    const ids = scored.flatMap(({ id, columns }) => Array.from(columns.step, () => id));
    const known = {
      ids: ids.filter((_, i) => !Number.isNaN(actual[i])),
      times: rows('time'),
      weights: concat(weights).filter((_, i) => !Number.isNaN(actual[i])),
    };
    score = checkScore(metric.name, metric(rows('actual'), rows('forecast'), known));
  } else {
    // The root is taken after the mean over series, as mlforecast does.
    const bySeries = Float64Array.from(scored, ({ columns: { actual, forecast } }, k) => {
      const losses = actual.map((value, i) => LOSSES[metric](forecast[i] - value, value));
      return mean(
        observed(losses),
        weights[k].filter((_, i) => !Number.isNaN(losses[i])),
      );
    });
    const overall = mean(observed(bySeries));
    score = metric === 'rmse' ? Math.sqrt(overall) : overall;
  }
  if (Number.isFinite(score)) return score;
  throw new LagcastError(
    'INVALID_VALUE',
    `The metric is ${score} in window ${scored[0].fold}. If its actuals are all 0, missing or of weight 0, use another metric or window.`,
  );
}

/** The origin with at most `count` values before it. */
function shortened(origin: Origin, count: number): Origin {
  const { track, end } = origin;
  return end > count
    ? { ...origin, track: sliceTrack(track, end - count, track.series.length), end: count }
    : origin;
}

function toHooks({ beforePredict, afterPredict }: StepCallbacks): Hooks {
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
