import { LagcastError } from '../../core/errors.js';
import { warningLimit } from '../../core/warnings.js';
import { planFolds } from '../../evaluation/folds.js';
import { toFrame } from '../../evaluation/pieces.js';
import { fitStage } from '../../evaluation/stage.js';
import { ForecasterRecursiveClassifier } from '../../forecaster/classifier.js';
import { canExplain, type Explanation } from '../../forecaster/explain.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { LagForecaster } from '../../forecaster/lag-forecaster.js';
import type { Horizon } from '../../forecaster/origins.js';
import type { DataOptions } from '../../forecaster/tracks.js';
import { type Change, clean } from '../../preprocessing/cleaning/clean.js';
import { timelineOf } from '../../series/align.js';
import { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import { confusionTable } from './backtest-charts.js';
import { explanationCharts, forecastPlot, probabilityPlot } from './forecast-charts.js';
import { countFlaws, qualityBlock } from './quality.js';
import { defaultSeason, rowsById, score } from './scored.js';
import type { Room, Section } from './series.js';
import { errorFacts, verdict } from './verdict.js';

export interface ForecastRequest extends DataOptions {
  readonly steps: Horizon;
  /** Empty for no bands. Default 80 and 95, if the series is long enough for them. */
  readonly levels?: readonly number[];
  readonly seasonLength?: number;
  readonly changes?: readonly Change[];
}

/** TreeSHAP takes milliseconds a row. */
const MOST_EXPLAINED = 2000;

/** For each series of a fitted forecaster: its forecast, what drives it, and how the same settings did on the past. */
export function forecastSections(forecaster: Forecaster, request: ForecastRequest, room: Room): Section[] {
  const { steps, levels, exog, staticFeatures, changes = [] } = request;
  const options = { exog, staticFeatures };
  const classifier = forecaster instanceof ForecasterRecursiveClassifier ? forecaster : undefined;
  const lagged = forecaster instanceof LagForecaster ? forecaster : undefined;
  const tracks = forecaster.fitted.current;
  const each = <T>(result: T | Map<string, T>): T[] =>
    result instanceof Map ? [...result.values()] : [result];
  const pointForecasts = (): Frame[] => {
    const data = forecaster.predict(steps, options);
    const all = data instanceof Series ? [data] : data.ids.map((id) => data.series(id));
    return all.map((series) => new Frame(series.index, [['forecast', series]]));
  };
  const withBands = (): Frame[] => {
    try {
      return each(forecaster.predictInterval(steps, { ...options, levels }));
    } catch (error) {
      const isImpossible = error instanceof LagcastError && ['TOO_SHORT', 'UNSUPPORTED'].includes(error.code);
      if (levels || !isImpossible) throw error;
      return pointForecasts();
    }
  };
  const forecasts = classifier || levels?.length === 0 ? pointForecasts() : withBands();
  const horizon = forecasts.reduce((most, { length }) => Math.max(most, length), 0);

  // The forecast has given its warnings, and these would only repeat them.
  return warningLimit(0)(() => {
    const explanations =
      room.isFull && horizon <= MOST_EXPLAINED && lagged && canExplain(lagged.fittedEstimator())
        ? each<Explanation>(lagged.explain(steps, options))
        : [];
    const trial = holdOut(forecaster, horizon);
    const rows = trial instanceof Frame ? rowsById(trial) : undefined;
    return tracks.map(({ id, series }, i) => {
      const season = request.seasonLength ?? defaultSeason(series);
      const candidates = id ? (rows?.get(id) ?? []) : undefined;
      const scored = trial instanceof Frame ? score(series, trial, season, candidates) : undefined;
      const reason = typeof trial === 'string' ? trial : TOO_SHORT;
      const own = [
        ...changes.filter(({ column }) => column === series.name),
        ...clean(series, lagged?.lagMethod.recipe.cleaners ?? []).changes,
      ];
      const details = (): Section['blocks'] => [
        ...(classifier ? [probabilityPlot(classifier.predictProba(steps, options))] : []),
        ...(explanations[i] ? explanationCharts(explanations[i]) : []),
        ...(scored?.classifies ? [confusionTable(scored)] : []),
        qualityBlock(series, own),
      ];
      return {
        name: series.name,
        scored,
        ...countFlaws(series, own),
        lead: scored ? verdict(scored) : `The model was not compared with the seasonal naive: ${reason}.`,
        facts: [['Steps ahead', String(forecasts[i].length)], ...(scored ? errorFacts(scored) : [])],
        blocks: [forecastPlot(series, forecasts[i], room.points), ...(room.isFull ? details() : [])],
      };
    });
  });
}

const TOO_SHORT = 'there is too little data to hold some back';

/** A backtest, with one more fit, on the last fifth of the training data or 50 horizons if that is less. Or why there is none. */
function holdOut(forecaster: Forecaster, steps: number): Frame | string {
  const { method } = forecaster.setup;
  if (!method.canCopy) return 'its estimator has no clone()';
  const tracks = forecaster.fitted.training;
  const timeline = timelineOf(tracks.map(({ series }) => series));
  const { length } = timeline.index;
  const initialTrainSize = length - steps * Math.min(Math.max(Math.floor(length / 5 / steps), 1), 50);
  if (initialTrainSize < method.minLength) return TOO_SHORT;
  try {
    const [stage] = planFolds(timeline.index, { steps, initialTrainSize });
    const plan = { method, tracks, timeline, seasonLength: undefined, levels: [], intervals: {} };
    const pieces = fitStage(stage, plan)(stage.folds);
    return pieces.length > 0 ? toFrame(pieces, tracks, []) : TOO_SHORT;
  } catch (error) {
    if (!(error instanceof LagcastError)) throw error;
    return error.code === 'TOO_SHORT'
      ? TOO_SHORT
      : `its backtest failed. ${error.message.replace(/\.$/, '')}`;
  }
}
