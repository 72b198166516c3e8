import { openBatch, WORD_BYTES } from './batch';
import { data, job } from './layout';
import { Kind, runJob } from './threads';

/** The scores of this many rows stay in cache while every leaf adds to them. */
const BLOCK_ROWS: i32 = 8192;

/** What a leaf adds to the scores of a row set. Three f64, so that the caller writes it through one view. */
@unmanaged
class Step {
  words!: f64;
  wordCount!: f64;
  value!: f64;
}

/**
 * Adds the steps to the scores. Unless `targets` is 0, each row's gradient then becomes `score - target`, as the
 * unweighted L2 objective has it.
 */
export function addSteps(scores: usize, steps: usize, stepCount: i32, targets: usize): void {
  job.items = steps;
  job.itemCount = stepCount;
  job.source = scores;
  job.target = targets;
  runJob(Kind.Scores, (data.rowCount + BLOCK_ROWS - 1) / BLOCK_ROWS);
}

/** One task of `addSteps`. */
export function addStepsToBlock(block: i32, thread: i32): void {
  const from = <usize>(block * BLOCK_ROWS);
  const to = min(from + BLOCK_ROWS, <usize>data.rowCount);
  const scores = job.source;
  for (let i = 0; i < job.itemCount; i++) {
    const step = changetype<Step>(job.items + <usize>i * offsetof<Step>());
    const value = step.value;
    const batch = openBatch(thread, wordFrom(step, from), wordFrom(step, to));
    while (batch.advance()) {
      for (let at = batch.rows, end = at + 4 * batch.count; at < end; at += 4) {
        const score = scores + (load<usize>(at) << 3);
        store<f64>(score, load<f64>(score) + value);
      }
    }
  }
  const targets = job.target;
  const gradients = data.gradients;
  if (!targets) return;
  // Arrays are padded, so an odd last row has a neighbour.
  for (let row = from; row < to; row += 2) {
    const errors = f64x2.sub(
      v128.load(scores + 8 * row),
      f64x2.promote_low_f32x4(v128.load64_zero(targets + 4 * row)),
    );
    v128.store64_lane(gradients + 4 * row, f32x4.demote_f64x2_zero(errors), 0);
  }
}

/** The first word of a step's set that starts at `row` or later. */
function wordFrom(step: Step, row: usize): usize {
  let low = <usize>step.words;
  for (let count = <usize>step.wordCount; count > 0; count >>= 1) {
    const isBefore = load<usize>(low + (count >> 1) * WORD_BYTES) < row;
    low += select<usize>((count + 1) >> 1, 0, isBefore) * WORD_BYTES;
  }
  return low;
}

/** Writes the sums of the gradients and of the hessians of a row set to the two f64 at `out`. */
export function sumGradients(words: usize, wordCount: i32, out: usize): void {
  const batch = openBatch(0, words, words + <usize>wordCount * WORD_BYTES);
  let sums = f64x2.splat(0);
  while (batch.advance()) {
    batch.gatherPairs();
    for (let at = batch.pairs, end = at + 16 * batch.count; at < end; at += 16)
      sums = f64x2.add(sums, v128.load(at));
  }
  v128.store(out, sums);
}
