import { LagcastError } from '../../core/errors.js';
import { checkOptions, either, integer, listOf, oneOf, rule, text } from '../../core/options.js';
import { register } from '../../core/state.js';
import { GradientBoostingClassifier } from '../../estimators/boosting/classifier.js';
import { type Classifier, classifierRule } from '../../estimators/estimator.js';
import type { Origin } from '../../evaluation/track.js';
import { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { futureOf, type Horizon, type PredictOptions, predictRules } from '../origins.js';
import type { Setup } from '../setup.js';
import { ClassModel, classesOf } from './class-model.js';
import { reachOf } from './design.js';
import { LagForecaster, lagSetup } from './lag-forecaster.js';
import { type LagOptions, lagRules, toLagSettings } from './lag-options.js';

export interface ClassifierOptions extends Omit<LagOptions, 'targetTransforms' | 'cleaning' | 'limits'> {
  /** Default: a GradientBoostingClassifier with default settings. */
  readonly estimator?: Classifier;
  /**
   * How lags and modes reach the estimator: as categories, or as the numbers 0, 1, 2 in the order of `classes`.
   * The default, `auto`, is `categorical` if the estimator takes categories and there is no `classOrder`.
   */
  readonly featuresEncoding?: 'auto' | 'categorical' | 'ordinal';
  /** Every label, from the lowest to the highest, as in `['low', 'medium', 'high']`. Default: sorted. */
  readonly classOrder?: readonly (string | number)[];
}

/** Forecasts a series of labels, text or whole numbers, feeding the most likely class of each step back. */
export class ForecasterRecursiveClassifier extends LagForecaster<Series, ClassifierOptions> {
  constructor(options: ClassifierOptions) {
    super(options, configure);
  }

  /** The labels seen in training: sorted, or in the order of `classOrder`. */
  get classes(): readonly (string | number)[] {
    return classesOf(this.lagFit.design).labels;
  }

  /** One column for each class, named by its label: the probability at each step, given the steps before it. */
  predictProba(steps: Horizon, options: PredictOptions<Series> = {}): Frame {
    const { origins, forecasts } = this.run(steps, checkOptions('predictProba', options, predictRules));
    const columns = [...(forecasts[0].probabilities?.values() ?? [])];
    return new Frame(
      futureOf(origins[0]),
      columns.map((values, code) => [String(this.classes[code]), { values }]),
    );
  }

  /** @internal */
  override originsOf(steps: Horizon, options: PredictOptions): Origin[] {
    const origins = super.originsOf(steps, options);
    const { design } = this.lagFit;
    for (const { track, end } of origins)
      classesOf(design).check(track, Math.max(0, end - reachOf(design)), end);
    return origins;
  }
}

const NAME = 'ForecasterRecursiveClassifier';
register(NAME, ForecasterRecursiveClassifier);

function configure(given: ClassifierOptions): Setup<ClassifierOptions> {
  const { targetTransforms: _transforms, cleaning: _cleaning, limits: _limits, ...shared } = lagRules;
  const rules = {
    ...shared,
    estimator: classifierRule,
    featuresEncoding: oneOf('auto', 'categorical', 'ordinal'),
    classOrder: rule(
      'a list of different labels',
      (value) =>
        listOf(either(text, integer()), 2).accepts(value) &&
        new Set(value as unknown[]).size === (value as unknown[]).length,
    ),
  };
  const options = checkOptions(NAME, given, rules);
  const { estimator = new GradientBoostingClassifier(), featuresEncoding = 'auto', classOrder } = options;
  const settings = toLagSettings(NAME, { ...options, estimator });
  if (featuresEncoding === 'categorical' && !settings.nativeCategories) {
    throw new LagcastError(
      'UNSUPPORTED',
      'featuresEncoding "categorical" needs an estimator that takes categories. Use "ordinal", or boosted trees.',
    );
  }
  const categoricalTarget =
    featuresEncoding === 'auto'
      ? settings.nativeCategories && !classOrder
      : featuresEncoding === 'categorical';
  return lagSetup(
    options,
    rules,
    'series',
    new ClassModel({ ...settings, categoricalTarget }, classOrder && [...classOrder]),
  );
}
