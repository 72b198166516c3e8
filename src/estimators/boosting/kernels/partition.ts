import { WORD_BYTES } from './batch';
import { CHUNK_COUNTS, data, job, MAX_CHUNKS } from './layout';
import { Kind, runJob } from './threads';

const MIN_CHUNK_WORDS: i32 = 1024;

/** What one task dealt to each side. */
@unmanaged
class Dealt {
  leftRows!: i32;
  leftBytes!: usize;
  rightBytes!: usize;
}

/**
 * Divides a row set by a column, and writes to `out` the i32 counts of the left rows, the left words and the right words. The left
 * set takes the old one's place. The right one follows it, after room for a word for each left row.
 *
 * The bins from `firstLeft` to `lastLeft` go left, wrapping around the end. If `goesLeft` is not 0, it holds a byte
 * for each bin, 0 or 1, which decides instead. Two-byte bins need it.
 */
export function partition(
  words: usize,
  wordCount: i32,
  column: usize,
  wide: bool,
  firstLeft: i32,
  lastLeft: i32,
  goesLeft: usize,
  out: usize,
): void {
  job.items = words;
  job.itemCount = wordCount;
  job.target = column;
  job.wide = wide;
  job.firstLeft = firstLeft;
  job.lastLeft = lastLeft;
  job.source = goesLeft;
  const chunks = max(1, min(min(data.threads, MAX_CHUNKS), wordCount / MIN_CHUNK_WORDS));
  runJob(Kind.Partition, chunks);

  let leftRows = 0;
  for (let chunk = 0; chunk < chunks; chunk++) leftRows += dealtBy(chunk).leftRows;
  const rightStart = words + <usize>leftRows * WORD_BYTES;
  let left = words;
  let right = rightStart;
  for (let chunk = 0; chunk < chunks; chunk++) {
    const dealt = dealtBy(chunk);
    memory.copy(left, data.spare + chunkStart(chunk), dealt.leftBytes);
    memory.copy(right, rightSpare() + chunkStart(chunk), dealt.rightBytes);
    left += dealt.leftBytes;
    right += dealt.rightBytes;
  }
  store<i32>(out, leftRows);
  store<usize>(out, (left - words) / WORD_BYTES, 4);
  store<usize>(out, (right - rightStart) / WORD_BYTES, 8);
}

/** One task of `partition`: deals a chunk's words to two spare sets. */
export function partitionChunk(chunk: i32): void {
  const start = chunkStart(chunk);
  const words = job.items + start;
  const end = job.items + chunkStart(chunk + 1);
  const left = data.spare + start;
  const right = rightSpare() + start;
  if (job.source) markByTable(words, end, right);
  else markByRange(words, end, right);
  deal(words, end, left, right, dealtBy(chunk));
}

/** For each word, writes to `out` one with the bits of the rows that go right, and maybe of rows not in the set. */
function markByRange(word: usize, end: usize, out: usize): void {
  const bins = job.target;
  // Bytes compare with a sign, so the first bin that goes left is moved to -128.
  const shift = i8x16.splat(<i8>(job.firstLeft + 128));
  const last = i8x16.splat(<i8>(job.lastLeft - job.firstLeft - 128));
  do {
    const cells = bins + load<usize>(word);
    store<u16>(out, i8x16.bitmask(i8x16.gt_s(i8x16.sub(v128.load(cells), shift), last)), 4);
    store<u16>(out, i8x16.bitmask(i8x16.gt_s(i8x16.sub(v128.load(cells, 16), shift), last)), 6);
    word += WORD_BYTES;
    out += WORD_BYTES;
  } while (word < end);
}

function markByTable(word: usize, end: usize, out: usize): void {
  const bins = job.target;
  for (; word < end; word += WORD_BYTES, out += WORD_BYTES)
    store<u32>(out, ~lookUp(bins, load<u32>(word), load<u32>(word, 4), job.source), 4);
}

/** The marks are at `rightStart`, and the right set grows over those that have been read. */
function deal(word: usize, end: usize, leftStart: usize, rightStart: usize, dealt: Dealt): void {
  const toMarks = rightStart - word;
  let left = leftStart;
  let right = rightStart;
  let leftRows = 0;
  do {
    const first = load<u32>(word);
    const bits = load<u32>(word, 4);
    const rightBits = bits & load<u32>(word + toMarks, 4);
    // Writing to both sets and advancing those that gained avoids branches that cannot be predicted.
    store<u32>(left, first);
    store<u32>(left, bits ^ rightBits, 4);
    store<u32>(right, first);
    store<u32>(right, rightBits, 4);
    left += <usize>(bits !== rightBits) * WORD_BYTES;
    right += <usize>(rightBits !== 0) * WORD_BYTES;
    leftRows += popcnt(bits ^ rightBits);
    word += WORD_BYTES;
  } while (word < end);
  dealt.leftRows = leftRows;
  dealt.leftBytes = left - leftStart;
  dealt.rightBytes = right - rightStart;
}

/** The bits of a word's rows that go left. */
function lookUp(bins: usize, first: u32, bits: u32, goesLeft: usize): u32 {
  const wide = job.wide;
  let left: u32 = 0;
  for (; bits; bits &= bits - 1) {
    const row = first + ctz(bits);
    const bin: usize = wide ? <usize>load<u16>(bins + 2 * row) : <usize>load<u8>(bins + row);
    left |= (<u32>load<u8>(goesLeft + bin)) << ctz(bits);
  }
  return left;
}

/** In bytes, from the start of the set. */
function chunkStart(chunk: i32): usize {
  return <usize>((<i64>job.itemCount * chunk) / job.taskCount) * WORD_BYTES;
}

function rightSpare(): usize {
  return data.spare + <usize>job.itemCount * WORD_BYTES;
}

function dealtBy(chunk: i32): Dealt {
  return changetype<Dealt>(CHUNK_COUNTS + 16 * chunk);
}
