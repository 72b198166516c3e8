import { either, integer, listOf, oneOf, type Rules, text } from '../core/options.js';
import { gridRules } from '../series/make-index.js';
import type { GridOptions } from '../series/place.js';

export const TIME_FORMATS = [
  'dayFirst',
  'monthFirst',
  'yearFirst',
  'year',
  'isoWeek',
  'epiWeek',
  'unixSeconds',
  'unixMilliseconds',
  'excel',
  'integer',
] as const;
export type TimeFormat = (typeof TIME_FORMATS)[number];

/** How cells become times, numbers and text. Each option is worked out from the table when it is not given. */
export interface TableOptions extends GridOptions {
  /** One column, or several to join, such as `['date', 'time']` or `['year', 'month']`. `null` numbers the rows. */
  readonly timeColumn?: string | readonly string[] | null;
  /** Settles dates such as 01/02/2024, and says what a column of plain numbers counts. */
  readonly timeFormat?: TimeFormat;
  /** The columns to read, besides the time. Default: all. */
  readonly columns?: readonly string[];
  /** Columns to read as text even where they look like numbers. */
  readonly textColumns?: readonly string[];
  /** The decimal mark. */
  readonly decimal?: '.' | ',';
  /** More spellings of a missing value, such as `-999`. */
  readonly naValues?: readonly string[];
  /** In long form, the column or columns that name each row's series. Default `unique_id`, if there is one. */
  readonly idColumn?: string | readonly string[];
  /** In long form, the column of values. Default `y`, or the only numeric one. */
  readonly valueColumn?: string;
}

export interface ReadOptions extends TableOptions {
  /** Default: told from the content. */
  readonly format?: 'csv' | 'json' | 'parquet' | 'xlsx';
  /** One character. Default: whichever of tab, semicolon, bar and comma fits the lines. */
  readonly delimiter?: string;
  /** A name such as `windows-1250`. Default: UTF-8 or UTF-16, or else a guess with a warning. */
  readonly encoding?: string;
  /** A worksheet's name, or its number from 1. Default: the first that holds data and is not hidden. In a zip, a file's name. */
  readonly sheet?: string | number;
  /** Of several tables one below another, the number of the one to read, from 1. */
  readonly table?: number;
  /** Whether each series is in a column or on a row. Default: on a row if the header holds times. */
  readonly layout?: 'columns' | 'rows';
}

/** @internal What the command knows besides. */
export interface LayoutOptions extends ReadOptions {
  /** Whether the rows of one time are to be merged, so that those of one date are meant to share a time. */
  readonly mergesRepeats?: boolean;
}

export type PanelOptions = ReadOptions;

export const tableRules: Rules<TableOptions> = {
  ...gridRules,
  timeColumn: either(text, listOf(text, 1), oneOf(null)),
  timeFormat: oneOf(...TIME_FORMATS),
  columns: listOf(text),
  textColumns: listOf(text),
  decimal: oneOf('.', ','),
  naValues: listOf(text),
  idColumn: either(text, listOf(text, 1)),
  valueColumn: text,
};

export const readRules: Rules<ReadOptions> = {
  ...tableRules,
  format: oneOf('csv', 'json', 'parquet', 'xlsx'),
  delimiter: {
    expected: 'one character',
    accepts: (value) => typeof value === 'string' && /^[^"\r\n]$/.test(value),
  },
  encoding: text,
  sheet: either(text, integer(1)),
  table: integer(1),
  layout: oneOf('columns', 'rows'),
};
