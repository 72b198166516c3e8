// The tables of covariates that a forecaster holds, and how they are kept up to date.
import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { describeTrack, type Track } from '../evaluation/track.js';
import { joinRows, overlay, timelineOf } from '../series/align.js';
import { takeRows } from '../series/column.js';
import { Frame } from '../series/frame.js';
import type { Panel } from '../series/panel.js';

export type TableOption = 'exog' | 'pastExog';

/**
 * The tracks with newer rows laid over the table that is held for each. A series that is not among those `held` starts
 * from the table that all of those share, if they do.
 */
export function withNewer(
  option: TableOption,
  tracks: readonly Track[],
  held: readonly Track[],
  newerOf: (id: string) => Frame | undefined,
): Track[] {
  const tables = new Map(held.map((track) => [track.id, track[option]]));
  const distinct = new Set(tables.values());
  const shared = distinct.size === 1 ? held[0][option] : undefined;
  // Series that shared a table go on sharing one.
  const merged = new Map<Frame, Map<Frame, Frame>>();
  const merge = (older: Frame, newer: Frame, track: Track): Frame => {
    const results = merged.get(older) ?? new Map<Frame, Frame>();
    const result = results.get(newer) ?? overlay(onGrid(option, older, track), onGrid(option, newer, track));
    merged.set(older, results.set(newer, result));
    return result;
  };
  return tracks.map((track) => {
    const [older, newer] = [tables.get(track.id) ?? shared, newerOf(track.id)];
    if (newer && distinct.size === 1 && !shared) {
      throw new LagcastError(
        'INVALID_OPTION',
        `The forecaster was fitted without ${option}. Leave it out, or fit with it.`,
      );
    }
    const table = older && newer?.length ? merge(older, newer, track) : (older ?? newer);
    return table ? { ...track, [option]: table } : track;
  });
}

/** Refuses a value, from position `from` on, at whose time none of `tables` has a row. */
export function checkExogRows(track: Track, from: number, tables: readonly (Frame | undefined)[]): void {
  const { index, values } = track.series.slice(Math.max(0, from));
  const joins = tables.flatMap((table) => (table && values.length > 0 ? [joinRows(table.index, index)] : []));
  const absent = values.findIndex((value, at) => !Number.isNaN(value) && joins.every((rows) => rows[at] < 0));
  if (absent < 0) return;
  throw new LagcastError(
    'MISSING_EXOG',
    `${describeTrack(track)} has a value at ${index.label(absent)}, but exog has no row there, so its effect cannot be ` +
      'told from a change of level. Pass the rows of the new values too, to update or to predict.',
  );
}

/** Refuses what a forecast would, once the fit is over: exog that lacks a row, or a value that the `panel` never lacked. */
export function checkFutureExog(track: Track, steps: number, panel: readonly Track[] = [track]): void {
  const { series, exog } = track;
  if (!exog) return;
  const future = series.index.span(series.length, steps);
  const rows = joinRows(exog.index, future);
  const fault = (message: string): LagcastError =>
    new LagcastError('MISSING_EXOG', `${describeTrack(track)}: ${message}`);
  if (rows.includes(-1))
    throw fault(
      `exog has no row at ${future.label(rows.indexOf(-1))}. It covers ${exog.index}, and the forecast needs ${future}. Add the missing rows.`,
    );
  const hadGap = (name: string, { series: past, exog: table }: Track): boolean => {
    if (!table?.columns.includes(name)) return true;
    const { values } = table.series(name);
    return joinRows(table.index, past.index).some((row) => row < 0 || Number.isNaN(values[row]));
  };
  for (const name of exog.columns) {
    const { values } = exog.series(name);
    const gap = rows.findIndex((row) => Number.isNaN(values[row]));
    if (gap >= 0 && !panel.some((one) => hadGap(name, one)))
      throw fault(`There is no value of ${show(name)} at ${future.label(gap)}. Fill it in.`);
  }
}

/** The series of a panel as the columns of one table. */
export function sideBySide(panel: Panel): Frame {
  const all = panel.ids.map((id) => panel.series(id));
  const { index } = timelineOf(all);
  return new Frame(
    index,
    all.map((series, i) => [panel.ids[i], takeRows(series, joinRows(series.index, index))]),
  );
}

/** The rows of a table that lie on a grid. One or two new rows show no frequency of their own. */
function onGrid(option: TableOption, table: Frame, track: Track): Frame {
  const grid = track.series.index;
  // A table of dates may be in another zone than the grid, and so start a step to either side.
  const from = grid.floorPosition(table.index.at(0)) - 1;
  const wide = joinRows(table.index, grid.span(from, grid.floorPosition(table.index.at(-1)) + 2 - from));
  const first = wide.findIndex((row) => row >= 0);
  if (first < 0) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${describeTrack(track)}: ${option} covers ${table.index}, and has no row at a time of the target, ${grid}. Give it the target's times.`,
    );
  }
  const rows = wide.subarray(first, wide.findLastIndex((row) => row >= 0) + 1);
  return new Frame(
    grid.span(from + first, rows.length),
    table.columns.map((name) => [name, takeRows(table.series(name), rows)]),
  );
}
