import { LagcastError, notFitted } from '../core/errors.js';
import { tabulate } from '../core/numeric.js';
import { check, checkOptions, listOf, number, record } from '../core/options.js';
import { show, sortNames } from '../core/text.js';
import { warningLimit } from '../core/warnings.js';
import type { DanfoObject } from '../series/foreign.js';
import { Frame } from '../series/frame.js';
import type { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import type { TimeIndex } from '../series/time-index.js';
import { describeTrack, type Forecast, type Method, type Origin, type Track } from './engine/method.js';
import { futureOf, type Horizon, type PredictOptions, predictRules, toOrigins } from './origins.js';
import { summarizeForecaster } from './summary.js';
import {
  type Accepts,
  append,
  conform,
  type DataOptions,
  dataRules,
  isPanel,
  toData,
  toEach,
  toTracks,
} from './tracks.js';
import { boundsOf } from './uncertainty/distribution.js';
import {
  type BootstrapOptions,
  bootstrapRules,
  checkMethodTakesOptions,
  levelsRule,
  type UncertaintyOptions,
  uncertaintyRules,
} from './uncertainty/options.js';
import { type Calibrations, Uncertainty } from './uncertainty/uncertainty.js';

/** One result for a Series, and a Map of them by id for a Panel. */
export type Each<Data, Result> = Data extends Panel ? Map<string, Result> : Result;

export interface IntervalOptions<Data = Series | Panel> extends PredictOptions<Data>, UncertaintyOptions {
  /** In percent. Default `[80, 95]`. */
  readonly levels?: readonly number[];
}

export interface QuantileOptions<Data = Series | Panel> extends PredictOptions<Data>, UncertaintyOptions {
  /** Between 0 and 1. Default `[0.1, 0.5, 0.9]`. */
  readonly quantiles?: readonly number[];
}

/** A forecaster's checked options, and what they amount to. */
export interface Setup<Options, M extends Method = Method> {
  readonly options: Options;
  readonly method: M;
  readonly accepts: Accepts;
}

interface Fitted {
  readonly model: unknown;
  /** Kept for intervals and fitted values, which are worked out on demand. */
  readonly training: readonly Track[];
  /** The training data and whatever `update` has added. */
  readonly current: readonly Track[];
  readonly calibrations: Calibrations;
}

/** What every forecaster can do. A subclass only turns its options into a method. */
export abstract class Forecaster<
  Data extends Series | Panel = Series | Panel,
  Options extends object = object,
> {
  readonly #configure: (options: never) => Setup<Options>;
  #setup: Setup<Options>;
  #fitted: Fitted | undefined;
  #uncertainty: Uncertainty | undefined;

  /** @internal */
  protected constructor(options: Options, configure: (options: Options) => Setup<Options>) {
    this.#configure = configure;
    this.#setup = configure(options);
  }

  get options(): Options {
    return this.#setup.options;
  }

  get isFitted(): boolean {
    return this.#fitted !== undefined;
  }

  /** Learns from `data`. If it throws, an earlier fit stays as it was. */
  fit(data: Data | DanfoObject, options: DataOptions = {}): this {
    const training = this.tracksOf(data, checkOptions('fit', options, dataRules)).map(snapshot);
    return this.withModel(this.setup.method.learn(training), training);
  }

  /** Forecasts a number of steps, or through a date. */
  predict(steps: Horizon, options: PredictOptions<Data> = {}): Data {
    const { origins, forecasts } = this.run(steps, checkOptions('predict', options, predictRules));
    return toForecastData(origins, forecasts) as Data;
  }

  /** The forecast and its central intervals, as the columns `forecast`, `lo80`, `hi80` and so on. */
  predictInterval(steps: Horizon, options: IntervalOptions<Data> = {}): Each<Data, Frame> {
    const rules = { ...predictRules, ...uncertaintyRules, levels: levelsRule };
    const { levels = [80, 95], ...rest } = checkOptions('predictInterval', options, rules);
    return this.#quantileFrames(steps, rest, levels.flatMap(boundsOf), true);
  }

  /** Quantiles of what may happen, as the columns `q0.1`, `q0.5` and so on. */
  predictQuantiles(steps: Horizon, options: QuantileOptions<Data> = {}): Each<Data, Frame> {
    const rules = {
      ...predictRules,
      ...uncertaintyRules,
      quantiles: listOf(number({ above: 0, below: 1 }), 1),
    };
    const { quantiles = [0.1, 0.5, 0.9], ...rest } = checkOptions('predictQuantiles', options, rules);
    const columns = quantiles.map((p) => [`q${p}`, p] as const);
    return this.#quantileFrames(steps, rest, columns, false);
  }

  /** Simulated futures, as the columns `path0`, `path1` and so on. */
  predictPaths(steps: Horizon, options: PredictOptions<Data> & BootstrapOptions = {}): Each<Data, Frame> {
    const checked = checkOptions('predictPaths', options, { ...predictRules, ...bootstrapRules });
    return this.#frames(steps, checked, (uncertainty, origin, forecast, horizon) =>
      uncertainty.paths(origin, forecast, horizon, checked).map((values, path) => [`path${path}`, values]),
    );
  }

  /** The times that a forecast would be for, and so the rows that `exog` must have. */
  futureIndex(steps: Horizon, options: PredictOptions<Data> = {}): Each<Data, TimeIndex> {
    const origins = this.originsOf(steps, checkOptions('futureIndex', options, predictRules));
    return toEach(tracksOf(origins), origins.map(futureOf)) as Each<Data, TimeIndex>;
  }

  /** The one-step forecast of each training value, on the original scale. NaN where there was no training row. */
  fittedValues(): Data {
    const { model, training } = this.fitted;
    const values = warningLimit(0)(() => this.setup.method.fitted(model, training));
    const series = training.map(
      ({ series: { name, index, categories } }, i) =>
        new Series(name, index, { values: values[i], categories }),
    );
    return toData(training, series) as Data;
  }

  /** How much each feature matters, the most important first. */
  featureImportances(): Importance[] {
    return rankImportances(this.setup.method.importances(this.fitted.model));
  }

  /** Appends the values that follow those held, so that forecasts start after them. Nothing is refitted. */
  update(newValues: Data | DanfoObject): this {
    const fitted = this.fitted;
    const tracks = new Map(fitted.current.map((track) => [track.id, track]));
    for (const more of toTracks('The new values', newValues, isPanel(fitted.current) ? 'panel' : 'series')) {
      const held = tracks.get(more.id);
      if (held && more.series.length > 0)
        tracks.set(more.id, { ...held, series: append(held.series, more.series) });
      if (!held)
        tracks.set(
          more.id,
          snapshot({ ...more, series: conform('The new values', more.series, fitted.current[0].series) }),
        );
    }
    this.#fitted = { ...fitted, current: sortNames(tracks.keys()).map((id) => tracks.get(id) as Track) };
    return this;
  }

  /** Changes options, such as `lags`, and forgets the fit. */
  setOptions(changes: Partial<Options>): this {
    check('The changes given to setOptions', changes, record);
    this.#setup = this.#configure({ ...this.options, ...changes } as never);
    this.#fitted = this.#uncertainty = undefined;
    return this;
  }

  /** An unfitted copy, with `changes` to its options. */
  clone(changes: Partial<Options> = {}): this {
    const Kind = this.constructor as new (options: Options) => this;
    return new Kind(this.options).setOptions(changes);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return summarizeForecaster(this.constructor.name, this.options, this.#fitted?.current);
  }

  /** @internal */
  get setup(): Setup<Options> {
    return this.#setup;
  }

  /** @internal The tracks of a target that this forecaster can learn. */
  tracksOf(data: Series | Panel | DanfoObject, options: DataOptions): Track[] {
    const tracks = toTracks('The target', data, this.setup.accepts, options);
    const text = this.setup.method.classifies ? undefined : tracks.find(({ series }) => series.categories);
    if (!text) return tracks;
    throw new LagcastError(
      'INVALID_VALUE',
      `${describeTrack(text)} holds text such as ${show(text.series.categories?.[0])}. ` +
        'Use ForecasterRecursiveClassifier for labels.',
    );
  }

  /** @internal */
  withModel(model: unknown, training: readonly Track[]): this {
    this.#fitted = { model, training, current: training, calibrations: new Map() };
    this.#uncertainty = undefined;
    return this;
  }

  /** @internal */
  toState(): { options: Options; fitted: Fitted | undefined } {
    return { options: this.options, fitted: this.#fitted };
  }

  /** @internal */
  static fromState(
    this: new (
      options: never,
    ) => Forecaster,
    state: ReturnType<Forecaster['toState']>,
  ): Forecaster {
    const forecaster = new this(state.options as never);
    forecaster.#fitted = state.fitted;
    return forecaster;
  }

  /** @internal */
  get fitted(): Fitted {
    if (!this.#fitted) throw notFitted(this.constructor.name);
    return this.#fitted;
  }

  /** @internal */
  protected run(steps: Horizon, options: PredictOptions): { origins: Origin[]; forecasts: Forecast[] } {
    const origins = this.originsOf(steps, options);
    return { origins, forecasts: this.setup.method.forecast(this.fitted.model, origins) };
  }

  /** @internal */
  protected originsOf(steps: Horizon, options: PredictOptions): Origin[] {
    return toOrigins(this.fitted.current, steps, options);
  }

  #quantileFrames(
    steps: Horizon,
    options: PredictOptions & UncertaintyOptions,
    columns: readonly (readonly [string, number])[],
    withForecast: boolean,
  ): Each<Data, Frame> {
    checkMethodTakesOptions(options);
    return this.#frames(steps, options, (uncertainty, origin, forecast, horizon) => {
      const distribution = uncertainty.distribution(origin, forecast, horizon, options);
      const quantiles = columns.map(
        ([name, p]): Named => [name, tabulate(origin.steps, (step) => distribution.quantile(step, p))],
      );
      return withForecast ? [['forecast', forecast], ...quantiles] : quantiles;
    });
  }

  #frames(
    steps: Horizon,
    options: PredictOptions,
    columnsOf: (uncertainty: Uncertainty, origin: Origin, forecast: Float64Array, horizon: number) => Named[],
  ): Each<Data, Frame> {
    const { model, training, calibrations } = this.fitted;
    this.#uncertainty ??= new Uncertainty(this.setup.method, model, training, calibrations);
    const uncertainty = this.#uncertainty;
    const { origins, forecasts } = this.run(steps, options);
    const horizon = origins.reduce((most, origin) => Math.max(most, origin.steps), 0);
    const frames = warningLimit(1)(() =>
      origins.map((origin, i) => {
        const columns = columnsOf(uncertainty, origin, forecasts[i].values, horizon);
        return new Frame(
          futureOf(origin),
          columns.map(([name, values]) => [name, { values }]),
        );
      }),
    );
    return toEach(tracksOf(origins), frames) as Each<Data, Frame>;
  }
}

export interface Importance {
  readonly feature: string;
  readonly importance: number;
}

export function rankImportances(byName: ReadonlyMap<string, number>): Importance[] {
  return Array.from(byName, ([feature, importance]) => ({ feature, importance })).sort(
    (a, b) => Math.abs(b.importance) - Math.abs(a.importance),
  );
}

type Named = [name: string, values: Float64Array];

/** Forecasts as a Series or a Panel, whichever the origins came from. */
export function toForecastData(origins: readonly Origin[], forecasts: readonly Forecast[]): Series | Panel {
  const series = origins.map((origin, i) => {
    const { name, categories } = origin.track.series;
    return new Series(name, futureOf(origin), { values: forecasts[i].values, categories });
  });
  return toData(tracksOf(origins), series);
}

function tracksOf(origins: readonly Origin[]): Track[] {
  return origins.map(({ track }) => track);
}

/** A track with its own copy of the values, so that a later change to the caller's array changes no forecast. */
function snapshot(track: Track): Track {
  const { name, index, values, categories } = track.series;
  return { ...track, series: new Series(name, index, { values: values.slice(), categories }) };
}
