import { EPSILON, splitScore } from './gain';
import { BIN_BYTES, Feature, Node, rules, Split } from './layout';

/** How far the cheap test stays on the safe side of rounding. */
const SLACK: f64 = 1 - 1e-9;
const GROUP: usize = 4 * BIN_BYTES;

/**
 * Finds a numeric feature's best threshold, if it has any with a positive gain. The split is exact if it reaches its
 * bar; otherwise it may be any split that does not.
 */
export function scanFeature(node: Node, feature: Feature, split: Split): void {
  const hasMissing = feature.kind === 1;
  const bothWays = hasMissing && feature.binCount > 2;
  scan(node, feature, split, true, feature.binCount - (bothWays ? 2 : 1));
  if (bothWays) scan(node, feature, split, false, feature.binCount - 1);
  else if (hasMissing) split.missingLeft = 0;
}

/**
 * Moves `steps` bins, one at a time, from the far side of the threshold to the near one. Downward, the near side is
 * the right; NaN is never moved, so it stays on the far side.
 *
 * With a = near hessian + l2, b = far hessian + l2, S = a + b and G the node's gradient, the plain score of a split
 * is G²/S + (near gradient - a·G/S)² · S/(a·b). L1 and clamping only lower it. So a threshold can reach a score T
 * only if (near gradient - a·G/S)² > a·b·(T - G²/S)/S, which rules out nearly all of them without a division.
 */
function scan(node: Node, feature: Feature, split: Split, downward: bool, steps: i32): void {
  const histogram = node.histogram + <usize>feature.offset * BIN_BYTES;
  const stride: usize = downward ? -BIN_BYTES : BIN_BYTES;
  const start = downward ? histogram + <usize>steps * BIN_BYTES : histogram;
  const end = start + <usize>steps * stride;
  const gradient = node.gradient;
  const hessian = node.hessian + 2 * EPSILON;
  const l2 = rules.l2;
  const total = hessian + 2 * l2;
  const mean = gradient / total;
  const floor = node.floor;
  const rowsPerHessian = <f64>node.rowCount / hessian;
  const penalties = f64x2.splat(l2);
  const means = f64x2.splat(mean);
  const totals = f64x2.splat(total);

  let best = floor;
  let factor = ((split.gain > 0 ? split.bar : floor) * SLACK - gradient * mean) / total;
  let near = f64x2(0, EPSILON);
  let nearRows = 0;
  let counted = start;
  if (!downward && feature.impliedBin === 0) {
    // Bin 0 is implied, and only this scan reads it: start from its value, and blank what was summed there.
    near = f64x2(gradient, hessian - EPSILON);
    nearRows = node.rowCount;
    for (let bin = start + BIN_BYTES; bin <= end; bin += BIN_BYTES) {
      near = f64x2.sub(near, v128.load(bin));
      nearRows -= <i32>(load<f64>(bin, 8) * rowsPerHessian + 0.5);
    }
    v128.store(start, f64x2.splat(0));
  }
  let bestAt: usize = 0;
  let bestNear = near;
  let at = start;
  if (downward && at - end >= GROUP) {
    // Deep in a tree, dozens of bins come before the near side has enough rows. An estimated count is at most twice its
    // share of the hessian, so they can be passed by that alone.
    const limit = (<f64>rules.minRows - 0.5) / (rules.unitHessians ? 1 : 2 * rowsPerHessian);
    let passed: f64 = 0;
    do {
      const first = v128.load(at);
      const second = v128.load(at - BIN_BYTES);
      const third = v128.load(at - 2 * BIN_BYTES);
      const fourth = v128.load(at - 3 * BIN_BYTES);
      const sizes = f64x2.add(
        f64x2.add(f64x2.abs(first), f64x2.abs(second)),
        f64x2.add(f64x2.abs(third), f64x2.abs(fourth)),
      );
      passed += f64x2.extract_lane(sizes, 1);
      if (!(passed < limit)) break;
      near = f64x2.add(f64x2.add(f64x2.add(f64x2.add(near, first), second), third), fourth);
      at -= GROUP;
    } while (at - end >= GROUP);
  }
  let isOpen = false;
  while (at !== end) {
    // Skip four thresholds at a time while none can reach the bar. No call and no store, so all stays in registers.
    const factors = f64x2.splat(factor);
    let groups = isOpen ? (downward ? at - end : end - at) / GROUP : 0;
    if (groups > 0) {
      do {
        const first = f64x2.add(near, v128.load(at));
        const second = f64x2.add(first, v128.load(at + stride));
        const third = f64x2.add(second, v128.load(at + 2 * stride));
        const fourth = f64x2.add(third, v128.load(at + 3 * stride));
        const a = f64x2.add(v128.shuffle<f64>(first, second, 1, 3), penalties);
        const b = f64x2.add(v128.shuffle<f64>(third, fourth, 1, 3), penalties);
        const x = f64x2.sub(v128.shuffle<f64>(first, second, 0, 2), f64x2.mul(a, means));
        const y = f64x2.sub(v128.shuffle<f64>(third, fourth, 0, 2), f64x2.mul(b, means));
        const early = f64x2.gt(f64x2.mul(x, x), f64x2.mul(f64x2.mul(factors, a), f64x2.sub(totals, a)));
        const late = f64x2.gt(f64x2.mul(y, y), f64x2.mul(f64x2.mul(factors, b), f64x2.sub(totals, b)));
        if (i64x2.bitmask(v128.or(early, late))) break;
        near = fourth;
        at += 4 * stride;
      } while (--groups);
    }
    if (at === end) break;
    near = f64x2.add(near, v128.load(at));
    at += stride;

    const nearG = f64x2.extract_lane(near, 0);
    const nearH = f64x2.extract_lane(near, 1);
    if (rules.unitHessians) nearRows = <i32>(nearH + 0.5);
    else
      for (; counted !== at; counted += stride)
        nearRows += <i32>(load<f64>(counted, 8) * rowsPerHessian + 0.5);
    if (nearRows < rules.minRows || nearH < rules.minHessian) continue;
    isOpen = true;
    const farG = gradient - nearG;
    const farH = hessian - nearH;
    if (node.rowCount - nearRows < rules.minRows || farH < rules.minHessian) break;
    const reached = splitScore(
      node,
      downward ? -feature.monotone : feature.monotone,
      nearG,
      nearH,
      farG,
      farH,
    );
    if (!(reached > best)) continue;
    best = reached;
    bestAt = at;
    bestNear = near;
    factor = (max(best, split.bar) * SLACK - gradient * mean) / total;
  }

  if (!(best > split.gain + floor)) return;
  if (best > split.bar) split.bar = best;
  const nearG = f64x2.extract_lane(bestNear, 0);
  const nearH = f64x2.extract_lane(bestNear, 1);
  split.gain = best - floor;
  split.threshold = <f64>((bestAt - histogram) / BIN_BYTES - (downward ? 0 : 1));
  split.missingLeft = downward ? 1 : 0;
  split.leftGradient = downward ? gradient - nearG : nearG;
  split.leftHessian = downward ? hessian - nearH : nearH;
}
