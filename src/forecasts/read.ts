// Forecasts from a table: as `lagcast forecast` prints them, or as another tool does.
import { LagcastError, withContext } from '../core/errors.js';
import { gather, groupBy, range } from '../core/numeric.js';
import { findName, show, showList } from '../core/text.js';
import { warningLimit } from '../core/warnings.js';
import { unless } from '../evaluation/scoring.js';
import { ColumnReader } from '../io/cell-types.js';
import { groupRows } from '../io/ids.js';
import type { TableOptions } from '../io/options.js';
import { columnOf, selectColumns, type Table } from '../io/table.js';
import { readTimeColumn } from '../io/times/time-column.js';
import { type Column, takeRows } from '../series/column.js';
import { Frame } from '../series/frame.js';
import { placeOnGrid, type WrittenTimes } from '../series/place.js';
import { isBound, isPath, UNNAMED } from './columns.js';

const IDS = ['series', 'unique_id', 'item_id', 'id'];
const POINTS = ['forecast', 'yhat', 'prediction', 'predicted', 'pred', 'mean', '.mean', 'value'];
/** The last time that a forecast knew. */
const ORIGINS = ['origin', 'cutoff'];
const LABELS = ['model', 'version', 'issued'];
const KEPT = ['step', 'unadjusted', 'partial'];
/** Columns that are about the outcome or the folds, and so are never the forecast. */
const OTHERS = ['y', 'actual', 'fold', 'column1', 'Unnamed: 0'];

/** By id, the value of each id column, where a table has several. */
export const keysOfTable: WeakMap<object, Record<string, Record<string, string>>> = new WeakMap();

/** `valueColumn` names the column of forecasts. */
export function forecastsOfTable(table: Table, options: TableOptions): Map<string, Frame<number>> {
  const reader = new ColumnReader(table, options);
  const named = (names: readonly string[]): string[] =>
    names.flatMap((name) => findName(name, table.names) ?? []);
  const at = (name: string): number => columnOf(table, name);
  const [origin] = named(ORIGINS);
  const labels = named(LABELS);
  const timed = selectColumns(
    table,
    range(table.names.length).filter((j) => ![origin, ...labels, ...named(KEPT)].includes(table.names[j])),
  );
  const time = readTimeColumn(timed, new ColumnReader(timed, options), {
    ...options,
    timeColumn: options.timeColumn ?? table.timeColumn ?? named(['time', 'ds'])[0],
  });
  const rest = timed.names.filter((_, j) => !time.columns.includes(j));
  const given = options.idColumn ?? table.idColumns ?? named(IDS)[0];
  const ids = (given ? [given].flat() : rest.filter((name) => reader.isText(at(name)))).map(at);
  const numeric = rest.filter((name) => !ids.includes(at(name)) && !reader.isText(at(name)));
  const point =
    options.valueColumn === undefined ? pointColumn(numeric) : table.names[at(options.valueColumn)];
  const numbers = (name: string): Column => ({ values: reader.numbers(at(name)) });
  const columnsOf = (name: string): [string, Column][] => [
    ['forecast', numbers(name)],
    ...numeric.flatMap((other): [string, Column][] => {
      const bound = boundName(other, name);
      return bound ? [[bound, numbers(other)]] : [];
    }),
    ...named(KEPT).map((kept): [string, Column] => [kept.toLowerCase(), numbers(kept)]),
    ...labels.map((label): [string, Column] => [label.toLowerCase(), reader.labels(at(label), false)]),
    ...(origin === undefined ? [] : [['origin', originsOf(table, origin, options)] as [string, Column]]),
  ];
  const frame = (columns: [string, Column][], rows: readonly number[]): Frame<number> =>
    frameAt(time.times, columns, rows, table, options);
  const all = range(table.rowCount);
  if (point === undefined) {
    const candidates = numeric.filter(mayBePoint);
    if (ids.length === 0 && origin === undefined && candidates.length > 0)
      return new Map(candidates.map((name) => [name, frame(columnsOf(name), all)]));
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      candidates.length > 0
        ? `The forecasts could be in any of ${showList(candidates)}. Name one with forecastColumn.`
        : `None of the columns ${showList(table.names)} holds forecasts. Add one called "forecast".`,
    );
  }
  const columns = columnsOf(point);
  if (ids.length === 0) return new Map([[UNNAMED, frame(columns, all)]]);
  const groups = groupRows(table, ids).sort((a, b) => a.rows[0] - b.rows[0]);
  const forecasts = new Map(
    groups.map(({ id, rows }) => [id, withContext(`Series ${show(id)}`, () => frame(columns, rows))]),
  );
  if (ids.length > 1)
    keysOfTable.set(forecasts, Object.fromEntries(groups.map(({ id, keys }) => [id, keys])));
  return forecasts;
}

function mayBePoint(name: string): boolean {
  return (
    !OTHERS.includes(name) &&
    !isBound(name) &&
    !isPath(name) &&
    !/[-_](?:lo|hi)[-_]?\d+$|_(?:low|upp)er$/.test(name)
  );
}

function pointColumn(numeric: readonly string[]): string | undefined {
  const usual = POINTS.flatMap((name) => findName(name, numeric) ?? [])[0];
  const candidates = numeric.filter(mayBePoint);
  return (
    usual ??
    (candidates.length === 1 ? candidates[0] : numeric.length === 1 ? numeric[0] : findName('q0.5', numeric))
  );
}

/** Our name for a column of the spread around `point`, such as `lo80` for statsforecast's `ETS-lo-80`. */
function boundName(name: string, point: string): string | undefined {
  if (isBound(name) || isPath(name)) return name;
  if (/^0\.\d+$/.test(name)) return `q${name}`;
  const own = name.startsWith(point) ? name.slice(point.length + 1) : name;
  return /^(lo|hi)[-_]?(\d[\d.]*)$/i.exec(own)?.slice(1).join('').toLowerCase();
}

/** Origins as ISO 8601 text, however the table spells them. */
function originsOf(table: Table, name: string, options: TableOptions): Column {
  const only = selectColumns(table, [columnOf(table, name)]);
  const { times } = readTimeColumn(only, new ColumnReader(only, {}), { ...options, timeColumn: name });
  if (!times.offsets) return { values: times.walls };
  const { walls, offsets } = times;
  const texts = Array.from(walls, (wall, row) =>
    new Date(wall - (offsets[row] || 0)).toISOString().slice(0, Number.isNaN(offsets[row]) ? -1 : undefined),
  );
  const categories = [...groupBy(texts, (text) => text).keys()].sort();
  const codes = new Map(categories.map((text, code) => [text, code]));
  return { values: Float64Array.from(texts, (text) => codes.get(text) as number), categories };
}

/** On a grid if the rows lie on one, and else in the order of their times. */
function frameAt(
  { walls, offsets }: WrittenTimes,
  columns: readonly [string, Column][],
  rows: readonly number[],
  table: Table,
  { timeZone, freq }: TableOptions,
): Frame<number> {
  const times = { walls: gather(walls, rows), offsets: offsets && gather(offsets, rows) };
  const where = (row: number): string => table.where(rows[row]);
  // Instants are all that is compared, so a change of offset is worth no warning.
  const placed = warningLimit(0)(
    () =>
      unless(['TOO_SHORT', 'DUPLICATE_TIME', 'IRREGULAR_TIME'], () =>
        placeOnGrid(times, { timeZone, freq }, where),
      ) ?? placeOnGrid(times, { timeZone, irregular: true }, where),
  );
  const own = placed.rows.map((row) => rows[row]);
  return new Frame(
    placed.index,
    columns.map(([name, column]) => [name, takeRows(column, own)]),
  );
}
