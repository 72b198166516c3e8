// What particular systems write.
import { range } from '../../core/numeric.js';
import { isRecord } from '../../core/options.js';
import { cellsOf, type Sheet, selectRecords } from '../formats/sheet.js';
import { type Cell, checkSize, type Table, tableOfColumns } from '../table.js';
import { isTimeText } from '../times/time-header.js';
import { tableBelow } from '../to-table.js';

const INFLUX_BOOKKEEPING = ['', 'result', 'table', '_start', '_stop'];

/** The CSV of a Flux query. Each of its tables may have annotations and a header of its own. */
export function influx(sheet: Sheet): Table | undefined {
  const isHeader = (record: number): boolean =>
    sheet.width(record) < 1000 &&
    ['_time', 'result', 'table'].every((name) => cellsOf(sheet, record).includes(name));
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
  const result =
    isRecord(json) && isRecord(json.data) && json.data.resultType === 'matrix' && json.data.result;
  if (!Array.isArray(result) || !result.every((one) => Array.isArray(one?.values))) return undefined;
  return stack(
    result.map(({ metric, values }) => ({ labels: metric, names: ['time', 'value'], rows: values })),
  );
}

/** The answer of InfluxDB to an InfluxQL query. */
export function influxJson(json: unknown): Table | undefined {
  const series = isRecord(json) && Array.isArray(json.results) && json.results.flatMap((one) => one?.series);
  if (
    !series ||
    series.length === 0 ||
    !series.every((one) => Array.isArray(one?.columns) && Array.isArray(one.values))
  )
    return undefined;
  return stack(
    series.map(({ name, tags, columns, values }) => ({
      labels: { name, ...tags },
      names: columns,
      rows: values,
    })),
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
