import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { normalCdf } from '../../core/normal.js';
import { concat, observed, range, tabulate } from '../../core/numeric.js';
import { warn, warningLimit } from '../../core/warnings.js';
import type { Forecast, Recursion } from '../../evaluation/model.js';
import { DATA_FAULTS, type Trained, unless } from '../../evaluation/scoring.js';
import { describeTrack, type Origin } from '../../evaluation/track.js';
import { adaptiveDistribution } from './adaptive.js';
import { drawResidual, outOfSampleResiduals, poolResiduals, type ResidualPool } from './bootstrap.js';
import { type Calibrations, errorsAt } from './calibration.js';
import { coherentPaths } from './coherent-paths.js';
import { bounded, conformal, type Distribution, empirical, fromQuantiles, holderOf } from './distribution.js';
import { ErrorSource } from './error-source.js';
import type { PathOptions, UncertaintyOptions } from './options.js';
import { type ErrorScores, oneStepScores, Shocks } from './shocks.js';

/** Paths that stand for a distribution which a model can only simulate. */
const PATHS_FOR_QUANTILES = 1000;
/** With fewer residuals than this, the bootstrap gives way to the conformal method, which can borrow from the panel. */
const LEAST_RESIDUALS = 10;

/**
 * The uncertainty of one fitted model. Results go to a callback, origin by origin, so that the paths of a large panel
 * are never all in memory.
 */
export class Uncertainty {
  readonly #trained: Trained;
  readonly #source: ErrorSource;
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

  mapDistributions<Result>(
    origins: readonly Origin[],
    forecasts: readonly Forecast[],
    options: UncertaintyOptions,
    use: (distribution: Distribution, position: number) => Result,
  ): Result[] {
    if (options.method === 'bootstrap' || this.#base)
      return this.mapPaths(origins, forecasts, options, (paths, i) => use(empirical(paths), i));
    const horizon = longestOf(origins);
    const wantsOwn = options.method === undefined && options.adaptive === undefined;
    const shocks = new Shocks(PATHS_FOR_QUANTILES, 0);
    const distributionOf = (origin: Origin, forecast: Forecast): Distribution => {
      if (wantsOwn && forecast.quantile) return fromQuantiles(forecast.quantile);
      if (wantsOwn && forecast.simulate)
        return empirical(transposed(shocks.independent(origin, undefined)).map(forecast.simulate));
      return this.#conformal(origin, forecast.values, horizon, options.adaptive ?? true);
    };
    return warningLimit(1)(() =>
      origins.map((origin, i) => {
        const hold = holderOf(origin, forecasts[i], options.adaptive !== false);
        return use(bounded(distributionOf(origin, forecasts[i]), hold), i);
      }),
    );
  }

  mapPaths<Result>(
    origins: readonly Origin[],
    forecasts: readonly Forecast[],
    options: PathOptions,
    use: (paths: Float64Array[], position: number) => Result,
  ): Result[] {
    const { paths = 250, seed = 0 } = options;
    const horizon = longestOf(origins);
    // Series that add up are simulated together.
    const together = this.#base ? new Set(origins.map(({ track }) => track.id)).size : 1;
    if (paths * horizon * together > LIMITS.simulatedValues) {
      throw new LagcastError(
        'TOO_LARGE',
        `${paths} paths of ${horizon} steps${together > 1 ? ` of ${together} series` : ''} pass the limit of ${LIMITS.simulatedValues} values. Use fewer paths.`,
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
      origins.map((origin, i) => {
        const hold = holderOf(origin, forecasts[i]);
        return use(
          this.#paths(origin, forecasts[i], horizon, shocks, options).map((path) => path.map(hold)),
          i,
        );
      }),
    );
  }

  #conformal(origin: Origin, forecast: Float64Array, horizon: number, isAdaptive: boolean): Distribution {
    const { past, spread } = this.#source.evidence(origin, horizon, isAdaptive);
    if (!isAdaptive) {
      const sizes = this.#source.remember(this.#source.pastOf(origin), ['sizes', horizon], () =>
        range(horizon).map((step) => observed(errorsAt(past, step)).map(Math.abs).sort()),
      );
      if (sizes.every(({ length }) => length > 0)) return conformal(forecast, sizes);
    }
    if (spread.evidence < 2)
      warn(
        'FEW_ERRORS',
        `${describeTrack(origin.track)} is too short to measure errors on, so its interval is a rough guess. Give more data.`,
      );
    return adaptiveDistribution(spread, origin, this.#source.recent(origin, spread.season), forecast);
  }

  #paths(
    origin: Origin,
    forecast: Forecast,
    horizon: number,
    shocks: Shocks,
    options: PathOptions,
  ): Float64Array[] {
    const { bins = 1, residuals } = options;
    const { method = options.bins || residuals ? 'bootstrap' : undefined } = options;
    const { recursion } = this.#trained.model;
    if ((bins > 1 || residuals === 'inSample') && (!recursion || method === 'conformal'))
      throw new LagcastError(
        'UNSUPPORTED',
        "bins and in-sample residuals need a recursive forecaster and method: 'bootstrap'. Leave them out.",
      );
    const pool =
      method === 'bootstrap' &&
      recursion &&
      this.#residuals(recursion, origin, bins, residuals === 'inSample');
    if (pool) {
      const draws = shocks.independent(origin, this.#oneStepScores(origin));
      return recursion.simulate(this.#trained.fit, origin, shocks.paths, (predicted, path, step) =>
        drawResidual(pool, predicted, draws[step][path]),
      );
    }
    if (forecast.simulate && method !== 'conformal')
      return transposed(shocks.independent(origin, this.#oneStepScores(origin))).map(forecast.simulate);
    const distribution =
      forecast.quantile && method !== 'conformal'
        ? fromQuantiles(forecast.quantile)
        : this.#conformal(origin, forecast.values, horizon, true);
    const { atScore = (step: number, z: number): number => distribution.quantile(step, normalCdf(z)) } =
      distribution;
    const draws = shocks.correlated(origin, this.#source.evidence(origin, horizon).scores);
    return transposed(draws.map((scores, step) => scores.map((z) => atScore(step, z))));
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

  /** What ties the series of a panel together: their one-step errors in training. */
  #oneStepScores(origin: Origin): ErrorScores | undefined {
    const { model, fit, training } = this.#trained;
    const track = this.#source.pastOf(origin);
    if (training.length < 2 || !this.#source.isTrained(track)) return undefined;
    return this.#source.remember(track, ['oneStep'], () => {
      const fitted = warningLimit(0)(() => unless(DATA_FAULTS, () => model.fitted(fit, [track])[0]));
      const values = model.trusted?.(fit, track) ?? track.series.values;
      return (
        fitted &&
        oneStepScores(
          track,
          range(values.length),
          values.map((value, i) => value - fitted[i]),
        )
      );
    });
  }
}

/** The longest of a call, so that one set of errors serves all its origins. */
function longestOf(origins: readonly Origin[]): number {
  return origins.reduce((most, { steps }) => Math.max(most, steps), 0);
}

function transposed(table: readonly Float64Array[]): Float64Array[] {
  return Array.from(table[0], (_, column) => tabulate(table.length, (row) => table[row][column]));
}
