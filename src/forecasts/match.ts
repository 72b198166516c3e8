// Forecasts beside what happened.
import { LagcastError } from '../core/errors.js';
import { gather, groupBy, range, tabulate } from '../core/numeric.js';
import { show } from '../core/text.js';
import { naiveScales } from '../evaluation/metrics.js';
import { naiveAt } from '../evaluation/naive.js';
import type { ForecastRows } from '../evaluation/scored-rows.js';
import { seasonOf } from '../evaluation/seasons.js';
import { timeOfDay } from '../series/civil.js';
import type { Frame } from '../series/frame.js';
import type { Series } from '../series/series.js';
import { isBound } from './columns.js';
import { describeId, valuesOf } from './table.js';

export interface MatchOptions {
  /** Of the naive. Default: by frequency. */
  readonly seasonLength?: number | undefined;
  /** The season that scales MASE and RMSSE, if they are wanted. */
  readonly scaleSeason?: number | undefined;
}

/** One series' forecasts, origin by origin, with `actual` and the `naive` from the same origin. An unknown actual is NaN. */
export function matched(
  id: string,
  frame: Frame,
  actuals: Series,
  { seasonLength, scaleSeason }: MatchOptions,
): ForecastRows[] {
  const { index, values } = actuals;
  if (!index.zone !== !frame.index.zone)
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${describeId(id)} is forecast for ${frame.index}, but its actuals run from ${index}. Give both dates, or both whole numbers.`,
    );
  const times = timesOn(actuals, frame);
  const positions = times.map((time) => index.floorPosition(time));
  const isOnGrid = (row: number): boolean => index.timeAt(positions[row]) === times[row];
  const ends = endsOf(frame, positions, actuals);
  const models = frame.columns.includes('model') ? frame.series('model').toArray() : [];
  const forecast = frame.series('forecast').values;
  // The total of part of a period says nothing of the whole one.
  const partial = valuesOf(frame, 'partial');
  const issues = groupBy(
    range(frame.length).sort((a, b) => times[a] - times[b]),
    (row) => `${ends[row]} ${models[row]}`,
  );
  checkSteps(id, frame, actuals, [...issues.values()], positions, times);
  const kept = frame.columns.filter((name) => name === 'forecast' || name === 'unadjusted' || isBound(name));
  return Array.from(issues.values(), (rows, fold) => {
    const end = ends[rows[0]];
    const past = values.subarray(0, Math.max(0, end));
    const season = seasonLength ?? seasonOf(index, past.length);
    const each = (value: (row: number) => number): Float64Array =>
      tabulate(rows.length, (k) => value(rows[k]));
    const scales = scaleSeason ? Object.entries(naiveScales(past, scaleSeason)) : [];
    const columns = {
      unadjusted: gather(forecast, rows),
      ...Object.fromEntries(kept.map((name) => [name, gather(frame.series(name).values, rows)])),
      ...Object.fromEntries(scales.map(([name, scale]) => [name, each(() => scale)])),
      time: gather(times, rows),
      origin: each(() => index.timeAt(end - 1)),
      step: each((row) => positions[row] - end + 1),
      actual: each((row) =>
        isOnGrid(row) && !Number.isNaN(forecast[row]) && !partial?.[row]
          ? (values[positions[row]] ?? NaN)
          : NaN,
      ),
      naive: each((row) => naiveAt(past, positions[row], season)),
    };
    return { id, fold, columns, model: models[rows[0]]?.toString() };
  });
}

/** Dates meet by the local calendar, so that a file of days needs no time zone. */
function timesOn({ index }: Series, { index: own }: Frame): Float64Array {
  const [times, from, to] = [own.toArray(), own.zone, index.zone];
  if (!from || !to || !index.freq?.isCalendar) return times;
  const walls = times.map((time) => from.toWall(time));
  return walls.every((wall) => timeOfDay(wall) === 0) ? walls.map((wall) => to.toInstant(wall)) : times;
}

/** For each row, the position of the first actual that its forecast did not know. */
function endsOf(frame: Frame, positions: Float64Array, { index }: Series): Float64Array {
  const steps = valuesOf(frame, 'step');
  const origins = frame.columns.includes('origin') ? frame.series('origin') : undefined;
  const known = origins?.categories?.map((origin) => index.floorPosition(index.resolve(origin)) + 1);
  const first = positions.reduce((a, b) => Math.min(a, b), Infinity);
  return positions.map((position, row) => {
    const origin = origins?.values[row] ?? NaN;
    if (!Number.isNaN(origin)) return known ? known[origin] : index.floorPosition(origin) + 1;
    return steps && steps[row] >= 1 ? position - steps[row] + 1 : first;
  });
}

/** A week's total must not be scored against its Monday, nor a day against its week. */
function checkSteps(
  id: string,
  frame: Frame,
  { index }: Series,
  issues: readonly number[][],
  positions: Float64Array,
  times: Float64Array,
): void {
  const pairs = issues.flatMap((rows) => rows.slice(1).map((row, k) => [rows[k], row]));
  const repeat = pairs.find(([a, b]) => times[a] === times[b]);
  if (repeat)
    throw new LagcastError(
      'DUPLICATE_TIME',
      `${describeId(id)} has several forecasts of ${frame.index.label(repeat[0])}. Tell them apart with a column "origin", "step" or "model", or set idColumn.`,
    );
  const isOn = (row: number): boolean => index.timeAt(positions[row]) === times[row];
  const isNext = ([a, b]: number[]): boolean => isOn(a) && isOn(b) && positions[b] === positions[a] + 1;
  // Rows with a step or an origin may be a choice of steps, such as 1 and 7.
  const isChoice =
    ['step', 'origin'].some((name) => frame.columns.includes(name)) &&
    pairs.flat().every(isOn) &&
    !frame.index.freq;
  if (pairs.length === 0 || pairs.some(isNext) || isChoice || !pairs.flat().some(isOn)) return;
  throw new LagcastError(
    'SHAPE_MISMATCH',
    `${describeId(id)} is forecast at ${show(frame.index.label(pairs[0][0]))}, ${show(frame.index.label(pairs[0][1]))} and so on, but its actuals ` +
      `have frequency ${index.freq}. Bring the finer of them to the other's periods with resample() or totalBy().`,
  );
}
