import { mean, tabulate } from '../core/numeric.js';
import { warn } from '../core/warnings.js';
import {
  describeTrack,
  type Forecast,
  historyLength,
  type Method,
  type Origin,
  sliceTrack,
  type Track,
} from '../forecaster/engine/method.js';
import { boundsOf, type Distribution } from '../forecaster/uncertainty/distribution.js';
import type { UncertaintyOptions } from '../forecaster/uncertainty/options.js';
import { Uncertainty } from '../forecaster/uncertainty/uncertainty.js';
import type { Timeline } from '../series/align.js';
import type { Fold, Stage } from './folds.js';
import { crps, naiveScales, pinball } from './metrics.js';

/** All that a stage needs besides its own folds. */
export interface Plan {
  readonly method: Method;
  readonly tracks: readonly Track[];
  readonly timeline: Timeline;
  /** For MASE and RMSSE. Undefined if neither is asked for. */
  readonly seasonLength: number | undefined;
  readonly levels: readonly number[];
  readonly intervals: UncertaintyOptions;
}

/** The scored steps of one series in one fold. */
export interface Piece {
  readonly fold: number;
  readonly id: string;
  readonly columns: Readonly<Record<string, Float64Array>>;
  readonly probabilities?: Forecast['probabilities'];
}

/** Fits once, and returns a function that forecasts some of the stage's folds. Nothing after `trainTo` reaches the fit. */
export function fitStage(stage: Stage, plan: Plan): (folds: readonly Fold[]) => Piece[] {
  const { trainFrom, trainTo } = stage;
  const { method, timeline, seasonLength, levels, intervals } = plan;
  // With a fixed window, values before it are out of sight for forecasts too.
  const views = plan.tracks.map((whole, i) => {
    const offset = Math.max(timeline.offsets[i], trainFrom);
    const track = sliceTrack(whole, trainFrom - timeline.offsets[i], whole.series.length);
    return { track, offset, training: sliceTrack(track, 0, trainTo - offset) };
  });
  const trainable = views
    .map(({ training }) => training)
    .filter((track) => historyLength(track) >= method.minLength);
  // With nothing long enough, the method's own error says how much is needed.
  const training = trainable.length > 0 ? trainable : views.map((view) => view.training);
  const model = method.learn(training);
  const uncertainty = levels.length > 0 ? new Uncertainty(method, model, training) : undefined;

  const scalesOf = new Map(
    views.map((view) => [view, seasonLength && naiveScales(view.training.series.values, seasonLength)]),
  );
  const horizon = stage.folds[0].testTo - stage.folds[0].origin;
  // An interval is calibrated on the history, and so needs more of it.
  const needed = uncertainty && views.length > 1 ? method.minLength + horizon : method.minHistory;

  return (folds) => {
    const cases = folds.flatMap((fold) =>
      views.flatMap((view) => {
        const { track, offset } = view;
        const end = fold.origin - offset;
        const steps = Math.min(fold.testTo - offset, track.series.length) - end;
        if (end <= 0 || steps <= fold.testFrom - fold.origin) return [];
        if (historyLength(track, end) >= needed) return [{ fold, view, origin: { track, end, steps } }];
        warn(
          'SERIES_SKIPPED',
          `${describeTrack(track)} is left out of folds in which it has too little history.`,
        );
        return [];
      }),
    );
    return method
      .forecast(
        model,
        cases.map(({ origin }) => origin),
      )
      .map((forecast, i) => {
        const { fold, view, origin } = cases[i];
        let scales = scalesOf.get(view) || undefined;
        // A series that began after the fit is scaled by what it has shown since.
        if (seasonLength && Number.isNaN(scales?.naiveAbsolute))
          scales = naiveScales(origin.track.series.values.subarray(0, origin.end), seasonLength);
        const columns = pointColumns(origin, forecast, scales);
        // Reduced here, fold by fold, so that no simulated path outlives its fold.
        const distribution = uncertainty?.distribution(origin, forecast.values, horizon, intervals);
        if (distribution) Object.assign(columns, intervalColumns(columns.actual, distribution, levels));
        const scored = <K>(entries: Iterable<[K, Float64Array]>): [K, Float64Array][] =>
          Array.from(entries, ([key, values]) => [key, values.subarray(fold.testFrom - fold.origin)]);
        return {
          fold: fold.number,
          id: origin.track.id,
          columns: Object.fromEntries(scored(Object.entries(columns))),
          probabilities: forecast.probabilities && new Map(scored(forecast.probabilities)),
        };
      });
  };
}

export function pointColumns(
  { track, end, steps }: Origin,
  { values, probabilities }: Forecast,
  scales: Record<string, number> = {},
): Record<string, Float64Array> {
  const actual = track.series.values.subarray(end, end + steps);
  return {
    time: tabulate(steps, (step) => track.series.index.timeAt(end + step)),
    step: tabulate(steps, (step) => step + 1),
    actual,
    forecast: values,
    ...Object.fromEntries(
      Object.entries(scales).map(([name, scale]) => [name, new Float64Array(steps).fill(scale)]),
    ),
    ...(probabilities && { likelihood: actual.map((label, step) => probabilities.get(label)?.[step] ?? 0) }),
  };
}

function intervalColumns(
  actual: Float64Array,
  distribution: Distribution,
  levels: readonly number[],
): Record<string, Float64Array> {
  const bounds = levels.flatMap((level) =>
    boundsOf(level).map(([name, p]) => ({
      name,
      p,
      values: actual.map((_, step) => distribution.quantile(step, p)),
    })),
  );
  return {
    ...Object.fromEntries(bounds.map(({ name, values }) => [name, values])),
    pinball: actual.map((value, step) =>
      mean(bounds.map(({ p, values }) => pinball(value, values[step], p))),
    ),
    crps: actual.map((value, step) => crps(value, distribution.outcomes(step))),
  };
}
