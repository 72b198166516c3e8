// The types that public signatures name, beyond those that index.ts exports beside their functions.
export type { SelectionOptions } from './auto/default-forecaster.js';
export type { Configured } from './core/configured.js';
export type {
  BoostingFitOptions,
  BoostingPredictOptions,
  GradientBoosting,
} from './estimators/boosting/gradient-boosting.js';
export type { LightGbmOptions } from './estimators/boosting/lightgbm-options.js';
export type { LossName } from './estimators/boosting/losses.js';
export type { BoostedModel } from './estimators/boosting/model.js';
export type { ObjectiveName } from './estimators/boosting/objectives.js';
export type { BoostingSettings } from './estimators/boosting/options.js';
export type { MissingRule, Tree, TreeLeaf, TreeSplit } from './estimators/boosting/tree.js';
export type { ClassWeight } from './estimators/estimator.js';
export type { FeatureMatrixOptions } from './estimators/feature-matrix.js';
export type { LogisticRegressionOptions } from './estimators/linear/logistic-regression.js';
export type { RidgeOptions } from './estimators/linear/ridge.js';
export type { NeuralSettings } from './estimators/neural/options.js';
export type { LossHistory } from './estimators/neural/train.js';
export type { RowModelEstimator, RowModelOptions } from './estimators/row-model.js';
export type { FoldOptions } from './evaluation/folds.js';
export type { MetricFunction, MetricName } from './evaluation/metrics.js';
export type { DriverEffect, Range } from './evaluation/model.js';
export type { Breakdown, Summaries, SummaryOptions } from './evaluation/summaries.js';
export type { StaticValues } from './evaluation/track.js';
export type { ThreadExecutorOptions } from './execution/threads.js';
export type { CalendarField } from './features/calendar.js';
export type { InteractionsOptions, RollingCovariatesOptions } from './features/derived.js';
export type { HolidaySource } from './features/holiday-calendar.js';
export type { HolidayFeature } from './features/holidays.js';
export type { Lags } from './features/lags.js';
export type { Location } from './features/solar.js';
export type { Statistic } from './features/window-feature.js';
export type {
  EwmOptions,
  ExpandingOptions,
  RollingOptions,
  SeasonalRollingOptions,
} from './features/windows.js';
export type { FoldResult } from './forecaster/backtest.js';
export type { Likeness } from './forecaster/cold-start.js';
export type { Importance } from './forecaster/explanation.js';
export type { FitAsyncOptions } from './forecaster/fit-job.js';
export type { FitInfo, FitStamp } from './forecaster/fit-stamp.js';
export type { Reconciliation } from './forecaster/hierarchy/hierarchy-model.js';
export type { Groups } from './forecaster/hierarchy/structure.js';
export type { BootstrapOptions, PathOptions, UncertaintyOptions } from './forecaster/intervals/options.js';
export type { InspectedMatrix, TrainingMatrix } from './forecaster/lags/inspect.js';
export type { LagForecaster } from './forecaster/lags/lag-forecaster.js';
export type { Horizon } from './forecaster/origins.js';
export type { Each, FittedTo, Predicted } from './forecaster/results.js';
export type { SeasonalNaiveOptions } from './forecaster/seasonal-naive.js';
export type { SeasonOptions } from './forecaster/statistical/season-choice.js';
export type { DataOptions, Exog, UpdateOptions } from './forecaster/tracks.js';
export type { ValueChange } from './forecasts/changes.js';
export type { ComparisonRow } from './forecasts/compare.js';
export type { LevelOptions } from './forecasts/levels.js';
export type { Issue, LoggedSeries, ReadLogOptions } from './forecasts/log.js';
export type { ReadForecastsOptions } from './forecasts/read-file.js';
export type { Actuals } from './forecasts/score.js';
export type { SameForm } from './forecasts/table.js';
export type { TotalByOptions } from './forecasts/total-by.js';
export type { CovariateChange } from './forecasts/what-if.js';
export type { ExogTransform } from './inputs/inputs.js';
export type { TableLike } from './io/convert.js';
export type { Writable } from './io/files/output.js';
export type { Source } from './io/files/source.js';
export type { WriteOptions } from './io/files/write.js';
export type { ArrowTable } from './io/formats/arrow.js';
export type { QueryResult } from './io/formats/query-rows.js';
export type { TimeFormat } from './io/options.js';
export type { Acquisition } from './optimizer/acquisition.js';
export type { Slice } from './optimizer/analysis.js';
export type { Constraint } from './optimizer/constraints/linear.js';
export type { BatchObjective, Objective } from './optimizer/evaluate.js';
export type { Hyperparameters, KernelName } from './optimizer/gaussian-process.js';
export type { Progress, RunOptions } from './optimizer/optimizer.js';
export type { ProblemOptions, SearchOptions } from './optimizer/settings.js';
export type { Variable } from './optimizer/space.js';
export type { StopReason } from './optimizer/study.js';
export type { SurrogateFitOptions } from './optimizer/surrogate.js';
export type { TestFunction } from './optimizer/test-functions.js';
export type { Timing } from './optimizer/trial.js';
export type { CacheReason, ReuseOptions } from './persistence/cache.js';
export type { DamagedVersion, Version, VersionNotes, VersionsOptions } from './persistence/versions.js';
export type { HeldOutError } from './planning/decisions/outcome-model.js';
export type { Prediction, ScenarioResult } from './planning/decisions/result.js';
export type {
  DataConstraint,
  MonotonicRelation,
  ProblemObjective,
  ProblemVariable,
} from './planning/decisions/spec.js';
export type { LocalBoxCoxOptions } from './preprocessing/box-cox.js';
export type { Aggregate } from './preprocessing/cleaning/aggregate.js';
export type { Cleaned } from './preprocessing/cleaning/clean.js';
export type { ImputeMethod, ImputeOptions } from './preprocessing/cleaning/impute.js';
export type { IsolationForestOptions } from './preprocessing/cleaning/isolation-forest.js';
export type { BoundsOptions, HampelOptions } from './preprocessing/cleaning/outliers.js';
export type { Regularized, RegularizeOptions } from './preprocessing/cleaning/regularize.js';
export type { Resampled, ResampleOptions } from './preprocessing/cleaning/resample.js';
export type { SpikesOptions } from './preprocessing/cleaning/spikes.js';
export type { SplitOptions } from './preprocessing/cleaning/split.js';
export type { Tabular } from './preprocessing/cleaning/tabular.js';
export type { LogTransformOptions } from './preprocessing/log-transform.js';
export type { LocalScaler, RobustScalerOptions, ScalerOptions, Scaling } from './preprocessing/scalers.js';
export type { WeightContext, WeightingLike } from './preprocessing/weights.js';
export type { ReportSubject } from './report/subject.js';
export type { ContourOptions } from './report/svg-contours.js';
export type { CellValue, ColumnInput } from './series/column.js';
export type { DecimalLike } from './series/decimal.js';
export type { Duration } from './series/duration.js';
export type { FillValue } from './series/fill.js';
export type { DanfoObject } from './series/foreign.js';
export type { FrameRecord } from './series/frame.js';
export type { GridOptions } from './series/place.js';
export type { FrequencyUnit } from './series/rulers.js';
export type { FeatureInfo, Scores, TaskForecaster } from './tasks/aggregation/n-to-n.js';
export type { DriftOptions } from './tasks/retraining/drift.js';
export type { NewModelOptions, TrainingReason, UnsavedResult } from './tasks/retraining/handle-training.js';
export type { BoostingCVOptions } from './tuning/boosting-cv/boosting-cv.js';
export type {
  CvFitOptions,
  CvSetupOptions,
  Evaluation,
  StepCallbacks,
  StepContext,
  WindowMetric,
} from './tuning/boosting-cv/cv-options.js';
