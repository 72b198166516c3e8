import { Configured } from '../core/configured.js';
import { LagcastError, notFitted } from '../core/errors.js';
import { minimise } from '../core/lbfgs.js';
import { dot, mean, range, sum, variance } from '../core/numeric.js';
import { boolean, check, checkOptions, either, integer, listOf, number, oneOf } from '../core/options.js';
import { register } from '../core/state.js';
import { GaussianProcess, type Hyperparameters, type KernelName, type Sample } from './gaussian-process.js';
import type { Surrogate, SurrogateFitOptions } from './surrogate.js';

export interface KrigingOptions {
  /**
   * `matern` is the Matérn 5/2 kernel, for rougher functions than `gaussian`. The default, `auto`, takes the likelier of
   * the two. `additive` models a sum of functions of one variable each.
   */
  readonly kernel?: KernelName | 'auto';
  /** Whether all variables share one length scale. Default false. */
  readonly isotropic?: boolean;
  /** Bounds of a length scale, as a share of the range that the points cover. Defaults 0.02 and 20. */
  readonly minLengthScale?: number;
  readonly maxLengthScale?: number;
  /** The variance of the noise, as a share of the function's. Default `fit`. */
  readonly nugget?: number | 'fit';
}

const NUGGET_BOUNDS = [1e-12, 1];
/** A weak normal prior on the log of each length scale. Without it, a few points can write a variable off. */
const PRIOR = { centre: Math.log(0.6), spread: 1.5 };
/** A fit is part of every proposal, so its search is short. */
const EVALUATIONS = 16;
/** Pairs of a shared length scale and a nugget. */
const STARTS = [
  [0.2, 1e-8],
  [0.7, 1e-8],
  [2.5, 1e-10],
  [0.7, 1e-2],
];
/** Past this, the search takes short cuts. */
const MANY_POINTS = 50;
/** In units of log likelihood. */
const CLOSE = 3;

/** A Gaussian process with a constant mean, fitted by maximum likelihood. It involves nothing random. */
export class Kriging extends Configured<Required<KrigingOptions>> implements Surrogate {
  #fitted: { process: GaussianProcess; sample: Sample; centre: number; scale: number } | undefined;

  constructor(options: KrigingOptions = {}) {
    const positive = number({ above: 0 });
    const rules = {
      kernel: oneOf('auto', 'gaussian', 'matern', 'additive'),
      isotropic: boolean,
      minLengthScale: positive,
      maxLengthScale: positive,
      nugget: either(number({ min: 0 }), oneOf('fit')),
    };
    super({
      kernel: 'auto',
      isotropic: false,
      minLengthScale: 0.02,
      maxLengthScale: 20,
      nugget: 'fit',
      ...checkOptions('Kriging', options, rules),
    });
    check(
      'Kriging: maxLengthScale',
      this.options.maxLengthScale,
      number({ min: this.options.minLengthScale }),
    );
  }

  /** The kernel, the length scales (in the units of the points) and the nugget that were fitted. */
  get hyperparameters(): Hyperparameters {
    return this.#state().process.hyperparameters;
  }

  /** Of the values of the last fit, up to a constant. */
  get logLikelihood(): number {
    const { process, sample, scale } = this.#state();
    return -process.negativeLogLikelihood - sample.points.length * Math.log(scale);
  }

  fit(
    points: readonly (readonly number[])[],
    values: readonly number[],
    options: SurrogateFitOptions = {},
  ): this {
    const { categorical = [] } = checkOptions('Kriging.fit', options, { categorical: listOf(integer(0)) });
    checkPoints(points, points?.[0]?.length, values);
    const centre = mean(values);
    const scale = Math.sqrt(variance(values)) || 1;
    if (!Number.isFinite(scale)) throw tooLarge();
    const isCategorical = points[0].map((_, j) => categorical.includes(j));
    const sample = {
      points: points.map((point) => [...point]),
      isCategorical,
      values: Float64Array.from(values, (value) => (value - centre) / scale),
    };
    this.#fitted = { process: this.#search(sample), sample, centre, scale };
    return this;
  }

  refit(points: readonly (readonly number[])[], values: readonly number[]): this {
    const fitted = this.#state();
    checkPoints(points, fitted.sample.isCategorical.length, values);
    const sample = {
      ...fitted.sample,
      points,
      values: Float64Array.from(values, (value) => (value - fitted.centre) / fitted.scale),
    };
    this.#fitted = { ...fitted, sample, process: factorable(sample, fitted.process.hyperparameters) };
    return this;
  }

  /** The mean and standard deviation of the function, without its noise, at each point. */
  predict(points: readonly (readonly number[])[]): { mean: Float64Array; std: Float64Array } {
    const { process, sample, centre, scale } = this.#state();
    checkPoints(points, sample.isCategorical.length);
    const { mean, std } = process.predict(points);
    return { mean: mean.map((value) => centre + scale * value), std: std.map((spread) => scale * spread) };
  }

  #state(): { process: GaussianProcess; sample: Sample; centre: number; scale: number } {
    if (!this.#fitted) throw notFitted('Kriging');
    return this.#fitted;
  }

  /** A coarse grid of shared length scales gives the start, and gradient steps then free each one. */
  #search(sample: Sample): GaussianProcess {
    const { kernel, isotropic, minLengthScale, maxLengthScale, nugget } = this.options;
    const ranges = sample.isCategorical.map((isCategorical, j) => {
      const column = sample.points.map((point) => point[j]);
      return isCategorical ? 1 : Math.max(...column) - Math.min(...column) || 1;
    });
    const free = isotropic ? 1 : ranges.length;
    // The search is over logs. Past a bound the value is held, and a penalty leads back.
    const bounds = [
      ...range(free).map(() => [minLengthScale, maxLengthScale]),
      nugget === 'fit' ? NUGGET_BOUNDS : [1, 1],
    ].map((pair) => pair.map(Math.log));
    const hold = (logs: Float64Array): Float64Array =>
      logs.map((log, j) => Math.min(Math.max(log, bounds[j][0]), bounds[j][1]));
    const build = (name: KernelName, logs: Float64Array): GaussianProcess =>
      factorable(sample, {
        kernel: name,
        lengthScales: ranges.map((extent, j) => extent * Math.exp(logs[isotropic ? 0 : j])),
        nugget: nugget === 'fit' ? Math.exp(logs[free]) : nugget,
      });

    const surprisesAt = (logs: Float64Array): Float64Array =>
      logs.map((log, j) => (j < free ? (log - PRIOR.centre) / PRIOR.spread : 0));
    const fitAt = (name: KernelName, unheld: Float64Array): Fit => {
      const logs = hold(unheld);
      const [process, surprises] = [build(name, logs), surprisesAt(logs)];
      return { name, logs, process, cost: process.negativeLogLikelihood + dot(surprises, surprises) / 2 };
    };
    const isLarge = sample.points.length > MANY_POINTS;
    const descend = (start: Fit): Fit => {
      let best = start;
      const evaluate = (logs: Float64Array, gradient: Float64Array): number => {
        const fit = logs === start.logs ? start : fitAt(start.name, logs);
        if (fit.cost < best.cost) best = fit;
        const [slopes, surprises] = [fit.process.gradient(), surprisesAt(fit.logs)];
        const own = isotropic ? [sum(slopes.subarray(0, -1)), slopes[ranges.length]] : slopes;
        const excess = logs.map((log, j) => log - fit.logs[j]);
        for (let j = 0; j <= free; j++) {
          gradient[j] =
            excess[j] !== 0 || bounds[j][0] === bounds[j][1]
              ? 2 * excess[j]
              : own[j] + surprises[j] / PRIOR.spread;
        }
        return fit.cost + dot(excess, excess);
      };
      // Many points make the likelihood steep, so a larger gradient is as near to its peak.
      minimise(evaluate, start.logs, { tolerance: isLarge ? 1 : 0.05, maxEvaluations: EVALUATIONS });
      return best;
    };
    const startOf = (name: KernelName): Fit =>
      STARTS.map(([length, noise]) =>
        fitAt(name, Float64Array.from([...range(free).map(() => length), noise], Math.log)),
      ).reduce((a, b) => (b.process.negativeLogLikelihood < a.process.negativeLogLikelihood ? b : a));

    if (kernel !== 'auto') return descend(startOf(kernel)).process;
    const gaussian = descend(startOf('gaussian'));
    if (!isLarge) return cheaper(gaussian, descend(startOf('matern'))).process;
    // Matérn's length scales are longer, but in like proportions. It gets a search only if it comes close with those.
    const matern = [1.5, 3]
      .map((factor) =>
        fitAt(
          'matern',
          gaussian.logs.map((log, j) => (j < free ? log + Math.log(factor) : log)),
        ),
      )
      .reduce(cheaper);
    return (matern.cost < gaussian.cost + CLOSE ? cheaper(gaussian, descend(matern)) : gaussian).process;
  }
}

interface Fit {
  readonly name: KernelName;
  /** Of the length scales and the nugget. */
  readonly logs: Float64Array;
  readonly process: GaussianProcess;
  /** The negative log of the likelihood times the prior. */
  readonly cost: number;
}

function cheaper(a: Fit, b: Fit): Fit {
  return b.cost < a.cost ? b : a;
}

register('Kriging', Kriging);

/** Points that nearly coincide make the correlations singular. The nugget is then raised until they can be factored. */
function factorable(sample: Sample, hyperparameters: Hyperparameters): GaussianProcess {
  const process = new GaussianProcess(sample, hyperparameters);
  if (process.negativeLogLikelihood < Infinity) return process;
  if (hyperparameters.nugget > 1) throw tooLarge();
  return factorable(sample, { ...hyperparameters, nugget: Math.max(100 * hyperparameters.nugget, 1e-12) });
}

function tooLarge(): LagcastError {
  return new LagcastError(
    'INVALID_VALUE',
    'The points or values are too large for Kriging. Scale them down.',
  );
}

function checkPoints(
  points: readonly (readonly number[])[],
  width: number,
  values?: readonly number[],
): void {
  const isPoint = (point: readonly number[]): boolean =>
    Array.isArray(point) && point.length === width && point.every(Number.isFinite);
  if (!Array.isArray(points) || !(width > 0) || !points.every(isPoint)) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `Kriging needs a list of points, each a list of ${width || 'some'} finite numbers.`,
    );
  }
  if (values && (values.length !== points.length || !values.every(Number.isFinite))) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `Kriging got ${points.length} points and ${values.length} values. Give one finite number for each.`,
    );
  }
}
