import { withContext } from '../../core/errors.js';
import { check, checkOptions, oneOf, text as textRule } from '../../core/options.js';
import { GradientBoostingClassifier } from './classifier.js';
import { withPandasCategories } from './lightgbm-categories.js';
import { isLostOnRefit } from './lightgbm-options.js';
import { readLightGbm } from './lightgbm-read.js';
import { GradientBoostingRegressor } from './regressor.js';

/** The parameters of a file that `clone` and `fitMore` go on with. */
const CARRIED = `num_iterations learning_rate num_leaves max_depth min_data_in_leaf min_sum_hessian_in_leaf
  min_gain_to_split lambda_l1 lambda_l2 max_delta_step max_bin min_data_in_bin bagging_fraction bagging_freq
  feature_fraction alpha tweedie_variance_power poisson_max_delta_step max_cat_to_onehot max_cat_threshold cat_smooth
  cat_l2 min_data_per_group monotone_constraints`.split(/\s+/);

export interface FromLightGbmOptions {
  /** Whether a feature that was a pandas category of whole numbers will be given as those labels or as their codes. Default `codes`. */
  readonly categories?: 'codes' | 'labels';
}

/** A fitted estimator from the text of a LightGBM model file. Its objective decides which of the two it is. */
export function fromLightGbmText(
  text: string,
  options: FromLightGbmOptions = {},
): GradientBoostingRegressor | GradientBoostingClassifier {
  check('The text of a LightGBM model', text, textRule);
  const { categories } = checkOptions('fromLightGbmText', options, { categories: oneOf('codes', 'labels') });
  return withContext('Cannot read the LightGBM model', () => {
    const { model, parameters } = readLightGbm(text);
    const carried = [...parameters]
      .filter(([name]) => CARRIED.includes(name))
      .map(([name, value]) => [
        name,
        name === 'monotone_constraints' ? value.split(',').map(Number) : Number(value),
      ]);
    const lostParameters = [...parameters]
      .filter(([name, value]) => isLostOnRefit(name, value))
      .map((entry) => entry.join(' = '));
    const Kind = model.classes ? GradientBoostingClassifier : GradientBoostingRegressor;
    return new Kind({ ...Object.fromEntries(carried), objective: model.objective }).withModel({
      ...withPandasCategories(model, text, parameters.get('categorical_feature'), categories),
      ...(lostParameters.length > 0 && { lostParameters }),
    });
  });
}
