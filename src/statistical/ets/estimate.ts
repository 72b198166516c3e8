import { mean, observed, variance } from '../../core/numeric.js';
import { minimiseWithin } from '../bounded-bfgs.js';
import { seasonalIndices } from '../classical.js';
import { fitLine } from '../line.js';
import { ALPHA, BETA_SHARE, GAMMA_SHARE, LEVEL, Likelihood, PHI, SEASONAL, SLOPE } from './likelihood.js';
import { type EtsEstimate, type EtsForm, type EtsParameters, parameterCount } from './model.js';
import { isStable } from './stability.js';

/**
 * Where searches begin: alpha, and the shares of beta and gamma. Without a trend the likelihood often has a second peak
 * near alpha 0, where the level is the mean.
 */
const STARTS = {
  flat: [
    [0.5, 0, 0.1],
    [0.01, 0, 0.01],
  ],
  trended: [[0.3, 0.1, 0.1]],
};

/** The initial states of a longer season stay as the classical decomposition gives them. */
const LONGEST_FREE_SEASON = 60;

interface Guess {
  readonly level: number;
  readonly slope: number;
  /** The level for a model without a trend. */
  readonly flatLevel: number;
  readonly seasonal: Float64Array;
}

/** Fits one form after another to the same values, by maximum likelihood. The first must be known, and they must not all be equal. */
export class EtsEstimator {
  private readonly unit: number;
  private readonly scaled: Float64Array;
  private readonly count: number;
  private readonly floor: number;
  private readonly slopePenalty: number;
  private readonly likelihood: Likelihood;
  private readonly guesses = new Map<EtsForm['season'], Guess>();

  /** `slopePenalty` times `beta / alpha` is taken from the log-likelihood while searching, though not from the result's. */
  constructor(values: Float64Array, slopePenalty = 0) {
    this.slopePenalty = slopePenalty;
    const known = observed(values);
    const unit = mean(known.map(Math.abs));
    this.unit = unit;
    this.scaled = values.map((value) => value / unit);
    this.count = known.length;
    // Errors below a hundred-millionth of the swings, or near the rounding of the values, count as none.
    this.floor = this.count * (1e-16 * variance(observed(this.scaled)) + 1e-30);
    this.likelihood = new Likelihood(this.scaled, this.count, this.floor);
  }

  /** Nothing, if no search converged. */
  estimate(form: EtsForm): EtsEstimate | undefined {
    const guess = this.guesses.get(form.season) ?? guessState(this.scaled, form);
    this.guesses.set(form.season, guess);
    this.likelihood.use(form, guess.seasonal);
    let best: { point: Float64Array; value: number } | undefined;
    for (const shares of form.trend === 'N' ? STARTS.flat : STARTS.trended) {
      const found = this.search(form, this.startingPoint(form, guess, shares));
      if (found && !(best && best.value <= found.value)) best = found;
    }
    return best && this.toEstimate(form, best.point, guess);
  }

  private readonly objective = (point: Float64Array, gradient: Float64Array): number => {
    const value = this.likelihood.evaluate(point, gradient);
    gradient[BETA_SHARE] += this.slopePenalty;
    return value + this.slopePenalty * point[BETA_SHARE];
  };

  private startingPoint(form: EtsForm, guess: Guess, [alpha, beta, gamma]: readonly number[]): Float64Array {
    const free = form.season !== 'N' && form.seasonLength <= LONGEST_FREE_SEASON;
    const point = new Float64Array(SEASONAL + (free ? form.seasonLength : 0));
    const trended = form.trend !== 'N';
    point[ALPHA] = alpha;
    point[BETA_SHARE] = beta;
    point[GAMMA_SHARE] = form.season === 'N' ? 0 : gamma;
    point[PHI] = form.trend === 'Ad' ? 0.95 : 1;
    point[LEVEL] = trended ? guess.level : guess.flatLevel;
    point[SLOPE] = trended ? guess.slope : 0;
    if (free) point.set(guess.seasonal, SEASONAL);
    if (this.likelihood.forward(point) === Infinity) {
      // A steep start can take the forecasts below zero, which a level that only averages the values cannot.
      point[BETA_SHARE] = point[SLOPE] = 0;
      point[LEVEL] = guess.flatLevel;
    }
    return point;
  }

  /** The nearest stable maximum. Where the search ends beyond stability, it goes again with a lower limit on beta. */
  private search(form: EtsForm, start: Float64Array): { point: Float64Array; value: number } | undefined {
    const lower = new Float64Array(start.length).fill(-Infinity).fill(0, 0, LEVEL);
    const upper = new Float64Array(start.length).fill(Infinity).fill(1, 0, LEVEL);
    [lower[ALPHA], upper[ALPHA]] = [1e-4, 0.9999];
    if (form.trend === 'Ad') [lower[PHI], upper[PHI]] = [0.8, 0.98];
    for (let from = start, round = 0; ; round++) {
      if (this.likelihood.forward(from) === Infinity) return undefined;
      const found = minimiseWithin(this.objective, from, {
        lower,
        upper,
        scales: this.standardErrors(form, from),
        tolerance: 1e-5,
        maxIterations: 1000,
      });
      if (!found.converged) return undefined;
      from = found.point;
      if (isStable(parametersAt(form, from))) return found;
      do from[BETA_SHARE] = round < 4 && from[BETA_SHARE] > 1e-6 ? 0.7 * from[BETA_SHARE] : 0;
      while (!isStable(parametersAt(form, from)));
      upper[BETA_SHARE] = from[BETA_SHARE];
    }
  }

  /** Rough ones, from the size of the errors at `point`, which must be the last evaluated. */
  private standardErrors(form: EtsForm, point: Float64Array): Float64Array {
    const { count } = this;
    const noise = Math.sqrt((this.likelihood.squares + this.floor) / count);
    const size = Math.abs(point[LEVEL]) || 1;
    const early = form.error === 'M' ? noise * size : noise;
    const seasonal = form.season === 'M' ? noise : form.error === 'M' ? noise * Math.min(1, size) : noise;
    const scales = new Float64Array(point.length).fill(seasonal * Math.sqrt(form.seasonLength / count));
    const share = 1 / Math.sqrt(count);
    scales[ALPHA] = share;
    scales[BETA_SHARE] = form.trend === 'N' ? 0 : share;
    scales[GAMMA_SHARE] = form.season === 'N' ? 0 : share;
    scales[PHI] = form.trend === 'Ad' ? 0.05 : 0;
    scales[LEVEL] = early;
    scales[SLOPE] = form.trend === 'N' ? 0 : 0.2 * early;
    return scales;
  }

  private toEstimate(form: EtsForm, point: Float64Array, guess: Guess): EtsEstimate {
    const { count, unit } = this;
    const logLikelihood = -this.likelihood.forward(point) - count * Math.log(unit);
    const estimated = parameterCount(form);
    const spare = count - estimated - 2;
    const seasonal = point.length > SEASONAL ? point.subarray(SEASONAL) : guess.seasonal;
    return {
      ...parametersAt(form, point),
      sigma2:
        (this.likelihood.squares * (form.error === 'M' ? 1 : unit * unit)) / Math.max(1, count - estimated),
      logLikelihood,
      aicc: spare > 0 ? -2 * logLikelihood + (2 * (estimated + 1) * count) / spare : Infinity,
      initial: {
        level: point[LEVEL] * unit,
        slope: point[SLOPE] * unit,
        seasonal: seasonal.map((index) => (form.season === 'M' ? index : index * unit)),
        gap: 0,
        started: false,
      },
    };
  }
}

function parametersAt({ error, trend, season, seasonLength }: EtsForm, point: Float64Array): EtsParameters {
  const alpha = point[ALPHA];
  const beta = alpha * point[BETA_SHARE];
  const gamma = (1 - alpha) * point[GAMMA_SHARE];
  return { error, trend, season, seasonLength, alpha, beta, gamma, phi: point[PHI] };
}

/** The season of a classical decomposition, and a line through the first values without it (Hyndman et al., 2.6.1). */
function guessState(values: Float64Array, { season, seasonLength }: EtsForm): Guess {
  const seasonal =
    season === 'N' ? new Float64Array(1) : seasonalIndices(values, seasonLength, season === 'M');
  const head = values
    .subarray(0, Math.max(10, seasonLength))
    .map((value, t) =>
      season === 'M' ? value / seasonal[t % seasonLength] : value - seasonal[t % seasonLength],
    );
  const { intercept, slope } = fitLine(head);
  return { level: intercept - slope, slope, flatLevel: mean(observed(head)), seasonal };
}
