import {
  boolean,
  checkOptions,
  integer,
  listOf,
  number,
  oneOf,
  type Rules,
  record,
  required,
} from '../core/options.js';
import type { Acquisition } from './acquisition.js';
import type { LinearConstraint } from './constraints/linear.js';
import type { Params, Space } from './space.js';
import { type Surrogate, surrogateRule } from './surrogate.js';

/** How points are chosen. An experiment file stores these. */
export interface SearchOptions {
  /** Trials in all, the starting ones included. Default 50. */
  readonly maxEvaluations?: number;
  /** Points of the Latin hypercube that starts the search. Default 10, or half of `maxEvaluations` if that is less. */
  readonly initialPoints?: number;
  /** Default 0. */
  readonly seed?: number;
  /** Default `surrogate`. */
  readonly sampler?: 'surrogate' | 'random' | 'grid';
  /** For `grid`: values of each number. Default 5. */
  readonly gridPoints?: number;
  /** Default: a Kriging with default options. */
  readonly surrogate?: Surrogate;
  /** Default `ei`. */
  readonly acquisition?: Acquisition;
  /** The least distance between points, where each number runs from 0 to 1. Default 1e-6. */
  readonly minDistance?: number;
  /** The most trials that the surrogate is fitted on. Default 100. */
  readonly maxSurrogatePoints?: number;
  /** Which to keep past that: the best quarter and a spread of the others (the default), or only the best. */
  readonly selection?: 'distant' | 'best';
  /** Trials in flight at once. A result depends on this, but not on the order in which they finish. Default 1. */
  readonly batchSize?: number;
}

export interface ProblemOptions<S extends Space = Space> extends SearchOptions {
  readonly space: S;
  /** Your own points, which are tried first. */
  readonly startPoints?: readonly Params<S>[];
  /** A point that breaks a hard one is never tried. The penalty of a soft one is added to the trial's value. */
  readonly linearConstraints?: readonly LinearConstraint[];
  /** Whether the same point can give different values. The best trial is then chosen by the surrogate's mean. Default false. */
  readonly noisy?: boolean;
}

export const searchRules: Rules<SearchOptions> = {
  maxEvaluations: integer(1, 1_000_000),
  initialPoints: integer(0, 100_000),
  seed: integer(),
  sampler: oneOf('surrogate', 'random', 'grid'),
  gridPoints: integer(2),
  surrogate: surrogateRule,
  acquisition: oneOf('ei', 'pi', 'mean'),
  minDistance: number({ min: 0 }),
  maxSurrogatePoints: integer(3, 2000),
  selection: oneOf('distant', 'best'),
  batchSize: integer(1, 10_000),
};

export const problemRules: Rules<ProblemOptions> = {
  ...searchRules,
  space: required(record),
  startPoints: listOf(record),
  linearConstraints: listOf(record),
  noisy: boolean,
};

export type Settings = Required<Omit<ProblemOptions, 'surrogate' | 'linearConstraints' | 'noisy'>> &
  Pick<ProblemOptions, 'surrogate' | 'linearConstraints' | 'noisy'>;

export function withDefaults(options: ProblemOptions): Settings {
  const { maxEvaluations = 50 } = checkOptions('SurrogateOptimizer', options, problemRules);
  return {
    maxEvaluations,
    initialPoints: Math.min(10, Math.ceil(maxEvaluations / 2)),
    seed: 0,
    sampler: 'surrogate',
    gridPoints: 5,
    acquisition: 'ei',
    minDistance: 1e-6,
    maxSurrogatePoints: 100,
    selection: 'distant',
    batchSize: 1,
    startPoints: [],
    ...checkOptions('SurrogateOptimizer', options, problemRules),
  };
}
