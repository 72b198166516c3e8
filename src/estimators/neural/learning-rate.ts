import { boolean, check, checkOptions, number, type Rule, rule } from '../../core/options.js';

/** Each optimizer's usual learning rate. */
const USUAL_RATES = {
  Adadelta: 1,
  Adagrad: 0.01,
  Adam: 0.001,
  AdamW: 0.001,
  SparseAdam: 0.001,
  Adamax: 0.002,
  ASGD: 0.01,
  LBFGS: 1,
  NAdam: 0.002,
  RAdam: 0.001,
  RMSprop: 0.01,
  Rprop: 0.01,
  SGD: 0.01,
};

export type OptimizerName = keyof typeof USUAL_RATES;

const NAMES = Object.keys(USUAL_RATES) as OptimizerName[];

/**
 * An optimizer's own learning rate, from a scale on which 1 is its usual one: 0.001 for Adam, 0.01 for SGD, and so on.
 * With `useDefaultScale: false` the rate is checked and returned as it is.
 */
export function mapLearningRate(
  unified: number,
  optimizer: string,
  options: { readonly useDefaultScale?: boolean } = {},
): number {
  const { useDefaultScale = true } = checkOptions('mapLearningRate', options, { useDefaultScale: boolean });
  check('mapLearningRate: the rate', unified, number({ above: 0 }));
  check('mapLearningRate: the optimizer', optimizer, optimizerRule(NAMES));
  return useDefaultScale ? unified * USUAL_RATES[optimizerNamed(optimizer) as OptimizerName] : unified;
}

/** The usual spelling of a name in any case, with or without a hyphen. */
export function optimizerNamed(name: unknown): OptimizerName | undefined {
  if (typeof name !== 'string') return undefined;
  return NAMES.find((known) => known.toLowerCase() === name.toLowerCase().replace('-', ''));
}

export function optimizerRule(names: readonly string[]): Rule {
  return rule(`one of ${names.join(', ')}`, (value) => names.includes(optimizerNamed(value) as string));
}
