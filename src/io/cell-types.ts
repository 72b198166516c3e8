import { LagcastError } from '../core/errors.js';
import { show, showList, sortNames } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Column } from '../series/column.js';
import {
  type Amount,
  areAmounts,
  looksLikeAmount,
  splitAmount,
  unreadQuantity,
  valueOfAmount,
} from './amount-text.js';
import { decimalMarkOf, type Mark } from './decimal-mark.js';
import { looksLikeNumber, parseNumber } from './number-text.js';
import type { TableOptions } from './options.js';
import { warnOfSentinel } from './sentinel.js';
import { type Cell, columnOf, type Table } from './table.js';

const MISSING_TEXT = /^(?:|NA|N\/A|n\/a|#N\/A|NaN|nan|null|NULL|<NA>|\\N)$/;
/** Among numbers, more spellings can only mean a missing value. Among labels, "None" or "-" may be one. */
export const MISSING_NUMBER =
  /^(?:|n\.?\/?a\.?|#n\/?a|#nv|-?nan|nat|null|nil|none|missing|<na>|\\n|[-\u2013\u2014]{1,3}|\.{1,3}|\*{2,7}|\?|:)$/i;
const TRUTH = /^(?:(true)|false)$/i;

export const FOR_NUMBERS =
  'For numbers, remove the unit, or add a word that marks a missing value to naValues.';

type Kind = 'numbers' | 'amounts' | 'text';

/** Gives each column of a table its type, judging by all its cells. */
export class ColumnReader {
  readonly #table: Table;
  readonly #options: TableOptions;
  readonly #forcedText: readonly number[];
  readonly #naValues: ReadonlySet<string>;
  readonly #kinds = new Map<number, Kind>();

  constructor(table: Table, options: TableOptions) {
    this.#table = table;
    this.#options = options;
    this.#forcedText = (options.textColumns ?? []).map((name) => columnOf(table, name));
    this.#naValues = new Set(
      options.naValues
        ?.flatMap((text) => [text, String(parseNumber(text, '.'))])
        .filter((text) => text !== 'NaN'),
    );
  }

  /** Whether a column is text: by the option, or because most of its known cells are neither numbers nor amounts. */
  isText(column: number): boolean {
    return this.#forcedText.includes(column) || this.#kindOf(column) === 'text';
  }

  /** Whether most of the known cells are no plain numbers. Amounts such as `0.5M` can then still be ids. */
  hasLetters(column: number): boolean {
    return this.#kindOf(column) !== 'numbers';
  }

  /** If a column is text only because its quantities are in a form that is not read, the words that say so. */
  unreadQuantities(column: number): string | undefined {
    const example =
      !this.#forcedText.includes(column) && this.isText(column) && unreadQuantity(this.#known(column));
    return example ? `Column ${show(this.#table.names[column])} holds ${show(example)}` : undefined;
  }

  read(column: number): Column {
    if (!this.isText(column)) {
      const values = this.numbers(column);
      warnOfSentinel(this.#table.names[column], values);
      return { values };
    }
    const fault = this.unreadQuantities(column);
    if (fault) warn('INPUT_ADJUSTED', `${fault}, and was read as labels. ${FOR_NUMBERS}`);
    return this.labels(column, true);
  }

  /** A column as text. Without `allowMissing`, only an empty cell is missing: an id can be "NA". */
  labels(column: number, allowMissing: boolean): Column {
    const seen = new Map<string, number>();
    const values = new Float64Array(this.#table.rowCount);
    for (let row = 0; row < values.length; row++) {
      const label = String(this.#table.cell(row, column)).normalize();
      const missing = allowMissing ? this.#isMissing(label, MISSING_TEXT) : label === '';
      // Copied, because a slice of the file's text would keep all of that text in memory.
      if (!missing && !seen.has(label)) seen.set(structuredClone(label), seen.size);
      values[row] = missing ? NaN : (seen.get(label) as number);
    }
    const categories = sortNames(seen.keys());
    const codes = new Float64Array(categories.length);
    for (const [code, label] of categories.entries()) codes[seen.get(label) as number] = code;
    return { values: values.map((first) => codes[first] ?? NaN), categories };
  }

  numbers(column: number): Float64Array {
    const table = this.#table;
    const mark = this.#options.decimal ?? decimalMarkOf(table, column, (other) => !this.isText(other));
    const currencies = new Set<string>();
    let multiplied: number | undefined;
    const values = new Float64Array(table.rowCount);
    for (let row = 0; row < values.length; row++) {
      const cell = table.cell(row, column);
      let value = typeof cell === 'string' ? parseNumber(cell, mark) : Number(cell);
      if (Number.isFinite(value) && this.#naValues.size === 0) {
        values[row] = value;
        continue;
      }
      const truth = TRUTH.exec(String(cell));
      if (truth) value = Number(truth[1] !== undefined);
      const amount: Amount | undefined =
        Number.isNaN(value) && !this.#isMissing(cell, MISSING_NUMBER) ? splitAmount(String(cell)) : undefined;
      if (amount) value = valueOfAmount(amount, mark);
      if (amount?.currency) currencies.add(amount.currency);
      else if (amount) multiplied ??= row;
      if (this.#isMissing(cell, MISSING_NUMBER) || this.#naValues.has(String(value))) value = NaN;
      else if (!Number.isFinite(value)) throw this.#notANumber(row, column, mark, value);
      values[row] = value;
    }
    const name = `Column ${show(table.names[column])}`;
    // Without a currency, K may be kelvins and B bytes.
    if (multiplied !== undefined)
      warn(
        'INPUT_ADJUSTED',
        `${name} holds ${show(table.cell(multiplied, column))}, which was read as ${values[multiplied]}.`,
      );
    if (currencies.size > 1)
      warn(
        'INPUT_ADJUSTED',
        `${name} mixes ${showList([...currencies], 5)}, which were not converted. Give it one currency.`,
      );
    return values;
  }

  #kindOf(column: number): Kind {
    let kind = this.#kinds.get(column);
    if (kind) return kind;
    const cells = this.#known(column);
    const numbers = cells.filter((cell) => looksLikeNumber(cell) || TRUTH.test(cell as string)).length;
    kind = 2 * numbers >= cells.length ? 'numbers' : areAmounts(cells) ? 'amounts' : 'text';
    this.#kinds.set(column, kind);
    return kind;
  }

  /** The first thousand cells that are not missing. */
  #known(column: number): Cell[] {
    const cells: Cell[] = [];
    for (let row = 0; row < this.#table.rowCount && cells.length < 1000; row++) {
      const cell = this.#table.cell(row, column);
      if (!this.#isMissing(cell, MISSING_NUMBER)) cells.push(cell);
    }
    return cells;
  }

  #isMissing(cell: Cell, spellings: RegExp): boolean {
    return this.#naValues.has(String(cell)) || (typeof cell === 'string' && spellings.test(cell));
  }

  #notANumber(row: number, column: number, mark: Mark, value: number): LagcastError {
    const cell = this.#table.cell(row, column);
    const place = `Column ${show(this.#table.names[column])} holds ${show(cell)} on ${this.#table.where(row)}`;
    const fault = Number.isNaN(value)
      ? looksLikeAmount(cell)
        ? `which is not a number with the decimal mark "${mark}". Correct it, or set decimal`
        : 'among numbers. Correct it, add it to naValues, or add the column to textColumns'
      : 'which is infinite. Correct it, or add it to naValues';
    return new LagcastError('INVALID_VALUE', `${place}, ${fault}.`);
  }
}
