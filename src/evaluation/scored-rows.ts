// Scored forecasts as columns, for metrics and for the table of predictions.
import { concat, distinct, tabulate } from '../core/numeric.js';
import type { Column } from '../series/column.js';
import { Frame } from '../series/frame.js';
import { TimeIndex } from '../series/time-index.js';
import { boundsOf, naiveScales, type ScoredRows } from './metrics.js';
import type { ScoredForecast } from './scoring.js';
import { isPanel, type Track } from './track.js';

/** The scored steps of one forecast. It is plain data, so a worker can return it. */
export interface ForecastRows {
  readonly fold: number;
  readonly id: string;
  /** What made it, where several models are scored together. */
  readonly model?: string | undefined;
  readonly columns: Readonly<Record<string, Float64Array>>;
  readonly probabilities?: ReadonlyMap<number, Float64Array> | undefined;
}

export interface RowOptions {
  /** With `seasonLength`, adds the scales of MASE and RMSSE, which are taken within training. */
  readonly training?: readonly Track[];
  readonly seasonLength?: number | undefined;
  /** More columns for each forecast. */
  readonly extra?: readonly Record<string, Float64Array>[] | undefined;
}

export function toRows(
  scored: readonly ScoredForecast[],
  { training = [], seasonLength, extra }: RowOptions = {},
): ForecastRows[] {
  const scalesById = new Map(
    seasonLength ? training.map(({ id, series }) => [id, naiveScales(series.values, seasonLength)]) : [],
  );
  return scored.map((one, i) => {
    const { track, end, steps, fold, gap } = one.origin;
    const { values, probabilities } = one.forecast;
    let scales = scalesById.get(track.id);
    // A series that began after the fit is scaled by what it has shown since.
    if (seasonLength && !(scales && scales.naiveAbsolute >= 0))
      scales = naiveScales(track.series.values.subarray(0, end), seasonLength);
    const columns = {
      time: tabulate(steps, (step) => track.series.index.timeAt(end + step)),
      step: tabulate(steps, (step) => step + 1),
      actual: one.actual,
      forecast: values,
      ...Object.fromEntries(
        Object.entries(scales ?? {}).map(([name, scale]) => [name, new Float64Array(steps).fill(scale)]),
      ),
      ...(probabilities && {
        likelihood: one.actual.map((label, step) => probabilities.get(label)?.[step] ?? 0),
      }),
      ...extra?.[i],
    };
    const afterGap = <Key>(entries: Iterable<[Key, Float64Array]>): [Key, Float64Array][] =>
      Array.from(entries, ([key, column]) => [key, column.subarray(gap)]);
    return {
      fold,
      id: track.id,
      columns: Object.fromEntries(afterGap(Object.entries(columns))),
      probabilities: probabilities && new Map(afterGap(probabilities)),
    };
  });
}

/** The columns of the forecasts, without the rows whose actual is missing. */
export function knownRows(forecasts: readonly ForecastRows[]): ScoredRows {
  const actual = joined(forecasts, 'actual');
  const complete = !actual.includes(NaN);
  return (column) =>
    complete
      ? joined(forecasts, column)
      : joined(forecasts, column).filter((_, i) => !Number.isNaN(actual[i]));
}

export function joined(forecasts: readonly ForecastRows[], column: string): Float64Array {
  return concat(forecasts.map(({ columns }) => columns[column]));
}

/** Actual less forecast, origin by origin and then step by step, with NaN where there is none. `values` are the actuals. */
export function errorTable(
  scored: readonly ScoredForecast[],
  steps: number,
  values: Float64Array,
): Float64Array {
  const table = new Float64Array(scored.length * steps).fill(NaN);
  for (const [i, { origin, forecast }] of scored.entries())
    table.set(
      forecast.values.map((value, step) => values[origin.end + step] - value),
      i * steps,
    );
  return table;
}

/** The predictions table. Its index is regular if the folds follow each other without gap or overlap. */
export function toFrame(
  forecasts: readonly ForecastRows[],
  tracks: readonly Track[],
  levels: readonly number[],
): Frame {
  const { values, categories, index } = tracks[0].series;
  const repeated = (value: (one: ForecastRows) => number): Float64Array =>
    concat(forecasts.map((one) => one.columns.step.map(() => value(one))));
  const columns = new Map<string, Column>();
  if (isPanel(tracks)) {
    const codes = new Map(tracks.map(({ id }, code) => [id, code]));
    columns.set('series', {
      values: repeated(({ id }) => codes.get(id) as number),
      categories: [...codes.keys()],
    });
  }
  columns.set('fold', { values: repeated(({ fold }) => fold) });
  columns.set('step', { values: joined(forecasts, 'step') });
  for (const name of ['actual', 'forecast'])
    columns.set(name, { values: joined(forecasts, name), categories });
  for (const [name] of levels.flatMap(boundsOf)) columns.set(name, { values: joined(forecasts, name) });
  for (const label of forecasts[0].probabilities ? distinct(values) : []) {
    const parts = forecasts.map(
      ({ probabilities, columns: { step } }) => probabilities?.get(label) ?? step.map(() => 0),
    );
    columns.set(`p_${categories?.[label] ?? label}`, { values: concat(parts) });
  }
  const times = joined(forecasts, 'time');
  const regular = index.span(index.floorPosition(times[0]), times.length);
  const isRegular = times.every((time, i) => time === regular.timeAt(i));
  return new Frame(isRegular ? regular : TimeIndex.list(times, index.zone), columns);
}
