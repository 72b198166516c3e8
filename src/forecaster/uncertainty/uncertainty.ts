import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { modulo } from '../../core/numeric.js';
import { seededRandom } from '../../core/random.js';
import { RecentCache } from '../../core/recent-cache.js';
import { LagMethod, type LagModel } from '../engine/lag-method.js';
import {
  checkLength,
  firstKnown,
  historyLength,
  type Method,
  type Origin,
  sliceTrack,
  type Track,
} from '../engine/method.js';
import {
  inSampleResiduals,
  outOfSampleResiduals,
  poolResiduals,
  type ResidualPool,
  resample,
  simulate,
} from './bootstrap.js';
import {
  type Calibration,
  calibrate,
  type Errors,
  errorSizes,
  heldOut,
  measureErrors,
  scorable,
} from './calibration.js';
import { conformal, type Distribution, empirical } from './distribution.js';
import type { BootstrapOptions, UncertaintyOptions } from './options.js';
import { volatility } from './volatility.js';

/** By the horizon that they hold out, or under 0 for the one that serves every horizon up to half the data. */
export type Calibrations = Map<number, Calibration>;

const MIN_ORIGINS = 100;
const MAX_ORIGINS = 1000;
/** Forecast values across all series, past which origins are thinned toward MIN_ORIGINS. */
const BUDGET = 2_000_000;
/** Errors are taken from one point of the season only where that leaves at least this many. */
const MIN_SEASONS = 60;

/** The uncertainty of one fitted model. It calibrates on first use, and only ever learns from the training data. */
export class Uncertainty {
  readonly #method: Method;
  readonly #model: unknown;
  readonly #training: ReadonlyMap<string, Track>;
  readonly #calibrations: Calibrations;
  /** By id, the values that the shared calibration holds out, and so the longest horizon that it serves. */
  readonly #held: ReadonlyMap<string, number | undefined>;
  readonly #cache: RecentCache;

  constructor(
    method: Method,
    model: unknown,
    training: readonly Track[],
    calibrations: Calibrations = new Map(),
  ) {
    if (method.classifies) {
      throw new LagcastError(
        'UNSUPPORTED',
        'Labels have no intervals, quantiles or paths. Use predictProba.',
      );
    }
    this.#method = method;
    this.#model = model;
    this.#training = new Map(training.map((track) => [track.id, track]));
    this.#calibrations = calibrations;
    this.#held = new Map(training.map((track) => [track.id, heldOut(method, track, 1)]));
    this.#cache = new RecentCache(100 + 4 * training.length);
  }

  /** `horizon` is the longest that any origin of this call has, so that one set of errors serves them all. */
  distribution(
    origin: Origin,
    forecast: Float64Array,
    horizon: number,
    options: UncertaintyOptions,
  ): Distribution {
    if (options.method === 'bootstrap') return empirical(this.paths(origin, forecast, horizon, options));
    const { adaptive = true } = options;
    const past = this.#pastOf(origin, horizon);
    const { index, values } = past.series;
    const [season = 1] = index.freq?.seasons ?? [];
    const held = this.#isTrained(past) ? (this.#held.get(past.id) ?? 0) : 0;
    const period = adaptive && held - horizon >= MIN_SEASONS * season ? season : 1;
    const phase = modulo(index.floorPosition(origin.track.series.index.timeAt(origin.end)), period);
    const { sizes, scaleAt } = this.#remember(past, ['sizes', horizon, adaptive, phase], () => {
      const scaleAt = adaptive ? volatility(scorable(this.#method, past), season) : (): number => 1;
      return {
        scaleAt,
        sizes: errorSizes(this.#errors(past, horizon, period, phase), (end) => scaleAt(values, end), past),
      };
    });
    return conformal(forecast, sizes, scaleAt(origin.track.series.values, origin.end));
  }

  paths(origin: Origin, forecast: Float64Array, horizon: number, options: BootstrapOptions): Float64Array[] {
    const { paths = 250, seed = 0, bins = 1, residuals } = options;
    const { track, end, steps } = origin;
    if (paths * steps > LIMITS.simulatedValues) {
      throw new LagcastError(
        'TOO_LARGE',
        `${paths} paths of ${steps} steps pass the limit of ${LIMITS.simulatedValues} values. Use fewer paths.`,
      );
    }
    const random = seededRandom(seed, track.id, track.series.index.timeAt(end));
    const past = this.#pastOf(origin, horizon);
    const method = this.#method;
    if (method instanceof LagMethod && !method.directSteps) {
      const pool = this.#pool(method, past, bins, residuals === 'inSample');
      return simulate(method, this.#model as LagModel, origin, pool, paths, random);
    }
    if (bins > 1 || residuals === 'inSample') {
      throw new LagcastError(
        'UNSUPPORTED',
        'bins and in-sample residuals need a recursive forecaster. Leave them out.',
      );
    }
    const errors = this.#remember(past, ['errors', horizon], () => this.#errors(past, horizon));
    return resample(forecast, errors, past, paths, random);
  }

  /** Where an origin's errors come from: its series in training or, if that is absent or too short, its own history. */
  #pastOf({ track, end }: Origin, horizon: number): Track {
    const trained = this.#training.get(track.id);
    const serves =
      trained && this.#held.get(track.id) && historyLength(trained) >= this.#method.minLength + horizon;
    return serves ? trained : sliceTrack(track, 0, end);
  }

  #isTrained(past: Track): boolean {
    return this.#training.get(past.id) === past;
  }

  /** Nothing is kept for an unseen series, whose history differs from call to call. */
  #remember<T>(past: Track, key: unknown[], compute: () => T): T {
    return this.#isTrained(past) ? this.#cache.get(JSON.stringify([past.id, ...key]), compute) : compute();
  }

  #errors(past: Track, steps: number, period = 1, phase = 0): Errors {
    const method = this.#method;
    const most = Math.min(
      Math.max(Math.floor(BUDGET / (steps * this.#training.size)), MIN_ORIGINS),
      MAX_ORIGINS,
    );
    const choice = { most, period, phase };
    checkLength(past, past.series.length, method.minLength + steps, `an interval for ${steps} steps`);
    // The model has never seen an unseen series, so all its history is out of sample.
    if (!this.#isTrained(past)) {
      return measureErrors(method, [this.#model], [firstKnown(past) + method.minLength], past, steps, choice);
    }
    const key = steps <= (this.#held.get(past.id) ?? 0) ? 0 : steps;
    const calibration =
      this.#calibrations.get(key) ?? calibrate(method, [...this.#training.values()], key || 1);
    // Each holds models, so besides the shared one only the latest is kept.
    for (const other of this.#calibrations.keys()) if (key > 0 && other > 0) this.#calibrations.delete(other);
    this.#calibrations.set(key, calibration);
    return measureErrors(
      method,
      calibration.models,
      calibration.cuts.get(past.id) ?? [],
      past,
      steps,
      choice,
    );
  }

  #pool(method: LagMethod, past: Track, bins: number, inSample: boolean): ResidualPool {
    const model = this.#model as LagModel;
    return this.#remember(past, ['pool', bins, inSample], () => {
      const residuals =
        inSample && this.#isTrained(past)
          ? inSampleResiduals(method, model, past)
          : outOfSampleResiduals(model, past, this.#errors(past, 1));
      return poolResiduals(residuals, bins, past);
    });
  }
}
