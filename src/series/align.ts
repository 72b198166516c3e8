import { LagcastError } from '../core/errors.js';
import type { TimeIndex } from './time-index.js';

/**
 * For each time of `wanted`, the row of `source` at that time, or -1. Two calendar indexes meet by local date and
 * time, so a daily table needs no time zone to join a daily series that has one.
 */
export function joinRows(source: TimeIndex, wanted: TimeIndex): Int32Array {
  if (!source.zone !== !wanted.zone) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `Rows at ${source} cannot be joined to ${wanted}. Give both dates, or both an integer index.`,
    );
  }
  const rows = new Int32Array(wanted.length);
  const offset = gridOffset(source, wanted);
  for (let i = 0; i < rows.length; i++) {
    const row = offset === undefined ? exactPosition(source, wanted, i) : offset + i;
    rows[i] = row !== undefined && row >= 0 && row < source.length ? row : -1;
  }
  return rows;
}

/** The position on the grid of `base` at which `other` starts, or undefined if they are not on one grid. */
export function gridOffset(base: TimeIndex, other: TimeIndex): number | undefined {
  return base.freq && other.freq?.equals(base.freq) ? exactPosition(base, other, 0) : undefined;
}

function exactPosition(source: TimeIndex, wanted: TimeIndex, row: number): number | undefined {
  let time = wanted.timeAt(row);
  if (source.freq?.isCalendar && wanted.freq?.isCalendar && source.zone && wanted.zone) {
    time = source.zone.toInstant(wanted.zone.toWall(time));
  }
  const position = source.floorPosition(time);
  return source.timeAt(position) === time ? position : undefined;
}
