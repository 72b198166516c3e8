import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { range, sum } from '../../core/numeric.js';
import { check, checkOptions, instanceOf, integer } from '../../core/options.js';
import { warningLimit } from '../../core/warnings.js';
import { GradientBoostingRegressor } from '../../estimators/boosting/regressor.js';
import { checkWeights } from '../../estimators/inputs.js';
import { type ForecastRows, toFrame } from '../../evaluation/scored-rows.js';
import { checkLength, type Track } from '../../evaluation/track.js';
import {
  ForecasterRecursiveMultiSeries,
  type MultiSeriesOptions,
} from '../../forecaster/lags/multi-series.js';
import {
  type Horizon,
  type PredictOptions,
  predictRules,
  toForecastData,
  toOrigins,
} from '../../forecaster/origins.js';
import { dataOptionsOf } from '../../forecaster/tracks.js';
import type { DanfoObject } from '../../series/foreign.js';
import type { Frame } from '../../series/frame.js';
import type { Panel } from '../../series/panel.js';
import {
  type CvFitOptions,
  type CvSetupOptions,
  callbackRules,
  cvFitRules,
  type Evaluation,
  type StepCallbacks,
  setupRules,
} from './cv-options.js';
import { CvWindow, scoreWindow } from './cv-window.js';
import { RowWeights } from './row-weights.js';

export interface BoostingCVOptions extends MultiSeriesOptions {
  /** Its `nEstimators` is the most rounds that `fit` trains. */
  readonly estimator?: GradientBoostingRegressor;
}

interface Session {
  readonly data: Panel | DanfoObject;
  readonly options: CvSetupOptions;
  /** The forecaster with the rows' weights among its own. */
  readonly forecaster: ForecasterRecursiveMultiSeries;
  readonly rowWeights: RowWeights | undefined;
  readonly tracks: readonly Track[];
  readonly windows: readonly CvWindow[];
  readonly weights: Float64Array;
  readonly history: Evaluation[];
  best?: Evaluation & { readonly scored: readonly ForecastRows[] };
}

/**
 * Finds the number of boosting rounds that forecasts best. One booster for each validation window is trained in step
 * with the others, and all are scored on the whole recursive horizon as they grow.
 */
export class BoostingCV {
  readonly #forecaster: ForecasterRecursiveMultiSeries;
  readonly #maxRounds: number;
  #session: Session | undefined;

  constructor(options: BoostingCVOptions) {
    this.#forecaster = new ForecasterRecursiveMultiSeries(options);
    const { estimator } = this.#forecaster.lagModel.settings;
    check('BoostingCV: estimator', estimator, instanceOf(GradientBoostingRegressor));
    this.#maxRounds = (estimator as GradientBoostingRegressor).options.nEstimators;
  }

  /** Every evaluation so far. */
  get history(): readonly Evaluation[] {
    return this.#started().history;
  }

  /** The rounds at the lowest score so far. */
  get bestIteration(): number {
    return this.#best().iteration;
  }

  /** Each window's forecasts at the best iteration: `series`, `fold`, `step`, `actual` and `forecast`. */
  get foldPredictions(): Frame {
    return toFrame(this.#best().scored, this.#started().tracks, []);
  }

  /** Trains and evaluates until the score stops improving or the rounds run out. */
  fit(data: Panel | DanfoObject, options: CvFitOptions): this {
    const checked = checkOptions('BoostingCV.fit', options, cvFitRules);
    const {
      evalEvery = 10,
      earlyStoppingEvals = 2,
      earlyStoppingPct = 0.01,
      onEvaluation,
      ...rest
    } = checked;
    const { beforePredict, afterPredict, ...setupOptions } = rest;
    const { history } = this.setup(data, setupOptions);
    const warnOnce = warningLimit(1);
    for (let done = 0; done < this.#maxRounds; done += evalEvery) {
      const rounds = Math.min(evalEvery, this.#maxRounds - done);
      const score = warnOnce(() => this.partialFit(rounds, { beforePredict, afterPredict }));
      onEvaluation?.(history[history.length - 1]);
      const earlier = history.at(-1 - earlyStoppingEvals)?.score;
      if (earlier !== undefined && !(earlier - score > earlyStoppingPct * Math.abs(earlier))) break;
    }
    return this;
  }

  /** Builds and bins every window's training set, ready for `partialFit`. */
  setup(data: Panel | DanfoObject, given: CvSetupOptions): this {
    const options = checkOptions('BoostingCV.setup', given, setupRules);
    const { windows, steps, stride = steps, weights = range(windows).map(() => 1 / windows) } = options;
    const model = this.#forecaster.lagModel;
    const tracks = this.#forecaster.tracksOf(data, options);
    const needed = model.minLength + steps + (windows - 1) * stride;
    for (const track of tracks)
      checkLength(track, track.series.length, needed, `validating on ${windows} windows`);
    if (options.keepLast !== undefined && options.keepLast < model.minHistory) {
      throw new LagcastError(
        'INVALID_OPTION',
        `keepLast is ${options.keepLast}, but the lags, windows and differences need ${model.minHistory} values. Raise it.`,
      );
    }
    const rowWeights = options.rowWeights && RowWeights.from(options.rowWeights, tracks);
    const forecaster = this.#forecaster.clone(
      rowWeights && { weightFunction: [...model.settings.weightings, rowWeights] },
    );
    this.#session = {
      forecaster,
      rowWeights,
      data,
      options,
      tracks,
      weights: checkWeights('The weights of the windows', weights, windows),
      windows: range(windows).map((number) => new CvWindow(number, forecaster, tracks, options)),
      history: [],
    };
    return this;
  }

  /** Trains every booster `rounds` more rounds, and returns the weighted score. */
  partialFit(rounds: number, callbacks: StepCallbacks = {}): number {
    check('rounds', rounds, integer(1, LIMITS.rounds));
    checkOptions('partialFit', callbacks, callbackRules);
    const session = this.#started();
    const iteration = (session.history.at(-1)?.iteration ?? 0) + rounds;
    const forecasts = session.windows.map((window) => {
      window.trainTo(iteration);
      return window.score(iteration, callbacks);
    });
    const score = sum(
      session.weights.map(
        (weight, w) =>
          weight *
          scoreWindow(
            forecasts[w],
            session.options.metric ?? 'mape',
            session.windows[w].weigh(session.rowWeights),
          ),
      ),
    );
    session.history.push({ iteration, score });
    if (!session.best || score < session.best.score)
      session.best = { iteration, score, scored: forecasts.flat() };
    return score;
  }

  /** A forecast past the end of the data from each window's booster, at the best iteration. */
  predict(steps: Horizon, options: PredictOptions<Panel> & StepCallbacks = {}): Panel[] {
    const checked = checkOptions('predict', options, { ...predictRules, ...callbackRules });
    const { tracks, windows } = this.#started();
    const origins = toOrigins(tracks, steps, checked);
    return windows.map((window) => {
      const forecasts = window.forecast(window.fitAt(this.bestIteration), origins, checked);
      return toForecastData(origins, forecasts) as Panel;
    });
  }

  /** A forecaster with the best number of rounds, fitted on all the data. */
  toForecaster(): ForecasterRecursiveMultiSeries {
    const { data, options, forecaster } = this.#started();
    const rounds = { nEstimators: this.bestIteration, earlyStoppingRounds: 0 };
    return forecaster.clone().setParams(rounds).fit(data, dataOptionsOf(options));
  }

  #started(): Session {
    if (!this.#session)
      throw new LagcastError('NOT_FITTED', 'This BoostingCV has no data. Call fit() or setup() first.');
    return this.#session;
  }

  #best(): NonNullable<Session['best']> {
    const { best } = this.#started();
    if (!best)
      throw new LagcastError('NOT_FITTED', 'This BoostingCV has no rounds yet. Call partialFit() first.');
    return best;
  }
}
