import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { clamp, concat, observed, range } from '../../core/numeric.js';
import { warn, warningLimit } from '../../core/warnings.js';
import type { Forecast, Recursion } from '../../evaluation/model.js';
import { type Trained, trainedBaseline } from '../../evaluation/scoring.js';
import { describeTrack, firstKnown, lastKnown, type Origin } from '../../evaluation/track.js';
import { adaptiveDistribution } from './adaptive.js';
import { drawResidual, outOfSampleResiduals, poolResiduals, type ResidualPool } from './bootstrap.js';
import { type Calibrations, errorsAt } from './calibration.js';
import { coMovementOf } from './co-movement.js';
import { coherentPaths } from './coherent-paths.js';
import { conformal, type Distribution, empirical, holderOf } from './distribution.js';
import { ErrorSource } from './error-source.js';
import { type PathOptions, type UncertaintyOptions, USUAL_PATHS } from './options.js';
import { held, measuredOutlook, type Outlook, ownOutlook } from './outlook.js';
import { type ErrorScores, Shocks } from './shocks.js';

/** The quantiles of series that add up are read from paths: as many as hold about so many values, and at most so many. */
const [SUM_VALUES, MOST_SUM_PATHS] = [1_000_000, 2000];
/** With fewer residuals than this, the bootstrap gives way to the conformal method, which can borrow from the panel. */
const LEAST_RESIDUALS = 10;

/**
 * The uncertainty of one fitted model. Results go to a callback, origin by origin, so that the paths of a large panel
 * are never all in memory.
 */
export class Uncertainty {
  readonly #trained: Trained;
  readonly #source: ErrorSource;
  /** The errors of the naive, for the forecasts in which it stands in. */
  readonly #naiveSource: ErrorSource;
  /** For a model whose series add up, the uncertainty of the model beneath. */
  readonly #base: Uncertainty | undefined;

  constructor(trained: Trained, calibrations: Calibrations = new Map()) {
    const { model, fit, training } = trained;
    if (model.classifies)
      throw new LagcastError(
        'UNSUPPORTED',
        'Labels have no intervals, quantiles or paths. Use predictProba.',
      );
    this.#trained = trained;
    this.#source = new ErrorSource(trained, calibrations);
    this.#naiveSource = new ErrorSource(trainedBaseline(model, training), new Map());
    this.#base =
      model.coherence &&
      new Uncertainty(
        {
          model: model.coherence.base,
          fit: model.coherence.baseFit(fit),
          training: training.filter(model.coherence.isBase),
        },
        calibrations,
      );
  }

  /** Whether the forecasts aim at a quantile other than the median. */
  get isOffCentre(): boolean {
    return this.#trained.model.aim !== undefined;
  }

  mapDistributions<Result>(
    origins: readonly Origin[],
    forecasts: readonly Forecast[],
    options: UncertaintyOptions,
    use: (distribution: Distribution, position: number) => Result,
  ): Result[] {
    const horizon = longestOf(origins);
    if (options.method === 'bootstrap' || this.#base) {
      const values = horizon * this.#trained.training.length;
      const paths =
        options.method === 'bootstrap'
          ? USUAL_PATHS
          : clamp(Math.floor(SUM_VALUES / values), USUAL_PATHS, MOST_SUM_PATHS);
      return this.mapPaths(origins, forecasts, { paths, ...options }, (all, i) => use(empirical(all), i));
    }
    return warningLimit(1)(() =>
      origins.map((origin, i) => use(this.#outlook(origin, forecasts[i], horizon, options).steps(), i)),
    );
  }

  mapPaths<Result>(
    origins: readonly Origin[],
    forecasts: readonly Forecast[],
    options: UncertaintyOptions,
    use: (paths: Float64Array[], position: number) => Result,
  ): Result[] {
    const { paths = USUAL_PATHS, seed = 0 } = options;
    const horizon = longestOf(origins);
    // Series that add up are simulated together.
    const together = this.#base ? new Set(origins.map(({ track }) => track.id)).size : 1;
    if (paths * horizon * together > LIMITS.simulatedValues) {
      throw new LagcastError(
        'TOO_LARGE',
        `${paths} paths of ${horizon} steps${together > 1 ? ` of ${together} series` : ''} pass the limit of ${LIMITS.simulatedValues} values. Use fewer paths.`,
      );
    }
    if (paths * horizon * origins.length > LIMITS.simulatedInAll) {
      throw new LagcastError(
        'TOO_LARGE',
        `${paths} paths of ${horizon} steps for ${origins.length} forecasts pass the limit of ${LIMITS.simulatedInAll} values. Use fewer paths.`,
      );
    }
    if (this.#base)
      return coherentPaths(
        this.#trained,
        origins,
        (all, base) => this.#base?.mapPaths(all, base, options, concat) ?? [],
        use,
      );
    const shocks = new Shocks(paths, seed);
    return warningLimit(1)(() =>
      origins.map((origin, i) => use(this.#outlook(origin, forecasts[i], horizon, options).paths(shocks), i)),
    );
  }

  /** The bootstrap if that is asked for, or else the model's own distribution, or else one from past errors. */
  #outlook(origin: Origin, forecast: Forecast, horizon: number, options: UncertaintyOptions): Outlook {
    const { adaptive, method = options.bins || options.residuals ? 'bootstrap' : undefined } = options;
    // One value shows no spread, whatever a model makes of it.
    const wantsOwn = method !== 'conformal' && adaptive === undefined && !hasOneValue(origin);
    const outlook =
      this.#bootstrap(origin, { ...options, method }) ??
      (wantsOwn ? ownOutlook(origin, forecast, () => this.#coMovement(origin)) : undefined) ??
      this.#measured(origin, forecast, horizon, adaptive ?? true);
    return held(outlook, holderOf(origin, forecast, adaptive !== false));
  }

  #measured(origin: Origin, { values, isStandIn }: Forecast, horizon: number, isAdaptive: boolean): Outlook {
    const source = isStandIn || hasOneValue(origin) ? this.#naiveSource : this.#source;
    const { past, spread, scores } = source.evidence(origin, horizon, isAdaptive);
    if (!isAdaptive) {
      const sizes = source.remember(source.pastOf(origin), ['sizes', horizon], () =>
        range(horizon).map((step) => observed(errorsAt(past, step)).map(Math.abs).sort()),
      );
      if (sizes.every(({ length }) => length > 0))
        return measuredOutlook(origin, conformal(values, sizes), scores);
    }
    if (spread.evidence < 2)
      warn(
        'FEW_ERRORS',
        `${describeTrack(origin.track)} is too short to measure errors on, so its interval is a rough guess. Give more data.`,
      );
    const distribution = adaptiveDistribution(spread, origin, source.recent(origin, spread.season), values);
    return measuredOutlook(origin, distribution, scores);
  }

  #bootstrap(origin: Origin, { method, bins = 1, residuals }: PathOptions): Outlook | undefined {
    const { model, fit } = this.#trained;
    const { recursion } = model;
    if ((bins > 1 || residuals === 'inSample') && (!recursion || method === 'conformal'))
      throw new LagcastError(
        'UNSUPPORTED',
        "bins and in-sample residuals need a recursive forecaster and method: 'bootstrap'. Leave them out.",
      );
    const pool =
      method === 'bootstrap' &&
      recursion &&
      this.#residuals(recursion, origin, bins, residuals === 'inSample');
    if (!pool) return undefined;
    const paths = (shocks: Shocks): Float64Array[] => {
      const draws = shocks.independent(origin, this.#coMovement(origin));
      return recursion.simulate(fit, origin, shocks.paths, (predicted, path, step) =>
        drawResidual(pool, predicted, draws[step][path]),
      );
    };
    return { paths, steps: () => empirical(paths(new Shocks(USUAL_PATHS, 0))) };
  }

  #residuals(
    recursion: Recursion<unknown>,
    origin: Origin,
    bins: number,
    inSample: boolean,
  ): ResidualPool | undefined {
    const { fit } = this.#trained;
    const track = this.#source.pastOf(origin);
    return this.#source.remember(
      track,
      ['residuals', bins, inSample, origin.end === track.series.length],
      () => {
        const residuals =
          inSample && this.#source.isTrained(track)
            ? recursion.inSampleResiduals(fit, track)
            : outOfSampleResiduals(
                recursion,
                fit,
                track,
                this.#source.evidence(origin, 1, origin.end === track.series.length, false).past,
              );
        return residuals.length >= LEAST_RESIDUALS ? poolResiduals(residuals, bins, track) : undefined;
      },
    );
  }

  #coMovement(origin: Origin): ErrorScores | undefined {
    const track = this.#source.pastOf(origin);
    if (this.#trained.training.length < 2 || !this.#source.isTrained(track)) return undefined;
    return this.#source.remember(track, ['oneStep'], () => coMovementOf(this.#trained, track));
  }
}

/** Whether the history before an origin has exactly one known value. */
function hasOneValue({ track, end }: Origin): boolean {
  return lastKnown(track, end) === firstKnown(track);
}

/** The longest of a call, so that one set of errors serves all its origins. */
function longestOf(origins: readonly Origin[]): number {
  return origins.reduce((most, { steps }) => Math.max(most, steps), 0);
}
