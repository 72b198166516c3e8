import { stat } from 'node:fs/promises';
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { type OutputCell, toOutput, type Writable } from '../../io/files/output.js';
import { csvLines, formatOf, toCsv, writeOutput } from '../../io/files/write.js';
import type { Frame } from '../../series/frame.js';
import type { PublishFlags } from '../publish.js';
import { type Background, forecastText } from './forecast.js';
import { alignedTable } from './table.js';

/** Refuses, before any work is done, an output that cannot be written or that would replace an input. */
export async function checkOutput(
  file: string,
  { output, exogFile, adjust }: Pick<PublishFlags, 'output' | 'exogFile' | 'adjust'>,
  ...others: (string | undefined)[]
): Promise<void> {
  if (output === undefined) return;
  formatOf(output);
  const [target, ...inputs] = await Promise.all(
    [output, file, exogFile, adjust, ...others].map((path) => stat(path ?? file).catch(() => undefined)),
  );
  if (target?.isFile() && inputs.some((input) => input?.ino === target.ino && input.dev === target.dev)) {
    throw new LagcastError(
      'INVALID_OPTION',
      `--output ${show(output)} is an input file, which would be lost. Choose another name.`,
    );
  }
}

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, undefined, 2)}\n`;
}

/** Whether a person will read the output, and not a program. */
export function isForReading({ output, json }: { output?: string; json?: boolean }): boolean {
  return process.stdout.isTTY === true && output === undefined && !json;
}

/** `backgrounds` is used only on a terminal. */
export async function printForecasts(
  forecasts: ReadonlyMap<string, Frame>,
  { output, json }: { output?: string; json?: boolean },
  backgrounds: ReadonlyMap<string, Background> = new Map(),
): Promise<void> {
  if (output !== undefined) await writeOutput(toOutput(forecasts), output, undefined, 'Forecasts');
  else if (json)
    process.stdout.write(
      toJson(
        [...forecasts].flatMap(([series, frame]) => frame.toRecords().map((row) => ({ series, ...row }))),
      ),
    );
  else if (isForReading({})) {
    const screen = { columns: process.stdout.columns || 80, hasColors: process.stdout.hasColors() };
    process.stdout.write(forecastText(forecasts, backgrounds, screen));
  } else process.stdout.write(toCsv(forecasts));
}

/** CSV, or on a terminal a rounded table. */
export function printTable(data: Writable): void {
  if (!isForReading({})) {
    process.stdout.write(toCsv(data));
    return;
  }
  const { columns } = toOutput(data);
  const rows = columns[0].cells.map((_, row) => columns.map(({ cells }) => cells[row]));
  process.stdout.write(
    alignedTable(
      columns.map(({ name }) => name),
      rows,
    ),
  );
}

/** Whole records as JSON, or some of their fields as CSV, or on a terminal as a table. */
export function printRecords(
  records: readonly Record<string, unknown>[],
  columns: string[],
  { json }: { json?: boolean },
): void {
  const cell = (value: unknown): OutputCell =>
    typeof value === 'boolean' ? String(value) : ((value ?? null) as OutputCell);
  const rows = records.map((record) => columns.map((name) => cell(record[name])));
  if (json) process.stdout.write(toJson(records));
  else process.stdout.write(isForReading({}) ? alignedTable(columns, rows) : csvLines([columns, ...rows]));
}

/** Records, to `--output` or as `printRecords` prints them. NaN is an empty cell. */
export async function publishRecords(
  records: readonly Record<string, string | number>[],
  flags: { output?: string | undefined; json?: boolean },
  sheet: string,
): Promise<void> {
  const names = [...new Set(records.flatMap(Object.keys))];
  const known = records.map((record) =>
    Object.fromEntries(
      names.map((name) => [name, Number.isNaN(record[name]) ? null : (record[name] ?? null)]),
    ),
  );
  if (flags.output === undefined) return printRecords(known, names, flags);
  const columns = names.map((name) => ({ name, cells: known.map((record) => record[name]) }));
  await writeOutput({ columns }, flags.output, undefined, sheet);
}
