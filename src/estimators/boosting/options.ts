import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import {
  boolean,
  check,
  checkOptions,
  either,
  integer,
  listOf,
  number,
  oneOf,
  type Rules,
  record,
  recordOf,
} from '../../core/options.js';
import { show } from '../../core/text.js';
import { type ClassWeight, classWeightRule } from '../estimator.js';
import { type LightGbmOptions, translateOption } from './lightgbm-options.js';
import { LOSS_NAMES, type LossName } from './losses.js';
import { OBJECTIVE_NAMES, type ObjectiveName } from './objectives.js';

/** The settings of boosted trees. Names, meanings and defaults are LightGBM's. */
export interface BoostingSettings {
  /** Default `l2` for the regressor; the classifier picks `binary` or `multiclass` from the labels. */
  readonly objective?: ObjectiveName;
  /** Boosting rounds. Default 100. */
  readonly nEstimators: number;
  /** Default 0.1. */
  readonly learningRate: number;
  /** Default 31. */
  readonly numLeaves: number;
  /** 0 or less is no limit. Default -1. */
  readonly maxDepth: number;
  /** Fewest rows in a leaf. Default 20. */
  readonly minChildSamples: number;
  /** Smallest sum of hessians in a leaf. Default 0.001. */
  readonly minChildWeight: number;
  /** Default 0. */
  readonly minSplitGain: number;
  /** L1 penalty on leaf values. Default 0. */
  readonly regAlpha: number;
  /** L2 penalty on leaf values. Default 0. */
  readonly regLambda: number;
  /** Largest leaf value before the learning rate; 0 is no limit. Default 0. */
  readonly maxDeltaStep: number;
  /** Most bins for a feature. Default 255. */
  readonly maxBin: number;
  /** Default 3. */
  readonly minDataInBin: number;
  /** Share of the rows that a tree sees. It acts only with `subsampleFreq` above 0. Default 1. */
  readonly subsample: number;
  /** Rounds between draws of rows; 0 never draws. Default 0. */
  readonly subsampleFreq: number;
  /** Share of the features that a tree sees. Default 1. */
  readonly colsampleBytree: number;
  /** Seed of the draws. Default 0. */
  readonly randomState: number;
  /** For each feature 1 (never falls), -1 (never rises) or 0: a list, or an object by feature name. */
  readonly monotoneConstraints?: readonly number[] | Readonly<Record<string, number>>;
  /** Huber's threshold, or the quantile. Default 0.9. */
  readonly alpha: number;
  /** Default 1.5. */
  readonly tweedieVariancePower: number;
  /** Default 0.7. */
  readonly poissonMaxDeltaStep: number;
  /** Whether to start from the best constant and not from 0. Default true. */
  readonly boostFromAverage: boolean;
  /** Most bins at which a categorical split is one against the rest. Default 4. */
  readonly maxCatToOnehot: number;
  /** Most categories on one side of a split. Default 32. */
  readonly maxCatThreshold: number;
  /** Default 10. */
  readonly catSmooth: number;
  /** Default 10. */
  readonly catL2: number;
  /** Default 100. */
  readonly minDataPerGroup: number;
  /** Stop after this many rounds without a better validation loss; 0 never stops. Default 0. */
  readonly earlyStoppingRounds: number;
  /** How much better a loss must be to count. Default 0. */
  readonly earlyStoppingMinDelta: number;
  /** The validation loss. Default: that of the objective. */
  readonly metric?: LossName;
  /** Classifier only: a weight by label, or `balanced` for weights inverse to the classes' sizes. */
  readonly classWeight?: ClassWeight;
  /** Default: all cores when the problem is large enough, and 1 on a worker thread. It changes no result. */
  readonly threads?: number;
}

/** Any of the settings, under our names or LightGBM's own. */
export type BoostingOptions = Partial<Omit<BoostingSettings, 'objective' | 'metric'>> &
  LightGbmOptions & {
    readonly objective?: ObjectiveName | (string & {});
    readonly metric?: LossName | (string & {});
  };

const DEFAULTS: BoostingSettings = {
  nEstimators: 100,
  learningRate: 0.1,
  numLeaves: 31,
  maxDepth: -1,
  minChildSamples: 20,
  minChildWeight: 1e-3,
  minSplitGain: 0,
  regAlpha: 0,
  regLambda: 0,
  maxDeltaStep: 0,
  maxBin: 255,
  minDataInBin: 3,
  subsample: 1,
  subsampleFreq: 0,
  colsampleBytree: 1,
  randomState: 0,
  alpha: 0.9,
  tweedieVariancePower: 1.5,
  poissonMaxDeltaStep: 0.7,
  boostFromAverage: true,
  maxCatToOnehot: 4,
  maxCatThreshold: 32,
  catSmooth: 10,
  catL2: 10,
  minDataPerGroup: 100,
  earlyStoppingRounds: 0,
  earlyStoppingMinDelta: 0,
};

const nonNegative = number({ min: 0 });
const share = number({ above: 0, max: 1 });

const RULES: Rules<BoostingSettings> = {
  objective: oneOf(...OBJECTIVE_NAMES),
  nEstimators: integer(1),
  learningRate: number({ above: 0 }),
  numLeaves: integer(2, 131_072),
  maxDepth: integer(),
  minChildSamples: integer(0, 1e9),
  minChildWeight: nonNegative,
  minSplitGain: nonNegative,
  regAlpha: nonNegative,
  regLambda: nonNegative,
  maxDeltaStep: number(),
  maxBin: integer(2, 65_535),
  minDataInBin: integer(1),
  subsample: share,
  subsampleFreq: integer(),
  colsampleBytree: share,
  randomState: integer(),
  monotoneConstraints: either(listOf(oneOf(-1, 0, 1)), recordOf(oneOf(-1, 0, 1))),
  alpha: number({ above: 0 }),
  tweedieVariancePower: number({ min: 1, below: 2 }),
  poissonMaxDeltaStep: number({ above: 0 }),
  boostFromAverage: boolean,
  maxCatToOnehot: integer(1),
  maxCatThreshold: integer(1),
  catSmooth: nonNegative,
  catL2: nonNegative,
  minDataPerGroup: integer(1),
  earlyStoppingRounds: integer(),
  earlyStoppingMinDelta: nonNegative,
  metric: oneOf(...LOSS_NAMES),
  classWeight: classWeightRule,
  threads: integer(1, 256),
};

/** Checks `options`, whatever their spelling, and lays them over `base`. */
export function resolveSettings(owner: string, options: BoostingOptions, base = DEFAULTS): BoostingSettings {
  check(`The options of ${owner}`, options, record);
  const translated = new Map<string, { value: unknown; spelling: string }>();
  for (const [spelling, given] of Object.entries(options)) {
    const [name, value] =
      translateOption(spelling, given, (candidate) => Object.hasOwn(RULES, candidate)) ?? [];
    if (name === undefined) continue;
    const earlier = translated.get(name);
    if (earlier && show(earlier.value) !== show(value)) {
      throw new LagcastError(
        'INVALID_OPTION',
        `${earlier.spelling} (${show(earlier.value)}) and ${spelling} (${show(value)}) are one option. Keep one.`,
      );
    }
    translated.set(name, { value, spelling });
  }
  const changes: Partial<BoostingSettings> = Object.fromEntries(
    [...translated].map(([k, { value }]) => [k, value]),
  );
  const settings = { ...base, ...structuredClone(checkOptions(owner, changes, RULES)) };
  if (settings.objective === 'quantile')
    check(`${owner}: alpha`, settings.alpha, number({ above: 0, below: 1 }));
  if (settings.earlyStoppingRounds <= 0)
    check(`${owner}: nEstimators`, settings.nEstimators, integer(1, LIMITS.rounds));
  return Object.freeze(settings);
}
