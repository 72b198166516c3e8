import { LagcastError } from '../core/errors.js';
import { observed } from '../core/numeric.js';
import { show } from '../core/text.js';
import { type Column, takeRows, toColumn } from './column.js';
import { Frame } from './frame.js';
import type { Frequency } from './frequency.js';
import { Series } from './series.js';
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

/**
 * `series` on the calendar of `like`, if it is that calendar seen in part. A few rows of a shop's sales show no closed
 * Sunday, and later rows may show another holiday. Undefined where the steps really differ.
 */
export function onCalendarOf(series: Series, like: Series): Series | undefined {
  const [own, wanted] = [series.index, like.index];
  if (!own.freq || !wanted.freq || !own.zone || !wanted.zone || series.length === 0) return undefined;
  const isPlain = (freq: Frequency): boolean =>
    !/business|clock|half|fiscal/i.test(freq.unit) || `${freq}` === 'B';
  if (isPlain(own.freq) && isPlain(wanted.freq)) return undefined;
  const [first, last] = [0, series.length - 1].map((row) => exactPosition(wanted, own, row));
  if (first === undefined || last === undefined || last - first >= 7 * series.length) return undefined;
  const index = wanted.span(first, last - first + 1);
  const column = takeRows(series, joinRows(own, index));
  const keepsAll = observed(column.values).length === observed(series.values).length;
  // Times that are closed in one calendar may be missing values in the other.
  const mayHaveGaps = !isPlain(own.freq) && (!isPlain(wanted.freq) || like.values.some(Number.isNaN));
  return keepsAll && (index.length <= series.length || mayHaveGaps)
    ? new Series(series.name, index, column)
    : undefined;
}

/** The grid that covers every series, and the position on it at which each starts. */
export interface Timeline {
  readonly index: TimeIndex;
  readonly offsets: readonly number[];
}

export function timelineOf(all: readonly Pick<Series, 'name' | 'index' | 'length'>[]): Timeline {
  const base = all[0].index;
  const offsets = all.map((series) => {
    const offset = gridOffset(base, series.index);
    if (offset !== undefined) return offset;
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `Series ${show(series.name)} runs from ${series.index}, off the grid of ${base}. Handle them separately.`,
    );
  });
  const from = offsets.reduce((a, b) => Math.min(a, b));
  const to = offsets.reduce((end, offset, i) => Math.max(end, offset + all[i].length), 0);
  return { index: base.span(from, to - from), offsets: offsets.map((offset) => offset - from) };
}

function exactPosition(source: TimeIndex, wanted: TimeIndex, row: number): number | undefined {
  let time = wanted.timeAt(row);
  if (source.freq?.isCalendar && wanted.freq?.isCalendar && source.zone && wanted.zone) {
    time = source.zone.toInstant(wanted.zone.toWall(time));
  }
  const position = source.floorPosition(time);
  return source.timeAt(position) === time ? position : undefined;
}

/** Two regular frames as one, over the times and columns of both. Where both have a value, that of `top` counts. */
export function overlay(base: Frame, top: Frame): Frame {
  const { index } = timelineOf(
    [base, top].map((frame) => ({ name: 'table', index: frame.index, length: frame.length })),
  );
  const columns = [...new Set([...base.columns, ...top.columns])].map((name): [string, Column] => {
    const [under, over] = [base, top].map((frame) => {
      const cells = frame.columns.includes(name) ? frame.series(name).toArray() : [];
      return Array.from(joinRows(frame.index, index), (row) => cells[row]);
    });
    return [
      name,
      toColumn(
        name,
        over.map((cell, row) => cell ?? under[row]),
      ),
    ];
  });
  return new Frame(index, columns);
}

/** The mean time from one point of a grid to the next. Single steps differ where there are months or closed times. */
export function meanStep(index: TimeIndex): number {
  return (index.timeAt(240) - index.timeAt(0)) / 240;
}
