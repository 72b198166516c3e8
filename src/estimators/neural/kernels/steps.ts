// One step of each optimizer. `state` is four arrays of `count` values, end to end: the parameters p, their gradient
// g, and the optimizer's two running values m and v.

/**
 * m = mKeep·m + mGain·g, v = vKeep·v + vGain·g², and p -= (mRate·m + gRate·g) / (rootGain·√v + epsilon).
 * SGD, Adagrad, RMSprop, Adam, NAdam and RAdam differ only in these coefficients.
 */
export function momentStep(
  state: usize,
  count: i32,
  mKeep: f32,
  mGain: f32,
  vKeep: f32,
  vGain: f32,
  mRate: f32,
  gRate: f32,
  rootGain: f32,
  epsilon: f32,
): void {
  const size = <usize>count * 4;
  for (let at = state; at < state + size; at += 16) {
    const g = v128.load(at + size);
    const m = blend(mKeep, v128.load(at + 2 * size), mGain, g);
    const v = blend(vKeep, v128.load(at + 3 * size), vGain, f32x4.mul(g, g));
    const divisor = blend(rootGain, f32x4.sqrt(v), epsilon, f32x4.splat(1));
    finish(at, size, f32x4.div(blend(mRate, m, gRate, g), divisor), m, v);
  }
}

/** m as in Adam, v = max(beta2·v, |g| + epsilon), and p -= rate·m / v. */
export function adamaxStep(state: usize, count: i32, beta1: f32, beta2: f32, rate: f32, epsilon: f32): void {
  const size = <usize>count * 4;
  for (let at = state; at < state + size; at += 16) {
    const g = v128.load(at + size);
    const m = blend(beta1, v128.load(at + 2 * size), 1 - beta1, g);
    const decayed = f32x4.mul(v128.load(at + 3 * size), f32x4.splat(beta2));
    const v = f32x4.pmax(f32x4.add(f32x4.abs(g), f32x4.splat(epsilon)), decayed);
    finish(at, size, f32x4.div(f32x4.mul(m, f32x4.splat(rate)), v), m, v);
  }
}

/** v is the running mean of g², and m that of d², where d = g·√((m + epsilon) / (v + epsilon)). p -= rate·d. */
export function adadeltaStep(state: usize, count: i32, rho: f32, rate: f32, epsilon: f32): void {
  const size = <usize>count * 4;
  const small = f32x4.splat(epsilon);
  for (let at = state; at < state + size; at += 16) {
    const g = v128.load(at + size);
    const m = v128.load(at + 2 * size);
    const v = blend(rho, v128.load(at + 3 * size), 1 - rho, f32x4.mul(g, g));
    const d = f32x4.mul(g, f32x4.sqrt(f32x4.div(f32x4.add(m, small), f32x4.add(v, small))));
    finish(at, size, f32x4.mul(d, f32x4.splat(rate)), blend(rho, m, 1 - rho, f32x4.mul(d, d)), v);
  }
}

function blend(aGain: f32, a: v128, bGain: f32, b: v128): v128 {
  return f32x4.add(f32x4.mul(f32x4.splat(aGain), a), f32x4.mul(f32x4.splat(bGain), b));
}

function finish(at: usize, size: usize, change: v128, m: v128, v: v128): void {
  v128.store(at, flush(f32x4.sub(v128.load(at), change), 1e-15));
  v128.store(at + 2 * size, flush(m, 1e-30));
  v128.store(at + 3 * size, flush(v, 1e-30));
}

/** What belongs to an idle unit decays towards subnormal numbers, which many processors multiply a hundred times slower. */
function flush(values: v128, least: f32): v128 {
  return v128.andnot(values, f32x4.lt(f32x4.abs(values), f32x4.splat(least)));
}
