// LightGBM's parameter names, so that settings tuned in Python can be pasted in.
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';

/** Options under LightGBM's own names, such as `num_iterations` and `min_data_in_leaf`. */
export type LightGbmOptions = {
  readonly [name: `${string}_${string}`]: unknown;
} & {
  readonly [name in
    | 'seed'
    | 'eta'
    | 'lambda'
    | 'verbose'
    | 'verbosity'
    | 'boosting'
    | 'deterministic'
    | 'nJobs']?: number | string | boolean;
};

/** Other names for our options. The snake_case form of our own name needs no entry. */
const SYNONYMS = invert({
  objective: 'objective_type app application loss',
  nEstimators:
    'num_iterations num_iteration n_iter num_tree num_trees num_round num_rounds nrounds num_boost_round max_iter',
  learningRate: 'shrinkage_rate eta',
  numLeaves: 'num_leaf max_leaves max_leaf max_leaf_nodes',
  minChildSamples: 'min_data_in_leaf min_data_per_leaf min_data min_samples_leaf',
  minChildWeight: 'min_sum_hessian_in_leaf min_sum_hessian_per_leaf min_sum_hessian min_hessian',
  minSplitGain: 'min_gain_to_split',
  regAlpha: 'lambda_l1 l1_regularization',
  regLambda: 'lambda_l2 lambda l2_regularization',
  maxDeltaStep: 'max_tree_output max_leaf_output',
  maxBin: 'max_bins',
  subsample: 'bagging_fraction sub_row bagging',
  subsampleFreq: 'bagging_freq',
  colsampleBytree: 'feature_fraction sub_feature',
  randomState: 'seed random_seed',
  monotoneConstraints: 'mc monotone_constraint monotonic_cst',
  earlyStoppingRounds: 'early_stopping_round early_stopping n_iter_no_change',
  metric: 'metrics metric_types',
  threads: 'num_threads num_thread nthread nthreads n_jobs',
});

/** Other names for objectives and losses. */
const VALUE_SYNONYMS = invert({
  l2: 'regression regression_l2 mean_squared_error mse',
  rmse: 'root_mean_squared_error l2_root',
  l1: 'regression_l1 mean_absolute_error mae',
  binary: 'binary_logloss',
  multiclass: 'softmax multi_logloss',
});

/** Options that only steer logging or LightGBM's memory layout, or that we read from the labels. */
const WITHOUT_EFFECT = new Set(
  words(`verbose verbosity silent metric_freq output_freq is_provide_training_metric training_metric
    force_col_wise force_row_wise deterministic num_class num_classes first_metric_only`),
);

/** Options that we do not implement, with the default at which LightGBM does what we do. That value is accepted. */
const AT_DEFAULT = new Map<string, unknown>([
  ...withDefault('gbdt', 'boosting boosting_type boost'),
  ...withDefault('bagging', 'data_sample_strategy'),
  ...withDefault('serial', 'tree_learner'),
  ...withDefault('cpu', 'device device_type'),
  ...withDefault('split', 'importance_type'),
  ...withDefault('basic', 'monotone_constraints_method mc_method'),
  ...withDefault(200_000, 'subsample_for_bin bin_construct_sample_cnt'),
  ...withDefault(true, 'use_missing feature_pre_filter'),
  ...withDefault(
    false,
    'extra_trees extra_tree linear_tree linear_trees zero_as_missing is_unbalance reg_sqrt use_quantized_grad',
  ),
  ...withDefault(0, 'path_smooth monotone_penalty linear_lambda cegb_penalty_split'),
  ...withDefault(
    1,
    `feature_fraction_bynode colsample_bynode pos_bagging_fraction neg_bagging_fraction scale_pos_weight sigmoid
    cegb_tradeoff num_machines`,
  ),
  ...withDefault(
    undefined,
    `drop_rate max_drop skip_drop xgboost_dart_mode uniform_drop drop_seed top_rate other_rate top_k fair_c
    interaction_constraints feature_contri forcedsplits_filename forcedbins_filename max_bin_by_feature
    cegb_penalty_feature_lazy cegb_penalty_feature_coupled histogram_pool_size enable_bundle is_enable_sparse
    refit_decay_rate bagging_seed feature_fraction_seed data_random_seed extra_seed categorical_feature`,
  ),
]);

const REMEDIES = new Map([
  ['categorical_feature', 'Pass categoricalFeatures to fit.'],
  ...withDefault('Use classWeight.', 'is_unbalance scale_pos_weight'),
  ...withDefault(
    'Use randomState, which seeds every draw.',
    'bagging_seed feature_fraction_seed data_random_seed',
  ),
]);

/** Our name and value for an option, or undefined if it says nothing. An unknown name comes back as it is. */
export function translateOption(
  spelling: string,
  value: unknown,
  isOurs: (name: string) => boolean,
): [string, unknown] | undefined {
  const snake = spelling.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const camel = spelling.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
  const name = isOurs(camel) ? camel : SYNONYMS.get(snake);
  // Python's None arrives as null.
  const unset = value === undefined || value === null;
  if (name === 'threads' && typeof value === 'number' && value <= 0) return undefined;
  if (name === 'objective' || name === 'metric') {
    const single = Array.isArray(value) && value.length === 1 ? value[0] : value;
    const canonical = VALUE_SYNONYMS.get(single) ?? single;
    return unset ? undefined : [name, name === 'objective' && canonical === 'rmse' ? 'l2' : canonical];
  }
  if (name) return unset ? undefined : [name, value];
  if (WITHOUT_EFFECT.has(snake)) return undefined;
  if (!AT_DEFAULT.has(snake)) return [spelling, value];
  if (unset || value === AT_DEFAULT.get(snake)) return undefined;
  throw new LagcastError(
    'UNSUPPORTED',
    `The LightGBM option ${spelling} = ${show(value)} is not implemented. ${REMEDIES.get(snake) ?? 'Remove it.'}`,
  );
}

function words(list: string): string[] {
  return list.split(/\s+/);
}

function withDefault<T>(value: T, names: string): [string, T][] {
  return words(names).map((name) => [name, value]);
}

function invert(table: Record<string, string>): Map<string, string> {
  return new Map(Object.entries(table).flatMap(([name, synonyms]) => withDefault(name, synonyms)));
}
