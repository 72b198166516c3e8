// The user's own table of events, such as campaigns, fairs and shutdowns, as covariates.
import { Configured } from '../core/configured.js';
import { LagcastError } from '../core/errors.js';
import { groupBy, range, tabulate } from '../core/numeric.js';
import { check, checkOptions, integer, listOf, record, required, text } from '../core/options.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import { DAY } from '../series/civil.js';
import type { Frame } from '../series/frame.js';
import { toStamp } from '../series/time.js';
import type { TimeIndex } from '../series/time-index.js';
import { type Covariate, frameOf, zoneOf } from './covariate.js';

/** One occurrence. Rows with the same name share an effect, so list the past ones and the coming ones. */
export interface CalendarEvent {
  readonly name: string;
  /** Its first day, as `2025-11-28`. */
  readonly date: string;
  /** Its last day. Default: `date`. */
  readonly to?: string;
  /** Days before it and after it that get an effect of their own. Default 0. */
  readonly before?: number;
  readonly after?: number;
}

/** The longest event and the widest window, in days. */
const LONGEST = 3660;

/**
 * A column for each name, and `name_before` and `name_after` where it has such a window. Each is the share of the row's days
 * that are in it, which for days and hours is 0 or 1.
 */
export function events(rows: readonly CalendarEvent[]): Covariate {
  check('The argument of events()', rows, listOf(record, 1));
  const rules = {
    name: required(text),
    date: required(text),
    to: text,
    before: integer(0, LONGEST),
    after: integer(0, LONGEST),
  };
  return new EventTable({ rows: rows.map((row, k) => checkOptions(`events(): row ${k + 1}`, row, rules)) });
}

class EventTable extends Configured<{ readonly rows: readonly CalendarEvent[] }> implements Covariate {
  /** By column, its days since 1970. */
  readonly #days = new Map(
    Array.from(
      groupBy(this.options.rows.flatMap(windowsOf), ({ column }) => column),
      ([column, windows]) => [
        column,
        new Set(windows.flatMap(({ first, count }) => range(count).map((k) => first + k))),
      ],
    ),
  );

  compute(index: TimeIndex): Frame {
    const zone = zoneOf('events()', index);
    const starts = tabulate(index.length + 1, (row) => Math.floor(zone.toWall(index.periodStart(row)) / DAY));
    const shareOf = (days: ReadonlySet<number>, row: number): number => {
      const count = index.freq?.spansDays ? starts[row + 1] - starts[row] : 1;
      let inside = 0;
      for (let k = 0; k < count; k++) if (days.has(starts[row] + k)) inside++;
      return inside / count;
    };
    return frameOf(
      index,
      Array.from(this.#days, ([column, days]) => [
        column,
        tabulate(index.length, (row) => shareOf(days, row)),
      ]),
    );
  }
}

register('EventTable', EventTable);

function windowsOf({
  name,
  date,
  to = date,
  before = 0,
  after = 0,
}: CalendarEvent): { column: string; first: number; count: number }[] {
  const [first, last] = [date, to].map((day) => Math.floor(toStamp(day).wall / DAY));
  if (name === '' || last < first || last - first > LONGEST)
    throw new LagcastError(
      'INVALID_OPTION',
      `The event ${show(name)} runs from ${date} to ${to}. Give it a name, and a last day that is its first or within ten years after.`,
    );
  return [
    { column: name, first, count: last - first + 1 },
    { column: `${name}_before`, first: first - before, count: before },
    { column: `${name}_after`, first: last + 1, count: after },
  ].filter(({ count }) => count > 0);
}
