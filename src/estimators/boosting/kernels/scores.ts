import { batchOf, openBatch, WORD_BYTES } from './batch';
import { data, job, rules } from './layout';
import { Kind, runJob } from './threads';

/** A byte for each of this many rows fits in the bins of a batch. */
const BLOCK_ROWS: i32 = 16_384;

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

/**
 * One task of `addSteps`. Each row is labelled with its step, 32 rows at a time, and then the scores are gone through in
 * order. A label is a byte, so a tree of many leaves takes several turns.
 */
export function addStepsToBlock(block: i32, thread: i32): void {
  const from = <usize>(block * BLOCK_ROWS);
  const to = min(from + BLOCK_ROWS, <usize>data.rowCount);
  const values = batchOf(thread).pairs;
  const labels = batchOf(thread).bins;
  // Label 0 is for the rows of other turns. Adding -0 changes no number.
  store<f64>(values, -0);
  for (let first = 0; first < job.itemCount; first += 255) {
    memory.fill(labels, 0, to - from + 1);
    for (let label = 1; label <= min(255, job.itemCount - first); label++) {
      const step = changetype<Step>(job.items + <usize>(first + label - 1) * offsetof<Step>());
      store<f64>(values + 8 * label, step.value);
      paint(labels - from, wordFrom(step, from), wordFrom(step, to), label);
    }
    addByLabel(job.source + 8 * from, labels, values, to - from);
  }
  if (job.target)
    subtract(job.source + 8 * from, job.target + 4 * from, data.gradients + 4 * from, to - from);
}

/** Gives a label to the rows of some words, which had none. */
function paint(labels: usize, start: usize, end: usize, label: i32): void {
  const colour = i8x16.splat(<i8>label);
  const places = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  for (let word = start; word < end; word += WORD_BYTES) {
    const at = labels + load<usize>(word);
    const bits = v128.load32_splat(word, 4);
    const low = v128.and(i8x16.shuffle(bits, bits, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1), places);
    const high = v128.and(i8x16.shuffle(bits, bits, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3), places);
    v128.store(at, v128.or(v128.load(at), v128.and(i8x16.eq(low, places), colour)));
    v128.store(at, v128.or(v128.load(at, 16), v128.and(i8x16.eq(high, places), colour)), 16);
  }
}

// These two take rows in pairs. Arrays are padded, so an odd last row has a neighbour.
function addByLabel(scores: usize, labels: usize, values: usize, rowCount: usize): void {
  for (const end = labels + rowCount; labels < end; labels += 2, scores += 16) {
    const first = v128.load64_zero(values + 8 * <usize>load<u8>(labels));
    const both = v128.load64_lane(values + 8 * <usize>load<u8>(labels, 1), first, 1);
    v128.store(scores, f64x2.add(v128.load(scores), both));
  }
}

function subtract(scores: usize, targets: usize, out: usize, rowCount: usize): void {
  for (const end = out + 4 * rowCount; out < end; out += 8, targets += 8, scores += 16) {
    const errors = f64x2.sub(v128.load(scores), f64x2.promote_low_f32x4(v128.load64_zero(targets)));
    v128.store64_lane(out, f32x4.demote_f64x2_zero(errors), 0);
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
export function sumGradients(words: usize, wordCount: i32, rowCount: i32, out: usize): void {
  if (rowCount === data.rowCount && rules.unitHessians) {
    let sum: f64 = 0;
    for (let at = data.gradients, end = at + 4 * <usize>rowCount; at < end; at += 4) sum += load<f32>(at);
    v128.store(out, f64x2(sum, rowCount));
    return;
  }
  const batch = openBatch(0, words, wordCount);
  let sums = f64x2.splat(0);
  while (batch.advance()) {
    batch.gatherPairs();
    for (let at = batch.pairs, end = at + 16 * batch.count; at < end; at += 16)
      sums = f64x2.add(sums, v128.load(at));
  }
  v128.store(out, sums);
}
