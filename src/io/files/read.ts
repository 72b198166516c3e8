import { latin1Text } from '../../core/bytes.js';
import { inContext, LagcastError, withContext } from '../../core/errors.js';
import { check, checkOptions } from '../../core/options.js';
import type { Frame } from '../../series/frame.js';
import type { Panel } from '../../series/panel.js';
import { Dataset } from '../dataset.js';
import { decodeText } from '../formats/decode.js';
import { parseDelimited } from '../formats/delimited.js';
import { parseJson } from '../formats/json.js';
import type { Sheet } from '../formats/sheet.js';
import { isTsf, parseTsf } from '../formats/tsf.js';
import { chooseEntry, zipEntries } from '../formats/zip.js';
import { tableOfNamed, tableOfSheet } from '../layouts/index.js';
import { severalTablesError } from '../layouts/several-tables.js';
import { type PanelOptions, type ReadOptions, readRules } from '../options.js';
import type { Table } from '../table.js';
import { toTable } from '../to-table.js';
import { describeSource, loadBytes, type Source, sourceRule } from './source.js';

/**
 * Reads CSV, TSV, JSON, JSON Lines, Parquet, xlsx or .tsf, compressed or not, and finds its time column and frequency. A long
 * table (`unique_id, ds, y`) gets a column for each id.
 */
export async function readFrame(source: Source, options: ReadOptions = {}): Promise<Frame> {
  return withTimeTable(source, checkOptions('readFrame', options, readRules), (table, checked) =>
    new Dataset(table, checked, false).toFrame(),
  );
}

/** Reads many series: one for each id of a long table, or for each numeric column of a wide one. */
export async function readPanel(source: Source, options: PanelOptions = {}): Promise<Panel> {
  return withTimeTable(source, checkOptions('readPanel', options, readRules), (table, checked) =>
    new Dataset(table, checked, true).toPanel(),
  );
}

/** Reads every column of a long table, as a Frame for each id: the shape that `exog` takes for a panel. */
export async function readFrames(source: Source, options: ReadOptions = {}): Promise<Record<string, Frame>> {
  return withTimeTable(source, checkOptions('readFrames', options, readRules), (table, checked) => {
    const dataset = new Dataset(table, checked, true);
    if (dataset.isLong) return Object.fromEntries(dataset.toFrames());
    throw new LagcastError('UNKNOWN_COLUMN', 'No column names the series. Set idColumn, or use readFrame.');
  });
}

/** Loads a source and hands its table to `use`, as it is laid out. Errors from either name the source. */
export function withTable<T>(
  source: Source,
  options: ReadOptions,
  use: (table: Table, options: ReadOptions) => T,
): Promise<T> {
  return withContent(source, options, (content) =>
    use('names' in content ? content : toTable(content), options),
  );
}

/** `withTable` for series. Whatever the layout, the table that `use` gets has its times down the rows. */
export function withTimeTable<T>(
  source: Source,
  options: ReadOptions,
  use: (table: Table, options: ReadOptions) => T,
): Promise<T> {
  return withContent(source, options, (content) => {
    if ('names' in content) return use(tableOfNamed(content, options), options);
    try {
      return use(tableOfSheet(content, options), options);
    } catch (error) {
      const mayBeSeveral =
        error instanceof LagcastError && error.code !== 'TOO_LARGE' && options.table === undefined;
      throw (mayBeSeveral && severalTablesError(content)) || error;
    }
  });
}

async function withContent<T>(
  source: Source,
  options: ReadOptions,
  use: (content: Table | Sheet) => T,
): Promise<T> {
  check('The source', source, sourceRule);
  const name = describeSource(source);
  const content = await load(source, name, options).catch((error) => {
    throw error.code === 'FILE_ACCESS' ? error : inContext(name, error);
  });
  return withContext(name, () => use(content));
}

async function load(
  source: Source,
  name: string,
  options: ReadOptions,
  isUnzipped = false,
): Promise<Table | Sheet> {
  const bytes = await loadBytes(source);
  const magic = latin1Text(bytes.subarray(0, 4));
  if (magic === '\xd0\xcf\x11\xe0') {
    throw new LagcastError(
      'UNSUPPORTED',
      'It is an old or encrypted Excel workbook. Save it as plain xlsx or CSV.',
    );
  }
  const entries = magic === 'PK\x03\x04' ? zipEntries(bytes) : undefined;
  if (entries?.some((entry) => entry.name === 'content.xml'))
    throw new LagcastError('UNSUPPORTED', 'It is an OpenDocument file. Save it as xlsx or CSV.');
  if (entries && !entries.some((entry) => /^xl\/|^\[Content_Types\]\.xml$/.test(entry.name))) {
    if (isUnzipped) throw new LagcastError('UNSUPPORTED', 'It is a zip within a zip. Unzip it first.');
    const entry = chooseEntry(entries, options.sheet);
    const sheet = entry.name.endsWith(String(options.sheet)) ? undefined : options.sheet;
    return load(await entry.unpack(), entry.name, { ...options, sheet }, true);
  }
  const format = options.format ?? (magic === 'PAR1' ? 'parquet' : entries ? 'xlsx' : undefined);
  if (format === 'parquet') return (await import('../formats/parquet.js')).parseParquet(bytes);
  if (format === 'xlsx') return (await import('../formats/xlsx.js')).parseWorkbook(bytes, options.sheet);
  const text = await decodeText(bytes, options.encoding);
  const looksLikeJson = /\.(?:nd)?jsonl?(?:\.gz)?$/i.test(name) || /^\s*(?:\{|\[\s*[[{\]])/.test(text);
  if (format ? format === 'json' : looksLikeJson) return parseJson(text, options);
  if (!format && isTsf(text)) return parseTsf(text, options);
  return parseDelimited(text, options.delimiter);
}
