// The forecasts of a hierarchy's bottom series as one array, and what a change to it does to every series' columns.
import { concat, distinct, lowerBound, range, tabulate } from '../core/numeric.js';
import type { Structure } from '../forecaster/hierarchy/structure.js';
import type { Frame } from '../series/frame.js';
import { TimeIndex } from '../series/time-index.js';
import { isBound, isPath } from './columns.js';
import type { ForecastTable } from './table.js';

/** A cell is one row of one bottom series. */
export class Parts {
  /** Every time that any bottom series has. */
  readonly index: TimeIndex;
  readonly frames: readonly Frame<number>[];
  /** By cell: its time, its forecast, and the position of its series. */
  readonly times: Float64Array;
  readonly values: Float64Array;
  readonly owners: Float64Array;
  readonly #starts: number[] = [0];
  readonly #members: ReadonlyMap<string, readonly number[]>;

  constructor(table: ForecastTable, { bottom, sums }: Structure) {
    this.frames = bottom.map((id) => table.get(id) as Frame<number>);
    for (const [i, { length }] of this.frames.entries()) this.#starts.push(this.#starts[i] + length);
    this.times = concat(this.frames.map(({ index }) => index.toArray()));
    this.values = this.column('forecast');
    this.owners = concat(this.frames.map(({ length }, i) => new Float64Array(length).fill(i)));
    const [{ index }] = this.frames;
    const all = Float64Array.from(distinct(this.times));
    this.index = all.length === index.length ? index : TimeIndex.list(all, index.zone);
    this.#members = new Map([
      ...sums.map(({ id, parts }) => [id, parts] as const),
      ...bottom.map((id, i) => [id, [i]] as const),
    ]);
  }

  column(name: string): Float64Array {
    return concat(this.frames.map((frame) => frame.series(name).values));
  }

  /** The cells of a series at any level, with a known forecast, from `start` up to but not including `end`. */
  cellsOf(id: string, start = -Infinity, end = Infinity): number[] {
    return (this.#members.get(id) ?? [])
      .flatMap((part) => {
        const times = this.times.subarray(this.#starts[part], this.#starts[part + 1]);
        const first = lowerBound(times, start);
        return range(lowerBound(times, end) - first).map((row) => this.#starts[part] + first + row);
      })
      .filter((cell) => !Number.isNaN(this.values[cell]));
  }

  /** A function from a number for each cell to its sums over a series' parts, at each time of `index`. */
  adder(id: string, index: TimeIndex): (byCell: Float64Array) => Float64Array {
    const rowAt = new Map(Array.from(index.toArray(), (time, row) => [time, row]));
    const cells = this.cellsOf(id).filter((cell) => rowAt.has(this.times[cell]));
    const rows = cells.map((cell) => rowAt.get(this.times[cell]) as number);
    const blank = tabulate(index.length, () => NaN);
    for (const row of rows) blank[row] = 0;
    return (byCell) => {
      const totals = blank.slice();
      for (let k = 0; k < cells.length; k++) totals[rows[k]] += byCell[cells[k]];
      return totals;
    };
  }

  /** The paths that every bottom series has. */
  get paths(): string[] {
    const counts = this.frames.map(({ columns }) => columns.filter(isPath).length);
    return this.frames[counts.indexOf(counts.reduce((a, b) => Math.min(a, b)))].columns.filter(isPath);
  }
}

/** The least that a series is taken to be: 0, unless a forecast or a bound of it is lower. */
export function floorOf(frame: Frame): number {
  const names = frame.columns.filter((name) => name === 'forecast' || isBound(name) || isPath(name));
  return names.some((name) => frame.series(name).values.some((value) => value < 0)) ? -Infinity : 0;
}

/** Outcomes around a forecast that has moved. They keep their distance from it, times `scales`, and stay above the floor. */
export function moved(
  outcomes: Float64Array,
  [before, after]: readonly [Float64Array, Float64Array],
  floorAt: (row: number) => number,
  scales?: Float64Array,
): Float64Array {
  return outcomes.map((outcome, row) => {
    const scale = scales?.[row] ?? 1;
    if (before[row] === after[row] && scale === 1) return outcome;
    const value = after[row] + scale * (outcome - before[row]);
    return after[row] < floorAt(row) ? value : Math.max(value, floorAt(row));
  });
}
