import { extname } from 'node:path';
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { check, checkOptions, oneOf, text } from '../../core/options.js';
import { show } from '../../core/text.js';
import { type Output, type OutputCell, toOutput, type Writable } from './output.js';
import { replaceFile } from './replace-file.js';

const FORMATS = ['csv', 'json', 'jsonl', 'parquet', 'xlsx'] as const;

export interface WriteOptions {
  /** Default: by the file's extension, and CSV if that is not one of these. */
  readonly format?: (typeof FORMATS)[number];
}

/** CSV with a header. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function toCsv(data: Writable): string {
  return csvOf(toOutput(data));
}

function csvOf(output: Output): string {
  return csvLines([output.columns.map(({ name }) => name), ...rowsOf(output)]);
}

export function csvLines(rows: readonly OutputCell[][]): string {
  return rows.map((cells) => `${cells.map(csvCell).join(',')}\n`).join('');
}

/** Writes a Series, Frame or Panel. An existing file is replaced only once the new one is complete. */
export async function writeFrame(data: Writable, path: string, options: WriteOptions = {}): Promise<void> {
  check('The path of writeFrame', path, text);
  const { format = formatOf(path) } = checkOptions('writeFrame', options, { format: oneOf(...FORMATS) });
  await writeOutput(toOutput(data), path, format);
}

/** Writes plain columns. `sheet` is their name in a workbook. */
export async function writeOutput(
  output: Output,
  path: string,
  format = formatOf(path),
  sheet = 'Data',
): Promise<void> {
  await replaceFile(path, await encode(output, format, sheet));
}

export function formatOf(path: string): (typeof FORMATS)[number] {
  const extension = extname(path).slice(1).toLowerCase();
  if (['xls', 'gz', 'tsv'].includes(extension)) {
    throw new LagcastError(
      'UNSUPPORTED',
      `${show(path)} cannot be written. Use .csv, .xlsx, .json, .jsonl or .parquet.`,
    );
  }
  return FORMATS.find((format) => format === extension) ?? 'csv';
}

async function encode(
  output: Output,
  format: (typeof FORMATS)[number],
  name: string,
): Promise<string | Uint8Array> {
  if (format === 'csv') return csvOf(output);
  if (format === 'xlsx') return (await import('../formats/xlsx-write.js')).toWorkbook([{ ...output, name }]);
  if (format === 'parquet') return (await import('../formats/parquet.js')).toParquet(output);
  const records = rowsOf(output).map((cells) =>
    JSON.stringify(Object.fromEntries(cells.map((cell, j) => [output.columns[j].name, cell]))),
  );
  return format === 'json'
    ? `[\n${records.join(',\n')}\n]\n`
    : records.map((record) => `${record}\n`).join('');
}

function rowsOf({ columns }: Output): OutputCell[][] {
  return range(columns[0].cells.length).map((row) => columns.map(({ cells }) => cells[row]));
}

function csvCell(cell: OutputCell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const safe = /^'*\s*[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  // Semicolons and tabs are quoted too, because a spreadsheet may be splitting at them.
  return /[",;|\t\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
