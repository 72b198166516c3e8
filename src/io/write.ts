import { open, stat, writeFile } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { check, checkOptions, oneOf, text } from '../core/options.js';
import { show } from '../core/text.js';
import { type Output, type OutputCell, toOutput, type Writable } from './output.js';
import { fileError } from './source.js';

const FORMATS = ['csv', 'json', 'jsonl', 'parquet'] as const;

/** The pauses between attempts to replace a file that another program holds open: about five seconds in all. */
const BUSY_PAUSES_MS = [10, 20, 50, 100, 200, 400, 800, 1600, 1600];

/** By path, the latest write that is under way. */
const writes = new Map<string, Promise<void>>();

export interface WriteOptions {
  /** Default: by the file's extension, and CSV if that is not one of these. */
  readonly format?: (typeof FORMATS)[number];
}

/** CSV with a header. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function toCsv(data: Writable): string {
  const output = toOutput(data);
  return csvLines([output.columns.map(({ name }) => name), ...rowsOf(output)]);
}

export function csvLines(rows: readonly OutputCell[][]): string {
  return rows.map((cells) => `${cells.map(csvCell).join(',')}\n`).join('');
}

/** Writes a Series, Frame or Panel. An existing file is replaced only once the new one is complete. */
export async function writeFrame(data: Writable, path: string, options: WriteOptions = {}): Promise<void> {
  check('The path of writeFrame', path, text);
  const { format = formatOf(path) } = checkOptions('writeFrame', options, { format: oneOf(...FORMATS) });
  await replaceFile(path, await encode(data, format));
}

export function formatOf(path: string): (typeof FORMATS)[number] {
  const extension = extname(path).slice(1).toLowerCase();
  if (['xlsx', 'xls', 'gz', 'tsv'].includes(extension)) {
    throw new LagcastError(
      'UNSUPPORTED',
      `${show(path)} cannot be written. Use .csv, .json, .jsonl or .parquet.`,
    );
  }
  return FORMATS.find((format) => format === extension) ?? 'csv';
}

/** Writes to a temporary file and renames it, so that a reader or a crash never meets half a file. */
export async function replaceFile(path: string, content: string | Uint8Array): Promise<void> {
  const existing = await stat(path).catch(() => undefined);
  try {
    // A device or a pipe must be written to, not replaced.
    if (existing && !existing.isFile()) await writeFile(path, content);
    else {
      await inTurn(resolve(path), () => writeAndRename(path, content));
      await syncFolder(dirname(path));
    }
  } catch (error) {
    throw fileError(error, 'write', path);
  }
}

/** Windows refuses to rename a file while a virus scanner, an indexer or a reader holds it, which is seldom for long. */
async function writeAndRename(path: string, content: string | Uint8Array): Promise<void> {
  const { default: writeAtomically } = await import('write-file-atomic');
  for (let attempt = 0; ; attempt++) {
    try {
      // The library's own write takes a short count, as on a full disk, for success. writeFile goes on until it fails.
      return await writeAtomically(path, '', {
        tmpfileCreated: (temporary) => writeFile(temporary, content),
      });
    } catch (cause) {
      const { code = '', syscall } = cause as NodeJS.ErrnoException;
      const isHeld =
        process.platform === 'win32' && syscall === 'rename' && /^(EPERM|EACCES|EBUSY)$/.test(code);
      if (!isHeld) throw cause;
      if (attempt === BUSY_PAUSES_MS.length) {
        throw new LagcastError(
          'FILE_ACCESS',
          `Cannot write ${show(path)}: it is open in another program, or read-only. Close it there, or choose another name.`,
          { cause },
        );
      }
      await sleep(BUSY_PAUSES_MS[attempt]);
    }
  }
}

/** One write of a file at a time, so that one that is tried again cannot land on a later one. */
async function inTurn(path: string, write: () => Promise<void>): Promise<void> {
  const mine = writes.get(path)?.then(write, write) ?? write();
  writes.set(path, mine);
  try {
    await mine;
  } finally {
    if (writes.get(path) === mine) writes.delete(path);
  }
}

/** The rename lasts through a power cut only once its folder is on disk. Windows cannot open a folder, and needs no sync. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

async function encode(data: Writable, format: (typeof FORMATS)[number]): Promise<string | Uint8Array> {
  if (format === 'csv') return toCsv(data);
  const output = toOutput(data);
  if (format === 'parquet') return (await import('./parquet.js')).toParquet(output);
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
