// A set of rows is a list of words, by ascending row. A word is two u32: a multiple of 32, and a bit for each of the 32
// rows from there that is in the set. No word is empty. So a large leaf is divided 32 rows at a step, and a small one
// costs no more than a list of its rows would.
//
// A set is summed a batch at a time: the rows are listed, and then tight loops copy what they need into a buffer. Their
// cache misses overlap, where a loop that also summed would wait for each.
import { data, rules } from './layout';

export const WORD_BYTES: usize = 8;
export const BATCH_ROWS: i32 = 2048;
/** The last word of a batch may run over. */
const CAPACITY: usize = BATCH_ROWS + 64;

/** A thread's buffer. After this header come CAPACITY row numbers, as many f64x2 and as many runs of 16 bins. */
@unmanaged
export class Batch {
  /** The words that are still to be listed. */
  next!: usize;
  end!: usize;
  count!: usize;

  /** Sixteen bytes, for `pickBins`. */
  get picks(): usize {
    return changetype<usize>(this) + 48;
  }

  get rows(): usize {
    return changetype<usize>(this) + 64;
  }

  get pairs(): usize {
    return this.rows + 4 * CAPACITY;
  }

  get bins(): usize {
    return this.pairs + 16 * CAPACITY;
  }

  /** Lists the next rows of the set, and returns whether there were any. */
  advance(): bool {
    const rows = this.rows;
    const full = rows + 4 * BATCH_ROWS;
    const end = this.end;
    let out = rows;
    let word = this.next;
    for (; word < end && out < full; word += WORD_BYTES) {
      const first = load<u32>(word);
      let bits = load<u32>(word, 4);
      let at = out;
      out += (<usize>popcnt(bits)) << 2;
      // Four at a time, needed or not, since a loop of unpredictable length costs more than the spare stores.
      do {
        store<u32>(at, first + ctz(bits));
        bits &= bits - 1;
        store<u32>(at, first + ctz(bits), 4);
        bits &= bits - 1;
        store<u32>(at, first + ctz(bits), 8);
        bits &= bits - 1;
        store<u32>(at, first + ctz(bits), 12);
        bits &= bits - 1;
        at += 16;
      } while (bits);
    }
    // Rows are gathered in fours, so the last four is filled up with row 0.
    v128.store(out, i32x4.splat(0));
    this.next = word;
    this.count = (out - rows) >> 2;
    return out > rows;
  }

  /** Copies the gradient and hessian of each listed row to `pairs`. */
  gatherPairs(): void {
    const gradients = data.gradients;
    const end = this.rows + 4 * this.count;
    const ones = f32x4.splat(1);
    let out = this.pairs;
    let at = this.rows;
    if (rules.unitHessians) {
      do {
        v128.store(out, pairOf(gradients + (load<usize>(at) << 2), ones));
        v128.store(out, pairOf(gradients + (load<usize>(at, 4) << 2), ones), 16);
        v128.store(out, pairOf(gradients + (load<usize>(at, 8) << 2), ones), 32);
        v128.store(out, pairOf(gradients + (load<usize>(at, 12) << 2), ones), 48);
        out += 64;
        at += 16;
      } while (at < end);
    } else {
      do {
        v128.store(out, f64x2.promote_low_f32x4(v128.load64_zero(gradients + (load<usize>(at) << 3))));
        out += 16;
        at += 4;
      } while (at < end);
    }
  }

  /** Copies the 16 bytes at `source + row * stride` to `bins`, for each listed row. */
  gatherBins(source: usize, stride: usize): void {
    const end = this.rows + 4 * this.count;
    let at = this.rows;
    let out = this.bins;
    do {
      v128.store(out, v128.load(source + load<usize>(at) * stride));
      v128.store(out, v128.load(source + load<usize>(at, 4) * stride), 16);
      v128.store(out, v128.load(source + load<usize>(at, 8) * stride), 32);
      v128.store(out, v128.load(source + load<usize>(at, 12) * stride), 48);
      out += 64;
      at += 16;
    } while (at < end);
  }

  /** Keeps the bins of each row that `picks` numbers, in that order. */
  pickBins(): void {
    const picks = v128.load(this.picks);
    for (let at = this.bins, end = at + 16 * this.count; at < end; at += 16)
      v128.store(at, i8x16.swizzle(v128.load(at), picks));
  }
}

function pairOf(gradient: usize, ones: v128): v128 {
  return f64x2.promote_low_f32x4(v128.load32_lane(gradient, ones, 0));
}

/** BATCH_BYTES in ../buffers.ts leaves this much room. */
const BATCH_BYTES: usize = 64 + 36 * CAPACITY;

export function batchOf(thread: i32): Batch {
  return changetype<Batch>(data.batches + <usize>thread * BATCH_BYTES);
}

/** The thread's batch, about to list the rows of a set. */
export function openBatch(thread: i32, words: usize, wordCount: i32): Batch {
  const batch = batchOf(thread);
  batch.next = words;
  batch.end = words + <usize>wordCount * WORD_BYTES;
  return batch;
}
