import { LagcastError } from '../../core/errors.js';
import { tabulate } from '../../core/numeric.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { fillsGaps, type WrittenTimes } from '../../series/place.js';
import type { ColumnReader } from '../cell-types.js';
import { looksLikeNumber, parseNumber } from '../number-text.js';
import type { LayoutOptions, TableOptions } from '../options.js';
import { type Cell, columnOf, mostly, sampleOf, type Table } from '../table.js';
import { withClosingMidnights } from './closing-midnight.js';
import { readDates, type TimeCells } from './date-column.js';
import { type DateOrder, startOfRange } from './date-text.js';
import { findTimeColumns } from './find-time.js';
import { readNumberTimes } from './number-times.js';
import { periodsOf } from './period-labels.js';
import { findPeriodColumn, periodColumn, startsOfPeriods } from './periods-of-day.js';
import { DAY_OF_YEAR_NAME, joinTimeParts } from './time-parts.js';
import { readWeeks } from './weeks.js';

/** The times of a table, and the columns that they came from. */
export interface TimeColumn {
  readonly columns: readonly number[];
  /** With the order of day and month, if that had to be decided. */
  readonly times: WrittenTimes & { readonly order?: DateOrder | undefined };
}

interface Candidate extends TimeCells {
  /** Some cells of a single column, and none of joined ones. */
  readonly sample: readonly Cell[];
  numbers(): Float64Array;
}

/** Ways to write a column of times. The first that knows a column reads it, and dates are what is left. */
const READERS: ((cells: Candidate, options: TableOptions) => TimeColumn['times'] | undefined)[] = [
  (cells, options) => readWeeks(withPlainDigits(cells), options.timeFormat, fillsGaps(options)),
  labelledPeriods,
  (cells, { timeFormat }) =>
    timeFormat === undefined && (DAY_OF_YEAR_NAME.test(cells.name) || /dat|day|doy|ddd/i.test(cells.name))
      ? respelled(cells, /^((?:19|20)\d\d)([0-3]\d\d)$/, '$1-$2')
      : undefined,
  (cells, { timeFormat }) =>
    mostly(cells.sample, looksLikeNumber) ? readNumberTimes(cells.numbers(), cells, timeFormat) : undefined,
  (cells, options) =>
    startOfRange(cells.text(0)) === undefined
      ? undefined
      : dates({ ...cells, text: (row) => startOfRange(cells.text(row)) ?? cells.text(row) }, options),
];

export function readTimeColumn(table: Table, reader: ColumnReader, options: LayoutOptions): TimeColumn {
  const { timeColumn = table.timeColumn } = options;
  const columns =
    timeColumn === undefined
      ? findTimeColumns(table)
      : [timeColumn ?? []].flat().map((name) => columnOf(table, name));
  if (!columns && table.names.length > 1) {
    const mayBeRows = table.names.length > 8 && table.names.length > table.rowCount / 100 && reader.isText(0);
    throw new LagcastError(
      'INVALID_TIME',
      `None of the columns ${showList(table.names)} holds dates. Name the one that does with timeColumn, or set ` +
        `timeColumn to null to take the rows in order.${mayBeRows ? ' If each row is a series, set layout to "rows".' : ''}`,
    );
  }
  if (!columns?.length)
    return { columns: [], times: { walls: tabulate(table.rowCount, (row) => row), offsets: undefined } };

  // Up to 24 in a column that the user joins to the date are hours of the clock.
  const joined = columns.length > 1 ? periodColumn(table, columns[columns.length - 1]) : undefined;
  const given = joined && joined.perDay > 24 ? joined : undefined;
  const dated = given ? columns.slice(0, -1) : columns;
  const cells: Candidate = {
    name: dated.map((column) => table.names[column]).join(' + '),
    rowCount: table.rowCount,
    text: joinTimeParts(table, dated),
    where: table.where,
    sample: dated.length === 1 ? sampleOf(table, dated[0]) : [],
    numbers: () => reader.numbers(dated[0]),
  };
  const times =
    READERS.reduce<TimeColumn['times'] | undefined>(
      (found, read) => found ?? read(cells, options),
      undefined,
    ) ?? dates(cells, options);
  const periods = given ?? (timeColumn === undefined ? findPeriodColumn(table, times, options) : undefined);
  if (!periods || !times.offsets) return { columns, times: withClosingMidnights(times, cells) };
  return {
    columns: [...dated, periods.column],
    times: { ...times, ...startsOfPeriods(table, times.walls, periods, options) },
  };
}

function labelledPeriods(cells: Candidate, { timeFormat }: TableOptions): WrittenTimes | undefined {
  const periods = timeFormat === 'integer' ? undefined : periodsOf(cells.sample.map(String), cells.name);
  if (!periods) return undefined;
  const months = new Map<string, string>();
  const text = (row: number): string => {
    const label = cells.text(row);
    const month = months.get(label) ?? periods.monthOf(label);
    if (month === undefined || !/-(?:0[1-9]|1[0-2])$/.test(month)) {
      throw new LagcastError(
        'INVALID_TIME',
        `Column ${show(cells.name)} holds ${show(label)} on ${cells.where(row)}, which is not a date: the others are ` +
          'months, quarters or years. Correct or remove the row.',
      );
    }
    months.set(label, month);
    return month;
  };
  const times = readDates({ ...cells, text }, undefined);
  if (periods.isFinancial)
    warn(
      'INPUT_ADJUSTED',
      `${show(cells.text(0))} was read as ${text(0)}, as if the financial year began in January.`,
    );
  return times;
}

/** A spreadsheet may have saved 202405 as 202,405 or 202405.0. */
function withPlainDigits(cells: Candidate): TimeCells {
  const size = parseNumber(cells.text(0), '.');
  if (cells.sample.length === 0 || !(size > 190_000 && size < 210_000) || cells.text(0) === String(size))
    return cells;
  const numbers = cells.numbers();
  return { ...cells, text: (row) => String(numbers[row]) };
}

function respelled(cells: Candidate, pattern: RegExp, replacement: string): WrittenTimes | undefined {
  if (cells.sample.length === 0 || !cells.sample.every((cell) => pattern.test(String(cell))))
    return undefined;
  return readDates({ ...cells, text: (row) => cells.text(row).replace(pattern, replacement) }, undefined);
}

function dates(cells: TimeCells, { timeFormat }: TableOptions): TimeColumn['times'] {
  if (
    timeFormat === undefined ||
    timeFormat === 'dayFirst' ||
    timeFormat === 'monthFirst' ||
    timeFormat === 'yearFirst'
  )
    return readDates(cells, timeFormat);
  throw new LagcastError(
    'INVALID_OPTION',
    `timeFormat "${timeFormat}" is for numbers, but ${show(cells.name)} holds ${show(cells.text(0))}. Leave it out.`,
  );
}
