import { LagcastError } from '../../core/errors.js';
import {
  boolean,
  check,
  checkOptions,
  integer,
  listOf,
  number,
  oneOf,
  type Rules,
  text,
} from '../../core/options.js';
import { optimizerNamed, optimizerRule } from './learning-rate.js';
import { OPTIMIZERS } from './optimizers.js';

export interface NeuralOptions {
  /** The units of each hidden layer. An empty list gives a linear model. Default `[64, 32]`. */
  readonly hidden?: readonly number[];
  /** SGD, Adam, AdamW, Adamax, NAdam, RAdam, Adagrad, Adadelta, RMSprop or LBFGS, in any case. Default Adam. */
  readonly optimizer?: string;
  /** A multiple of the optimizer's usual rate: see `mapLearningRate`. Default 1. */
  readonly learningRate?: number;
  /** Default `squared`. */
  readonly loss?: 'squared' | 'absolute' | 'quantile';
  /** For the quantile loss. Default 0.5. */
  readonly quantile?: number;
  /** The most passes over the rows, or steps of L-BFGS. Default 200. */
  readonly epochs?: number;
  /** Rows in each step. Default: a sixteenth of them, from 8 to 128. */
  readonly batchSize?: number;
  /** The share of hidden units that each training row leaves out. Default 0. */
  readonly dropout?: number;
  /** The penalty on half the squared weights. AdamW shrinks them by this times its rate instead. Default: 0.5 over the rows. */
  readonly weightDecay?: number;
  /** For SGD. Default 0.9. */
  readonly momentum?: number;
  /** The share of the rows, the latest, that decide when to stop. With 0 every epoch is run. Default 0.1. */
  readonly validationFraction?: number;
  /** Stop after so many epochs without a lower validation loss. Default 20. */
  readonly patience?: number;
  /** Whether to train again, on all the rows, for the number of epochs that validation chose. Default true. */
  readonly refit?: boolean;
  /** Of the first weights, the order of the rows and dropout. Default 0. */
  readonly seed?: number;
}

export type NeuralSettings = Required<Omit<NeuralOptions, 'batchSize' | 'weightDecay' | 'optimizer'>> &
  Pick<NeuralOptions, 'batchSize' | 'weightDecay'> & {
    readonly optimizer: keyof typeof OPTIMIZERS | 'LBFGS';
  };

const OFFERED = [...Object.keys(OPTIMIZERS), 'LBFGS'];

const DEFAULTS: NeuralSettings = {
  hidden: [64, 32],
  optimizer: 'Adam',
  learningRate: 1,
  loss: 'squared',
  quantile: 0.5,
  epochs: 200,
  dropout: 0,
  momentum: 0.9,
  validationFraction: 0.1,
  patience: 20,
  refit: true,
  seed: 0,
};

const share = number({ min: 0, below: 1 });

const RULES: Rules<NeuralOptions> = {
  hidden: listOf(integer(1, 8192)),
  optimizer: text,
  learningRate: number({ above: 0 }),
  loss: oneOf('squared', 'absolute', 'quantile'),
  quantile: number({ above: 0, below: 1 }),
  epochs: integer(1),
  batchSize: integer(1),
  dropout: share,
  weightDecay: number({ min: 0 }),
  momentum: share,
  validationFraction: share,
  patience: integer(1),
  refit: boolean,
  seed: integer(),
};

/** What `tune` searches. On the one scale of rates, the same range suits every optimizer. */
export const DEFAULT_SPACE = {
  optimizer: { type: 'choice', values: ['Adam', 'AdamW', 'NAdam', 'RMSprop', 'SGD'] },
  learningRate: { type: 'float', low: 0.1, high: 10, log: true },
  weightDecay: { type: 'float', low: 1e-6, high: 0.1, log: true },
  dropout: { type: 'float', low: 0, high: 0.3 },
} as const;

export function toSettings(options: NeuralOptions): NeuralSettings {
  const given = { ...DEFAULTS, ...checkOptions('NeuralRegressor', options, RULES) };
  const optimizer = optimizerNamed(given.optimizer);
  if (optimizer && !OFFERED.includes(optimizer)) {
    throw new LagcastError(
      'UNSUPPORTED',
      `NeuralRegressor does not train with ${optimizer}. Use one of ${OFFERED.join(', ')}.`,
    );
  }
  check('NeuralRegressor: optimizer', given.optimizer, optimizerRule(OFFERED));
  if (optimizer === 'LBFGS' && given.dropout > 0) {
    throw new LagcastError(
      'INVALID_OPTION',
      'LBFGS needs the same loss at every evaluation, which dropout changes. Use weightDecay, or another optimizer.',
    );
  }
  if (given.loss !== 'quantile' && given.quantile !== DEFAULTS.quantile) {
    throw new LagcastError(
      'INVALID_OPTION',
      `quantile has no effect on the ${given.loss} loss. Add loss: 'quantile', or leave it out.`,
    );
  }
  return Object.freeze({ ...given, optimizer, hidden: Object.freeze([...given.hidden]) }) as NeuralSettings;
}
