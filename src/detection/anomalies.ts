import { defaultForecaster } from '../auto/default-forecaster.js';
import { LagcastError } from '../core/errors.js';
import { callable, checkOptions, either, instanceOf, integer, number } from '../core/options.js';
import { warn, warningLimit } from '../core/warnings.js';
import { train } from '../evaluation/scoring.js';
import { calendarSeasons } from '../evaluation/seasons.js';
import {
  describeTracks,
  historyLength,
  isPanel,
  plural,
  sliceTrack,
  type Track,
} from '../evaluation/track.js';
import { Forecaster } from '../forecaster/forecaster.js';
import { Uncertainty } from '../forecaster/intervals/uncertainty.js';
import { explainer } from '../forecaster/repair/find-breaks.js';
import { type DataOptions, dataRules } from '../forecaster/tracks.js';
import { withColumns } from '../forecaster/wrappers/covariate-columns.js';
import type { ModelOptions } from '../forecaster/wrappers/wrap.js';
import { timelineOf } from '../series/align.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { dateRule } from '../series/time.js';
import type { TimeIndex } from '../series/time-index.js';
import { Monitor, type Verdicts } from './monitor.js';

export interface AnomalyOptions extends DataOptions {
  /** Only its settings are used. Default: the default forecaster. */
  readonly forecaster?: Forecaster<Series> | Forecaster<Panel>;
  /** The share of ordinary values that may be flagged. Default 0.001. */
  readonly falseAlarmRate?: number;
  /** Values that are only learnt from, or the date that they run through. Default: a few seasons, and at most half. */
  readonly initialTrainSize?: number | string | Date;
  /** Called as values are judged. */
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
  readonly signal?: AbortSignal;
}

export interface Anomaly {
  /** For a panel, the id. */
  readonly series?: string;
  /** Text for dates, and a number for an integer index. */
  readonly time: string | number;
  readonly value: number;
  /** What was forecast for it one step before. */
  readonly expected: number;
  /** `value` less `expected`, in standard deviations of an ordinary error at that time. */
  readonly score: number;
}

const RULES = {
  ...dataRules,
  forecaster: instanceOf(Forecaster),
  falseAlarmRate: number({ min: 1e-9, max: 0.2 }),
  initialTrainSize: either(integer(1), dateRule),
  onProgress: callable,
  signal: instanceOf(AbortSignal),
};

export const DEFAULT_RATE = 0.001;
/** Values to learn from, beyond what the model needs, before its errors mean anything. */
const LEAST_VALUES = 10;

/** The values that lie far outside what a forecast made before them expected, series by series and in order of time. */
export async function detectAnomalies(
  data: Series | Panel | DanfoObject,
  options: AnomalyOptions = {},
): Promise<Anomaly[]> {
  return (await judgeValues(data, options)).flatMap(anomaliesOf);
}

/** The verdict on every value of every series. */
export async function judgeValues(
  data: Series | Panel | DanfoObject,
  given: AnomalyOptions,
): Promise<Verdicts[]> {
  const options = checkOptions('detectAnomalies', given, RULES);
  const { falseAlarmRate = DEFAULT_RATE, signal, onProgress } = options;
  const forecaster = (options.forecaster ?? defaultForecaster({ horizon: 1 })).clone() as Forecaster;
  const { model } = forecaster.setup;
  if (model.classifies)
    throw new LagcastError('UNSUPPORTED', 'detectAnomalies needs numbers, and a forecaster of numbers.');
  const tracks = forecaster.tracksOf(data, options);
  const { index, offsets } = timelineOf(tracks.map(({ series }) => series));
  const least = model.minLength + LEAST_VALUES;
  const first = firstJudged(index, least, options.initialTrainSize);
  const monitors = tracks.map((track, i) => new Monitor(track, first - offsets[i], least, falseAlarmRate));
  const { covariates = [] } = forecaster.options as ModelOptions;
  const explainers = tracks.map((track) =>
    explainer(covariates.length > 0 ? withColumns(track, covariates, track.series.length) : track),
  );
  const total = monitors.reduce((count, monitor) => count + monitor.remaining, 0);
  // Every fit would repeat the warnings of the first, and those are about a short history that the caller did not choose.
  const quietly = warningLimit(0);
  // Each fit learns from twice as much as the one before, so all of them together cost no more than two on the whole.
  for (let cut = first; cut < index.length; cut *= 2) {
    signal?.throwIfAborted();
    for (const [i, monitor] of monitors.entries()) monitor.restore(explainers[i]);
    const histories = monitors.map(({ history }, i) => sliceTrack(history, 0, cut - offsets[i]));
    if (!histories.some((track) => historyLength(track) >= least)) continue;
    const trained = quietly(() => train(model, histories));
    const uncertainty = new Uncertainty(trained);
    for (const [i, monitor] of monitors.entries()) {
      while (quietly(() => monitor.advance(trained, uncertainty, 2 * cut - offsets[i]))) {
        onProgress?.({ done: total - monitors.reduce((left, { remaining }) => left + remaining, 0), total });
        await breathe();
        signal?.throwIfAborted();
      }
    }
  }
  const verdicts = monitors.map(({ verdicts }) => verdicts);
  checkJudged(
    verdicts.filter(({ expected }) => expected.every(Number.isNaN)).map(({ track }) => track),
    tracks,
    least,
  );
  return verdicts;
}

export function anomaliesOf({ track, flagged, expected, scores }: Verdicts): Anomaly[] {
  const { index, values } = track.series;
  return flagged.map((at) => ({
    ...(isPanel([track]) && { series: track.id }),
    time: index.zone ? index.format(at) : index.at(at),
    value: values[at],
    expected: expected[at],
    score: scores[at],
  }));
}

/** By default four of the shortest season, and two of a longer one if the data has eight. */
function firstJudged(index: TimeIndex, least: number, given: AnomalyOptions['initialTrainSize']): number {
  const seasons = calendarSeasons(index, index.length);
  const wanted = Math.max(
    30,
    2 * (least - LEAST_VALUES),
    ...seasons.map((season, k) =>
      k === 0 ? 4 * season : index.length >= 8 * season && season < 365 ? 2 * season : 0,
    ),
  );
  const first =
    given === undefined
      ? Math.max(least, Math.min(wanted, index.length >> 1))
      : typeof given === 'number'
        ? given
        : index.positionThrough(given) + 1;
  if (first >= least && first < index.length) return first;
  throw new LagcastError(
    'TOO_SHORT',
    `Finding anomalies needs ${least} values to learn from and more to judge, but the data has ${index.length}` +
      (given === undefined ? '. Give more data.' : `, and initialTrainSize takes ${first}. Change it.`),
  );
}

function checkJudged(unjudged: readonly Track[], all: readonly Track[], least: number): void {
  if (unjudged.length === 0) return;
  const message = `${describeTracks(unjudged)} ${plural(unjudged, 'has', 'have')} no value to judge after the ${least} or more that are only learnt from.`;
  if (unjudged.length === all.length) throw new LagcastError('TOO_SHORT', `${message} Give more data.`);
  warn('SERIES_SKIPPED', message);
}

let lastBreath = 0;

/** Lets timers and signals run, a few times a second. */
async function breathe(): Promise<void> {
  if (performance.now() - lastBreath < 100) return;
  await new Promise((resolve) => setTimeout(resolve));
  lastBreath = performance.now();
}
