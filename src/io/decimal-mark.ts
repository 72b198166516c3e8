// Whether 1.234 and 1,234 are about one or about a thousand. A file has one way to write numbers.
import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { splitAmount, valueOfAmount } from './amount-text.js';
import { parseNumber } from './number-text.js';
import { type Cell, mostly, sampleOf, type Table } from './table.js';
import { periodsOf } from './times/period-labels.js';

export type Mark = '.' | ',';

/** A column in which every cell with a mark can be read two ways. */
interface Doubt {
  readonly table: Table;
  readonly column: number;
  /** The first such cell. */
  readonly cell: string;
  /** The mark under which that cell has decimals, and the one under which it has thousands. */
  readonly small: Mark;
  readonly large: Mark;
  /** The columns that may hold numbers. */
  isEvidence(column: number): boolean;
}

type Verdict = { readonly mark: Mark; readonly isSure: boolean } | undefined;

/** What can settle a doubt, the strongest first. A verdict that is not sure comes with a warning. */
const EVIDENCE: ((doubt: Doubt) => Verdict)[] = [otherColumns, ownSize, currency, delimiter];

/** The decimal mark of a column: by its own cells, or else by the rest of the file. */
export function decimalMarkOf(table: Table, column: number, isEvidence: Doubt['isEvidence']): Mark {
  let doubtful = -1;
  const votes = { '.': 0, ',': 0 };
  for (let row = 0; row < table.rowCount && votes['.'] + votes[','] < 25; row++) {
    const verdict = judge(table.cell(row, column));
    if (verdict === 'both' && doubtful < 0) doubtful = row;
    if (verdict === '.' || verdict === ',') votes[verdict]++;
  }
  if (votes['.'] + votes[','] > 0 || doubtful < 0) return votes[','] > votes['.'] ? ',' : '.';

  const cell = String(table.cell(doubtful, column));
  const [small, large]: Mark[] = /\d,\d/.test(cell) ? [',', '.'] : ['.', ','];
  const doubt = { table, column, cell, small, large, isEvidence };
  const verdict = EVIDENCE.reduce<Verdict>((found, weigh) => found ?? weigh(doubt), undefined);
  if (verdict?.isSure) return verdict.mark;
  const place = `${show(cell)} in column ${show(table.names[column])}, ${table.where(doubtful)},`;
  if (!verdict) {
    throw new LagcastError(
      'INVALID_VALUE',
      `${place} could be ${valueUnder(cell, '.')} or ${valueUnder(cell, ',')}. Set decimal to "." or ",".`,
    );
  }
  warn(
    'INPUT_ADJUSTED',
    `${place} was read as ${valueUnder(cell, verdict.mark)}. If that is wrong, set decimal.`,
  );
  return verdict.mark;
}

const marksOfTables = new WeakMap<Table, ReadonlySet<Mark>>();

function otherColumns({ table, isEvidence }: Doubt): Verdict {
  const marks =
    marksOfTables.get(table) ??
    new Set(
      range(Math.min(table.names.length, 100)).flatMap((column) => {
        const cells = sampleOf(table, column);
        const shown = cells.map(judge).filter((verdict) => verdict === '.' || verdict === ',');
        // The point of 03.2024 says nothing of numbers.
        return shown.length > 0 && isEvidence(column) && !periodsOf(cells.map(String)) ? shown : [];
      }),
    );
  marksOfTables.set(table, marks);
  return marks.size === 1 ? { mark: [...marks][0], isSure: true } : undefined;
}

/** Cells such as 1,026 among whole numbers of which they would be a thousandth, if the mark were a decimal one. */
function ownSize(doubt: Doubt): Verdict {
  const { table, column, large } = doubt;
  const isUsual = isAsProgramsWrite(doubt);
  const [plain, marked]: number[][] = [[], []];
  // Three decimals are too common in a plain file to go through all of its rows again.
  for (let row = 0; row < Math.min(table.rowCount, isUsual ? 1000 : Infinity); row++) {
    const text = String(table.cell(row, column));
    const [, whole, rest] = /^-?([1-9]\d*)([.,]\d{3})?$/.exec(splitAmount(text)?.digits ?? text) ?? [];
    if (whole) (rest ? marked : plain).push(Number(whole));
  }
  const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];
  // A writer that groups digits leaves no number of four unmarked.
  const isAmongHundreds =
    plain.length > 1 && plain.every((value) => value < 1000) && median(plain) > 50 * median(marked);
  return isAmongHundreds ? { mark: large, isSure: !isUsual } : undefined;
}

const WITH_POINT =
  /^(?:(?:US|MX|A|AU|C|CA|NZ|HK|S|NT|CN|JP)?[$£¥￥₹₩₱฿]|USD|GBP|JPY|CNY|INR|Rs\.?|[円元원])$/;
const WITH_COMMA = /^(?:R\$|Rp\.?|[Kk]r\.?|TL|lei|[₫₺]|BRL|IDR|VND|CLP|ARS|DKK)$/;
const WITH_THREE_DECIMALS = /^(?:KWD|BHD|OMR|JOD|TND|LYD|IQD)$/;

/** Money has three decimals only in a small price, such as that of fuel, and most currencies have a usual mark. */
function currency(doubt: Doubt): Verdict {
  const { table, column, cell, small, large } = doubt;
  const { currency: sign, power } = splitAmount(cell) ?? {};
  if (sign === undefined || power !== 0 || WITH_THREE_DECIMALS.test(sign)) return undefined;
  // In Quebec the dollar sign comes last, and the comma is the decimal mark.
  if (small === ',' && WITH_POINT.test(sign) && !cell.endsWith('$')) return { mark: large, isSure: true };
  if (small === '.' && WITH_COMMA.test(sign)) return { mark: large, isSure: false };
  const isLarge = sampleOf(table, column).some((own) => Math.abs(valueUnder(String(own), small)) >= 10);
  if (!isLarge) return undefined;
  if (!isAsProgramsWrite(doubt)) return { mark: large, isSure: false };
  return cell.endsWith(sign) ? { mark: large, isSure: false } : undefined;
}

function delimiter(doubt: Doubt): Verdict {
  const { table, small } = doubt;
  const { delimiter: between = ',' } = table;
  if (isAsProgramsWrite(doubt)) {
    // Most countries that write 31.03.2024 write a decimal comma.
    const hasDottedDates = mostly(sampleOf(table, 0), (cell) => /^\d\d?\.\d\d?\.\d{4}/.test(String(cell)));
    return { mark: '.', isSure: !hasDottedDates };
  }
  const isTelling = small === '.' ? between !== ';' : between === ',' || between === ';';
  return isTelling ? { mark: between === ';' ? ',' : '.', isSure: false } : undefined;
}

/** A point between commas. */
function isAsProgramsWrite({ table, small }: Doubt): boolean {
  return small === '.' && (table.delimiter ?? ',') === ',';
}

/** The only decimal mark under which a cell is a number, or `both` if it is two different ones. */
function judge(cell: Cell): Mark | 'both' | undefined {
  if (typeof cell !== 'string') return undefined;
  // A column of whole numbers or of three decimals is judged to its end, so those have to be quick.
  let marks = 0;
  for (let i = 0; i < cell.length; i++) if (cell.charCodeAt(i) === 44 || cell.charCodeAt(i) === 46) marks++;
  if (marks === 0) return undefined;
  if (/^-?[1-9]\d{0,2}[.,]\d{3}$/.test(cell)) return 'both';
  const [dot, comma] = [valueUnder(cell, '.'), valueUnder(cell, ',')];
  // The point of `Rs. 500` is no mark.
  if (dot === comma) return undefined;
  return Number.isNaN(dot) ? (Number.isNaN(comma) ? undefined : ',') : Number.isNaN(comma) ? '.' : 'both';
}

function valueUnder(text: string, mark: Mark): number {
  const plain = parseNumber(text, mark);
  const amount = Number.isNaN(plain) ? splitAmount(text) : undefined;
  return amount ? valueOfAmount(amount, mark) : plain;
}
