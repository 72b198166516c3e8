// What the blend's held-out errors say of its spread: how much wider it should be, and how its steps move together.
import { argMax, clamp, mean, range, sum, tabulate } from '../core/numeric.js';
import { LEVELS, MEDIAN, WIDTH } from './holdout.js';
import type { Evidence } from './weights.js';

export interface Calibration {
  /** What the spread is multiplied by in the nearer half of the horizon, and in the further. */
  readonly factors: readonly [number, number];
  /** Errors `d` steps apart have the correlation `lasting * decay ** d`. */
  readonly lasting: number;
  readonly decay: number;
  readonly isMeasured: boolean;
}

/** For each candidate factor in each half, the quantile loss, and for each kind of correlation, its log likelihood. */
export interface Scores {
  readonly losses: readonly [Float64Array, Float64Array];
  readonly likelihoods: Float64Array;
}

const FACTORS = tabulate(25, (k) => 1.1 ** (k - 10));
const CORRELATIONS = [0, 0.03, 0.07, 0.15, 0.3, 0.45, 0.65, 0.8, 0.9, 0.97].flatMap((lasting) =>
  [0.6, 0.8, 0.9, 0.96, 1].map((decay) => ({ lasting, decay })),
);
/** With no evidence: a little wider than the members say, as they ignore each other, and errors that mostly last. */
export const UNMEASURED: Calibration = {
  factors: [1.18, 1.18],
  lasting: 0.65,
  decay: 0.96,
  isMeasured: false,
};

export function scoresOf(
  { origins, steps, ordinary }: Evidence,
  blend: Float64Array,
  horizon: number,
): Scores {
  const losses = [0, 1].map(() => new Float64Array(FACTORS.length)) as [Float64Array, Float64Array];
  const scores = new Float64Array(steps.length);
  for (let cell = 0; cell < steps.length; cell++) {
    if (ordinary[cell] === 0) continue;
    const [from, loss] = [cell * WIDTH, losses[Number(2 * steps[cell] >= horizon)]];
    const middle = blend[from + MEDIAN];
    for (let j = 0; j < LEVELS.length; j++) {
      for (let f = 0; f < FACTORS.length && j !== MEDIAN; f++) {
        const error = middle + FACTORS[f] * (blend[from + j] - middle);
        loss[f] += error * ((error > 0 ? 1 : 0) - LEVELS[j]);
      }
    }
    scores[cell] =
      clamp((2.56 * blend[from + WIDTH - 1]) / (blend[from + LEVELS.length - 1] - blend[from]), -4, 4) || 0;
  }
  const size = Math.sqrt(mean(scores.map((score) => score * score))) || 1;
  const likelihoods = Float64Array.from(CORRELATIONS, (correlation) => {
    let [total, chain] = [0, chainOf(correlation)];
    for (let cell = 0; cell < steps.length; cell++) {
      const follows = origins[cell] === origins[cell - 1];
      if (!follows) chain = chainOf(correlation);
      const [expected, deviation] = chain.ahead(follows ? steps[cell] - steps[cell - 1] : 0);
      const shock = (scores[cell] / size - expected) / deviation;
      total -= Math.log(deviation) + shock ** 2 / 2;
      chain.take(shock);
    }
    return total / steps.length;
  });
  const whole = losses[0][10] + losses[1][10];
  return {
    losses: losses.map((loss) => loss.map((value) => value / whole || 0)) as typeof losses,
    likelihoods,
  };
}

/** What the scores of some series suggest, which counts for `share` beside `prior`. */
export function calibrate(all: readonly Scores[], prior: Calibration, share: number): Calibration {
  if (all.length === 0) return prior;
  const best = (halves: readonly number[]): number | undefined => {
    const gains = tabulate(
      FACTORS.length,
      (f) => -sum(all.flatMap(({ losses }) => halves.map((half) => losses[half][f]))),
    );
    return gains.some((gain) => gain !== gains[0]) ? FACTORS[argMax(gains)] : undefined;
  };
  const factors = [0, 1].map((half) => {
    const common = best([0, 1]) ?? prior.factors[half];
    return prior.factors[half] ** (1 - share) * Math.sqrt(common * (best([half]) ?? common)) ** share;
  }) as [number, number];
  const found =
    CORRELATIONS[
      argMax(range(CORRELATIONS.length).map((k) => sum(all.map(({ likelihoods }) => likelihoods[k]))))
    ];
  const isSeen = all.some(({ likelihoods }) => likelihoods.some((value) => value !== likelihoods[0]));
  // Correlation shows in every pair of steps, so a first measure is trusted sooner than one of a width is.
  const trust = isSeen ? 1 - (1 - share) ** (prior.isMeasured ? 1 : 8) : 0;
  return {
    factors,
    isMeasured: true,
    lasting: prior.lasting + trust * (found.lasting - prior.lasting),
    decay: prior.decay + trust * Math.min(1, 4 * found.lasting) * (found.decay - prior.decay),
  };
}

/** Standard normal scores with a calibration's correlation, from independent shocks. */
export function correlated(shocks: Float64Array, calibration: Calibration): Float64Array {
  const chain = chainOf(calibration);
  return shocks.map((shock) => {
    const [expected, deviation] = chain.ahead(1);
    chain.take(shock);
    return expected + deviation * shock;
  });
}

/** The Kalman filter of an AR(1) under noise, which together have variance 1. */
function chainOf({ lasting, decay }: Pick<Calibration, 'lasting' | 'decay'>): {
  ahead(steps: number): [expected: number, deviation: number];
  take(shock: number): void;
} {
  let [state, doubt] = [0, lasting];
  return {
    ahead(steps) {
      const kept = steps === 1 ? decay : decay ** steps;
      state *= kept;
      doubt = lasting + kept * kept * (doubt - lasting);
      return [state, Math.sqrt(doubt + 1 - lasting)];
    },
    take(shock) {
      const total = doubt + 1 - lasting;
      state += (doubt / Math.sqrt(total)) * shock;
      doubt -= (doubt * doubt) / total;
    },
  };
}
