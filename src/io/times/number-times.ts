import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { DAY, SECOND, wallTime } from '../../series/civil.js';
import type { WrittenTimes } from '../../series/place.js';
import { makeStamp } from '../../series/time.js';
import type { TimeFormat } from '../options.js';
import type { TimeCells } from './date-column.js';

/** Names under which numbers are a plain count, whatever their size. */
const COUNTER_NAME = /^(?:t|step|index|idx|n|row|period|time_?idx)$/i;
const YEAR_NAME = /year|^yr$|jahr|a[ñn]n?o$|ann[ée]e|jaar/i;

/** Excel's day 0, for the days after the 29 February 1900 that it wrongly counts. */
const EXCEL_EPOCH = wallTime(1899, 12, 30);

/** Reads a time column of numbers: as `format` says, or else as their size and the column's name suggest. */
export function readNumberTimes(
  values: Float64Array,
  cells: TimeCells,
  format: TimeFormat | undefined,
): WrittenTimes {
  const refuse = (row: number, what: string): never => {
    throw new LagcastError(
      'INVALID_TIME',
      `Column ${show(cells.name)} holds ${show(cells.text(row))} on ${cells.where(row)}, which is not ${what}. ` +
        (what === 'a whole number'
          ? 'Name another timeColumn, or set timeColumn to null to take the rows in order.'
          : 'Correct it, or set timeColumn or timeFormat.'),
    );
  };
  const missing = values.findIndex(Number.isNaN);
  if (missing >= 0) refuse(missing, 'a time');
  const dated = (
    toWall: (value: number) => number | undefined,
    what: string,
    offset = NaN,
  ): WrittenTimes => ({
    walls: values.map((value, row) => {
      const wall = toWall(value);
      return wall !== undefined && Math.abs(wall) < 2e14 ? wall : refuse(row, what);
    }),
    offsets: new Float64Array(values.length).fill(offset),
  });
  const reading = format ?? guessFormat(values, cells.name);
  switch (reading) {
    case 'year':
      return dated((year) => (Number.isInteger(year) ? wallTime(year, 1, 1) : undefined), 'a year');
    case 'excel':
      return dated((days) => EXCEL_EPOCH + Math.round((days * DAY) / SECOND) * SECOND, 'an Excel date');
    case 'integer': {
      const fractional = values.findIndex((value) => !Number.isSafeInteger(value));
      return fractional < 0 ? { walls: values, offsets: undefined } : refuse(fractional, 'a whole number');
    }
    case 'isoWeek':
    case 'epiWeek':
    case 'dayFirst':
    case 'monthFirst':
      return refuse(0, `a ${reading} date with separators`);
    case 'yearFirst':
      return dated(compactDate, 'a date like 20240331');
    default: {
      const perMillisecond = { unixSeconds: 1e-3, unixMilliseconds: 1, micro: 1e3, nano: 1e6 }[reading];
      return dated((count) => Math.round(count / perMillisecond), 'a Unix time', 0);
    }
  }
}

function guessFormat(values: Float64Array, name: string): TimeFormat | 'micro' | 'nano' {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  // Most, not all, so that one mistyped date is refused and does not turn the column into a count.
  const compact = values.subarray(0, 1000).filter((value) => compactDate(value) !== undefined).length;
  if (compact > 0.9 * Math.min(values.length, 1000)) return 'yearFirst';
  if (high >= 1e17) return 'nano';
  if (high >= 1e14) return 'micro';
  if (high >= 1e11) return 'unixMilliseconds';
  if (high >= 1e8) return 'unixSeconds';
  if (COUNTER_NAME.test(name)) return 'integer';
  if (low >= 1000 && high <= 2999 && (YEAR_NAME.test(name) || (low >= 1800 && high <= 2100))) return 'year';
  // From 1927, or under a name that could as well be a count's from 1970, until 2119.
  return low >= (/dat/i.test(name) ? 10_000 : 25_569) && high < 80_000 ? 'excel' : 'integer';
}

/** The wall time of 202403, 20240331, 2024033114, 202403311430 or 20240331143000. */
function compactDate(value: number): number | undefined {
  const m = /^((?:19|20)\d\d)(\d\d)(\d\d)?(\d\d)?(\d\d)?(\d\d)?$/.exec(String(value));
  const clock = m?.[4] && `${m[4]}:${m[5] ?? '00'}:${m[6] ?? '00'}`;
  return m ? makeStamp(Number(m[1]), Number(m[2]), Number(m[3] ?? 1), clock)?.wall : undefined;
}
