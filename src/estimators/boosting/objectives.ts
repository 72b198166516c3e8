import { LagcastError } from '../../core/errors.js';
import { mean, softmax } from '../../core/numeric.js';
import { quantileOf } from './quantile.js';

export const OBJECTIVE_NAMES = [
  'l2',
  'l1',
  'huber',
  'quantile',
  'poisson',
  'tweedie',
  'binary',
  'multiclass',
] as const;
export type ObjectiveName = (typeof OBJECTIVE_NAMES)[number];

/** The settings that objectives and losses read. */
export interface ObjectiveSettings {
  readonly alpha: number;
  readonly tweedieVariancePower: number;
  readonly poissonMaxDeltaStep: number;
}

/** Targets and weights, rounded to float32 as LightGBM holds them. */
export interface Labels {
  readonly targets: Float32Array;
  readonly weights: Float32Array | undefined;
}

export interface Objective {
  /** The best constant raw score for one output. */
  start(labels: Labels, output: number): number;
  /** Writes an unweighted gradient and hessian to `out`. For multiclass, `score` is the class's probability. */
  derive(score: number, target: number, output: number, out: Float64Array): void;
  /** Whether every unweighted hessian is 1. */
  readonly unitHessians: boolean;
  /** If set, each leaf is reset to this quantile of its residuals. */
  readonly leafQuantile?: number;
}

const TINY = Math.fround(1e-15);

export function createObjective(
  name: ObjectiveName,
  settings: ObjectiveSettings,
  outputs: number,
): Objective {
  const { alpha, tweedieVariancePower: power, poissonMaxDeltaStep } = settings;
  switch (name) {
    case 'l2':
      return fromSlope(Math.fround);
    case 'huber':
      return fromSlope((error) => Math.min(Math.max(error, -alpha), alpha));
    case 'l1':
      return fromSlope(Math.sign, 0.5);
    case 'quantile': {
      const level = Math.fround(alpha);
      return fromSlope((error) => (error >= 0 ? Math.fround(1 - level) : -level), level);
    }
    case 'poisson': {
      const damping = Math.exp(poissonMaxDeltaStep);
      return curved(logMean, (score, target, _, out) => {
        const rate = Math.exp(score);
        out[0] = rate - target;
        out[1] = rate * damping;
      });
    }
    case 'tweedie':
      return curved(logMean, (score, target, _, out) => {
        const pull = target * Math.exp((1 - power) * score);
        const push = Math.exp((2 - power) * score);
        out[0] = push - pull;
        out[1] = (2 - power) * push - (1 - power) * pull;
      });
    case 'binary':
      return curved(
        ({ targets, weights }) => {
          const share = Math.min(Math.max(mean(targets, weights), TINY), 1 - TINY);
          return Math.log(share / (1 - share));
        },
        (score, target, _, out) => {
          // p - y, in a form that keeps its precision when p is close to y.
          const sign = 2 * target - 1;
          const miss = 1 / (1 + Math.exp(sign * score));
          out[0] = -sign * miss;
          out[1] = miss * (1 - miss);
        },
      );
    case 'multiclass':
      return curved(
        ({ targets, weights }, output) => {
          const members = targets.map((target) => Number(target === output));
          return Math.log(Math.max(mean(members, weights), TINY));
        },
        (probability, target, output, out) => {
          out[0] = probability - Number(target === output);
          out[1] = (outputs / (outputs - 1)) * probability * (1 - probability);
        },
      );
  }
}

/** Turns raw scores, `outputs` to a row, into predictions, in place. */
export function applyLink(name: ObjectiveName, scores: Float64Array, outputs: number): Float64Array {
  if (name === 'multiclass') {
    for (let at = 0; at < scores.length; at += outputs) softmax(scores.subarray(at, at + outputs));
  } else if (name === 'binary') {
    for (let i = 0; i < scores.length; i++) scores[i] = 1 / (1 + Math.exp(-scores[i]));
  } else if (name === 'poisson' || name === 'tweedie') {
    for (let i = 0; i < scores.length; i++) scores[i] = Math.exp(scores[i]);
  }
  return scores;
}

export function isClassification(name: string | undefined): boolean {
  return name === 'binary' || name === 'multiclass';
}

/** Rounds targets and weights to float32, and refuses those that the objective cannot learn. */
export function toLabels(name: ObjectiveName, y: Float64Array, weights: Float64Array | undefined): Labels {
  for (const [what, values] of [['target', y] as const, ['weight', weights] as const]) {
    const huge = values?.find((value) => Math.abs(value) > 1e37);
    if (huge === undefined) continue;
    throw new LagcastError(
      'INVALID_VALUE',
      `The ${what} ${huge} is beyond the limit of 1e37. Rescale the ${what}s.`,
    );
  }
  const labels = { targets: new Float32Array(y), weights: weights && new Float32Array(weights) };
  if (labels.weights?.every((weight) => weight === 0)) {
    throw new LagcastError(
      'INVALID_VALUE',
      'Every weight is 0 or below 1e-45. Give some rows a larger weight.',
    );
  }
  if (name !== 'poisson' && name !== 'tweedie') return labels;
  const negative = y.findIndex((value) => value < 0);
  if (negative < 0 && mean(labels.targets, labels.weights) > 0) return labels;
  const fault = negative < 0 ? 'all are 0' : `row ${negative} is ${y[negative]}`;
  throw new LagcastError(
    'INVALID_VALUE',
    `The ${name} objective needs targets of 0 or more with a positive sum, but ${fault}. ` +
      'Use l2, or remove transforms such as Differences.',
  );
}

function fromSlope(slope: (error: number) => number, leafQuantile?: number): Objective {
  return {
    start: ({ targets, weights }) =>
      leafQuantile === undefined
        ? mean(targets, weights)
        : Math.fround(quantileOf(new Float64Array(targets), weights, leafQuantile)),
    derive(score, target, _, out) {
      out[0] = slope(score - target);
      out[1] = 1;
    },
    unitHessians: true,
    leafQuantile,
  };
}

function curved(start: Objective['start'], derive: Objective['derive']): Objective {
  return { start, derive, unitHessians: false };
}

function logMean({ targets, weights }: Labels): number {
  return Math.log(mean(targets, weights));
}
