// Sets of rows, in the form that ./kernels/batch.ts describes: a list of words, each a first row and 32 bits.

export const WORD_BYTES = 8;

/** A set in the workspace. It has room for a word for each of its rows, so that it can be divided in place. */
export interface RowSet {
  readonly address: number;
  readonly words: number;
  readonly count: number;
}

/** The words that a set of all the rows has. */
export function wordsFor(rowCount: number): number {
  return Math.ceil(rowCount / 32);
}

/** The words of the rows that have a bit in `bits`. */
export function packWords(bits: Int32Array): Int32Array {
  const words = new Int32Array(2 * bits.length);
  let length = 0;
  for (let k = 0; k < bits.length; k++) {
    if (bits[k] === 0) continue;
    words[length++] = 32 * k;
    words[length++] = bits[k];
  }
  return words.subarray(0, length);
}

/** The rows of a set, ascending. */
export function listRows(memory: ArrayBufferLike, set: RowSet): Int32Array {
  const words = new Int32Array(memory, set.address, 2 * set.words);
  const rows = new Int32Array(set.count);
  for (let at = 0, count = 0; at < words.length; at += 2) {
    for (let bits = words[at + 1]; bits !== 0; bits &= bits - 1)
      rows[count++] = words[at] + 31 - Math.clz32(bits & -bits);
  }
  return rows;
}
