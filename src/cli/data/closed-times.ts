import type { Column } from '../../series/column.js';
import { Frame } from '../../series/frame.js';
import { inferCalendar } from '../../series/infer-calendar.js';
import { gridFrom } from '../../series/place.js';
import type { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import type { Target } from './input.js';

/** Forecasts with exactly `--fill-value` at the times of the week that are always closed. A model only comes near it. */
export function fillClosedTimes(
  forecasts: Map<string, Frame>,
  targets: readonly Target[],
  fillValue: number | undefined,
): Map<string, Frame> {
  if (fillValue === undefined) return forecasts;
  const filled = new Map(forecasts);
  for (const { series } of targets) {
    const frame = forecasts.get(series.name);
    const open = frame && openTimesOf(series, fillValue);
    if (!open) continue;
    const times = frame.index.toArray();
    const isOpen = (row: number): boolean => open.timeAt(open.floorPosition(times[row])) === times[row];
    const columns = frame.columns.map((name): [string, Column] => [
      name,
      {
        values: frame
          .series(name)
          .values.map((value, row) => (isOpen(row) || name === 'step' ? value : fillValue)),
      },
    ]);
    filled.set(series.name, new Frame(frame.index, columns));
  }
  return filled;
}

/** The open weekdays or hours that hold every value other than the filled one, if there are such. */
function openTimesOf({ index, values, categories }: Series, fillValue: number): TimeIndex | undefined {
  const times = index.toArray().filter((_, row) => values[row] !== fillValue);
  if (categories || index.freq?.spansDays || times.length < 10 || times.length === index.length)
    return undefined;
  const freq = inferCalendar(times, index.zone, true);
  if ((freq.unit !== 'businessDay' && freq.unit !== 'clock') || !index.zone) return undefined;
  if (!freq.canStartAt(index.zone.toWall(times[0]))) return undefined;
  const open = gridFrom(freq, times[0], 0, index.zone);
  return times.every((time) => open.timeAt(open.floorPosition(time)) === time) ? open : undefined;
}
