import { LagcastError } from '../../core/errors.js';
import { gather, range } from '../../core/numeric.js';
import type { TrainingSet } from '../inputs.js';
import type { BinnedFeature } from './binning.js';
import { Grower, type GrownLeaf } from './grower.js';
import {
  applyLink,
  createObjective,
  type Labels,
  type Objective,
  type ObjectiveName,
  toLabels,
} from './objectives.js';
import type { BoostingSettings } from './options.js';
import { prepareData } from './prepare.js';
import { quantileOf } from './quantile.js';
import { listRows } from './row-set.js';
import { Sampler } from './sampler.js';
import type { Tree } from './tree.js';
import type { Workspace } from './workspace.js';

/** What is being learnt, and from where. */
export interface Task {
  readonly objective: ObjectiveName;
  /** Trees in a round: the number of classes for multiclass, or else 1. */
  readonly outputs: number;
  /** To train further: the rounds so far, and their raw scores for the training rows, `outputs` to a row. */
  readonly resume?: { readonly rounds: number; readonly scores: Float64Array } | undefined;
}

const STEP_FIELDS = 3;

/** Boosting, one round at a time. Several trainers can take turns. */
export class Trainer {
  readonly features: readonly BinnedFeature[];
  readonly #settings: BoostingSettings;
  readonly #task: Task;
  readonly #objective: Objective;
  readonly #labels: Labels;
  readonly #workspace: Workspace;
  readonly #grower: Grower;
  readonly #sampler: Sampler;
  readonly #gradients: Float32Array;
  readonly #unitHessians: boolean;
  /** For the unweighted L2 objective, whose gradients the kernels work out with the scores. */
  readonly #plainTargets: Float32Array | undefined;
  /** For each row set of a tree's leaves, a Step of ./kernels/scores.ts. */
  readonly #steps: Float64Array;
  /** One array for each output. */
  readonly #scores: Float64Array[];
  /** The constants that the scores started from. They are folded into the first round's trees. */
  readonly #starts: number[];
  #round: number;

  constructor(set: TrainingSet, settings: BoostingSettings, task: Task) {
    const { outputs, resume } = task;
    const labels = toLabels(task.objective, set.y, set.weights);
    const objective = createObjective(task.objective, settings, outputs);
    if (
      objective.leafQuantile !== undefined &&
      Object.values(settings.monotoneConstraints ?? {}).some(Boolean)
    ) {
      throw new LagcastError(
        'UNSUPPORTED',
        `The ${task.objective} objective resets leaf values, which would break monotoneConstraints. Use l2 or huber.`,
      );
    }
    const { workspace, data } = prepareData(set, settings, outputs, objective.unitHessians && !set.weights);
    const usable = data.features.flatMap((feature, j) => (feature.usable ? [j] : []));
    this.features = data.features;
    this.#settings = settings;
    this.#task = task;
    this.#objective = objective;
    this.#labels = labels;
    this.#workspace = workspace;
    this.#gradients = data.gradients;
    this.#unitHessians = data.unitHessians;
    this.#plainTargets =
      task.objective === 'l2' && !set.weights ? workspace.allocate(Float32Array, data.rowCount) : undefined;
    this.#plainTargets?.set(labels.targets);
    this.#steps = workspace.allocate(
      Float64Array,
      2 * STEP_FIELDS * Math.min(settings.numLeaves, data.rowCount),
    );
    this.#round = resume?.rounds ?? 0;
    this.#starts = range(outputs).map((k) =>
      !resume && settings.boostFromAverage ? objective.start(labels, k) : 0,
    );
    this.#scores = this.#starts.map((start, k) => {
      const scores = workspace.allocate(Float64Array, data.rowCount);
      for (let row = 0; row < scores.length; row++)
        scores[row] = resume ? resume.scores[row * outputs + k] : start;
      return scores;
    });
    this.#sampler = new Sampler(workspace, data.rowCount, usable, settings);
    this.#grower = new Grower(workspace, data, settings);
    if (this.#plainTargets) this.#addSteps(this.#scores[0], 0);
  }

  /** The trees of the next round, or undefined if no split can gain any more. */
  nextRound(): Tree[] | undefined {
    this.#workspace.enter();
    this.#grower.bind();
    const probabilities = this.#task.outputs > 1 ? this.#classProbabilities() : undefined;
    const trees = this.#scores.map((_, output) => {
      if (!this.#plainTargets) this.#updateGradients(output, probabilities);
      return this.#growTree(output);
    });
    const stuck =
      this.#round > 0 && !this.#sampler.isRandom && trees.every(({ splits }) => splits.length === 0);
    if (stuck) return undefined;
    this.#round++;
    return trees;
  }

  close(): void {
    this.#workspace.close();
  }

  #growTree(output: number): Tree {
    const [rows, idleRows] = this.#sampler.drawRows(this.#round);
    const { tree, leaves } = this.#grower.grow(
      rows,
      idleRows,
      this.#sampler.drawFeatures(this.#round, output),
    );
    const scores = this.#scores[output];
    const rate = this.#settings.learningRate;
    const start = this.#round === 0 ? this.#starts[output] : 0;
    for (const split of tree.splits) split.value = split.value * rate + start;
    let stepCount = 0;
    leaves.forEach((leaf, position) => {
      const step = leaves.length > 1 ? this.#leafValue(leaf, scores) * rate : this.#constantStep(output);
      if (!Number.isFinite(step) || !Number.isFinite(leaf.gradient + leaf.hessian)) {
        throw new LagcastError(
          'INVALID_VALUE',
          `Boosting diverged in round ${this.#round + 1}. Lower learningRate, or set maxDeltaStep or regLambda.`,
        );
      }
      for (const { address, words } of [leaf.rows, leaf.idleRows]) {
        if (words > 0) this.#steps.set([address, words, step], STEP_FIELDS * stepCount++);
      }
      tree.leaves[position].value = step + start;
    });
    this.#addSteps(scores, stepCount);
    return tree;
  }

  #addSteps(scores: Float64Array, count: number): void {
    const targets = this.#plainTargets?.byteOffset ?? 0;
    this.#workspace.kernels.addSteps(scores.byteOffset, this.#steps.byteOffset, count, targets);
  }

  /** A tree without a split adds nothing, unless the best constant has not been added yet. */
  #constantStep(output: number): number {
    return this.#round === 0 && !this.#settings.boostFromAverage
      ? this.#objective.start(this.#labels, output)
      : 0;
  }

  #leafValue(leaf: GrownLeaf, scores: Float64Array): number {
    const { leafQuantile } = this.#objective;
    if (leafQuantile === undefined) return leaf.value;
    const { targets, weights } = this.#labels;
    const rows = listRows(this.#workspace.buffer, leaf.rows);
    const residuals = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) residuals[i] = targets[rows[i]] - scores[rows[i]];
    return quantileOf(residuals, weights && gather(weights, rows), leafQuantile);
  }

  #updateGradients(output: number, probabilities: Float64Array | undefined): void {
    const { targets, weights } = this.#labels;
    const { outputs } = this.#task;
    const scores = this.#scores[output];
    const gradients = this.#gradients;
    const { derive } = this.#objective;
    const pair = new Float64Array(2);
    for (let row = 0; row < targets.length; row++) {
      derive(probabilities ? probabilities[row * outputs + output] : scores[row], targets[row], output, pair);
      const weight = weights ? weights[row] : 1;
      if (this.#unitHessians) gradients[row] = pair[0];
      else {
        gradients[2 * row] = pair[0] * weight;
        gradients[2 * row + 1] = pair[1] * weight;
      }
    }
  }

  #classProbabilities(): Float64Array {
    const { outputs } = this.#task;
    const table = new Float64Array(outputs * this.#labels.targets.length);
    this.#scores.forEach((scores, output) => {
      for (let row = 0; row < scores.length; row++) table[row * outputs + output] = scores[row];
    });
    return applyLink('multiclass', table, outputs);
  }
}
