import { clamp, concat } from '../../core/numeric.js';
import { unless } from '../../evaluation/scoring.js';
import type { Origin } from '../../evaluation/track.js';
import { bridgeValue } from '../../inputs/closures.js';
import type { SeriesParams } from '../../inputs/series-params.js';
import type { TransformChain } from '../../preprocessing/transform.js';

/**
 * Follows one path step by step on the original scale, where limits and closures are known, and tells the recursion what
 * to go on with. That is much slower than undoing the transforms once at the end, so it is used only where it is needed.
 */
export class PathGuard {
  readonly #chain: TransformChain;
  readonly #params: SeriesParams;
  readonly #origin: Origin;
  readonly #bridged: ReadonlySet<number>;
  /** The original values and the result of each transform: the warm-up, and then the path. */
  readonly #layers: Float64Array[];
  #step = 0;

  constructor(
    chain: TransformChain,
    params: SeriesParams,
    history: readonly Float64Array[],
    origin: Origin,
    bridged: readonly number[],
  ) {
    this.#chain = chain;
    this.#params = params;
    this.#origin = origin;
    this.#bridged = new Set(bridged);
    this.#layers = history.map((layer) =>
      concat([layer.subarray(layer.length - chain.warmUp), new Float64Array(origin.steps)]),
    );
  }

  /** The path so far, on the original scale. */
  get values(): Float64Array {
    return this.#layers[0].slice(this.#chain.warmUp);
  }

  /** What `value` would be on the original scale, were it the next one. */
  restore(value: number): number {
    const at = this.#chain.warmUp + this.#step;
    return this.#chain.inverse(Float64Array.of(value), this.#params.transforms, this.#layers, at)[0];
  }

  /** Takes the next value on the model's scale, and returns the one to feed back. */
  next(value: number): number {
    if (this.#step >= this.#origin.steps) return value;
    const { transforms, bridge } = this.#params;
    const { min, max } = this.#origin.limits ?? { min: -Infinity, max: Infinity };
    const { warmUp } = this.#chain;
    const [original] = this.#layers;
    const at = warmUp + this.#step;
    const free = unless(['INVALID_VALUE'], () => this.restore(value)) ?? Infinity;
    const isBridged = bridge && this.#bridged.has(this.#step);
    original[at] = clamp(isBridged ? bridgeValue(original, at, bridge) : free, min, max);
    this.#step++;
    if (!Number.isFinite(original[at])) return value;
    const layers = this.#chain.layers(original.subarray(at - warmUp, at + 1), transforms);
    for (const [k, layer] of layers.entries()) this.#layers[k][at] = layer[warmUp];
    return original[at] === free ? value : layers[layers.length - 1][warmUp];
  }
}
