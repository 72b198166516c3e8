// Scheduling problems in files: our JSON, spreadsheets, and the text forms of the standard benchmarks.
import { dirname, resolve } from 'node:path';
import { inContext, LagcastError } from '../../core/errors.js';
import { check, checkOptions, listOf, oneOf, record } from '../../core/options.js';
import { describeSource, loadBytes, type Source, sourceRule } from '../../io/files/source.js';
import { decodeText } from '../../io/formats/decode.js';
import { parseObject } from '../../io/formats/json-object.js';
import { Frequency } from '../../series/frequency.js';
import { bookOf, isWorkbook, withSheet } from '../sheets/book.js';
import { isTable, readTable, resourcesOf, TABLE_NAMES, type Tables } from '../sheets/tasks.js';
import { readBenchmark, readPsplib, readShop } from './benchmark-formats.js';
import { toInstance } from './compile.js';
import type { ScheduleProblem } from './problem.js';
import { settingRules } from './validate.js';

const FORMATS = ['json', 'table', 'psplib', 'jobshop', 'fjsp'] as const;

export type ScheduleFormat = (typeof FORMATS)[number];

/** Beside `format`, fields of the problem that a table does not hold. They take the place of a file's own. */
export interface ReadScheduleOptions
  extends Pick<
    ScheduleProblem,
    'start' | 'freq' | 'timeZone' | 'closedDays' | 'holidays' | 'objective' | 'horizon'
  > {
  readonly format?: ScheduleFormat;
}

/** Reads JSON, CSV, xlsx, PSPLIB, or job-shop or flexible job-shop text, gzipped or not. By default its content tells which. */
export async function readSchedule(
  source: Source,
  options: ReadScheduleOptions = {},
): Promise<ScheduleProblem> {
  return (await readScheduleFiles(source, options)).problem;
}

/** With the other files that it was read from. */
export async function readScheduleFiles(
  source: Source,
  options: ReadScheduleOptions,
): Promise<{ problem: ScheduleProblem; files: string[] }> {
  const files: string[] = [];
  check('The source of readSchedule', source, sourceRule);
  const { format, ...settings } = checkOptions('readSchedule', options, {
    ...settingRules,
    format: oneOf(...FORMATS),
  });
  const bytes = await loadBytes(source);
  try {
    const text = isWorkbook(bytes) ? undefined : await decodeText(bytes);
    const isJson = format ? format === 'json' : /^\s*[{[]/.test(text ?? '');
    const isSheet = format
      ? format === 'table'
      : /\.[ct]sv(\.gz)?$/i.test(describeSource(source)) || (!isJson && (await holdsTasks(bytes)));
    const read =
      text === undefined || isSheet
        ? await fromBook(bytes, freqOf(settings))
        : isJson
          ? await fromJson(
              { ...parseObject(text), ...settings },
              typeof source === 'string' ? dirname(source) : '.',
              files,
            )
          : format === 'psplib'
            ? readPsplib(text)
            : format
              ? readShop(text, format === 'fjsp')
              : readBenchmark(text);
    const problem = { ...read, ...settings };
    toInstance(problem);
    return { problem, files };
  } catch (error) {
    throw inContext(describeSource(source), error);
  }
}

function freqOf({ freq }: { freq?: unknown }): Frequency | undefined {
  return freq === undefined ? undefined : Frequency.from(freq as string);
}

async function holdsTasks(bytes: Uint8Array): Promise<boolean> {
  try {
    return isWorkbook(bytes) || isTable('tasks', await (await bookOf(bytes)).main('tasks', () => true));
  } catch (error) {
    if (error instanceof LagcastError) return false;
    throw error;
  }
}

async function fromBook(bytes: Uint8Array, freq: Frequency | undefined): Promise<ScheduleProblem> {
  const book = await bookOf(bytes);
  const tables: Tables = {};
  for (const name of TABLE_NAMES) {
    const sheet =
      name === 'tasks' ? await book.main(name, (one) => isTable(name, one)) : await book.named(name);
    if (sheet) Object.assign(tables, readTable(name, sheet, freq));
  }
  return { tasks: tables.tasks ?? [], resources: resourcesOf(tables) };
}

/** In place of a list, `tasks`, `resources` and `setups` may each name a spreadsheet, from the folder of the JSON file. */
async function fromJson(
  json: Record<string, unknown>,
  folder: string,
  files: string[],
): Promise<ScheduleProblem> {
  const filed = TABLE_NAMES.filter((name) => typeof json[name] === 'string');
  if (filed.length === 0) return json as unknown as ScheduleProblem;
  const all: Tables = { ...json };
  for (const name of filed) {
    const path = resolve(folder, json[name] as string);
    files.push(path);
    Object.assign(
      all,
      await withSheet(
        path,
        name,
        (sheet) => isTable(name, sheet),
        (sheet) => readTable(name, sheet, freqOf(json)),
      ),
    );
  }
  for (const name of TABLE_NAMES) if (name in all) check(name, all[name], listOf(record));
  const { setups: _, ...problem } = all;
  return { ...problem, resources: resourcesOf(all) } as ScheduleProblem;
}
