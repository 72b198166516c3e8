import { notFitted } from '../core/errors.js';
import { check, checkOptions, plainCopy, record } from '../core/options.js';
import { show } from '../core/text.js';
import { tapWarnings } from '../core/warnings.js';
import type { Forecast } from '../evaluation/model.js';
import type { Trained } from '../evaluation/scoring.js';
import { isPanel, type Origin, type Track } from '../evaluation/track.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Frame } from '../series/frame.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { TimeIndex } from '../series/time-index.js';
import { learnInChunks } from './chunked-fit.js';
import { type Explanation, explainForecasts, type Importance, rankImportances } from './explanation.js';
import { type FitAsyncOptions, fitAsyncRules } from './fit-job.js';
import { type FitInfo, type FitStamp, stampNow } from './fit-stamp.js';
import { type Fitted, type ForecasterState, fittedData } from './fitted.js';
import { structures } from './hierarchy/structure.js';
import { checkInputsAreUsed, warnOfUnlearnt } from './idle-inputs.js';
import type { Calibrations } from './intervals/calibration.js';
import type { PathOptions } from './intervals/options.js';
import type { Total } from './intervals/totals.js';
import { Uncertainty } from './intervals/uncertainty.js';
import {
  checkExogHistory,
  futureOf,
  type Horizon,
  type PredictOptions,
  predictRules,
  select,
  toForecastData,
  toOrigins,
  withoutStranded,
} from './origins.js';
import type { Each, FittedTo, Predicted } from './results.js';
import type { Setup } from './setup.js';
import {
  byOrigin,
  type IntervalOptions,
  intervalFrames,
  pathFrames,
  type QuantileOptions,
  quantileFrames,
  type SpreadSource,
  type TotalOptions,
  totalsOf,
} from './spread-results.js';
import { summarizeForecaster } from './summary.js';
import {
  checkSeriesWeights,
  type DataOptions,
  dataRules,
  extend,
  refuseText,
  snapshot,
  toTracks,
  type UpdateOptions,
  withNewerRows,
  withoutEmpty,
} from './tracks.js';

const repairs = new WeakMap<readonly Track[], readonly string[]>();

/** What every forecaster can do. A subclass only turns its options into a model. */
export abstract class Forecaster<
  Data extends Series | Panel = Series | Panel,
  Options extends object = object,
  Accepted extends Series | Panel = Data,
> {
  readonly #configure: (options: never) => Setup<Options>;
  #setup: Setup<Options>;
  #fitted: Fitted | undefined;
  #uncertainty: Uncertainty | undefined;
  /** Fits and changes of options are numbered as they are asked for, so that a slow fit cannot undo a later one. */
  #turns = 0;
  #settledTurn = 0;

  /** @internal */
  protected constructor(options: Options, configure: (options: Options) => Setup<Options>) {
    this.#configure = configure;
    this.#setup = configure(plainCopy(options));
  }

  get options(): Options {
    return this.#setup.options;
  }

  get isFitted(): boolean {
    return this.#fitted !== undefined;
  }

  /** The `id` option, the time of the fit, and the version of lagcast that made it. */
  get fitInfo(): FitInfo {
    return { id: (this.options as Partial<FitInfo>).id, ...this.fitted.stamp };
  }

  /** Learns from `data`. If it throws, an earlier fit stays as it was. */
  fit<Given extends Accepted | DanfoObject>(
    data: Given,
    options?: DataOptions,
  ): FittedTo<this, Data, Given, Options>;
  fit(data: Data | DanfoObject, options?: DataOptions): this;
  fit(data: Series | Panel | DanfoObject, options: DataOptions = {}): unknown {
    const training = snapshot(this.tracksOf(data, checkOptions('fit', options, dataRules)));
    const tap = tapWarnings('HISTORY_DISCOUNTED');
    try {
      return this.withFit(this.setup.model.learn(training), training).#withRepairs(tap.messages);
    } finally {
      tap.stop();
    }
  }

  /** `fit` on another thread. Until it resolves, and if it fails or is stopped, an earlier fit goes on forecasting. */
  fitAsync<Given extends Accepted | DanfoObject>(
    data: Given,
    options?: FitAsyncOptions,
  ): Promise<FittedTo<this, Data, Given, Options>>;
  fitAsync(data: Data | DanfoObject, options?: FitAsyncOptions): Promise<this>;
  async fitAsync(data: Series | Panel | DanfoObject, options: FitAsyncOptions = {}): Promise<unknown> {
    const checked = checkOptions('fitAsync', options, fitAsyncRules);
    const training = snapshot(this.tracksOf(data, checked));
    const turn = ++this.#turns;
    const tap = tapWarnings('HISTORY_DISCOUNTED');
    const { fit, calibrations } = await learnInChunks(this.clone(), training, checked).finally(tap.stop);
    if (turn < this.#settledTurn) return this;
    return this.#hold(
      { fit, training, current: training, calibrations, stamp: stampNow() },
      turn,
    ).#withRepairs(tap.messages);
  }

  /** Forecasts a number of steps, or through a date. */
  predict<Self>(this: Self, steps: Horizon, options?: PredictOptions<Data>): Predicted<Data, Self>;
  predict(steps: Horizon, options: PredictOptions<Data> = {}): unknown {
    const { origins, forecasts } = this.run(steps, checkOptions('predict', options, predictRules));
    return this.#marked(toForecastData(origins, forecasts));
  }

  /** The forecast and its central intervals, as the columns `forecast`, `lo80`, `hi80` and so on. */
  predictInterval(steps: Horizon, options: IntervalOptions<Data> = {}): Each<Data, Frame<number>> {
    return this.#marked(intervalFrames(this.#spread(steps), options)) as Each<Data, Frame<number>>;
  }

  /** Quantiles of what may happen, as the columns `q0.1`, `q0.5` and so on. */
  predictQuantiles(steps: Horizon, options: QuantileOptions<Data> = {}): Each<Data, Frame<number>> {
    return this.#marked(quantileFrames(this.#spread(steps), options)) as Each<Data, Frame<number>>;
  }

  /** Simulated futures, as the columns `path0`, `path1` and so on. */
  predictPaths(steps: Horizon, options: PredictOptions<Data> & PathOptions = {}): Each<Data, Frame<number>> {
    return this.#marked(pathFrames(this.#spread(steps), options)) as Each<Data, Frame<number>>;
  }

  /** The sum over the horizon, as `forecast`, `lo80`, `hi80` and so on. */
  predictTotal(steps: Horizon, options: TotalOptions<Data> = {}): Each<Data, Total> {
    return totalsOf(this.#spread(steps), options) as Each<Data, Total>;
  }

  /** What each step of a forecast is made of: TreeSHAP values for trees, terms for linear models, or trend and seasons. */
  explain(steps: Horizon, options: PredictOptions<Data> = {}): Each<Data, Explanation> {
    const origins = this.#originsToRun(steps, checkOptions('explain', options, predictRules));
    return byOrigin(origins, explainForecasts(this.setup.model, this.fitted.fit, origins)) as Each<
      Data,
      Explanation
    >;
  }

  /** What the fit chose, in one line, such as `ETS(M,Ad,M)`. With an id, for that series of a panel. */
  describe(id?: string): string {
    const { fit, current } = this.fitted;
    if (id !== undefined) select(current, [id]);
    return this.setup.model.describe?.(fit, id) ?? this.constructor.name;
  }

  /** The features that the model reads. For a forecaster over lags, the columns of the training matrix. */
  get featureNames(): string[] {
    return this.setup.model.featureNames?.(this.fitted.fit) ?? [];
  }

  /** The times that a forecast would be for, and so the rows that `exog` must have. */
  futureIndex(steps: Horizon, options: PredictOptions<Data> = {}): Each<Data, TimeIndex> {
    const origins = this.originsOf(steps, checkOptions('futureIndex', options, predictRules));
    return byOrigin(origins, origins.map(futureOf)) as Each<Data, TimeIndex>;
  }

  /** The one-step forecast of each training value, on the original scale. NaN where there was no training row. */
  fittedValues(): Data {
    return fittedData(this.trained) as Data;
  }

  /** How much each feature matters, the most important first. */
  featureImportances(): Importance[] {
    return rankImportances(this.setup.model.importances?.(this.fitted.fit) ?? new Map());
  }

  /** Appends the values that follow those held, with their covariates, so that forecasts start after them. Nothing is refitted. */
  update(newValues: Data | DanfoObject, options: UpdateOptions = {}): this {
    const { fitted } = this;
    const more = toTracks('The new values', newValues, isPanel(fitted.current) ? 'panel' : 'series');
    this.#fitted = {
      ...fitted,
      current: withNewerRows(
        extend(fitted.current, more),
        fitted.current,
        checkOptions('update', options, dataRules),
      ),
    };
    return this;
  }

  /** Changes options, such as `lags`, and forgets the fit. */
  setOptions(changes: Partial<Options>): this {
    check('The changes given to setOptions', changes, record);
    this.#setup = this.#configure({ ...this.options, ...plainCopy(changes) } as never);
    return this.#hold(undefined);
  }

  /** An unfitted copy, with `changes` to its options. */
  clone(changes: Partial<Options> = {}): this {
    const Kind = this.constructor as new (options: Options) => this;
    return new Kind(this.options).setOptions(changes);
  }

  /** What `JSON.stringify` writes: a description. To keep the model itself, use `modelToBytes`. */
  toJSON(): { kind: string; isFitted: boolean; description?: string } {
    const { isFitted } = this;
    return { kind: this.constructor.name, isFitted, ...(isFitted && { description: this.describe() }) };
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    const chosen = this.#fitted && this.setup.model.describe?.(this.#fitted.fit);
    return summarizeForecaster(this.constructor.name, this.options, this.#fitted?.current, chosen);
  }

  /** @internal What the fit warned that it took out of the history. A model that was loaded no longer knows. */
  get repairs(): readonly string[] {
    return repairs.get(this.fitted.training) ?? [];
  }

  /** @internal */
  get setup(): Setup<Options> {
    return this.#setup;
  }

  /** @internal The tracks of a target that this forecaster can learn. */
  tracksOf(data: Series | Panel | DanfoObject, options: DataOptions): Track[] {
    const tracks = toTracks('The target', data, this.setup.accepts, options);
    if (!this.setup.model.classifies) refuseText(tracks);
    checkInputsAreUsed(this.setup.model, tracks);
    checkSeriesWeights(this.options, tracks);
    return this.completed(tracks);
  }

  /** @internal */
  withFit(
    fit: unknown,
    training: readonly Track[],
    calibrations: Calibrations = new Map(),
    current = training,
    stamp: FitStamp = stampNow(),
  ): this {
    return this.#hold({ fit, training, current, calibrations, stamp });
  }

  /** @internal */
  toState(): ForecasterState<Options> {
    if (!this.#fitted) return { options: this.options, fitted: undefined };
    const { fit, ...data } = this.#fitted;
    return { options: this.options, fitted: { model: fit, ...data } };
  }

  /** @internal */
  static fromState(
    this: new (
      options: never,
    ) => Forecaster,
    { options, fitted }: ForecasterState<never>,
  ): Forecaster {
    const forecaster = new this(options);
    return fitted
      ? forecaster.withFit(
          fitted.model,
          fitted.training,
          fitted.calibrations,
          fitted.current,
          fitted.stamp ?? {},
        )
      : forecaster;
  }

  /** @internal */
  get fitted(): Fitted {
    if (!this.#fitted) throw notFitted(this.constructor.name);
    return this.#fitted;
  }

  /** @internal */
  get trained(): Trained {
    const { fit, training } = this.fitted;
    return { model: this.setup.model, fit, training };
  }

  /** @internal The forecasts that a call to predict asks for. */
  run(steps: Horizon, options: PredictOptions): { origins: Origin[]; forecasts: Forecast[] } {
    const origins = this.#originsToRun(steps, options);
    return { origins, forecasts: this.setup.model.forecast(this.fitted.fit, origins) };
  }

  /** @internal */
  originsOf(steps: Horizon, options: PredictOptions): Origin[] {
    return toOrigins(this.fitted.current, steps, options, (tracks) => this.completed(tracks));
  }

  /** @internal The tracks that the model works on, given those of the data. A hierarchy adds its sums here. */
  protected completed(tracks: Track[]): Track[] {
    return this.setup.skipsEmpty ? withoutEmpty(tracks) : tracks;
  }

  #originsToRun(steps: Horizon, options: PredictOptions): Origin[] {
    const all = this.originsOf(steps, options);
    const { model, training } = this.trained;
    if (!model.usesExog) return all;
    const origins = options.ids || model.coherence ? all : withoutStranded(all);
    if (!model.skipsExogHistory) checkExogHistory(training, origins);
    warnOfUnlearnt(training, origins);
    return origins;
  }

  /** Other fits may have warned meanwhile, of other series. */
  #withRepairs(messages: readonly string[]): this {
    const { training } = this.fitted;
    const isOwn = (message: string): boolean =>
      training.some(({ series }) => message.includes(show(series.name)));
    repairs.set(training, [...new Set(messages)].filter(isOwn));
    return this;
  }

  #marked<Result extends object>(result: Result): Result {
    if (this.setup.structure) structures.set(result, this.setup.structure);
    return result;
  }

  #hold(fitted: Fitted | undefined, turn = ++this.#turns): this {
    this.#fitted = fitted;
    this.#uncertainty = undefined;
    this.#settledTurn = turn;
    return this;
  }

  #spread(steps: Horizon): SpreadSource {
    this.#uncertainty ??= new Uncertainty(this.trained, this.fitted.calibrations);
    return { uncertainty: this.#uncertainty, run: (options) => this.run(steps, options) };
  }
}
