import { LagcastError, withContext } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import {
  check,
  checkOptions,
  either,
  instanceOf,
  listOf,
  number,
  record,
  recordOf,
  required,
  text,
} from '../core/options.js';
import { findName, show, suggest } from '../core/text.js';
import { warn, warningLimit } from '../core/warnings.js';
import { isPanel } from '../evaluation/track.js';
import { Forecaster } from '../forecaster/forecaster.js';
import { futureOf, type Horizon } from '../forecaster/origins.js';
import { type Exog, exogLookup } from '../forecaster/tracks.js';
import { overlay } from '../series/align.js';
import { type Column, toColumn } from '../series/column.js';
import { Frame } from '../series/frame.js';
import type { TimeIndex } from '../series/time-index.js';
import { changeRules, checkOneOf, spanOf, type ValueChange } from './changes.js';
import { isBound } from './columns.js';
import { type ForecastTableOptions, forecastTable, forecastTableRules } from './forecast-table.js';
import type { ForecastTable } from './table.js';

/** A change to the future values of a covariate. */
export interface CovariateChange extends Omit<ValueChange, 'set'> {
  readonly column: string;
  /** Replaces each value. A column of text takes a label. */
  readonly set?: number | string;
}

export interface WhatIfOptions extends ForecastTableOptions {
  /** By name: changes to `exog`, or a table whose values take the place of its own. */
  readonly scenarios: Readonly<Record<string, readonly CovariateChange[] | Exog>>;
}

/** The name of the forecast with `exog` as it is. */
export const BASE = 'base';

/** The forecasts of one fit under each named scenario of future covariates, after that of `exog` as it is, which is `base`. */
export function whatIf(
  forecaster: Forecaster,
  steps: Horizon,
  options: WhatIfOptions,
): Map<string, ForecastTable> {
  check('The first argument of whatIf', forecaster, instanceOf(Forecaster));
  const { scenarios, ...request } = checkOptions('whatIf', options, {
    ...forecastTableRules(),
    scenarios: required(recordOf(either(listOf(record), forecastTableRules().exog))),
  });
  const { training } = forecaster.fitted;
  if (!training.some(({ exog }) => exog))
    throw new LagcastError(
      'MISSING_EXOG',
      'The model was fitted without covariates, so no scenario would change it. Give them as exog.',
    );
  const { levels, quantiles, paths, gap, localClock, ...inputs } = request;
  const origins = forecaster.originsOf(steps, inputs);
  const baseOf = exogLookup(request.exog);
  // A hierarchy works out the covariates of its sums.
  const bottom = forecaster.setup.structure?.bottom;
  const own = origins.filter(({ track }) => !bottom || bottom.includes(track.id));
  const names = own.map(({ track }) => track.id || track.series.name);
  const columns = [...new Set(training.flatMap(({ exog }) => exog?.columns ?? []))];
  const exogUnder = (scenario: WhatIfOptions['scenarios'][string]): Exog => {
    const changes = Array.isArray(scenario)
      ? scenario.map((change, i) => checkChange(change, i, columns, names))
      : undefined;
    const topOf = changes ? undefined : exogLookup(scenario as Exog);
    const tables = own.flatMap((origin, i) => {
      const { id } = origin.track;
      const [base, top] = [baseOf(id), topOf?.(id)];
      const stray = top?.columns.find((name) => !columns.includes(name));
      if (stray !== undefined) throw unknownColumn(stray, columns);
      const mine = changes?.filter(({ series = names[i] }) => series === names[i]) ?? [];
      const table =
        base && top ? overlay(base, top) : (top ?? (base && changed(base, futureOf(origin), mine)));
      return table ? [[id, table] as const] : [];
    });
    if (tables.length > 0) return isPanel(training) ? Object.fromEntries(tables) : tables[0][1];
    throw new LagcastError('MISSING_EXOG', 'There are no future covariates to change. Give them as exog.');
  };
  const results = jsonMap<ForecastTable>([]);
  if (request.exog && !Object.hasOwn(scenarios, BASE))
    results.set(BASE, forecastTable(forecaster, steps, request));
  const once = warningLimit(1);
  for (const [name, scenario] of Object.entries(scenarios)) {
    const table = withContext(`Scenario ${show(name)}`, () => {
      const exog = exogUnder(scenario);
      return once(() => forecastTable(forecaster, steps, { ...request, exog }));
    });
    const base = results.get(BASE);
    if (base && [...table].every(([id, frame]) => isSame(frame, base.get(id))))
      warn(
        'INPUT_IGNORED',
        `Scenario ${show(name)} changes no forecast. Its values are those of the base, or the model found no effect of them.`,
      );
    results.set(name, table);
  }
  return results;
}

/** One table with a column for each scenario, and `name_lo80` and so on for its bounds. */
export function sideBySide(scenarios: ReadonlyMap<string, ForecastTable>): ForecastTable {
  const [first] = scenarios.values();
  return jsonMap(
    Array.from(first, ([id, frame]) => {
      const columns = [...scenarios].flatMap(([name, table]) =>
        frame.columns
          .filter((column) => column === 'forecast' || isBound(column))
          .map((column): [string, Column] => [
            column === 'forecast' ? name : `${name}_${column}`,
            (table.get(id) as Frame).series(column),
          ]),
      );
      const marks = frame.columns.filter((name) => name === 'partial' && !scenarios.has(name));
      return [
        id,
        new Frame(frame.index, [
          ...columns,
          ...marks.map((name): [string, Column] => [name, frame.series(name)]),
        ]),
      ];
    }),
  );
}

function checkChange(
  given: CovariateChange,
  position: number,
  columns: readonly string[],
  ids: readonly string[],
): CovariateChange {
  const title = `Change ${position + 1}`;
  const change = checkOptions(title, given, {
    ...changeRules(),
    column: required(text),
    set: either(number(), text),
  });
  checkOneOf(title, change, ['factor', 'add', 'set']);
  const column = findName(change.column, columns);
  if (column === undefined) throw unknownColumn(change.column, columns);
  if (change.series === undefined) return { ...change, column };
  const series = findName(change.series, ids);
  if (series !== undefined) return { ...change, column, series };
  throw new LagcastError(
    'UNKNOWN_SERIES',
    `There is no series ${show(change.series)}. ${suggest(change.series, ids)}`,
  );
}

function unknownColumn(name: string, columns: readonly string[]): LagcastError {
  return new LagcastError(
    'UNKNOWN_COLUMN',
    `The model has no covariate ${show(name)}. ${suggest(name, columns)}`,
  );
}

/** The past stays as it was. */
function changed(exog: Frame, future: TimeIndex, changes: readonly CovariateChange[]): Frame {
  const first = exog.index.floorPosition(future.timeAt(-1)) + 1;
  const columns = exog.columns.map((name): [string, Column] => {
    const series = exog.series(name);
    const own = changes.filter(({ column }) => column === name);
    if (own.length === 0) return [name, series];
    const cells = series.toArray();
    for (const { from, to, factor = 1, add = 0, set } of own) {
      if (series.categories ? set === undefined : typeof set === 'string')
        throw new LagcastError(
          'INVALID_VALUE',
          `${show(name)} holds ${series.categories ? 'text. Set it to a label' : `numbers, not ${show(set)}. Give a number`}.`,
        );
      const [start, end] = spanOf({ from, to }, future);
      for (let row = Math.max(first, 0); row < cells.length; row++) {
        const [time, cell] = [exog.index.timeAt(row), cells[row]];
        if (time < start || time >= end) continue;
        cells[row] = series.categories
          ? String(set)
          : (set ?? (cell === null ? null : Number(cell) * factor + add));
      }
    }
    return [name, toColumn(name, cells)];
  });
  return new Frame(exog.index, columns);
}

function isSame(frame: Frame, other: Frame | undefined): boolean {
  const values = other?.series('forecast').values;
  return frame.series('forecast').values.every((value, row) => value === values?.[row]);
}
