// The tables of covariates that are known only up to now, as a forecaster takes them in and keeps them up to date.
import { LagcastError } from '../core/errors.js';
import type { Model } from '../evaluation/model.js';
import type { Track } from '../evaluation/track.js';
import { joinRows, overlay, timelineOf } from '../series/align.js';
import { takeRows } from '../series/column.js';
import { Frame } from '../series/frame.js';
import type { Panel } from '../series/panel.js';
import type { TimeIndex } from '../series/time-index.js';

/** Refuses `pastExog` that the model would ignore. */
export function refuseUnusedPast(model: Model, tracks: readonly Track[]): void {
  if (model.pastExogSteps || !tracks.some(({ pastExog }) => pastExog)) return;
  throw new LagcastError(
    'UNSUPPORTED',
    'This forecaster cannot use pastExog. Use a forecaster over lags, such as ForecasterDirect, or an ensemble that has one.',
  );
}

/**
 * The tracks with newer rows laid over their `pastExog`. A series that is not among those `held` starts from the table
 * that all of those share, if they do.
 */
export function withNewerPast(
  tracks: readonly Track[],
  held: readonly Track[],
  newerOf: (id: string) => Frame | undefined,
): Track[] {
  const tables = new Map(held.map(({ id, pastExog }) => [id, pastExog]));
  const distinct = new Set(tables.values());
  const shared = distinct.size === 1 ? held[0].pastExog : undefined;
  // Series that shared a table go on sharing one.
  const merged = new Map<Frame, Map<Frame, Frame>>();
  const merge = (older: Frame, newer: Frame, grid: TimeIndex): Frame => {
    const results = merged.get(older) ?? new Map<Frame, Frame>();
    const result = results.get(newer) ?? overlay(onGrid(older, grid), onGrid(newer, grid));
    merged.set(older, results.set(newer, result));
    return result;
  };
  return tracks.map((track) => {
    const [older, newer] = [tables.get(track.id) ?? shared, newerOf(track.id)];
    if (newer && distinct.size === 1 && !shared) {
      throw new LagcastError(
        'INVALID_OPTION',
        'The forecaster was fitted without pastExog. Leave it out, or fit with it.',
      );
    }
    const pastExog = older && newer?.length ? merge(older, newer, track.series.index) : (older ?? newer);
    return pastExog ? { ...track, pastExog } : track;
  });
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
function onGrid(table: Frame, grid: TimeIndex): Frame {
  // A table of dates may be in another zone than the grid, and so start a step to either side.
  const from = grid.floorPosition(table.index.at(0)) - 1;
  const wide = joinRows(table.index, grid.span(from, grid.floorPosition(table.index.at(-1)) + 2 - from));
  const first = wide.findIndex((row) => row >= 0);
  if (first < 0) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `pastExog covers ${table.index}, and has no row at a time of the target, ${grid}. Give it the target's times.`,
    );
  }
  const rows = wide.subarray(first, wide.findLastIndex((row) => row >= 0) + 1);
  return new Frame(
    grid.span(from + first, rows.length),
    table.columns.map((name) => [name, takeRows(table.series(name), rows)]),
  );
}
