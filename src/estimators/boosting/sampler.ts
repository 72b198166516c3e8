import { sampleInto, seededRandom } from '../../core/random.js';
import type { RowSpan } from './grower.js';
import type { BoostingSettings } from './options.js';
import type { Workspace } from './workspace.js';

/**
 * Draws the rows and features of each tree. A draw depends on the seed and the round alone, so training in steps gives
 * the same trees as training at once.
 */
export class Sampler {
  /** The rows of the tree being grown: first those drawn, and then the rest. */
  readonly rows: Int32Array;
  readonly #settings: BoostingSettings;
  readonly #usable: readonly number[];
  readonly #drawn: Int32Array;
  readonly #drawnCount: number;
  #draw = -1;

  constructor(workspace: Workspace, rowCount: number, usable: readonly number[], settings: BoostingSettings) {
    const share = settings.subsampleFreq > 0 ? settings.subsample : 1;
    // The histogram kernel reads one row number ahead.
    this.rows = workspace.allocate(Int32Array, rowCount + 1).subarray(0, rowCount);
    this.#drawn = workspace.allocate(Int32Array, rowCount);
    for (let row = 0; row < rowCount; row++) this.#drawn[row] = row;
    this.#drawnCount = Math.max(1, Math.round(share * rowCount));
    this.#settings = settings;
    this.#usable = usable;
  }

  /** Whether two trees may see different rows or features. */
  get isRandom(): boolean {
    return this.#drawnCount < this.rows.length || this.#settings.colsampleBytree < 1;
  }

  /** Resets `rows`, and returns the spans that were drawn and left out. */
  drawRows(round: number): [RowSpan, RowSpan] {
    const { rows } = this;
    const count = this.#drawnCount;
    const draw = Math.floor(round / this.#settings.subsampleFreq);
    if (count < rows.length && draw !== this.#draw) {
      const drawn = this.#drawn;
      sampleInto(
        drawn.subarray(0, count),
        rows.length,
        seededRandom(this.#settings.randomState, 'rows', draw),
      );
      for (let row = 0, taken = 0, idle = count; row < rows.length; row++) {
        if (taken < count && drawn[taken] === row) taken++;
        else drawn[idle++] = row;
      }
      this.#draw = draw;
    }
    rows.set(this.#drawn);
    return [
      { address: rows.byteOffset, count },
      { address: rows.byteOffset + 4 * count, count: rows.length - count },
    ];
  }

  drawFeatures(round: number, output: number): Iterable<number> {
    const usable = this.#usable;
    const count = Math.max(1, Math.round(usable.length * this.#settings.colsampleBytree));
    if (count >= usable.length) return usable;
    const random = seededRandom(this.#settings.randomState, 'features', round, output);
    return sampleInto(new Int32Array(count), usable.length, random).map((position) => usable[position]);
  }
}
