import { LagcastError } from '../../core/errors.js';
import { minimise } from '../../core/lbfgs.js';
import { seededRandom, shuffle } from '../../core/random.js';
import { mapLearningRate } from './learning-rate.js';
import type { Loss } from './loss.js';
import type { Network } from './network.js';
import { OPTIMIZERS } from './optimizers.js';
import type { NeuralSettings } from './options.js';
import type { Workspace } from './workspace.js';

export interface Training {
  readonly space: Workspace;
  readonly network: Network;
  readonly loss: Loss;
  readonly settings: NeuralSettings & { readonly weightDecay: number };
}

/** Each epoch's loss on the standardised target. `validation` is empty if no rows were held out. */
export interface LossHistory {
  readonly training: number[];
  readonly validation: number[];
}

/** Is told each epoch's loss, while the network holds that epoch's result. False ends the training. */
type AfterEpoch = (loss: number) => boolean;

/** Multiples of a constant's loss that mean divergence: in any epoch, and in the result. */
const RUNAWAY = 1e6;
const USELESS = 10;

/**
 * Trains from the network's present parameters, and returns the vector of the last epoch, or of the one that did best
 * on the `held` origins.
 */
export function train(
  training: Training,
  origins: Int32Array,
  held: Int32Array,
  epochs: number,
): { vector: Float32Array; epochs: number; history: LossHistory } {
  const { network, loss, settings } = training;
  const { baseline } = loss;
  const history: LossHistory = { training: [], validation: [] };
  const best = { vector: network.parameters.vector().slice(), epochs: 0, loss: Infinity };
  const afterEpoch: AfterEpoch = (value) => {
    const epoch = history.training.push(value);
    if (!(value < RUNAWAY * baseline)) throw diverged(settings, epoch);
    const score = held.length > 0 ? loss.of(held) : -epoch;
    if (held.length > 0) history.validation.push(score);
    if (score < best.loss) {
      best.vector.set(network.parameters.vector());
      Object.assign(best, { epochs: epoch, loss: score });
    }
    return epoch < epochs && epoch - best.epochs < settings.patience;
  };
  if (settings.optimizer === 'LBFGS') runLbfgs(training, origins, afterEpoch);
  else runBatches(training, settings.optimizer, origins.slice(), afterEpoch);

  network.parameters.vector().set(best.vector);
  const hasNoResult = best.epochs === 0 && history.training.length > 0;
  if (hasNoResult || !(loss.of(origins) < USELESS * baseline))
    throw diverged(settings, history.training.length);
  return { vector: best.vector, epochs: best.epochs, history };
}

/**
 * An epoch's result is the mean of the parameters over its second half, which takes out most of the noise of single
 * batches (Polyak and Juditsky, 1992). The next epoch goes on from the last step, not from that mean.
 */
function runBatches(
  { space, network, loss, settings }: Training,
  optimizer: keyof typeof OPTIMIZERS,
  order: Int32Array,
  afterEpoch: AfterEpoch,
): void {
  const { kernels } = space;
  const { parameters, capacity } = network;
  const { address, count, weightCount, toGradient } = parameters;
  const { weightDecay, momentum, seed } = settings;
  const rate = mapLearningRate(settings.learningRate, optimizer);
  const random = seededRandom(seed, 'batches');
  const dropout = settings.dropout > 0 ? { rate: settings.dropout, random } : undefined;
  const step = OPTIMIZERS[optimizer]({ kernels, state: address, count, rate, momentum });
  const average = space.allocate(count);
  space.floats(address + toGradient, 3 * count).fill(0);

  const batches = Math.ceil(order.length / capacity);
  const firstAveraged = Math.floor(batches / 2);
  for (let t = 0, goesOn = true; goesOn; ) {
    shuffle(order, random);
    let total = 0;
    for (let k = 0; k < batches; k++) {
      // Batches of even size, since a last one of a row or two would take a wild step.
      const edge = (batch: number): number => Math.floor((batch * order.length) / batches);
      const batch = order.subarray(edge(k), edge(k + 1));
      total += batch.length * loss.differentiate(batch, batch.length, dropout);
      if (optimizer === 'AdamW') kernels.addScaled(address, 1 - rate * weightDecay, address, 0, weightCount);
      else kernels.addScaled(address + toGradient, 1, address, weightDecay, weightCount);
      step(++t);
      const gain = 1 / (k - firstAveraged + 1);
      if (k >= firstAveraged) kernels.addScaled(average, 1 - gain, address, gain, count);
    }
    const latest = parameters.vector().slice();
    parameters.vector().set(space.floats(average, count));
    goesOn = afterEpoch(total / order.length);
    parameters.vector().set(latest);
  }
}

/** Every step sees all the origins, and its length comes from a line search that starts at the learning rate. */
function runLbfgs({ network, loss, settings }: Training, origins: Int32Array, afterEpoch: AfterEpoch): void {
  const { parameters, capacity } = network;
  const { weightDecay } = settings;
  let latest = NaN;
  const evaluate = (point: Float64Array, gradient: Float64Array): number => {
    parameters.vector().set(point);
    gradient.fill(0);
    latest = 0;
    for (let from = 0; from < origins.length; from += capacity) {
      latest += loss.differentiate(origins.subarray(from, from + capacity), origins.length);
      const part = parameters.gradient();
      for (let i = 0; i < part.length; i++) gradient[i] += part[i];
    }
    let penalty = 0;
    for (let i = 0; i < parameters.weightCount; i++) {
      gradient[i] += weightDecay * point[i];
      penalty += (weightDecay * point[i] ** 2) / 2;
    }
    return latest + penalty;
  };
  minimise(evaluate, Float64Array.from(parameters.vector()), {
    tolerance: 1e-7,
    maxEvaluations: Infinity,
    firstLength: mapLearningRate(settings.learningRate, 'LBFGS'),
    goesOn: () => afterEpoch(latest),
  });
}

function diverged({ optimizer, learningRate }: NeuralSettings, epoch: number): LagcastError {
  return new LagcastError(
    'DIVERGED',
    `NeuralRegressor diverged: in epoch ${epoch} of ${optimizer} with learningRate ${learningRate}, its loss was far above that of a constant. ` +
      "Lower learningRate, which is a multiple of the optimizer's usual rate.",
  );
}
