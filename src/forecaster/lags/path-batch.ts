import { FeatureMatrix } from '../../estimators/feature-matrix.js';
import type { Accumulator } from '../../features/accumulators.js';
import { type Design, featureNames } from './design.js';
import type { PreparedOrigin } from './prepared-origin.js';

/**
 * Many paths that advance together: series, folds or bootstrap samples. Each column holds its values step by step, and
 * within a step path by path. So a lag is a shifted view, as in training, and a step is a run of rows.
 */
export class PathBatch {
  readonly pathCount: number;
  readonly steps: number;
  readonly #design: Design;
  readonly #names: readonly string[];
  /** Steps of history kept in front of the forecasts. */
  readonly #depth: number;
  readonly #values: Float64Array;
  /** What was recorded. `#values` is the same, but for NaN at closed times. */
  readonly #outputs: Float64Array;
  /** By step, the paths that are closed. */
  readonly #closed: number[][] = [];
  readonly #windows: Float64Array[];
  readonly #inputs: Float64Array[];
  /** For each window, one for each path. */
  readonly #accumulators: Accumulator[][];
  readonly #sources: Float64Array[];
  readonly #rows: Int32Array;

  /** One path for each entry. The same origin may be given many times in a row. */
  constructor(design: Design, starts: readonly PreparedOrigin[]) {
    const { lags, windows } = design;
    const pathCount = starts.length;
    const steps = starts.reduce((most, { origin }) => Math.max(most, origin.steps), 0);
    const depth = Math.max(lags.at(-1) ?? 0, ...windows.map(({ spec }) => spec.lag));
    this.pathCount = pathCount;
    this.steps = steps;
    this.#design = design;
    this.#names = featureNames(design);
    this.#depth = depth;
    this.#values = new Float64Array((depth + steps) * pathCount);
    this.#outputs = new Float64Array(steps * pathCount);
    this.#windows = windows.map(() => new Float64Array(steps * pathCount));
    this.#inputs = starts[0].inputs.map(() => new Float64Array(steps * pathCount));
    this.#accumulators = windows.map(() => []);
    for (const [path, start] of starts.entries()) this.#load(path, start, start === starts[path - 1]);
    this.#sources = [
      ...lags.map((lag) => this.#values.subarray((depth - lag) * pathCount)),
      ...this.#windows,
    ];
    this.#rows = new Int32Array(steps * pathCount);
    for (let row = 0; row < this.#rows.length; row++) this.#rows[row] = row;
    this.#updateWindows(0);
  }

  /** The features of every step so far, step by step and then path by path. */
  get matrix(): FeatureMatrix {
    return new FeatureMatrix(this.#names, [...this.#sources, ...this.#inputs], this.#rows);
  }

  /** The features for forecasting a step directly: the lags and windows of the origin, and the inputs of that step. */
  directFeatures(step: number): FeatureMatrix {
    const inputs = this.#inputs.map((column) => column.subarray(step * this.pathCount));
    return new FeatureMatrix(
      this.#names,
      [...this.#sources, ...inputs],
      this.#rows.subarray(0, this.pathCount),
    );
  }

  /** Records a step's value for each path, and works out the windows of the next step. */
  advance(step: number, values: ArrayLike<number>): void {
    const start = (this.#depth + step) * this.pathCount;
    this.#outputs.set(values, step * this.pathCount);
    this.#values.set(values, start);
    for (const path of this.#closed[step] ?? []) this.#values[start + path] = NaN;
    if (step + 1 < this.steps) this.#updateWindows(step + 1);
  }

  /** The first `steps` values recorded for a path. */
  path(path: number, steps: number): Float64Array {
    const values = new Float64Array(steps);
    for (let step = 0; step < steps; step++) values[step] = this.#outputs[step * this.pathCount + path];
    return values;
  }

  #load(path: number, { history, inputs, closed }: PreparedOrigin, repeatsPrevious: boolean): void {
    for (const step of closed) {
      this.#closed[step] ??= [];
      this.#closed[step].push(path);
    }
    const { pathCount, steps } = this;
    const from = history.length - this.#depth;
    for (let i = 0; i < this.#depth; i++) this.#values[i * pathCount + path] = history[from + i];
    inputs.forEach((input, j) => {
      // A path that is shorter than the batch repeats its last inputs, and its surplus steps are never read.
      const column = this.#inputs[j];
      for (let step = 0; step < steps; step++)
        column[step * pathCount + path] = input[Math.min(step, input.length - 1)];
    });
    this.#design.windows.forEach((window, j) => {
      const accumulator = repeatsPrevious ? this.#accumulators[j][path - 1].copy() : window.start();
      this.#accumulators[j].push(accumulator);
      if (repeatsPrevious) return;
      const end = history.length - window.spec.lag;
      for (let i = Math.max(0, history.length - window.reach); i < end; i++) accumulator.push(history[i]);
    });
  }

  #updateWindows(step: number): void {
    const { pathCount } = this;
    for (let j = 0; j < this.#windows.length; j++) {
      const column = this.#windows[j];
      const accumulators = this.#accumulators[j];
      const source = (this.#depth + step - this.#design.windows[j].spec.lag) * pathCount;
      for (let path = 0; path < pathCount; path++) {
        column[step * pathCount + path] = accumulators[path].push(this.#values[source + path]);
      }
    }
  }
}
