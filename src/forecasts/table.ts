// The one table of forecasts: a Frame for each series, with `forecast` and whatever is known of its spread.
import { LagcastError } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import { gather, groupBy, mean, tabulate } from '../core/numeric.js';
import { check, either, instanceOf, type Rule, rule } from '../core/options.js';
import { show } from '../core/text.js';
import { frameOf } from '../features/covariate.js';
import { tableOfRows } from '../io/formats/query-rows.js';
import { type Column, takeRows } from '../series/column.js';
import { Frame, type FrameRecord } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import { TimeIndex } from '../series/time-index.js';
import { isBound, isPath, UNNAMED } from './columns.js';
import { forecastsOfTable } from './read.js';

/** By series: `forecast`, and any of `lo80`, `hi80`, `q0.9`, `path0`, `step` and `unadjusted`. */
export type ForecastTable = Map<string, Frame<number>>;

/** What `predict`, `predictInterval` or `predictPaths` returns, a Frame with a column for each series, or rows of `{ series, time, forecast }`. */
export type Forecasts = Series | Panel | Frame | ReadonlyMap<string, Frame> | readonly object[];

/** Forecasts in the form in which they were given. */
export type SameForm<Given> = Given extends Series
  ? Series<number>
  : Given extends Panel
    ? Panel<number>
    : Given extends Frame
      ? Frame<number>
      : Given extends readonly object[]
        ? FrameRecord[]
        : ForecastTable;

const forecastsRule = (): Rule =>
  either(...[Series, Panel, Frame, Map].map(instanceOf), rule('a list of rows', Array.isArray));

export function tableOf(given: Forecasts): ForecastTable {
  check('The forecasts', given, forecastsRule());
  const table = new Map(entriesOf(given).map(([id, frame]) => [id, withPoint(id, frame)]));
  if ([...table.values()].some(({ length }) => length > 0)) return table;
  throw new LagcastError('TOO_SHORT', 'There are no forecasts. Give at least one row.');
}

/** `tableOf` for work that needs one number for each series and time. */
export function singleIssueOf(owner: string, given: Forecasts): ForecastTable {
  const table = tableOf(given);
  for (const [id, { index }] of table) {
    const row = index.freq ? -1 : index.toArray().findIndex((time, i, all) => time <= all[i - 1]);
    if (row >= 0)
      throw new LagcastError(
        'DUPLICATE_TIME',
        `${describeId(id)} has several forecasts of ${index.label(row)}. Give ${owner} those of one origin.`,
      );
  }
  return table;
}

export function inFormOf<Given extends Forecasts>(given: Given, table: ForecastTable): SameForm<Given> {
  const points = (): Series[] =>
    Array.from(table, ([id, frame]) => new Series(id, frame.index, frame.series('forecast')));
  const form = (): unknown => {
    if (given instanceof Series) return points()[0];
    if (given instanceof Panel) return new Panel(points());
    if (given instanceof Frame && table.has(UNNAMED)) return table.get(UNNAMED);
    if (given instanceof Frame && !given.columns.includes('series'))
      return new Frame(
        given.index,
        points().map((series) => [series.name, series]),
      );
    if (!Array.isArray(given)) return jsonMap(table);
    return [...table].flatMap(([series, frame]) =>
      frame.toRecords().map((row) => (series === UNNAMED ? row : { series, ...row })),
    );
  };
  return form() as SameForm<Given>;
}

/** A frame with some columns replaced, and any new ones at its end. */
export function withColumns(frame: Frame, columns: Iterable<readonly [string, Float64Array]>): Frame<number> {
  const all = new Map<string, Column>(frame.columns.map((name) => [name, frame.series(name)]));
  for (const [name, values] of columns) all.set(name, { values });
  return new Frame(frame.index, all);
}

/** A column's values, if the frame has it. */
export function valuesOf(frame: Frame, name: string): Float64Array | undefined {
  return frame.columns.includes(name) ? frame.series(name).values : undefined;
}

export function describeId(id: string): string {
  return id === UNNAMED ? 'The series' : `Series ${show(id)}`;
}

function entriesOf(given: Forecasts): [string, Frame][] {
  const entry = (series: Series): [string, Frame] => [
    series.name,
    new Frame(series.index, [['forecast', series]]),
  ];
  if (given instanceof Series) return [entry(given)];
  if (given instanceof Panel) return given.ids.map((id) => entry(given.series(id)));
  if (Array.isArray(given)) return given.length > 0 ? [...forecastsOfTable(tableOfRows(given, {}), {})] : [];
  if (!(given instanceof Frame)) return [...(given as ReadonlyMap<string, Frame>)];
  if (!given.columns.some((name) => name === 'forecast' || isBound(name) || isPath(name)))
    return given.columns.map((name) => entry(given.series(name)));
  return given.columns.includes('series') ? splitBySeries(given) : [[UNNAMED, given]];
}

/** The predictions of a panel's backtest. */
function splitBySeries(frame: Frame): [string, Frame][] {
  const ids = frame.series('series').toArray();
  const times = frame.index.toArray();
  const names = frame.columns.filter((name) => name !== 'series');
  return Array.from(
    groupBy(ids.keys(), (row) => String(ids[row])),
    ([id, rows]) => [
      id,
      new Frame(
        TimeIndex.list(gather(times, rows), frame.index.zone),
        names.map((name) => [name, takeRows(frame.series(name), Int32Array.from(rows))]),
      ),
    ],
  );
}

/** Without a `forecast`, the mean of the paths or the median stands for it. */
function withPoint(id: string, frame: Frame): Frame<number> {
  check(`The forecasts of ${show(id)}`, frame, instanceOf(Frame));
  if (frame.columns.includes('forecast')) {
    if (!frame.series('forecast').categories) return frame as Frame<number>;
    throw new LagcastError('INVALID_VALUE', `${describeId(id)} has labels for forecasts. Give numbers.`);
  }
  const paths = frame.columns.filter(isPath).map((name) => frame.series(name).values);
  const point =
    paths.length > 0
      ? tabulate(frame.length, (row) => mean(paths.map((path) => path[row])))
      : valuesOf(frame, 'q0.5');
  if (point)
    return withColumns(
      frameOf(frame.index, [['forecast', point]]),
      frame.columns.map((name) => [name, frame.series(name).values]),
    );
  throw new LagcastError('UNKNOWN_COLUMN', `${describeId(id)} has no column "forecast". Add one.`);
}
