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
    force_col_wise force_row_wise deterministic num_class num_classes first_metric_only histogram_pool_size
    hist_pool_size is_enable_sparse is_sparse enable_sparse sparse two_round two_round_loading use_two_round_loading
    pre_partition is_pre_partition precise_float_parser is_training_metric train_metric saved_feature_importance_type
    snapshot_freq save_period`),
);

/** Options that we do not implement, with the default at which LightGBM does what we do. That value is accepted. */
const AT_DEFAULT = new Map<string, unknown>([
  ...withDefault('gbdt', 'boosting boosting_type boost'),
  ...withDefault('bagging', 'data_sample_strategy'),
  ...withDefault('serial', 'tree_learner tree tree_type tree_learner_type'),
  ...withDefault('train', 'task task_type'),
  ...withDefault('cpu', 'device device_type'),
  ...withDefault('split', 'importance_type'),
  ...withDefault('basic', 'monotone_constraints_method monotone_constraining_method mc_method'),
  ...withDefault(200_000, 'subsample_for_bin bin_construct_sample_cnt'),
  ...withDefault(
    true,
    'use_missing feature_pre_filter enable_bundle is_enable_bundle bundle stochastic_rounding lambdarank_norm',
  ),
  ...withDefault(
    false,
    `extra_trees extra_tree linear_tree linear_trees zero_as_missing is_unbalance unbalance unbalanced_sets reg_sqrt
    use_quantized_grad quant_train_renew_leaf xgboost_dart_mode uniform_drop bagging_by_query header has_header
    gpu_use_dp save_binary`,
  ),
  ...withDefault(
    0,
    `path_smooth monotone_penalty monotone_splits_penalty ms_penalty mc_penalty linear_lambda cegb_penalty_split
    lambdarank_position_bias_regularization`,
  ),
  ...withDefault(
    1,
    `feature_fraction_bynode sub_feature_bynode colsample_bynode pos_bagging_fraction pos_sub_row pos_subsample pos_bagging
    neg_bagging_fraction neg_sub_row neg_subsample neg_bagging scale_pos_weight sigmoid cegb_tradeoff num_machines
    num_machine fair_c data_random_seed data_seed multi_error_top_k num_gpu`,
  ),
  ...withDefault(0.1, 'drop_rate rate_drop other_rate'),
  ...withDefault(-1, 'gpu_platform_id gpu_device_id'),
  ...withDefault(3, 'bagging_seed bagging_fraction_seed'),
  ...withDefault(4, 'drop_seed num_grad_quant_bins'),
  ...withDefault(20, 'top_k topk'),
  ...withDefault(12_400, 'local_listen_port local_port port'),
  ...Object.entries({
    ...{ max_drop: 50, skip_drop: 0.5, top_rate: 0.2, refit_decay_rate: 0.9, time_out: 120 },
    ...{ feature_fraction_seed: 2, objective_seed: 5, extra_seed: 6, lambdarank_truncation_level: 30 },
  }),
  ...withDefault(
    undefined,
    `interaction_constraints feature_contri forcedsplits_filename forcedbins_filename max_bin_by_feature
    cegb_penalty_feature_lazy cegb_penalty_feature_coupled categorical_feature data valid label_column weight_column
    group_column ignore_column parser_config_file label_gain eval_at auc_mu_weights machine_list_filename machines`,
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
  // Python's None arrives as null, and a model file writes a list that is not set as nothing.
  const unset =
    value === undefined ||
    value === null ||
    (isEmpty(value) && (name === 'monotoneConstraints' || AT_DEFAULT.has(snake)));
  if (name === 'threads' && typeof value === 'number' && value <= 0) return undefined;
  if (name === 'objective' || name === 'metric') {
    const single = Array.isArray(value) && value.length === 1 ? value[0] : value;
    const canonical = VALUE_SYNONYMS.get(single) ?? single;
    return unset ? undefined : [name, name === 'objective' && canonical === 'rmse' ? 'l2' : canonical];
  }
  if (name === 'boostFromAverage' && (value === 0 || value === 1)) return [name, value === 1];
  if (name) return unset ? undefined : [name, value];
  if (WITHOUT_EFFECT.has(snake)) return undefined;
  if (!AT_DEFAULT.has(snake)) return [spelling, value];
  if (unset || isDefault(snake, value)) return undefined;
  throw new LagcastError(
    'UNSUPPORTED',
    `The LightGBM option ${spelling} = ${show(value)} is not implemented. ${REMEDIES.get(snake) ?? 'Remove it.'}`,
  );
}

/** Whether a parameter of a model file shaped its training in a way that we cannot go on with. */
export function isLostOnRefit(name: string, value: string): boolean {
  const steersTraining =
    !/seed$|^(?:categorical_feature|data|valid|device|tree_learner|gpu|feature_pre_filter)|_column$/.test(
      name,
    );
  return AT_DEFAULT.has(name) && steersTraining && !isDefault(name, value);
}

/** LightGBM takes any value as text, and writes true and false as 1 and 0. */
function isDefault(name: string, value: unknown): boolean {
  const usual = AT_DEFAULT.get(name);
  if (name === 'eval_at') return String(value) === '1,2,3,4,5';
  if (name === 'categorical_feature') return value === 'auto';
  return String(value) === String(usual) || (typeof usual !== 'string' && Number(value) === Number(usual));
}

function isEmpty(value: unknown): boolean {
  return value === '' || (Array.isArray(value) && value.length === 0);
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
