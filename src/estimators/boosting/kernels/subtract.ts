import { BIN_BYTES, Feature, smaller } from './layout';

/**
 * Moves one feature's scratch histogram to `child`, leaving zeros, and subtracts it from `parent`, which thereby
 * becomes the sibling's. The root has no parent: pass 0.
 */
export function moveAndSubtract(scratch: usize, child: usize, parent: usize, feature: Feature): void {
  const bytes = <usize>feature.binCount * BIN_BYTES;
  const zero = f64x2.splat(0);
  if (feature.impliedBin > 0) imply(scratch, bytes, <usize>feature.impliedBin * BIN_BYTES);
  let at: usize = 0;
  for (; parent && at + 4 * BIN_BYTES <= bytes; at += 4 * BIN_BYTES) {
    const from = scratch + at;
    const first = v128.load(from);
    const second = v128.load(from, 16);
    const third = v128.load(from, 32);
    const fourth = v128.load(from, 48);
    v128.store(from, zero);
    v128.store(from, zero, 16);
    v128.store(from, zero, 32);
    v128.store(from, zero, 48);
    const to = child + at;
    v128.store(to, first);
    v128.store(to, second, 16);
    v128.store(to, third, 32);
    v128.store(to, fourth, 48);
    const sibling = parent + at;
    v128.store(sibling, f64x2.sub(v128.load(sibling), first));
    v128.store(sibling, f64x2.sub(v128.load(sibling, 16), second), 16);
    v128.store(sibling, f64x2.sub(v128.load(sibling, 32), third), 32);
    v128.store(sibling, f64x2.sub(v128.load(sibling, 48), fourth), 48);
  }
  for (; at < bytes; at += BIN_BYTES) {
    const sums = v128.load(scratch + at);
    v128.store(scratch + at, zero);
    v128.store(child + at, sums);
    if (parent) v128.store(parent + at, f64x2.sub(v128.load(parent + at), sums));
  }
}

/** Replaces one bin by the node's sums less all the others. The scan does so for bin 0, which it seldom needs. */
function imply(histogram: usize, bytes: usize, bin: usize): void {
  v128.store(histogram + bin, f64x2.splat(0));
  let rest = f64x2(smaller.gradient, smaller.hessian);
  for (let at: usize = 0; at < bytes; at += BIN_BYTES) rest = f64x2.sub(rest, v128.load(histogram + at));
  v128.store(histogram + bin, rest);
}
