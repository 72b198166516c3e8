import { data, job } from './layout';
import { chunkCount, chunkStart, Kind, runJob } from './threads';

/** Sets each row's gradient to `score - target` and its hessian to 1: the unweighted L2 objective. */
export function squaredErrorGradients(scores: usize, targets: usize): void {
  job.source = scores;
  job.target = targets;
  job.rowCount = data.rowCount;
  runJob(Kind.Gradients, chunkCount(data.rowCount));
}

/** One task of `squaredErrorGradients`. */
export function gradientsChunk(chunk: i32): void {
  const scores = job.source;
  const targets = job.target;
  const gradients = data.gradients;
  const end = chunkStart(chunk + 1);
  for (let row = chunkStart(chunk); row < end; row++) {
    store<f32>(
      gradients + (row << 3),
      <f32>(load<f64>(scores + (row << 3)) - <f64>load<f32>(targets + (row << 2))),
    );
    store<f32>(gradients + (row << 3), 1, 4);
  }
}

/** Writes the sums of the gradients and of the hessians of `rows` to the two f64 at `out`. */
export function sumGradients(rows: usize, rowCount: i32, out: usize): void {
  const gradients = data.gradients;
  const end = rows + 4 * <usize>rowCount;
  let sums = f64x2.splat(0);
  for (let at = rows; at < end; at += 4) {
    sums = f64x2.add(sums, f64x2.promote_low_f32x4(v128.load64_zero(gradients + (load<usize>(at) << 3))));
  }
  v128.store(out, sums);
}

export function addToScores(scores: usize, rows: usize, rowCount: i32, value: f64): void {
  const end = rows + 4 * <usize>rowCount;
  for (let at = rows; at < end; at += 4) {
    const score = scores + (load<usize>(at) << 3);
    store<f64>(score, load<f64>(score) + value);
  }
}
