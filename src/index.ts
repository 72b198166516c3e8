// The public API. Whatever is exported here has to keep working in every later release.

export { type AutoOptions, autoForecaster } from './auto/auto-forecaster.js';
export { type DefaultForecaster, type DefaultOptions, defaultForecaster } from './auto/default-forecaster.js';
export { type ErrorCode, LagcastError } from './core/errors.js';
export { register } from './core/state.js';
export { type LagcastWarning, onWarning } from './core/warnings.js';
export { type Anomaly, type AnomalyOptions, detectAnomalies } from './detection/anomalies.js';
export { type ChangePoint, type ChangePointOptions, detectChangePoints } from './detection/change-points.js';
export { GradientBoostingClassifier } from './estimators/boosting/classifier.js';
export { type FromLightGbmOptions, fromLightGbmText } from './estimators/boosting/from-lightgbm.js';
export type { BoostingOptions } from './estimators/boosting/options.js';
export { GradientBoostingRegressor } from './estimators/boosting/regressor.js';
export type {
  Capabilities,
  Classifier,
  Estimator,
  EstimatorFitOptions,
  StepsFitOptions,
} from './estimators/estimator.js';
export { FeatureMatrix } from './estimators/feature-matrix.js';
export { LogisticRegression } from './estimators/linear/logistic-regression.js';
export { Ridge } from './estimators/linear/ridge.js';
export { mapLearningRate } from './estimators/neural/learning-rate.js';
export type { NeuralOptions } from './estimators/neural/options.js';
export { NeuralRegressor } from './estimators/neural/regressor.js';
export { fromRowModel, type RowModel } from './estimators/row-model.js';
export type { Metric } from './evaluation/metrics.js';
export type { Forecast, ForecastModel } from './evaluation/model.js';
export type { Origin, Track } from './evaluation/track.js';
export type { Executor } from './execution/executor.js';
export { threadExecutor } from './execution/threads.js';
export { type CalendarOptions, calendar } from './features/calendar.js';
export type { Covariate, CovariateContext } from './features/covariate.js';
export { interactions, rollingCovariates } from './features/derived.js';
export { type CalendarEvent, events } from './features/events.js';
export { type BusinessDayOptions, businessDays, type HolidayOptions, holidays } from './features/holidays.js';
export { solar } from './features/solar.js';
export { type FetchWeatherOptions, fetchWeather } from './features/weather/open-meteo.js';
export { weather } from './features/weather/weather.js';
export type { WindowFeature } from './features/window-feature.js';
export { ewm, expanding, rolling, seasonalRolling } from './features/windows.js';
export { type BacktestOptions, type BacktestResult, backtest } from './forecaster/backtest.js';
export { type CustomOptions, ForecasterCustom } from './forecaster/custom.js';
export { type EnsembleOptions, ForecasterEnsemble } from './forecaster/ensemble/ensemble.js';
export type { Explanation } from './forecaster/explanation.js';
export type { Forecaster } from './forecaster/forecaster.js';
export { ForecasterHierarchy, type HierarchyOptions } from './forecaster/hierarchy/hierarchy.js';
export type { Total } from './forecaster/intervals/totals.js';
export { type ClassifierOptions, ForecasterRecursiveClassifier } from './forecaster/lags/classifier.js';
export { type DirectOptions, ForecasterDirect } from './forecaster/lags/direct.js';
export type { LagOptions } from './forecaster/lags/lag-options.js';
export { ForecasterRecursiveMultiSeries, type MultiSeriesOptions } from './forecaster/lags/multi-series.js';
export { ForecasterRecursive } from './forecaster/lags/recursive.js';
export type { PredictOptions } from './forecaster/origins.js';
export { ForecasterPerSeries, type PerSeriesOptions } from './forecaster/per-series.js';
export { ForecasterPooled, type PooledOptions } from './forecaster/pooled/pooled.js';
export { ForecasterSeasonalNaive } from './forecaster/seasonal-naive.js';
export type { IntervalOptions, QuantileOptions, TotalOptions } from './forecaster/spread-results.js';
export { type ArimaOptions, ForecasterArima } from './forecaster/statistical/arima.js';
export { type DecomposeOptions, decompose } from './forecaster/statistical/decompose.js';
export { type EtsOptions, ForecasterEts } from './forecaster/statistical/ets.js';
export { ForecasterIntermittent, type IntermittentOptions } from './forecaster/statistical/intermittent.js';
export { ForecasterMstl, type MstlOptions } from './forecaster/statistical/mstl.js';
export { ForecasterTheta, type ThetaOptions } from './forecaster/statistical/theta.js';
export type { Limits } from './forecaster/wrappers/limits.js';
export type { ModelOptions } from './forecaster/wrappers/wrap.js';
export { type Adjustment, type AdjustOptions, adjust } from './forecasts/adjust.js';
export { type Comparison, compare } from './forecasts/compare.js';
export { type ForecastTableOptions, forecastTable } from './forecasts/forecast-table.js';
export { type LogOptions, logForecasts, readLog } from './forecasts/log.js';
export { readForecasts } from './forecasts/read-file.js';
export { type ReconcileOptions, reconcile } from './forecasts/reconcile.js';
export { type ScoreOptions, type ScoreResult, scoreForecasts } from './forecasts/score.js';
export type { Forecasts, ForecastTable } from './forecasts/table.js';
export { totalBy } from './forecasts/total-by.js';
export { type WhatIfOptions, whatIf } from './forecasts/what-if.js';
export { toDanfo, toFrame, toPanel } from './io/convert.js';
export { readFrame, readFrames, readPanel } from './io/files/read.js';
export { toCsv, writeFrame } from './io/files/write.js';
export type { PanelOptions, ReadOptions, TableOptions } from './io/options.js';
export type { LinearConstraint } from './optimizer/constraints/linear.js';
export { Kriging, type KrigingOptions } from './optimizer/kriging.js';
export { type OptimizeResult, type OptimizerOptions, SurrogateOptimizer } from './optimizer/optimizer.js';
export type { Params, Space } from './optimizer/space.js';
export type { Surrogate } from './optimizer/surrogate.js';
export { testFunctions } from './optimizer/test-functions.js';
export type { Trial } from './optimizer/trial.js';
export { ModelCache } from './persistence/cache.js';
export { loadExperiment, saveExperiment } from './persistence/experiment.js';
export { loadModel, modelFromBytes, modelToBytes, saveModel } from './persistence/model-file.js';
export { ModelVersions } from './persistence/versions.js';
export { type DecideOptions, decide } from './planning/decisions/decide.js';
export { forecastScenarios } from './planning/decisions/forecast-scenarios.js';
export { ProblemDefinition } from './planning/decisions/problem.js';
export type { DecisionResult, Recommendation } from './planning/decisions/result.js';
export type { ProblemSpec, Scenario } from './planning/decisions/spec.js';
export { boxCox, invBoxCox, LocalBoxCox } from './preprocessing/box-cox.js';
export { type BoxCoxOptions, boxCoxLambda } from './preprocessing/box-cox-lambda.js';
export { type Change, clean } from './preprocessing/cleaning/clean.js';
export type { Cleaner } from './preprocessing/cleaning/cleaner.js';
export { impute } from './preprocessing/cleaning/impute.js';
export { isolationForest } from './preprocessing/cleaning/isolation-forest.js';
export { bounds, hampel } from './preprocessing/cleaning/outliers.js';
export { regularize } from './preprocessing/cleaning/regularize.js';
export { resample } from './preprocessing/cleaning/resample.js';
export { spikes } from './preprocessing/cleaning/spikes.js';
export { split } from './preprocessing/cleaning/split.js';
export { Differences } from './preprocessing/differences.js';
export { type FittedScaler, fitScaler } from './preprocessing/fit-scaler.js';
export { LogTransform } from './preprocessing/log-transform.js';
export { LocalMinMaxScaler, LocalRobustScaler, LocalStandardScaler } from './preprocessing/scalers.js';
export type { TargetTransform } from './preprocessing/transform.js';
export { excludePeriod, exponentialDecay, WeightFunction, type Weighting } from './preprocessing/weights.js';
export { type SvgOptions, toSvg, writeReport } from './report/report.js';
export type { ReportOptions } from './report/subject.js';
export { Frame } from './series/frame.js';
export { Frequency, type FrequencyLike } from './series/frequency.js';
export type { IndexOptions } from './series/make-index.js';
export { Panel } from './series/panel.js';
export { Series, type SeriesOptions } from './series/series.js';
export type { TimeLike } from './series/time.js';
export { TimeIndex } from './series/time-index.js';
export { type NToNResult, nToNWithCovariates } from './tasks/aggregation/n-to-n.js';
export { type NToOneResult, nToOneWithCovariates } from './tasks/aggregation/n-to-one.js';
export type { NToOneOptions, PipelineOptions } from './tasks/aggregation/pipeline-options.js';
export {
  type HandleOptions,
  handleTraining,
  type TrainingResult,
  trainNewModel,
} from './tasks/retraining/handle-training.js';
export type { TrainOptions } from './tasks/retraining/train-version.js';
export { BoostingCV } from './tuning/boosting-cv/boosting-cv.js';
export { type TuneOptions, type TuneResult, tune } from './tuning/tune.js';
export type * from './types.js';
