// From matrices to a trained network, and from that to predictions.

import { LagcastError } from '../../core/errors.js';
import { gather, mean, range, sum } from '../../core/numeric.js';
import { sampleInto, seededRandom, shuffle } from '../../core/random.js';
import { FeatureMatrix } from '../feature-matrix.js';
import {
  allocateTable,
  averageUnseenLevels,
  type Encoding,
  fillTable,
  fitEncoding,
  inputCount,
  levelCount,
  type Scale,
  scaleOf,
} from './encoding.js';
import { Loss, type Targets } from './loss.js';
import { Network, networkOfStep, randomNetwork } from './network.js';
import type { NeuralSettings } from './options.js';
import type { Layer } from './parameters.js';
import { checkSize } from './size.js';
import { type LossHistory, train } from './train.js';
import { Workspace } from './workspace.js';

/** Checked data. `X`, `y` and `weights` have an entry for each step. */
export interface Examples {
  readonly X: readonly FeatureMatrix[];
  readonly y: readonly Float64Array[];
  readonly weights: readonly Float64Array[] | undefined;
  readonly times: Float64Array | undefined;
  readonly categorical: readonly number[];
  readonly stepFeatures: readonly number[];
}

export interface NeuralModel {
  readonly names: readonly string[];
  readonly steps: number;
  readonly target: Scale;
  /** These two have an entry for the trunk, and one for the head if there is one: see ./network.ts. */
  readonly encodings: readonly Encoding[];
  readonly layers: readonly (readonly Layer[])[];
  readonly epochs: number;
  readonly history: LossHistory;
  /** The columns of a few training rows, on which importances are measured. */
  readonly sample: readonly Float64Array[];
}

/** With fewer held-out rows than this, the best epoch would be chosen by chance. */
const FEWEST_HELD = 10;
/** Rows run at once where the number changes no result. */
const BLOCK = 256;
const SAMPLE_ROWS = 100;

export function fitModel(given: Examples, settings: NeuralSettings): NeuralModel {
  const examples = withoutWeightless(given);
  const { X, y, weights, categorical, stepFeatures } = examples;
  const [steps, { rowCount, columnCount, names }] = [X.length, X[0]];
  const shared = range(columnCount).filter((column) => !stepFeatures.includes(column));
  const parts = [
    { X: X.slice(0, 1), columns: shared },
    { X, columns: stepFeatures },
  ].slice(0, stepFeatures.length > 0 ? 2 : 1);
  const encodings = parts.map((part) => fitEncoding(part.X, part.columns, categorical));
  const { centre, spread } = scaleOf(steps, (step) => y[step].filter((_, i) => weights?.[step][i] !== 0));

  const heldCount = Math.floor(settings.validationFraction * rowCount);
  checkSize(
    settings,
    inputCount(encodings[0]) + levelCount(encodings[0]),
    steps,
    rowCount,
    heldCount >= FEWEST_HELD,
  );

  const space = new Workspace();
  const tables = parts.map((part, k) => allocateTable(space, encodings[k], rowCount * part.X.length));
  const usualBatch = Math.max(8, Math.min(128, Math.ceil(rowCount / 16)));
  const capacity = Math.min(
    rowCount,
    settings.optimizer === 'LBFGS' ? BLOCK : (settings.batchSize ?? usualBatch),
  );
  const start = randomNetwork(encodings, settings.hidden, steps, seededRandom(settings.seed, 'weights'));
  const network = new Network(space, start, tables, { steps, capacity, trains: true });
  for (const [k, part] of parts.entries()) fillTable(space, tables[k], encodings[k], part.X);
  const loss = new Loss(network, targetsOf(examples, { centre, spread }), settings);
  // As under a fixed prior on the weights, the penalty counts for less as the rows grow.
  const { weightDecay = 0.5 / rowCount } = settings;
  const training = { space, network, loss, settings: { ...settings, weightDecay } };

  const all = inTimeOrder(examples);
  const cut = rowCount - (heldCount < FEWEST_HELD ? 0 : heldCount);
  const untrained = network.parameters.vector().slice();
  let { vector, epochs, history } = train(training, all.subarray(0, cut), all.subarray(cut), settings.epochs);
  if (settings.refit && cut < rowCount) {
    network.parameters.vector().set(untrained);
    ({ vector } = train(training, all, new Int32Array(), epochs));
  }
  const layers = network.parameters.toLayers(vector);
  for (const [k, [first]] of layers.entries())
    averageUnseenLevels(encodings[k], first.levels, first.biases.length);
  const random = seededRandom(settings.seed, 'sample');
  const picked = sampleInto(new Int32Array(Math.min(rowCount, SAMPLE_ROWS)), rowCount, random);
  shuffle(picked, random);
  const sample = X[0].sources.map((source) =>
    gather(
      source,
      picked.map((i) => X[0].rows[i]),
    ),
  );
  return { names, steps, target: { centre, spread }, encodings, layers, epochs, history, sample };
}

export function predictStep(
  { encodings, layers, target }: NeuralModel,
  X: FeatureMatrix,
  step: number,
): Float64Array {
  const capacity = Math.min(X.rowCount, BLOCK);
  const space = new Workspace();
  const tables = encodings.map((encoding) => allocateTable(space, encoding, capacity));
  const network = new Network(space, networkOfStep(layers, step), tables, {
    steps: 1,
    capacity,
    trains: false,
  });
  const rows = Int32Array.from(range(capacity));
  const predictions = new Float64Array(X.rowCount);
  for (let from = 0; from < X.rowCount; from += capacity) {
    const block = X.slice(from, from + capacity);
    for (const [k, encoding] of encodings.entries()) fillTable(space, tables[k], encoding, [block]);
    const outputs = network.forward(rows.subarray(0, block.rowCount));
    for (let i = 0; i < block.rowCount; i++)
      predictions[from + i] = target.centre + target.spread * outputs[i * network.rowStride];
  }
  const overflowed = predictions.findIndex((value) => !Number.isFinite(value));
  if (overflowed < 0) return predictions;
  throw new LagcastError(
    'INVALID_VALUE',
    `NeuralRegressor overflowed in row ${overflowed}, whose features lie far outside those of training. Check them, or shorten a recursive forecast.`,
  );
}

/** For each feature, the mean absolute change in the prediction when its value is taken from another row. */
export function importancesOf(model: NeuralModel, step: number): Float64Array {
  const { sample, names } = model;
  const predict = (columns: readonly Float64Array[]): Float64Array =>
    predictStep(model, FeatureMatrix.fromColumns(columns, { names }), step);
  const before = predict(sample);
  return Float64Array.from(sample, (column, j) => {
    const after = predict(
      sample.with(
        j,
        column.map((_, i) => column[(i + 1) % column.length]),
      ),
    );
    return mean(after.map((value, i) => Math.abs(value - before[i])));
  });
}

/** Rows that have no weight at any step are left out of everything, the scaling included. */
function withoutWeightless(examples: Examples): Examples {
  const { X, y, weights, times } = examples;
  if (!weights) return examples;
  const kept = Int32Array.from(range(X[0].rowCount).filter((i) => weights.some((step) => step[i] > 0)));
  if (kept.length === X[0].rowCount) return examples;
  return {
    ...examples,
    X: X.map(
      ({ names, sources, rows }) =>
        new FeatureMatrix(
          names,
          sources,
          kept.map((i) => rows[i]),
        ),
    ),
    y: y.map((step) => gather(step, kept)),
    weights: weights.map((step) => gather(step, kept)),
    times: times && gather(times, kept),
  };
}

function targetsOf({ y, weights }: Examples, { centre, spread }: Scale): Targets {
  const [steps, rowCount] = [y.length, y[0].length];
  const meanWeight = weights ? sum(weights.map((step) => sum(step))) / (steps * rowCount) : 1;
  const targets = { values: new Float32Array(steps * rowCount), weights: new Float32Array(steps * rowCount) };
  for (let step = 0; step < steps; step++) {
    for (let i = 0; i < rowCount; i++) {
      const weight = (weights?.[step][i] ?? 1) / meanWeight;
      targets.weights[i * steps + step] = weight;
      if (weight > 0 && spread > 0) targets.values[i * steps + step] = (y[step][i] - centre) / spread;
    }
  }
  return targets;
}

function inTimeOrder({ X, times }: Examples): Int32Array {
  const order = new Int32Array(X[0].rowCount).map((_, i) => i);
  return times ? order.sort((a, b) => times[a] - times[b] || a - b) : order;
}
