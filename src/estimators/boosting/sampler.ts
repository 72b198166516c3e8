import { sampleInto, seededRandom } from '../../core/random.js';
import type { BoostingSettings } from './options.js';
import { packWords, type RowSet, wordsFor } from './row-set.js';
import type { Workspace } from './workspace.js';

/**
 * Draws the rows and features of each tree. A draw depends on the seed and the round alone, so training in steps gives
 * the same trees as training at once.
 */
export class Sampler {
  readonly #settings: BoostingSettings;
  readonly #usable: readonly number[];
  readonly #rowCount: number;
  readonly #drawnCount: number;
  /** The row sets of the tree being grown: first those drawn, and then the rest. */
  readonly #sets: Int32Array;
  /** Their words before any split. */
  #words: Int32Array[] = [];
  #draw = -1;

  constructor(workspace: Workspace, rowCount: number, usable: readonly number[], settings: BoostingSettings) {
    const share = settings.subsampleFreq > 0 ? settings.subsample : 1;
    this.#settings = settings;
    this.#usable = usable;
    this.#rowCount = rowCount;
    this.#drawnCount = Math.max(1, Math.round(share * rowCount));
    this.#sets = workspace.allocate(Int32Array, 2 * rowCount);
  }

  /** Whether two trees may see different rows or features. */
  get isRandom(): boolean {
    return this.#drawnCount < this.#rowCount || this.#settings.colsampleBytree < 1;
  }

  /** The sets that were drawn and left out. They replace those of the last tree. */
  drawRows(round: number): RowSet[] {
    const drawn = this.#drawnCount;
    const draw = drawn < this.#rowCount ? Math.floor(round / this.#settings.subsampleFreq) : 0;
    if (draw !== this.#draw) this.#words = this.#drawWords(draw);
    this.#draw = draw;
    return this.#words.map((words, isIdle) => {
      const room = this.#sets.subarray(isIdle ? 2 * drawn : 0);
      room.set(words);
      return {
        address: room.byteOffset,
        words: words.length / 2,
        count: isIdle ? this.#rowCount - drawn : drawn,
      };
    });
  }

  drawFeatures(round: number, output: number): Iterable<number> {
    const usable = this.#usable;
    const count = Math.max(1, Math.round(usable.length * this.#settings.colsampleBytree));
    if (count >= usable.length) return usable;
    const random = seededRandom(this.#settings.randomState, 'features', round, output);
    return sampleInto(new Int32Array(count), usable.length, random).map((position) => usable[position]);
  }

  #drawWords(draw: number): Int32Array[] {
    const rowCount = this.#rowCount;
    const all = new Int32Array(wordsFor(rowCount)).fill(-1);
    all[all.length - 1] >>>= 32 * all.length - rowCount;
    if (this.#drawnCount === rowCount) return [packWords(all), new Int32Array(0)];
    const random = seededRandom(this.#settings.randomState, 'rows', draw);
    const drawn = new Int32Array(all.length);
    const rows = sampleInto(new Int32Array(this.#drawnCount), rowCount, random);
    for (let i = 0; i < rows.length; i++) drawn[rows[i] >> 5] |= 1 << rows[i];
    return [drawn, all.map((bits, k) => bits ^ drawn[k])].map(packWords);
  }
}
