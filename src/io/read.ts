import { inContext, LagcastError, withContext } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { check, checkOptions } from '../core/options.js';
import { firstRepeat, show } from '../core/text.js';
import type { Frame } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import { ColumnReader } from './cell-types.js';
import { Dataset, trimMissing } from './dataset.js';
import { decodeText } from './decode.js';
import { parseDelimited } from './delimited.js';
import { parseJson } from './json.js';
import { type PanelOptions, panelRules, type ReadOptions, readRules } from './options.js';
import { toTable } from './sheet.js';
import { describeSource, loadBytes, type Source, sourceRule } from './source.js';
import type { Table } from './table.js';

/**
 * Reads CSV, TSV, JSON, JSON Lines, Parquet or xlsx, gzipped or not, and finds its time column and frequency. A long
 * table (`unique_id, ds, y`) gets a column for each id.
 */
export async function readFrame(source: Source, options: ReadOptions = {}): Promise<Frame> {
  return withTable(source, checkOptions('readFrame', options, readRules), (table, checked) =>
    new Dataset(table, checked, false).toFrame(),
  );
}

/** Reads many series: one for each id of a long table, or for each numeric column of a wide one. */
export async function readPanel(source: Source, options: PanelOptions = {}): Promise<Panel> {
  return withTable(source, checkOptions('readPanel', options, panelRules), (table, checked) =>
    checked.layout === 'rows' ? panelOfRows(table, checked) : new Dataset(table, checked, true).toPanel(),
  );
}

/** Reads every column of a long table, as a Frame for each id: the shape that `exog` takes for a panel. */
export async function readFrames(source: Source, options: ReadOptions = {}): Promise<Record<string, Frame>> {
  return withTable(source, checkOptions('readFrames', options, readRules), (table, checked) => {
    const dataset = new Dataset(table, checked, true);
    if (dataset.isLong) return Object.fromEntries(dataset.toFrames());
    throw new LagcastError('UNKNOWN_COLUMN', 'No column names the series. Set idColumn, or use readFrame.');
  });
}

/** Loads a source and hands its table to `use`. Errors from either name the source. */
export async function withTable<T>(
  source: Source,
  options: PanelOptions,
  use: (table: Table, options: PanelOptions) => T,
): Promise<T> {
  check('The source', source, sourceRule);
  const name = describeSource(source);
  const table = await loadTable(source, options).catch((error) => {
    throw error.code === 'FILE_ACCESS' ? error : inContext(name, error);
  });
  return withContext(name, () => use(table, options));
}

async function loadTable(source: Source, options: PanelOptions): Promise<Table> {
  const bytes = await loadBytes(source);
  const magic = bytes.toString('latin1', 0, 4);
  const ragged = options.layout === 'rows';
  if (magic === '\xd0\xcf\x11\xe0') {
    throw new LagcastError(
      'UNSUPPORTED',
      'It is an old or encrypted Excel workbook. Save it as plain xlsx or CSV.',
    );
  }
  const format =
    options.format ?? (magic === 'PAR1' ? 'parquet' : magic === 'PK\x03\x04' ? 'xlsx' : undefined);
  if (format === 'parquet') return (await import('./parquet.js')).parseParquet(bytes);
  if (format === 'xlsx')
    return toTable(await (await import('./xlsx.js')).parseWorkbook(bytes, options.sheet), ragged);
  const text = await decodeText(bytes, options.encoding);
  const looksLikeJson =
    /\.(?:nd)?jsonl?(?:\.gz)?$/i.test(describeSource(source)) || /^\s*(?:\{|\[\s*[[{\]])/.test(text);
  if (format ? format === 'json' : looksLikeJson) return parseJson(text);
  return toTable(parseDelimited(text, options.delimiter), ragged);
}

function panelOfRows(table: Table, options: PanelOptions): Panel {
  const ids = range(table.rowCount).map((row) => String(table.cell(row, 0)));
  const repeated = firstRepeat(['', ...ids]);
  if (repeated !== undefined) {
    const where = table.where(ids.lastIndexOf(repeated));
    throw new LagcastError(
      'INVALID_VALUE',
      `The id ${show(repeated)} on ${where} is empty or repeated. Give each row its own.`,
    );
  }
  const turned: Table = {
    ...table,
    names: ids,
    rowCount: table.names.length - 1,
    cell: (position, row) => table.cell(row, position + 1),
    where: (position) => `value ${position + 1}`,
  };
  const reader = new ColumnReader(turned, options);
  return new Panel(ids.map((name, row) => trimMissing(Series.from(reader.numbers(row), { name }))));
}
