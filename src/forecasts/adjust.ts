import { LagcastError, withContext } from '../core/errors.js';
import { clamp, gather, groupBy, sum } from '../core/numeric.js';
import { check, checkOptions, either, listOf, number, oneOf, record } from '../core/options.js';
import { findName, show, showList, suggest } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { type Structure, structures, TOTAL } from '../forecaster/hierarchy/structure.js';
import type { Frame } from '../series/frame.js';
import { changeRules, checkOneOf, spanOf, type ValueChange } from './changes.js';
import { isBound, isPath, UNNAMED } from './columns.js';
import { checkLevels, type LevelOptions, levelRules, levelsOf } from './levels.js';
import { floorOf, moved, Parts } from './parts.js';
import { meetPins, type Pin, spread } from './pins.js';
import {
  type Forecasts,
  type ForecastTable,
  inFormOf,
  type SameForm,
  singleIssueOf,
  valuesOf,
  withColumns,
} from './table.js';

export interface Adjustment extends ValueChange {
  /** What the values from `from` through `to` are to add up to. They keep their proportions. */
  readonly total?: number;
}

export interface AdjustOptions extends LevelOptions {
  /** The least that a bottom series can be. Default: 0, unless a forecast or a bound of it is lower. */
  readonly min?: number;
}

export const ADJUSTMENT_KINDS = ['factor', 'add', 'set', 'total'] as const;

/** Forecasts that were rounded for a file still add up to within this share. */
const ROUNDING = 1e-4;

/** A value that is set takes its spread along in proportion, but 0.01 set to 100 would get absurd bounds. */
const MOST_WIDENING = 4;

/** An adjustment to one series, and the cells that it reaches. */
interface Placed {
  readonly change: Adjustment;
  readonly name: string;
  readonly id: string;
  readonly cells: readonly number[];
}

/**
 * Changes forecasts by judgement, at any level of a hierarchy. Factors and additions apply in their order, and then every
 * `set` and `total` holds. Sums still add up, intervals follow, and a table keeps the old forecast as `unadjusted`.
 */
export function adjust<Given extends Forecasts>(
  forecasts: Given,
  changes: readonly Adjustment[],
  options: AdjustOptions = {},
): SameForm<Given> {
  const rules = { ...levelRules(), min: either(number(), oneOf(-Infinity)) };
  const { min, ...levels } = checkOptions('adjust', options, rules);
  check('The changes of adjust', changes, listOf(record));
  const table = singleIssueOf('adjust', forecasts);
  const named = changes.flatMap(({ series }) => (typeof series === 'string' ? [series] : []));
  const structure = coherentLevels(
    table,
    levelsOf(forecasts, [...table.keys()], levels, named),
    forecasts,
    levels,
  );
  const parts = new Parts(table, structure);
  const floors = parts.frames.map((frame) => min ?? floorOf(frame));
  const floorAt = (cell: number): number => floors[parts.owners[cell]];
  const placed = changes.flatMap((change, i) => place(change, i + 1, parts, structure, named));
  const { values, scales } = applied(placed, parts, floorAt, structure);

  const paths = new Map(
    parts.paths.map((name) => [name, moved(parts.column(name), [parts.values, values], floorAt, scales)]),
  );
  // A sum's spread changes as its parts' do, by their sizes. The smallest weight keeps parts of 0 from dividing by it.
  const sizes = parts.values.map((value) => Math.abs(value) + 1e-300);
  const weighted = sizes.map((size, cell) => size * scales[cell]);
  const touched = values.map((value, cell) => Number(value !== parts.values[cell] || scales[cell] !== 1));
  const adjusted = (id: string, frame: Frame<number>): Frame<number> => {
    const add = parts.adder(id, frame.index);
    const before = frame.series('forecast').values;
    const [isTouched, sums, size] = [touched, values, sizes].map(add);
    const after = before.map((value, row) => (isTouched[row] > 0 ? sums[row] : value));
    const own = add(weighted).map((value, row) => (isTouched[row] > 0 ? value / size[row] : 1));
    const floor =
      structure.bottom.length > 1 && min ? Math.min(min, floorOf(frame)) : (min ?? floorOf(frame));
    const outcomes = frame.columns.filter((name) => isBound(name) || isPath(name));
    return withColumns(frame, [
      ['forecast', after],
      ...outcomes.map((name): [string, Float64Array] => {
        const path = paths.get(name);
        return [name, path ? add(path) : moved(frame.series(name).values, [before, after], () => floor, own)];
      }),
      ['unadjusted', valuesOf(frame, 'unadjusted') ?? before],
    ]);
  };
  const result = inFormOf(forecasts, new Map(Array.from(table, ([id, frame]) => [id, adjusted(id, frame)])));
  structures.set(result, structure);
  return result;
}

/** A series that is only called `total`, and is not the sum of the others, is one like any other. */
function coherentLevels(
  table: ForecastTable,
  structure: Structure,
  given: object,
  { groups }: LevelOptions,
): Structure {
  checkLevels(structure, [...table.keys()]);
  const parts = new Parts(table, structure);
  const sizes = parts.values.map(Math.abs);
  for (const { id } of structure.sums) {
    const frame = table.get(id);
    if (!frame) continue;
    const [sums, size] = [parts.values, sizes].map(parts.adder(id, frame.index));
    const row = frame
      .series('forecast')
      .values.findIndex((value, i) => Math.abs(value - sums[i]) > ROUNDING * size[i]);
    if (row < 0) continue;
    if (groups || structures.has(given) || structure.sums.length > 1)
      throw new LagcastError(
        'SHAPE_MISMATCH',
        `The forecast of ${show(id)} at ${frame.index.label(row)} is not the sum of its parts. Reconcile the forecasts first.`,
      );
    warn(
      'INPUT_ADJUSTED',
      `${show(TOTAL)} is not the sum of the other series, so it is adjusted apart from them.`,
    );
    return { bottom: [...table.keys()], sums: [], ids: [...table.keys()] };
  }
  return structure;
}

function place(
  given: Adjustment,
  position: number,
  parts: Parts,
  { bottom, ids }: Structure,
  named: readonly string[],
): Placed[] {
  const title = `Adjustment ${position}`;
  const change = checkOptions(title, given, { ...changeRules(), total: number() });
  checkOneOf(title, change, ADJUSTMENT_KINDS);
  const { series } = change;
  const isOnly = series === undefined || (bottom[0] === UNNAMED && series === named[0]);
  const found = isOnly ? undefined : findName(series, ids);
  if (!isOnly && found === undefined)
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `${title} is for ${show(series)}, which has no forecast. ${bottom[0] === UNNAMED ? 'These are of one series.' : suggest(series, ids)}`,
    );
  if (isOnly && bottom.length > 1 && change.factor === undefined && change.set !== 0)
    throw new LagcastError(
      'INVALID_OPTION',
      `${title} names no series. Name one, or ${show(TOTAL)} for their sum.`,
    );
  const [start, end] = withContext(title, () => spanOf(change, parts.index));
  const placed = (found === undefined ? bottom : [found])
    .map((id) => ({
      change,
      id,
      name: `${position}${id === UNNAMED ? '' : ` (${show(id)})`}`,
      cells: parts.cellsOf(id, start, end),
    }))
    .filter(({ cells }) => cells.length > 0);
  const { index } = parts.frames[Math.max(0, bottom.indexOf(found ?? ''))];
  const extent = `${index.label(0)} to ${index.label(index.length - 1)}`;
  // A standing list of adjustments outlives the horizon of any one week.
  if (placed.length === 0)
    warn('INPUT_IGNORED', `${title} lies outside the forecasts, which run from ${extent}.`);
  const isCut =
    index.freq &&
    ((start > -Infinity && start <= index.timeAt(-1)) ||
      (end < Infinity && end > index.timeAt(index.length)));
  if (change.total !== undefined && placed.length > 0 && isCut)
    throw new LagcastError(
      'INVALID_OPTION',
      `${title} is a total for more than the forecasts, which run from ${extent}. Give the total of those times, or forecast further.`,
    );
  return placed;
}

/** The new value of each cell, and by how much its spread is multiplied. */
function applied(
  placed: readonly Placed[],
  parts: Parts,
  floorAt: (cell: number) => number,
  { bottom }: Structure,
): { values: Float64Array; scales: Float64Array } {
  const values = parts.values.slice();
  const scales = values.map(() => 1);
  const byTime = (cells: readonly number[]): Map<number, number[]> =>
    groupBy(cells, (cell) => parts.times[cell]);
  const pins = placed.flatMap(({ change: { set, total }, name, id, cells }): Pin[] => {
    const pin = { sources: [name], place: id === UNNAMED ? 'the series' : show(id) };
    if (total !== undefined) return [{ ...pin, cells, target: total }];
    if (set === undefined) return [];
    return Array.from(byTime(cells), ([time, own]) => ({
      ...pin,
      cells: own,
      target: set,
      place: `${pin.place} at ${parts.index.label(parts.index.indexOf(time))}`,
    }));
  });
  const setBy = new Map(
    pins.flatMap(({ cells, target, sources }) =>
      cells.length === 1 || target === 0 ? cells.map((cell) => [cell, sources[0]] as const) : [],
    ),
  );
  const held = new Set<string>();
  for (const { change, name, id, cells } of placed) {
    const { factor, add } = change;
    if (factor === undefined && add === undefined) continue;
    const free = cells.filter((cell) => !setBy.has(cell));
    if (free.length === 0 && (change.series !== undefined || bottom.length === 1))
      throw new LagcastError(
        'INFEASIBLE',
        `The adjustments ${name} and ${setBy.get(cells[0])} contradict each other: one changes only values that the other sets. Change or remove one.`,
      );
    for (const cell of free)
      [values[cell], scales[cell]] = [values[cell] * (factor ?? 1), scales[cell] * (factor ?? 1)];
    if (add !== undefined) for (const own of byTime(free).values()) spread(values, own, add);
    for (const cell of free) {
      if (values[cell] >= floorAt(cell) || parts.values[cell] < floorAt(cell)) continue;
      values[cell] = floorAt(cell);
      held.add(id);
    }
  }
  if (held.size > 0)
    warn(
      'INPUT_ADJUSTED',
      `The adjustments would take ${held.has(UNNAMED) ? 'the series' : showList([...held], 5)} below the least that it can be, and stop there. To go lower, set min.`,
    );
  const unpinned = values.slice();
  meetPins(values, pins, floorAt);
  for (const { cells, target } of pins) {
    const isEnd = target === 0 && sum(gather(values, cells).map(Math.abs)) === 0;
    for (const cell of cells) {
      const isNeverNegative = floorAt(cell) >= 0;
      if (isEnd && isNeverNegative) scales[cell] = 0;
      else if (unpinned[cell] > 0 && isNeverNegative)
        scales[cell] *= clamp(values[cell] / unpinned[cell], 0, MOST_WIDENING);
      unpinned[cell] = values[cell];
    }
  }
  return { values, scales };
}
