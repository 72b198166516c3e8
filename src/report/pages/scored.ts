// The rows of a backtest, series by series, beside the seasonal naive's forecasts of the same rows.
import { LagcastError } from '../../core/errors.js';
import { gather, groupBy, mean, range, tabulate } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { TimeIndex } from '../../series/time-index.js';

/** Only rows that have both an actual and a naive forecast. */
export interface Scored {
  readonly series: Series;
  readonly seasonLength: number;
  readonly rows: Frame;
  /** Of each row in the series. */
  readonly positions: Float64Array;
  readonly classifies: boolean;
  /** For each row, the absolute error, or for labels 1 if it is wrong. */
  readonly loss: { readonly model: Float64Array; readonly naive: Float64Array };
  readonly naive: Float64Array;
}

export interface Errors {
  readonly model: number;
  readonly naive: number;
}

/** Undefined if no row can be compared. `candidates` are the rows of `predictions` that are for this series. */
export function score(
  series: Series,
  predictions: Frame,
  seasonLength: number,
  candidates = range(predictions.length),
): Scored | undefined {
  const [step, actual, forecast] = ['step', 'actual', 'forecast'].map(
    (name) => predictions.series(name).values,
  );
  const known = candidates.flatMap((row) => {
    if (Number.isNaN(actual[row])) return [];
    const position = series.index.floorPosition(predictions.index.timeAt(row));
    if (series.values[position] !== actual[row]) {
      throw new LagcastError(
        'SHAPE_MISMATCH',
        `${show(series.name)} differs from the backtest's actual at ${predictions.index.label(row)}. Give the data that was backtested.`,
      );
    }
    let source = position - seasonLength * Math.ceil(step[row] / seasonLength);
    while (Number.isNaN(series.values[source])) source -= seasonLength;
    return source < 0 ? [] : [{ row, position, naive: series.values[source] }];
  });
  if (known.length === 0) return undefined;
  const kept = known.map(({ row }) => row);
  const times = tabulate(kept.length, (i) => predictions.index.timeAt(kept[i]));
  const classifies = predictions.columns.some((name) => name.startsWith('p_'));
  const lossOf = (values: Float64Array): Float64Array =>
    values.map((value, i) =>
      classifies ? Number(value !== actual[kept[i]]) : Math.abs(value - actual[kept[i]]),
    );
  const naive = tabulate(known.length, (i) => known[i].naive);
  return {
    ...{ series, seasonLength, classifies, naive },
    rows: new Frame(
      TimeIndex.list(times, series.index.zone),
      predictions.columns.map((name) => [name, { values: gather(predictions.series(name).values, kept) }]),
    ),
    positions: tabulate(known.length, (i) => known[i].position),
    loss: { model: lossOf(gather(forecast, kept)), naive: lossOf(naive) },
  };
}

/** By id, the rows of a panel's predictions. Empty for a single series. */
export function rowsById(predictions: Frame): Map<string, number[]> {
  if (!predictions.columns.includes('series')) return new Map();
  const { values, categories = [] } = predictions.series('series');
  const groups = groupRows(values);
  return new Map(categories.map((id, code) => [id, groups.get(code) ?? []]));
}

/** The positions of each distinct key, by ascending key. */
export function groupRows(keys: Float64Array): Map<number, number[]> {
  const groups = groupBy(keys.keys(), (row) => keys[row]);
  return new Map([...groups].sort(([a], [b]) => a - b));
}

/** The mean losses over some rows, or all. */
export function errorsOf({ loss }: Scored, rows?: readonly number[]): Errors {
  const over = (values: Float64Array): number => mean(rows ? gather(values, rows) : values);
  return { model: over(loss.model), naive: over(loss.naive) };
}

/** The levels of the intervals among a frame's columns, the narrowest first. */
export function levelsOf({ columns }: Frame): number[] {
  return columns
    .filter((name) => /^lo[\d.]+$/.test(name))
    .map((name) => Number(name.slice(2)))
    .sort((a, b) => a - b);
}
