import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { range } from '../../core/numeric.js';
import { seededRandom } from '../../core/random.js';
import { LagMethod, type LagModel } from '../engine/lag-method.js';
import { checkLength, type Method, type Origin, sliceTrack, type Track } from '../engine/method.js';
import { inSampleResiduals, outOfSampleResiduals, poolResiduals, type ResidualPool, resample, simulate } from './bootstrap.js';
import { calibrate, calibrateUnseen, type Errors, errorsAt } from './calibration.js';
import { conformal, type Distribution, empirical } from './distribution.js';
import type { BootstrapOptions, UncertaintyOptions } from './options.js';

/** Calibrations by horizon, each with the errors of every series. */
export type Calibrations = Map<number, ReadonlyMap<string, Errors>>;

/** Each calibration costs a fit, so the latest few are kept. */
const KEPT_CALIBRATIONS = 4;

/** The uncertainty of one fitted model. It calibrates on first use, and only ever reads the training data. */
export class Uncertainty {
  readonly calibrations: Calibrations;
  readonly #method: Method;
  readonly #model: unknown;
  readonly #training: ReadonlyMap<string, Track>;
  readonly #sizes = new WeakMap<Errors, Float64Array[]>();
  readonly #pools = new WeakMap<object, Map<number, ResidualPool>>();

  constructor(method: Method, model: unknown, training: readonly Track[], calibrations: Calibrations = new Map()) {
    if (method.classifies) {
      throw new LagcastError('UNSUPPORTED', 'Labels have no intervals, quantiles or paths. Use predictProba.');
    }
    this.#method = method;
    this.#model = model;
    this.#training = new Map(training.map((track) => [track.id, track]));
    this.calibrations = calibrations;
  }

  /** `horizon` is the longest that any origin of this call has, so that one calibration serves them all. */
  distribution(origin: Origin, forecast: Float64Array, horizon: number, options: UncertaintyOptions): Distribution {
    if (options.method === 'bootstrap') return empirical(this.paths(origin, forecast, horizon, options));
    const errors = this.#errors(origin, horizon);
    const sizes = this.#sizes.get(errors) ?? [];
    this.#sizes.set(errors, sizes);
    for (const step of range(origin.steps)) sizes[step] ??= errorsAt(errors, step, origin.track).map(Math.abs).sort();
    return conformal(forecast, sizes);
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
    const method = this.#method;
    if (method instanceof LagMethod && !method.directSteps) {
      const pool = this.#pool(method, origin, bins, residuals === 'inSample');
      return simulate(method, this.#model as LagModel, origin, pool, paths, random);
    }
    if (bins === 1 && residuals !== 'inSample') return resample(forecast, this.#errors(origin, horizon), track, paths, random);
    throw new LagcastError('UNSUPPORTED', 'bins and in-sample residuals need a recursive forecaster. Leave them out.');
  }

  #errors(origin: Origin, steps: number): Errors {
    const trained = this.#training.get(origin.track.id);
    if (!trained) return calibrateUnseen(this.#method, this.#model, origin);
    const calibration = this.calibrations.get(steps) ?? calibrate(this.#method, [...this.#training.values()], steps);
    this.calibrations.set(steps, calibration);
    if (this.calibrations.size > KEPT_CALIBRATIONS) this.calibrations.delete([...this.calibrations.keys()][0]);
    const errors = calibration.get(trained.id);
    if (!errors) checkLength(trained, trained.series.length, this.#method.minLength + steps, `an interval for ${steps} steps`);
    return errors as Errors;
  }

  #pool(method: LagMethod, origin: Origin, bins: number, inSample: boolean): ResidualPool {
    const model = this.#model as LagModel;
    const trained = this.#training.get(origin.track.id);
    const track = trained ?? sliceTrack(origin.track, 0, origin.end);
    const errors = inSample && trained ? undefined : this.#errors({ ...origin, steps: 1 }, 1);
    const pools = this.#pools.get(errors ?? track) ?? new Map<number, ResidualPool>();
    this.#pools.set(errors ?? track, pools);
    const pool =
      pools.get(bins) ??
      poolResiduals(errors ? outOfSampleResiduals(model, track, errors) : inSampleResiduals(method, model, track), bins, track);
    pools.set(bins, pool);
    return pool;
  }
}
