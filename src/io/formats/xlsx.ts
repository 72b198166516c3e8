import { unzipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { range } from '../../core/numeric.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { DAY, SECOND, wallTime } from '../../series/civil.js';
import { type Cell, toCell, wallCell } from '../table.js';
import { looksLikeDate } from '../times/date-text.js';
import { clockText } from '../times/time-parts.js';
import { cellsOf, isValue, type Sheet } from './sheet.js';

interface Worksheet extends Sheet {
  readonly name: string;
  readonly isHidden: boolean;
  /** The path of its XML in the archive. */
  readonly part: string;
}

/** Day 0 of each of Excel's two date systems. */
const EPOCHS = { 1900: wallTime(1899, 12, 30), 1904: wallTime(1904, 1, 1) };

export async function parseWorkbook(bytes: Uint8Array, which: string | number | undefined): Promise<Sheet> {
  const sheets = await readSheets(bytes).catch((cause) => {
    if (cause instanceof LagcastError) throw cause;
    throw new LagcastError(
      'INVALID_FILE',
      `It is not a readable xlsx workbook (${cause.message}). Save it again.`,
      { cause },
    );
  });
  const chosen =
    which === undefined
      ? likeliest(sheets)
      : (sheets.find(({ name }) => name === which) ??
        sheets.find(({ name }, i) => which === i + 1 || name === String(which)));
  if (!chosen) {
    const names = showList(sheets.map(({ name }) => name));
    throw new LagcastError('INVALID_OPTION', `There is no sheet ${show(which)}. Choose from ${names}.`);
  }
  const uncomputed = Array.from(
    partOf(bytes, chosen.part).matchAll(
      /<c\b[^>]*?\br="(\w+)"[^>]*><f\b(?:[^>]*\/>|[^>]*>[^<]*<\/f>)(?:<v\s*\/>|<v><\/v>)?<\/c>/g,
    ),
  ).filter(([cell]) => !cell.includes('t="str"'));
  if (uncomputed.length > 0) {
    warn(
      'MISSING_VALUE',
      `${uncomputed.length} formula(s), the first in cell ${uncomputed[0][1]}, have no stored result and were read as missing. ` +
        'Open the workbook in a spreadsheet program and save it, which computes them.',
    );
  }
  return chosen;
}

/** The first sheet that shows, if it holds data. Behind a cover, the only one that does. */
function likeliest(sheets: readonly Worksheet[]): Worksheet | undefined {
  const shown = sheets.filter(({ isHidden, recordCount }) => !isHidden && recordCount > 0);
  const tables = shown.filter(holdsData);
  if (tables.length < 2)
    return tables[0] ?? shown[0] ?? sheets.find(({ isHidden }) => !isHidden) ?? sheets[0];
  const fault = `Several sheets hold data: ${showList(tables.map(({ name }) => name))}.`;
  if (tables[0] !== shown[0])
    throw new LagcastError('INVALID_OPTION', `${fault} To pick one, set sheet to its name.`);
  warn('INPUT_ADJUSTED', `${fault} The first was read. For another, set sheet to its name.`);
  return tables[0];
}

/** Whether half of the first records are rows of values, and not sentences or a numbered list. */
function holdsData(sheet: Sheet): boolean {
  const head = range(Math.min(sheet.recordCount, 200)).map((record) =>
    cellsOf(sheet, record).filter((cell) => cell !== ''),
  );
  const rows = head.filter(
    (cells) => cells.filter(isValue).length >= Math.min(2, cells.length) || looksLikeDate(cells[0]),
  ).length;
  return rows > 1 && (2 * rows >= head.length || rows >= 12);
}

async function readSheets(bytes: Uint8Array): Promise<Worksheet[]> {
  let size = 0;
  unzipSync(bytes, {
    filter({ originalSize }) {
      size += originalSize;
      return false;
    },
  });
  if (size > LIMITS.fileBytes) {
    throw new LagcastError(
      'TOO_LARGE',
      `The workbook unpacks to more than ${LIMITS.fileBytes / 1e6} MB. Save it as CSV or Parquet.`,
    );
  }
  const sheets = await readWorkbook(new Uint8Array(bytes).buffer);
  // The parser tells neither which sheets are hidden nor which date system there is.
  const book = partOf(bytes, 'xl/workbook.xml');
  const tags = tagsOf(book, 'sheet');
  const links = tagsOf(partOf(bytes, 'xl/_rels/workbook.xml.rels'), 'Relationship');
  const system = tagsOf(book, 'workbookPr')[0]?.date1904;
  const epoch = EPOCHS[system === '1' || system === 'true' ? 1904 : 1900];
  // It also misses the flag where LibreOffice writes it as "true".
  const parsedEpoch = EPOCHS[system === '1' ? 1904 : 1900];
  return sheets.map(({ sheet: name, data }, i) => {
    const rows = data
      .map((values, row) => ({
        number: row + 1,
        cells: values.map((value) =>
          value instanceof Date ? timeCell(value.getTime() - parsedEpoch, epoch) : toCell(value),
        ),
      }))
      .filter(({ cells }, row) => cells.some((cell) => cell !== '') || (cells.length === 1 && row > 0));
    const target = links.find(({ Id }) => Id === tags[i]?.id)?.Target ?? '';
    return {
      name,
      isHidden: /hidden/i.test(tags[i]?.state ?? ''),
      part: target.startsWith('/') ? target.slice(1) : `xl/${target}`,
      recordCount: rows.length,
      width: (record) => rows[record].cells.length,
      cell: (record, column) => rows[record].cells[column] ?? '',
      where: (record) => `row ${rows[record].number}`,
    };
  });
}

/** A workbook's times have no zone, and are fractions of a day that miss the second by a little. */
function timeCell(sinceEpoch: number, epoch: number): Cell {
  const time = Math.round(sinceEpoch / SECOND) * SECOND;
  return time >= 0 && time <= DAY ? clockText(time) : wallCell(epoch + time);
}

function partOf(bytes: Uint8Array, path: string): string {
  return new TextDecoder().decode(unzipSync(bytes, { filter: ({ name }) => name === path })[path]);
}

/** The attributes of each element with a name, all without their namespace prefixes. */
function tagsOf(xml: string, name: string): Record<string, string | undefined>[] {
  return Array.from(
    xml.matchAll(new RegExp(`<(?:\\w+:)?${name}\\s((?:"[^"]*"|'[^']*'|[^>"'])*)>`, 'g')),
    ([, attributes]) =>
      Object.fromEntries(
        Array.from(attributes.matchAll(/(\w+)=(["'])(.*?)\2/g), ([, key, , value]) => [key, value]),
      ),
  );
}
