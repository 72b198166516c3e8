import { LagcastError } from '../../core/errors.js';
import { warningLimit } from '../../core/warnings.js';
import { planFolds, splitOf } from '../../evaluation/folds.js';
import { toFrame, toRows } from '../../evaluation/scored-rows.js';
import { evaluate, unless } from '../../evaluation/scoring.js';
import { seasonOf } from '../../evaluation/seasons.js';
import type { Explanation } from '../../forecaster/explanation.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { ForecasterRecursiveClassifier } from '../../forecaster/lags/classifier.js';
import type { Horizon } from '../../forecaster/origins.js';
import { describeSeries } from '../../forecaster/summary.js';
import type { DataOptions } from '../../forecaster/tracks.js';
import type { ModelOptions } from '../../forecaster/wrappers/wrap.js';
import { type Change, clean } from '../../preprocessing/cleaning/clean.js';
import { timelineOf } from '../../series/align.js';
import { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import { confusionTable } from './backtest-charts.js';
import { componentCharts, explanationCharts, forecastPlot, probabilityPlot } from './forecast-charts.js';
import { effectsTable, modelNotes } from './model.js';
import { numbersTable } from './numbers.js';
import { countFlaws, qualityBlock } from './quality.js';
import { rowsById, score } from './scored.js';
import type { Room, Section } from './series.js';
import { errorFacts, verdict } from './verdict.js';

export interface ForecastRequest extends DataOptions {
  readonly steps: Horizon;
  /** Empty for no bands. Default 80 and 95, if the series is long enough for them. */
  readonly levels?: readonly number[];
  readonly seasonLength?: number;
  readonly changes?: readonly Change[];
  /** What is published, where that is not just the forecaster's own forecast: after a gap, or adjusted. */
  readonly published?: ReadonlyMap<string, Frame> | undefined;
}

/** TreeSHAP takes milliseconds a row. */
const MOST_EXPLAINED = 2000;

/** For each series of a fitted forecaster: its forecast, what drives it, and how the same settings did on the past. */
export function forecastSections(forecaster: Forecaster, request: ForecastRequest, room: Room): Section[] {
  const { steps, levels, exog, pastExog, staticFeatures, changes = [] } = request;
  const options = { exog, pastExog, staticFeatures };
  const { classifies } = forecaster.setup.model;
  const { cleaning = [] } = forecaster.options as ModelOptions;
  // A series that has ended may be left out of the forecast.
  let tracks = forecaster.fitted.current;
  const each = <T>(result: T | Map<string, T>): T[] => {
    if (!(result instanceof Map)) return [result];
    tracks = tracks.filter(({ id }) => result.has(id));
    return [...result.values()];
  };
  const pointForecasts = (): Frame[] => {
    const data = forecaster.predict(steps, options);
    const all = data instanceof Series ? [data] : each(new Map(data.ids.map((id) => [id, data.series(id)])));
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
  const forecasts = classifies || levels?.length === 0 ? pointForecasts() : withBands();
  const horizon = forecasts.reduce((most, { length }) => Math.max(most, length), 0);

  // The forecast has given its warnings, and these would only repeat them.
  return warningLimit(0)(() => {
    const explanations =
      room.isFull && horizon <= MOST_EXPLAINED
        ? (unless(['UNSUPPORTED'], () => each<Explanation>(forecaster.explain(steps, options))) ?? [])
        : [];
    const trial = holdOut(forecaster, horizon);
    const rows = trial instanceof Frame ? rowsById(trial) : undefined;
    return tracks.map(({ id, series }, i) => {
      const season = request.seasonLength ?? seasonOf(series.index);
      const candidates = id ? (rows?.get(id) ?? []) : undefined;
      const scored = trial instanceof Frame ? score(series, trial, season, candidates) : undefined;
      const reason = typeof trial === 'string' ? trial : TOO_SHORT;
      const own = [
        ...changes.filter(({ column }) => column === series.name),
        ...clean(series, cleaning).changes,
      ];
      const shown = asPublished(forecasts[i], request.published?.get(series.name));
      const details = (): Section['blocks'] => [
        ...(classifies
          ? [probabilityPlot((forecaster as ForecasterRecursiveClassifier).predictProba(steps, options))]
          : []),
        ...(explanations[i]?.contributions.columns.length
          ? explanationCharts(explanations[i], tracks[i].exog?.columns)
          : []),
        ...effectsTable(forecaster, tracks[i]),
        ...componentCharts(series, room.points),
        ...(scored?.classifies ? [confusionTable(scored)] : []),
        numbersTable(shown),
        modelNotes(forecaster, id),
        qualityBlock(series, own),
      ];
      return {
        name: series.name,
        scored,
        model: describeSeries(forecaster, id),
        repairs: forecaster.repairs,
        numbers: shown,
        ...countFlaws(series, own),
        lead: scored ? verdict(scored) : `The model was not compared with the seasonal naive: ${reason}.`,
        facts: [['Steps ahead', String(shown.length)], ...(scored ? errorFacts(scored) : [])],
        blocks: [forecastPlot(series, shown, room.points), ...(room.isFull ? details() : [])],
      };
    });
  });
}

/** Forecasts that are published just as they were made keep the report's own bands. */
function asPublished(own: Frame, published: Frame | undefined): Frame {
  return published && published.columns.length > 1 ? published : own;
}

const TOO_SHORT = 'there is too little data to hold some back';

/** A backtest, with one more fit, on the last fifth of the training data or 50 horizons if that is less. Or why there is none. */
function holdOut(forecaster: Forecaster, steps: number): Frame | string {
  const { model } = forecaster.setup;
  if (model.fitsInPlace) return 'its estimator has no clone()';
  const tracks = forecaster.fitted.training;
  const timeline = timelineOf(tracks.map(({ series }) => series));
  const { length } = timeline.index;
  const initialTrainSize = length - steps * Math.min(Math.max(Math.floor(length / 5 / steps), 1), 50);
  if (initialTrainSize < model.minLength) return TOO_SHORT;
  try {
    const [group] = planFolds(timeline.index, { steps, initialTrainSize });
    const scored = toRows(evaluate(model, splitOf(group, tracks, timeline)));
    return scored.length > 0 ? toFrame(scored, tracks, []) : TOO_SHORT;
  } catch (error) {
    if (!(error instanceof LagcastError)) throw error;
    return error.code === 'TOO_SHORT'
      ? TOO_SHORT
      : `its backtest failed. ${error.message.replace(/\.$/, '')}`;
  }
}
