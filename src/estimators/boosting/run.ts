import type { TrainingSet } from '../inputs.js';
import { Forest } from './forest.js';
import { describeFeature } from './lightgbm-write.js';
import { meanLoss } from './losses.js';
import type { BoostedModel } from './model.js';
import { applyLink } from './objectives.js';
import type { BoostingSettings } from './options.js';
import { Trainer } from './trainer.js';
import type { Tree } from './tree.js';

/** What the targets make of a model before it has any tree. */
export type ModelShape = Pick<BoostedModel, 'objective' | 'outputs' | 'classes'>;

/** A model in training: a trainer, the trees so far, and early stopping. */
export class BoostingRun {
  readonly #settings: BoostingSettings;
  readonly #trainer: Trainer;
  readonly #description: Omit<BoostedModel, 'trees' | 'validationLosses'>;
  readonly #trees: Tree[];

  /** Starts from nothing, or from the trees of `base`. */
  constructor(set: TrainingSet, settings: BoostingSettings, shape: ModelShape, base?: BoostedModel) {
    const { objective, outputs, classes } = shape;
    this.#settings = settings;
    this.#trees = [...(base?.trees ?? [])];
    const resume = base && {
      rounds: base.trees.length / outputs,
      scores: scoresOf(base.trees, outputs, set),
    };
    this.#trainer = new Trainer(set, settings, { objective, outputs, resume });
    this.#description = {
      objective,
      outputs,
      classes,
      featureNames: [...set.X.names],
      featureInfos: this.#trainer.features.map(describeFeature),
      categorical: set.categorical,
    };
  }

  /** Adds up to `rounds` rounds. With early stopping, the model that it returns ends at the best of them. */
  advance(rounds: number, validation?: TrainingSet): BoostedModel {
    const { earlyStoppingRounds: patience, earlyStoppingMinDelta, metric } = this.#settings;
    const { objective, outputs, classes } = this.#description;
    const before = this.#trees.length;
    const scores = validation && scoresOf(this.#trees, outputs, validation);
    const losses: number[] = [];
    let best = 0;
    for (let round = 0; round < rounds; round++) {
      const trees = this.#trainer.nextRound();
      if (!trees) break;
      this.#trees.push(...trees);
      if (!validation || !scores) continue;
      new Forest(trees, outputs).addScores(validation.X, 1, scores);
      const predictions = applyLink(objective, scores.slice(), outputs);
      losses.push(
        meanLoss(
          classes ? objective : (metric ?? objective),
          predictions,
          validation.y,
          validation.weights,
          this.#settings,
        ),
      );
      if (losses[round] < losses[best] - earlyStoppingMinDelta) best = round;
      if (patience > 0 && round - best >= patience) break;
    }
    const end = validation && patience > 0 ? before + (best + 1) * outputs : undefined;
    return { ...this.#description, trees: this.#trees.slice(0, end), validationLosses: losses };
  }

  close(): void {
    this.#trainer.close();
  }
}

function scoresOf(trees: readonly Tree[], outputs: number, { X }: TrainingSet): Float64Array {
  return new Forest(trees, outputs).addScores(
    X,
    trees.length / outputs,
    new Float64Array(X.rowCount * outputs),
  );
}
