// Hands numeric columns to ./kernels/binning.ts, as many at a time as there are threads.
import { clamp, range } from '../../core/numeric.js';
import type { FeatureMatrix } from '../feature-matrix.js';
import type { BinColumn, BinSettings, Cut } from './binning.js';
import type { Workspace } from './workspace.js';

/** What a column needs for each row while it is being binned. */
export const BINNING_ROW_BYTES = 19;

/**
 * Bins some features into their columns, `width` at a time, and returns their cuts by feature. The kernels must know the
 * size of the matrix.
 */
export function binNumbers(
  workspace: Workspace,
  X: FeatureMatrix,
  features: readonly number[],
  columns: readonly BinColumn[],
  settings: BinSettings,
  width: number,
): Cut[] {
  return workspace.borrow(() => {
    const lanes = range(Math.min(width, features.length)).map(
      () => new Lane(workspace, X.rowCount, settings),
    );
    const addresses = workspace.allocate(Uint32Array, lanes.length);
    addresses.set(lanes.map((lane) => lane.address));
    const stretches = longStretches(X.rows);
    const cuts = new Array<Cut>(X.columnCount);
    for (let done = 0; done < features.length; done += width) {
      const turn = features.slice(done, done + width);
      for (const [k, feature] of turn.entries())
        lanes[k].load(X.sources[feature], X.rows, stretches, columns[feature]);
      workspace.kernels.binColumns(addresses.byteOffset, turn.length);
      for (const [k, feature] of turn.entries()) cuts[feature] = lanes[k].cut();
    }
    return cuts;
  });
}

/** Where each stretch of consecutive rows starts, and the last one ends, if they are long enough to copy whole. */
function longStretches(rows: Int32Array): number[] | undefined {
  const starts = [0];
  for (let i = 1; i < rows.length; i++)
    if (rows[i] !== rows[i - 1] + 1 && starts.push(i) > rows.length / 128) return undefined;
  return [...starts, rows.length];
}

/** The Column record of ./kernels/column.ts, and its buffers. */
class Lane {
  readonly address: number;
  readonly #extremes: Float64Array;
  /** The record's 32-bit fields, from `boundCount` on. */
  readonly #fields: Uint32Array;
  readonly #values: Float64Array;
  readonly #bounds: Float64Array;
  readonly #sizes: Int32Array;

  constructor(workspace: Workspace, rowCount: number, { maxBin, minDataInBin }: BinSettings) {
    const sideBuckets = clamp(rowCount >> 2, 2, 16_383);
    const mostBins = Math.min(maxBin, rowCount + 3) + 1;
    const record = workspace.allocate(Float64Array, 10);
    this.address = record.byteOffset;
    this.#extremes = record.subarray(0, 2);
    this.#fields = new Uint32Array(record.buffer, record.byteOffset + 32, 12);
    this.#values = workspace.allocate(Float64Array, rowCount);
    this.#bounds = workspace.allocate(Float64Array, mostBins);
    this.#sizes = workspace.allocate(Int32Array, mostBins);
    const buffers = [
      this.#values,
      workspace.allocate(Uint16Array, rowCount),
      workspace.allocate(Int32Array, 2 * sideBuckets + 2),
      workspace.allocate(Float64Array, rowCount),
      workspace.allocate(Uint8Array, rowCount + 1),
      this.#bounds,
      this.#sizes,
    ];
    this.#fields.set(
      [
        maxBin,
        Math.min(minDataInBin, rowCount + 1),
        sideBuckets,
        ...buffers.map((array) => array.byteOffset),
      ],
      2,
    );
  }

  load(
    source: Float64Array,
    rows: Int32Array,
    stretches: readonly number[] | undefined,
    out: BinColumn,
  ): void {
    const values = this.#values;
    if (stretches) {
      for (let k = 1; k < stretches.length; k++)
        values.set(source.subarray(rows[stretches[k - 1]], rows[stretches[k] - 1] + 1), stretches[k - 1]);
    } else for (let i = 0; i < rows.length; i++) values[i] = source[rows[i]];
    this.#fields[1] = out.byteOffset;
  }

  cut(): Cut {
    const [boundCount] = this.#fields;
    const [min, max] = this.#extremes;
    const bounds = Array.from(this.#bounds.subarray(0, boundCount));
    const sizes = this.#sizes.slice(0, boundCount + Number(this.#sizes[boundCount] > 0));
    return { bounds, categories: undefined, sizes, min, max };
  }
}
