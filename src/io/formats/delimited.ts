// Delimited text. Only the offsets of the cells are kept, and a cell becomes a string when it is read: a general CSV
// parser takes longer to make a million rows of strings than the whole read may take.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { checkSize } from '../table.js';
import { alignedToTabs } from './aligned.js';
import type { Sheet } from './sheet.js';

const QUOTE = 34;
const HASH = 35;
const CR = 13;
const LF = 10;
const SPACE = 32;

/** The records from which the size of a whole text's offsets is estimated. */
const SAMPLE = 2000;

/** In order of preference: a comma is the likeliest to be part of a cell. */
const DELIMITERS = ['\t', ';', '|', ','];

/** What `toCsv` puts before text that a spreadsheet would run as a formula. */
const FORMULA_GUARD = /^'(?='*\s*[=+\-@\t\r])/;

export function parseDelimited(text: string, given?: string): Sheet {
  // Excel's way of declaring the delimiter.
  const declared = /^"?sep=([^"\r\n])"?(?=[\r\n])/i.exec(text);
  const start = declared?.[0].length ?? 0;
  const known = given ?? declared?.[1];
  const aligned =
    known === undefined || (known === ' ' && /^ | {2}/m.test(text)) ? alignedToTabs(text) : undefined;
  if (aligned !== undefined) return { ...scan(aligned, 0, '\t', Infinity), delimiter: ' ' };
  const delimiter = known ?? sniffDelimiter(text);
  const head = scan(text, start, delimiter, 200);
  // In a single column, an empty line is a missing value, and dropping it would move all the later ones.
  const isSingle = range(head.recordCount).every((record) => head.width(record) === 1);
  return scan(isSingle ? text.trimEnd() : text, start, delimiter, Infinity, isSingle);
}

/** The delimiter that cuts the most of the first records into the same number of cells. */
function sniffDelimiter(whole: string): string {
  const text = whole.replace(/^(?:#[^\r\n]*[\r\n]+)+(?=[^#])/, '');
  const shares = DELIMITERS.map((delimiter) => {
    try {
      const sheet = scan(text, 0, delimiter, 200);
      const counts = new Map<number, number>();
      for (const width of range(sheet.recordCount).map(sheet.width))
        counts.set(width, (counts.get(width) ?? 0) + 1);
      counts.delete(1);
      return Math.max(0, ...counts.values()) / sheet.recordCount;
    } catch {
      // Quotes that make no sense under this delimiter speak against it.
      return 0;
    }
  });
  const best = Math.max(...shares);
  // A title or a header can hold a stray comma, so a preferred delimiter need not quite reach the best share.
  return best > 0 ? DELIMITERS[shares.findIndex((share) => share >= 0.7 * best)] : ',';
}

function scan(text: string, start: number, delimiter: string, maxRecords: number, keepBlank = false): Sheet {
  const separator = delimiter.charCodeAt(0);
  // A record of n cells has n + 1 bounds, and each cell ends one character before the next bound.
  const bounds = new Offsets();
  const records = new Offsets();
  const lineAt = (offset: number): number => 1 + (text.slice(0, offset).match(/\r*\n|\r/g)?.length ?? 0);
  const { length } = text;
  let at = start;
  let hasComments = false;
  while (at < length && records.length < maxRecords) {
    const first = bounds.length;
    let blank = true;
    hasComments ||= text.charCodeAt(text.charCodeAt(at) === QUOTE ? at + 1 : at) === HASH;
    for (let code = separator; code === separator; at++) {
      bounds.push(at);
      code = text.charCodeAt(at);
      while (code === SPACE && separator !== SPACE) code = text.charCodeAt(++at);
      if (code === QUOTE) {
        const opened = at;
        at = closingQuote(text, at) + 1;
        blank &&= at === opened + 2;
        while (text.charCodeAt(at) === SPACE && separator !== SPACE) at++;
        code = text.charCodeAt(at);
        if (at <= opened || (at < length && code !== separator && code !== CR && code !== LF)) {
          throw new LagcastError(
            'INVALID_FILE',
            `The quoted cell that starts on line ${lineAt(opened)} does not end at a delimiter. Close it, and double any quote inside.`,
          );
        }
      }
      for (; at < length; at++) {
        code = text.charCodeAt(at);
        if (code === separator || code === CR || code === LF) break;
        // Control characters, such as the end-of-file mark of DOS, do not make a record.
        if (blank && code > SPACE && code !== 0xa0) blank = false;
      }
      if (at >= length) code = LF;
    }
    bounds.push(at);
    // The rest of a CR LF, or of the CR CR LF that some writers make.
    while (text.charCodeAt(at - 1) === CR && text.charCodeAt(text.charCodeAt(at) === CR ? at + 1 : at) === LF)
      at++;
    if (blank && !(keepBlank && records.length > 0)) bounds.length = first;
    else records.push(first);
    // Growing by doubling would touch three times the memory.
    if (records.length === SAMPLE) for (const list of [bounds, records]) list.reserve((1.1 * length) / at);
    if (records.length % 65_536 === 1)
      checkSize(records.length, Math.floor(bounds.length / records.length) - 1);
  }
  const recordCount = records.length;
  records.push(bounds.length);
  const [cells, firsts] = [bounds.values, records.values];
  return {
    delimiter,
    hasComments,
    recordCount,
    width: (record) => firsts[record + 1] - firsts[record] - 1,
    where: (record) => `line ${lineAt(cells[firsts[record]])}`,
    cell(record, column) {
      const cell = firsts[record] + column;
      if (cell + 1 >= firsts[record + 1]) return '';
      const from = cells[cell];
      const to = cells[cell + 1] - 1;
      if (isBare(text.charCodeAt(from)) && isBare(text.charCodeAt(to - 1))) return text.slice(from, to);
      const raw = text.slice(from, to).trim();
      const value = raw.charCodeAt(0) === QUOTE ? raw.slice(1, -1).replaceAll('""', '"').trim() : raw;
      return value.charCodeAt(0) === 39 ? value.replace(FORMULA_GUARD, '') : value;
    },
  };
}

/** Whether a character is ASCII, and neither a space nor a quote of either kind. */
function isBare(code: number): boolean {
  return code > 39 && code < 128;
}

/** The position of the quote that closes the one at `opened`, or -1. */
function closingQuote(text: string, opened: number): number {
  let at = text.indexOf('"', opened + 1);
  while (at >= 0 && text.charCodeAt(at + 1) === QUOTE) at = text.indexOf('"', at + 2);
  return at;
}

class Offsets {
  values = new Uint32Array(1024);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) this.reserve(2);
    this.values[this.length++] = value;
  }

  /** Makes room for so many times the offsets so far. */
  reserve(factor: number): void {
    if (factor * this.length <= this.values.length) return;
    const grown = new Uint32Array(Math.ceil(factor * this.length));
    grown.set(this.values);
    this.values = grown;
  }
}
