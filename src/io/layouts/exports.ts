// What particular systems write.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { isRecord } from '../../core/options.js';
import { show, showList } from '../../core/text.js';
import { cellsOf, type Sheet, selectRecords } from '../formats/sheet.js';
import { type Cell, checkSize, type Table, tableOfColumns } from '../table.js';
import { isTimeText } from '../times/time-header.js';
import { tableBelow } from '../to-table.js';
import { warnOfPartialReply } from './lists.js';

const INFLUX_BOOKKEEPING = ['', 'result', 'table', '_start', '_stop'];

/** The CSV of a Flux query. Each of its tables may have annotations and a header of its own. */
export function influx(sheet: Sheet): Table | undefined {
  const isHeader = (record: number): boolean =>
    sheet.width(record) < 1000 &&
    ['_time', 'result', 'table'].every((name) => cellsOf(sheet, record).includes(name));
  const isError = (record: number): boolean =>
    sheet.width(record) < 5 && /^,?error,reference$/.test(cellsOf(sheet, record).join());
  // An error ends the reply, also after rows have been sent.
  const last = sheet.recordCount - 1;
  if (last > 0 && isError(last - 1)) throw failedQuery('InfluxDB', cellsOf(sheet, last).find(Boolean));
  const first = range(Math.min(sheet.recordCount, 20)).find(isHeader);
  if (first === undefined) return undefined;
  const columns = new Map<string, Cell[]>();
  const records: number[] = [];
  let header: string[] = [];
  for (let record = first; record < sheet.recordCount; record++) {
    if (isHeader(record)) header = cellsOf(sheet, record).map(String);
    else if (!String(sheet.cell(record, 0)).startsWith('#')) {
      for (const [column, name] of header.entries()) {
        if (INFLUX_BOOKKEEPING.includes(name)) continue;
        const cells = columns.get(name) ?? [];
        cells[records.length] = sheet.cell(record, column);
        columns.set(name, cells);
      }
      records.push(record);
      checkSize(records.length, columns.size);
    }
  }
  const filled = [...columns].map(
    ([name, cells]): Named => [name, Array.from(records, (_, row) => cells[row] ?? '')],
  );
  const table = columns.has('_value') ? labelled(filled, ['_time', '_value']) : tableOfColumns(filled);
  return { ...table, where: (row) => sheet.where(records[row]) };
}

/** The Office for National Statistics puts a line for each fact about the series between its title and its values. */
export function statisticsOffice(sheet: Sheet): Table | undefined {
  if (sheet.recordCount < 3 || sheet.cell(0, 0) !== 'Title' || sheet.cell(1, 0) !== 'CDID') return undefined;
  const all = range(sheet.recordCount);
  const first = all.findIndex((record) => isTimeText(String(sheet.cell(record, 0))));
  if (first < 0) return undefined;
  return tableBelow(
    selectRecords(sheet, all.slice(first)),
    ['time', ...cellsOf(sheet, 0).slice(1).map(String)],
    0,
  );
}

/** The answer of Prometheus to a range query. */
export function prometheus(json: unknown): Table | undefined {
  if (!isRecord(json)) return undefined;
  if (json.status === 'error' && json.errorType !== undefined) throw failedQuery('Prometheus', json.error);
  const result = isRecord(json.data) && json.data.resultType === 'matrix' && json.data.result;
  if (!Array.isArray(result) || !result.every((one) => Array.isArray(one?.values))) return undefined;
  if (Array.isArray(json.warnings) && json.warnings.length > 0)
    warnOfPartialReply(`Prometheus warns of ${showList(json.warnings, 3)}`);
  else if (json.isPartial === true) warnOfPartialReply('it is marked as partial');
  return stack(
    result.map(({ metric, values }) => ({ labels: metric, names: ['time', 'value'], rows: values })),
  );
}

/** The answer of InfluxDB to an InfluxQL query, whole or in chunks. */
export function influxJson(json: unknown): Table | undefined {
  if (isRecord(json) && Object.keys(json).join() === 'error' && typeof json.error === 'string')
    throw failedQuery('The server', json.error);
  const chunks = [json].flat();
  if (!chunks.every((chunk) => isRecord(chunk) && Array.isArray(chunk.results))) return undefined;
  const results = (chunks as { results: InfluxResult[] }[]).flatMap((chunk) => chunk.results);
  const failed = results.find((one) => one?.error !== undefined && one.statement_id !== undefined);
  if (failed) throw failedQuery('InfluxDB', failed.error);
  if (results.length > 0 && results.every((one) => Object.keys(one ?? {}).join() === 'statement_id'))
    throw new LagcastError('TOO_SHORT', 'The query found no rows. Check its measurement and its times.');
  const series = results.flatMap((one) => one?.series ?? []);
  if (series.length === 0 || !series.every((one) => Array.isArray(one?.columns) && Array.isArray(one.values)))
    return undefined;
  // Every chunk of a statement but its last is marked as partial too.
  const lasts = new Map(results.map((one) => [one?.statement_id, one]));
  if ([...lasts.values()].some((one) => one?.partial || one?.series?.at(-1)?.partial))
    warnOfPartialReply('InfluxDB marks it as partial, as it does at its max-row-limit');
  return stack(
    series.map(({ name, tags, columns, values }) => ({
      labels: { name, ...tags },
      names: columns,
      rows: values,
    })),
  );
}

interface InfluxResult {
  readonly statement_id?: number;
  readonly error?: string;
  readonly partial?: boolean;
  readonly series?: {
    name: string;
    tags?: object;
    columns: string[];
    values: unknown[][];
    partial?: boolean;
  }[];
}

function failedQuery(system: string, reason: unknown): LagcastError {
  const text = typeof reason === 'string' ? JSON.stringify(reason.slice(0, 500)) : show(reason);
  return new LagcastError(
    'INVALID_FILE',
    `${system} replied with an error: ${text}. Correct the query, and run it again.`,
  );
}

type Named = [string, unknown[]];

/** Series that each have labels and rows, as one long table. */
function stack(all: { labels?: Record<string, unknown>; names: string[]; rows: unknown[][] }[]): Table {
  const names = [...new Set(all.flatMap((one) => one.names))];
  const labels = [...new Set(all.flatMap((one) => Object.keys(one.labels ?? {})))];
  checkSize(
    all.reduce((count, { rows }) => count + rows.length, 0),
    names.length + labels.length,
  );
  const columns = [
    ...names.map(
      (name): Named => [
        String(name),
        all.flatMap((one) => one.rows.map((row) => row?.[one.names.indexOf(name)])),
      ],
    ),
    ...labels.map(
      (label): Named => [
        names.includes(label) ? `${label} label` : label,
        all.flatMap((one) => one.rows.map(() => one.labels?.[label] ?? '')),
      ],
    ),
  ];
  return labelled(columns, names);
}

/** Every column but `data` is a label. Those that differ between rows name the series, and the others are left out. */
function labelled(columns: Named[], data: readonly string[]): Table {
  const ids = columns
    .filter(([name, cells]) => !data.includes(name) && cells.some((cell) => cell !== cells[0]))
    .map(([name, cells]): Named => [name, cells.map((cell) => (cell === '' ? 'none' : cell))]);
  const table = tableOfColumns([...columns.filter(([name]) => data.includes(name)), ...ids]);
  return { ...table, idColumns: ids.length > 0 ? table.names.slice(-ids.length) : undefined };
}
