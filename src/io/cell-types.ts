import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { show, sortNames } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Column } from '../series/column.js';
import { looksLikeNumber, parseNumber } from './number-text.js';
import type { TableOptions } from './options.js';
import { warnOfSentinel } from './sentinel.js';
import { type Cell, columnOf, sampleOf, type Table } from './table.js';

type Mark = '.' | ',';

const MISSING_TEXT = /^(?:|NA|N\/A|n\/a|#N\/A|NaN|nan|null|NULL|<NA>|\\N)$/;
/** Among numbers, more spellings can only mean a missing value. Among labels, "None" or "-" may be one. */
export const MISSING_NUMBER =
  /^(?:|n\.?\/?a\.?|#n\/?a|#nv|-?nan|nat|null|nil|none|missing|<na>|\\n|[-\u2013\u2014]{1,3}|\.{1,3}|\*{2,7}|\?|:)$/i;
const TRUTH = /^(?:(true)|false)$/i;

/** Gives each column of a table its type, judging by all its cells. */
export class ColumnReader {
  readonly #table: Table;
  readonly #options: TableOptions;
  readonly #forcedText: readonly number[];
  readonly #naValues: ReadonlySet<string>;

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

  /** Whether a column is text: by the option, or because most of its known cells are not numbers. */
  isText(column: number): boolean {
    if (this.#forcedText.includes(column)) return true;
    let [text, numbers] = [0, 0];
    for (let row = 0; row < this.#table.rowCount && text + numbers < 1000; row++) {
      const cell = this.#table.cell(row, column);
      if (this.#isMissing(cell, MISSING_NUMBER)) continue;
      if (looksLikeNumber(cell) || TRUTH.test(cell as string)) numbers++;
      else text++;
    }
    return text > numbers;
  }

  read(column: number): Column {
    if (!this.isText(column)) {
      const values = this.numbers(column);
      warnOfSentinel(this.#table.names[column], values);
      return { values };
    }
    const labels = this.labels(column, true);
    const units = new Set(labels.categories?.map((label) => /^-?[\d.,]+\s*([^\d.,]+)$/.exec(label)?.[1]));
    if (
      units.size === 1 &&
      !units.has(undefined) &&
      Number(labels.categories?.length) > 5 &&
      !this.#forcedText.includes(column)
    ) {
      const example = show(labels.categories?.[0]);
      warn(
        'INPUT_ADJUSTED',
        `Column ${show(this.#table.names[column])} holds ${example}, and was read as labels. For numbers, remove the unit.`,
      );
    }
    return labels;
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
    const mark = this.#options.decimal ?? this.#markOf(column);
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
      if (this.#isMissing(cell, MISSING_NUMBER) || this.#naValues.has(String(value))) value = NaN;
      else if (!Number.isFinite(value)) throw this.#notANumber(row, column, mark, value);
      values[row] = value;
    }
    return values;
  }

  #isMissing(cell: Cell, spellings: RegExp): boolean {
    return this.#naValues.has(String(cell)) || (typeof cell === 'string' && spellings.test(cell));
  }

  /** The decimal mark: by this column's cells, or else by the other columns', or else by the delimiter. */
  #markOf(column: number): Mark {
    const table = this.#table;
    let doubtful = -1;
    const votes = { '.': 0, ',': 0 };
    for (let row = 0; row < table.rowCount && votes['.'] + votes[','] < 25; row++) {
      const verdict = judge(table.cell(row, column));
      if (verdict === 'both' && doubtful < 0) doubtful = row;
      if (verdict === '.' || verdict === ',') votes[verdict]++;
    }
    if (votes['.'] + votes[','] > 0 || doubtful < 0) return votes[','] > votes['.'] ? ',' : '.';

    // Every cell with a mark is like 1.234 or 1,234.
    const cell = String(table.cell(doubtful, column));
    const { delimiter = ',' } = table;
    if (cell.includes('.') && delimiter === ',') return '.';
    const others = range(Math.min(table.names.length, 100)).flatMap((j) => sampleOf(table, j).map(judge));
    if (others.includes('.') !== others.includes(',')) return others.includes('.') ? '.' : ',';
    if (isAmongHundreds(table, column)) return cell.includes('.') ? ',' : '.';
    const readings = `${show(cell)} in column ${show(table.names[column])}, ${table.where(doubtful)},`;
    if (cell.includes('.') ? delimiter !== ';' : delimiter === ',' || delimiter === ';') {
      const mark = delimiter === ';' ? ',' : '.';
      warn(
        'INPUT_ADJUSTED',
        `${readings} was read as ${parseNumber(cell, mark)}. If that is wrong, set decimal.`,
      );
      return mark;
    }
    throw new LagcastError(
      'INVALID_VALUE',
      `${readings} could be ${parseNumber(cell, '.')} or ${parseNumber(cell, ',')}. Set decimal to "." or ",".`,
    );
  }

  #notANumber(row: number, column: number, mark: Mark, value: number): LagcastError {
    const cell = this.#table.cell(row, column);
    const place = `Column ${show(this.#table.names[column])} holds ${show(cell)} on ${this.#table.where(row)}`;
    const fault = Number.isNaN(value)
      ? looksLikeNumber(cell)
        ? `which is not a number with the decimal mark "${mark}". Correct it, or set decimal`
        : 'among numbers. Correct it, add it to naValues, or add the column to textColumns'
      : 'which is infinite. Correct it, or add it to naValues';
    return new LagcastError('INVALID_VALUE', `${place}, ${fault}.`);
  }
}

/** The only decimal mark under which a cell is a number, or `both` if it is two different ones. */
function judge(cell: Cell): Mark | 'both' | undefined {
  if (typeof cell !== 'string') return undefined;
  // A column of whole numbers or of three decimals is judged to its end, so those have to be quick.
  let marks = 0;
  for (let i = 0; i < cell.length; i++) if (cell.charCodeAt(i) === 44 || cell.charCodeAt(i) === 46) marks++;
  if (marks === 0) return undefined;
  if (/^-?[1-9]\d{0,2}[.,]\d{3}$/.test(cell)) return 'both';
  const [dot, comma] = [parseNumber(cell, '.'), parseNumber(cell, ',')].map((value) => !Number.isNaN(value));
  return dot && comma ? 'both' : dot ? '.' : comma ? ',' : undefined;
}

/** Whether cells such as 1,026 lie among whole numbers of which they would be a thousandth, if the mark were a decimal one. */
function isAmongHundreds(table: Table, column: number): boolean {
  const [plain, marked]: number[][] = [[], []];
  for (let row = 0; row < table.rowCount; row++) {
    const [, whole, rest] = /^-?([1-9]\d*)([.,]\d{3})?$/.exec(String(table.cell(row, column))) ?? [];
    if (whole) (rest ? marked : plain).push(Number(whole));
  }
  const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];
  // A writer that groups digits leaves no number of four unmarked.
  return plain.length > 1 && plain.every((value) => value < 1000) && median(plain) > 50 * median(marked);
}
