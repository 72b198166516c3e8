import type { Network } from './network.js';
import type { NeuralSettings } from './options.js';
import type { Dropout } from './perceptron.js';

/** For each origin and then each step: the standardised target, and a weight. The weights have a mean of 1. */
export interface Targets {
  readonly values: Float32Array;
  readonly weights: Float32Array;
}

/** The weighted mean loss of a network: half the squared error, the absolute error, or twice the pinball loss. */
export class Loss {
  readonly #network: Network;
  readonly #targets: Targets;
  readonly #isSquared: boolean;
  /** The slopes for an output above and below its target. At the median they are those of the absolute error. */
  readonly #above: number;
  readonly #below: number;

  constructor(
    network: Network,
    targets: Targets,
    { loss, quantile }: Pick<NeuralSettings, 'loss' | 'quantile'>,
  ) {
    this.#network = network;
    this.#targets = targets;
    this.#isSquared = loss === 'squared';
    this.#above = 2 * (1 - quantile);
    this.#below = -2 * quantile;
  }

  /** The loss on any number of origins. */
  of(origins: Int32Array): number {
    const { capacity } = this.#network;
    let total = 0;
    for (let from = 0; from < origins.length; from += capacity)
      total += this.#score(origins.subarray(from, from + capacity), origins.length);
    return total;
  }

  /** The scale of the loss of always predicting the mean. It is 1, unless the weights favour unusual targets. */
  get baseline(): number {
    const { values, weights } = this.#targets;
    return Math.max(
      1,
      values.reduce((total, value, i) => total + weights[i] * value ** 2, 0) / values.length,
    );
  }

  /** The part that a batch has in the loss of `count` origins. Its gradient is left in the network's parameters. */
  differentiate(batch: Int32Array, count: number, dropout?: Dropout): number {
    const loss = this.#score(batch, count, dropout);
    this.#network.backward(batch.length, dropout);
    return loss;
  }

  #score(batch: Int32Array, count: number, dropout?: Dropout): number {
    const { steps, rowStride, stepStride } = this.#network;
    const { values, weights } = this.#targets;
    const outputs = this.#network.forward(batch, dropout);
    const deltas = this.#network.outputDeltas(batch.length);
    const share = 1 / (count * steps);
    let total = 0;
    for (let i = 0; i < batch.length; i++) {
      for (let step = 0; step < steps; step++) {
        const at = i * rowStride + step * stepStride;
        const target = batch[i] * steps + step;
        const error = outputs[at] - values[target];
        const slope = this.#isSquared ? error : error > 0 ? this.#above : this.#below;
        const delta = slope * weights[target] * share;
        deltas[at] = delta;
        total += delta * error;
      }
    }
    return this.#isSquared ? total / 2 : total;
  }
}
