import { LagcastError } from '../../core/errors.js';
import { tabulate } from '../../core/numeric.js';
import { show, showList } from '../../core/text.js';
import { fillsGaps, type WrittenTimes } from '../../series/place.js';
import type { ColumnReader } from '../cell-types.js';
import { looksLikeNumber, parseNumber } from '../number-text.js';
import type { TableOptions } from '../options.js';
import { type Cell, columnOf, mostly, sampleOf, type Table } from '../table.js';
import { readDates, type TimeCells } from './date-column.js';
import { type DateOrder, startOfRange } from './date-text.js';
import { findTimeColumns } from './find-time.js';
import { readNumberTimes } from './number-times.js';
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
  // 03.2024 and 2024.03 are numbers anywhere else.
  (cells) => respelled(cells, /^(0\d|1[0-2])\.(\d{4})$|^(\d{4})\.(0\d|1[0-2])$/, '$2$3-$1$4'),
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

export function readTimeColumn(table: Table, reader: ColumnReader, options: TableOptions): TimeColumn {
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

  const cells: Candidate = {
    name: columns.map((column) => table.names[column]).join(' + '),
    rowCount: table.rowCount,
    text: joinTimeParts(table, columns),
    where: table.where,
    sample: columns.length === 1 ? sampleOf(table, columns[0]) : [],
    numbers: () => reader.numbers(columns[0]),
  };
  const times = READERS.reduce<TimeColumn['times'] | undefined>(
    (found, read) => found ?? read(cells, options),
    undefined,
  );
  return { columns, times: times ?? dates(cells, options) };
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
