// `--duplicates` and `--resample`.
import { LagcastError, withContext } from '../../core/errors.js';
import { concat, distinct, gather, range, sum } from '../../core/numeric.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import type { ReadOptions } from '../../io/options.js';
import { mergeRepeats, regularizeWithin } from '../../preprocessing/cleaning/regularize.js';
import { resampleWithin, warnOfEmptySums } from '../../preprocessing/cleaning/resample.js';
import { mapColumns } from '../../preprocessing/cleaning/tabular.js';
import { takeRows } from '../../series/column.js';
import { looksLikeEvents } from '../../series/events.js';
import { checkPoints, fillToEnd } from '../../series/fill-to-end.js';
import type { Frame } from '../../series/frame.js';
import { frequencyOf, placeOnGrid } from '../../series/place.js';
import { TimeIndex } from '../../series/time-index.js';
import type { CommonFlags } from '../flags/common.js';
import { note } from '../terminal/messages.js';

/** A day without a sale had no price of 0, so only the targets are filled. */
export function fillValueFor(
  targets: readonly string[],
  value: number | undefined,
): Record<string, number> | undefined {
  return value === undefined ? undefined : Object.fromEntries(targets.map((name) => [name, value]));
}

/** Puts the frames of a file, by id, on their grid, and says what that did. */
export function toGrid(
  frames: ReadonlyMap<string, Frame>,
  flags: CommonFlags,
  options: ReadOptions,
  targets: readonly string[],
): { frames: ReadonlyMap<string, Frame>; notes: string[] } {
  const { duplicates, resample: freq, aggregate } = flags;
  if (freq === undefined && duplicates === undefined) return { frames, notes: [] };
  const filler =
    flags.fillValue ?? ((freq === undefined ? duplicates : aggregate) === 'count' ? 0 : undefined);
  const fillValue = fillValueFor(targets, filler);
  const rowCount = sum(Array.from(frames.values(), ({ length }) => length));
  // Where an absent row is a zero, one item's rows show neither the step nor how far the records go. Those of all do.
  const whole = filler === undefined ? undefined : timesOf([...frames.values()]);
  const wholeExtent = whole && freq !== undefined ? extentOf(whole, options, rowCount) : undefined;
  const stepOf = (index: TimeIndex): ReadOptions['freq'] =>
    index.length > 1 ? frequencyOf(index.toArray(), index.zone, options) : options.freq;
  const wholeStep = whole && freq === undefined ? stepOf(whole) : undefined;
  const found = { merged: [], empty: [], dropped: [] } as Record<keyof typeof REPORTS, (readonly string[])[]>;

  const place = (frame: Frame): Frame => {
    if (freq === undefined) {
      const fillGaps = flags.fillGaps ?? flags.fillValue !== undefined;
      const settings = { freq: wholeStep ?? stepOf(timesOf([frame])), duplicates, fillGaps, fillValue };
      const { data, merged } = regularizeWithin(frame, settings, rowCount);
      found.merged.push(merged);
      return data;
    }
    const rows = duplicates === undefined ? frame : mergeRepeats(frame, duplicates);
    const { data, empty, dropped } = resampleWithin(
      rows,
      {
        freq,
        aggregate: aggregate && Object.fromEntries(targets.map((name) => [name, aggregate])),
        keepPartial: aggregate === 'last',
        fillValue,
      },
      wholeExtent ?? extentOf(rows.index, options, rowCount),
      rowCount,
    );
    found.empty.push(empty);
    found.dropped.push(dropped);
    return data;
  };
  const placed = new Map<string, Frame>();
  let points = 0;
  for (const [id, frame] of frames) {
    const data = id === '' ? place(frame) : withContext(`Series ${show(id)}`, () => place(frame));
    points += data.length;
    checkPoints(points, rowCount);
    placed.set(id, data);
  }

  const reports = Object.entries(REPORTS).flatMap(([kind, what]) => {
    const times = found[kind as keyof typeof REPORTS].flat();
    return times.length === 0 ? [] : [`${times.length} ${what}: ${showList([...new Set(times)], 3)}`];
  });
  for (const report of reports) note(report);
  const mayMislead = aggregate === undefined || (aggregate === 'sum' && filler === undefined);
  if (freq !== undefined && targets.length > 0 && mayMislead && areEvents(frames)) {
    if (aggregate) warnOfEmptySums(found.empty.flat().length);
    else
      warn(
        'INPUT_ADJUSTED',
        'Each period has the mean of its rows. If each row is an order or a payment, add them up with --aggregate sum --fill-value 0. For readings, give --aggregate mean.',
      );
  }
  return {
    frames: fillToEnd(placed, (name) => (targets.includes(name) ? filler : undefined), rowCount),
    notes: [...(freq === undefined ? [] : [`The rows were resampled to ${freq}.`]), ...reports],
  };
}

/** The rows of an irregular frame that lie on the grid of `open`, however far past its ends. */
export function atOpenTimes(frame: Frame, open: TimeIndex): Frame {
  const times = frame.index.toArray();
  const isOpen = (row: number): boolean => open.timeAt(open.floorPosition(times[row])) === times[row];
  const kept = Int32Array.from(range(times.length).filter(isOpen));
  if (kept.length === 0)
    throw new LagcastError(
      'IRREGULAR_TIME',
      `None of its times is on the grid of ${open}. Give the covariates the same times.`,
    );
  const rows = mapColumns(frame, TimeIndex.list(gather(times, kept), open.zone), (series) =>
    takeRows(series, kept),
  );
  return regularizeWithin(rows, { freq: open.freq }).data;
}

const REPORTS = {
  merged: 'time(s) had several rows, now merged',
  empty: 'period(s) had no row',
  dropped: 'partial period(s) left out',
};

/** Judged by the series with the most rows. */
function areEvents(frames: ReadonlyMap<string, Frame>): boolean {
  return looksLikeEvents(
    [...frames.values()].reduce((a, b) => (b.length > a.length ? b : a)).index.toArray(),
  );
}

function timesOf(frames: readonly Frame[]): TimeIndex {
  const times = distinct(concat(frames.map(({ index }) => index.toArray())));
  return TimeIndex.list(Float64Array.from(times), frames[0].index.zone);
}

/** The grid that the times lie on, if any, since that tells best whether the last period is partial. */
function extentOf(index: TimeIndex, { freq }: ReadOptions, rowCount: number): TimeIndex {
  const { zone, timeZone } = index;
  const times = index.toArray();
  const written = {
    walls: times.map((time) => zone?.toWall(time) ?? time),
    offsets: zone && times.map((time) => zone.offsetAt(time)),
  };
  try {
    return placeOnGrid(written, { freq, timeZone, fillGaps: true, skipClosed: true }, String, { rowCount })
      .index;
  } catch (error) {
    if (error instanceof LagcastError) return index;
    throw error;
  }
}
