import { Configured } from '../../core/configured.js';
import { LagcastError } from '../../core/errors.js';
import { argMax, mean, modulo, observed, tabulate } from '../../core/numeric.js';
import { check, instanceOf } from '../../core/options.js';
import { register } from '../../core/state.js';
import { show } from '../../core/text.js';
import { joinRows } from '../../series/align.js';
import { type DanfoObject, fromDanfo } from '../../series/foreign.js';
import { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import { type Covariate, type CovariateContext, frameOf, zoneOf } from '../covariate.js';
import { type Kind, kindOf } from './variables.js';

const RADIANS = Math.PI / 180;

/**
 * The numeric columns of a weather table, your own or from `fetchWeather`, brought to the series' frequency. The table
 * is saved with the model. Columns of the same names in the `exog` of `predict` take precedence, so a newer weather
 * forecast needs no refit.
 */
export function weather(table: Frame | DanfoObject): Covariate {
  const frame = fromDanfo(table);
  check('The table of weather', frame, instanceOf(Frame));
  zoneOf('weather()', frame.index);
  if (!frame.index.freq)
    throw new LagcastError('IRREGULAR_TIME', 'The weather table is irregular. Use resample() first.');
  return new Weather(frame.select(frame.columns.filter((name) => !frame.series(name).categories)));
}

class Weather extends Configured<Frame> implements Covariate {
  compute(index: TimeIndex, context?: CovariateContext): Frame {
    zoneOf('weather()', index);
    const table = this.options;
    const columns = table.columns.map((name): [string, Float64Array] => {
      const kind = kindOf(name);
      const stored = align(table.series(name), index, kind);
      const newer = context?.exog?.columns.includes(name)
        ? align(context.exog.series(name), index, kind)
        : [];
      const values = tabulate(index.length, (i) => {
        const value = newer[i] ?? stored[i];
        if (value !== undefined || (context?.lookback && index.timeAt(i) < table.index.at(0)))
          return value ?? NaN;
        throw new LagcastError(
          'MISSING_EXOG',
          `There is no ${show(name)} for ${index.label(i)}: the weather table covers ${table.index}. ` +
            'Extend it, or pass newer weather as exog.',
        );
      });
      return [name, values];
    });
    return frameOf(index, columns);
  }
}

register('Weather', Weather);

/**
 * A column at other times, undefined where it does not reach. A finer column is summarised over each step. A coarser one
 * is interpolated if it holds instants, and repeated through its period if it holds days or longer.
 */
function align({ index: source, values }: Series, index: TimeIndex, kind: Kind): (number | undefined)[] {
  if (source.freq?.isCalendar && index.freq?.equals(source.freq))
    return Array.from(joinRows(source, index), (row) => values[row]);
  return Array.from({ length: index.length }, (_, i) => {
    if (stepOf(source) < stepOf(index)) {
      const [from, to] = periodOf(index, i).map((time) => source.floorPosition(time - 1) + 1);
      return from < 0 || to > values.length
        ? undefined
        : summarise(observed(values.subarray(from, to)), kind);
    }
    const time = index.timeAt(i);
    if (source.freq?.isCalendar) {
      // By local date, so that a daily table needs no zone.
      const local = zoneOf('weather()', source).toInstant(zoneOf('weather()', index).toWall(time));
      const row = source.floorPosition(local);
      return values[source.periodStart(row + 1) <= local ? row + 1 : row];
    }
    const row = source.floorPosition(time);
    const share = (time - source.timeAt(row)) / (source.timeAt(row + 1) - source.timeAt(row));
    // The last row stands for the whole of its step, as it does in an average.
    if (share === 0 || row < 0 || row + 1 >= values.length) return values[row];
    return interpolate(values[row], values[row + 1], share, kind);
  });
}

/** The step before closing time is no longer than the others, though the next row is. */
function stepOf(index: TimeIndex): number {
  return index.freq?.unit === 'clock' ? index.freq.count : index.timeAt(1) - index.timeAt(0);
}

function periodOf(index: TimeIndex, row: number): number[] {
  const start = index.periodStart(row);
  if (index.freq?.unit !== 'clock') return [start, index.periodStart(row + 1)];
  const zone = zoneOf('weather()', index);
  return [start, zone.toInstant(zone.toWall(start) + index.freq.count)];
}

function summarise(values: Float64Array, kind: Kind): number {
  if (values.length > 0 && kind === 'code') return values[argMax(values)];
  if (values.length < 2 || kind !== 'angle') return mean(values);
  const [east, north] = [Math.sin, Math.cos].map((part) =>
    mean(values.map((angle) => part(angle * RADIANS))),
  );
  // Rounded, so that due north is 0 and never 359.99...
  return modulo(Number((Math.atan2(east, north) / RADIANS).toFixed(9)), 360);
}

function interpolate(from: number, to: number, share: number, kind: Kind): number {
  if (kind === 'level') return from + share * (to - from);
  return kind === 'angle' ? modulo(from + share * (modulo(to - from + 180, 360) - 180), 360) : from;
}
