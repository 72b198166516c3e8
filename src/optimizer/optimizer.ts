import { LagcastError } from '../core/errors.js';
import { callable, check, checkOptions, instanceOf, integer, number, type Rules } from '../core/options.js';
import { type Executor, executorRule, inline } from '../execution/executor.js';
import { importanceOf, type Slice, sliceOf } from './analysis.js';
import { feasiblePoint } from './constraints/feasibility.js';
import { type BatchObjective, batchEvaluator, evaluator, type Objective } from './evaluate.js';
import { type ProblemOptions, problemRules, withDefaults } from './settings.js';
import type { Params, Space } from './space.js';
import { type StopReason, Study, verdictOf } from './study.js';
import { type Attempt, startTiming, type Timing, type Trial } from './trial.js';

export interface Progress<T> {
  readonly trial: T;
  readonly best: T | undefined;
  readonly done: number;
  readonly total: number;
}

/** How a search is run. None of this is stored in an experiment. */
export interface RunOptions<T> {
  /** No trial is started after so many seconds. */
  readonly maxSeconds?: number;
  /** Stops the search at once. The trials that had finished make the result. */
  readonly signal?: AbortSignal;
  /** Called, and awaited, after each trial. */
  readonly onProgress?: (progress: Progress<T>) => unknown;
  /** With one, `batchSize` defaults to twice its workers. */
  readonly executor?: Executor;
}

export interface OptimizerOptions<S extends Space = Space> extends ProblemOptions<S>, RunOptions<Trial<S>> {
  /** Needed by `optimize`, but not by `ask` and `tell`. For an executor it must be registered. */
  readonly objective?: Objective<S>;
  /** In place of `objective`: a function that evaluates up to `batchSize` points in one call. */
  readonly batchObjective?: BatchObjective<S>;
}

export interface OptimizeResult<S extends Space = Space> {
  readonly best: { readonly params: Params<S>; readonly value: number };
  readonly trials: Trial<S>[];
  readonly stopped: StopReason;
}

export const runRules: Rules<RunOptions<unknown>> = {
  maxSeconds: number({ above: 0 }),
  signal: instanceOf(AbortSignal),
  onProgress: callable,
  executor: executorRule,
};

/** Minimises an expensive function, choosing each next point by a model of the points so far. */
export class SurrogateOptimizer<const S extends Space = Space> {
  /** @internal */
  readonly study: Study;
  readonly #objective: Objective | undefined;
  readonly #batchObjective: BatchObjective | undefined;
  /** By id, the clocks of the trials from `ask`. */
  readonly #clocks = new Map<number, () => Timing>();
  readonly #run: RunOptions<Trial<S>>;
  #running = false;

  constructor(options: OptimizerOptions<S>) {
    const rules = { ...problemRules, ...runRules, objective: callable, batchObjective: callable };
    const { objective, batchObjective, maxSeconds, signal, onProgress, executor, ...problem } = checkOptions(
      'SurrogateOptimizer',
      options,
      rules,
    );
    if (objective && batchObjective)
      throw new LagcastError(
        'INVALID_OPTION',
        'SurrogateOptimizer got objective and batchObjective. Give only one.',
      );
    this.study = new Study(
      withDefaults({ batchSize: executor && 2 * executor.concurrency, ...(problem as ProblemOptions) }),
    );
    this.#objective = objective as Objective | undefined;
    this.#batchObjective = batchObjective as BatchObjective | undefined;
    this.#run = { maxSeconds, signal, onProgress, executor };
  }

  get trials(): Trial<S>[] {
    return this.study.trials.map(published<S>);
  }

  /** The best finished trial so far. With `noisy`, it is chosen by the surrogate's mean, and has that as its value. */
  get best(): Trial<S> | undefined {
    const best = this.study.leader;
    return best && published<S>(best);
  }

  /** Runs the trials that are left. `options` replace those of the same names given to the constructor. */
  async optimize(options: RunOptions<Trial<S>> = {}): Promise<OptimizeResult<S>> {
    const {
      executor = inline,
      onProgress,
      ...limits
    } = { ...this.#run, ...checkOptions('optimize', options, runRules) };
    const [single, batch] = [this.#objective, this.#batchObjective];
    if (!single && !batch)
      throw new LagcastError(
        'INVALID_OPTION',
        'optimize() needs an objective. Give one, or use ask() and tell().',
      );
    if (this.#running)
      throw new LagcastError('INVALID_OPTION', 'optimize() is already running. Await it first.');
    const { study } = this;
    const evaluate = batch ? batchEvaluator(batch, executor) : evaluator(single as Objective, executor);
    const report = (trial: Attempt): unknown =>
      onProgress?.({
        trial: published<S>(trial),
        best: this.best,
        done: study.finished.length,
        total: study.settings.maxEvaluations,
      });
    this.#running = true;
    try {
      if (study.constraints.region.constraints.length > 0) await feasiblePoint(study.constraints.region);
      const stopped = await study.run(({ params }, _, signal) => evaluate({ ...params }, signal), report, {
        ...limits,
        inBatches: batch !== undefined,
      });
      const { params, value } = study.best(limits.signal);
      return { best: { params: params as Params<S>, value }, trials: this.trials, stopped };
    } finally {
      this.#running = false;
    }
  }

  /** The next point to evaluate, which differs from all others asked for. Undefined when the budget or the space is used up. */
  ask(): Trial<S> | undefined {
    const trial = this.study.propose(this.study.finished);
    if (trial) this.#clocks.set(trial.id, startTiming());
    return trial && published<S>(trial);
  }

  /** Records the value of a trial from `ask`. NaN or an Error marks it as failed. */
  tell(trial: Pick<Trial, 'id'> | number, value: number | Error): void {
    const id = typeof trial === 'number' ? trial : trial?.id;
    this.study.record(id, { ...verdictOf(value), timing: this.#clocks.get(id)?.() });
  }

  /** When each finished trial started, and how long its objective took, or the time from `ask` to `tell`. */
  timings(): ({ id: number } & Timing)[] {
    return Array.from(this.study.timings, ([id, timing]) => ({ id, ...timing })).sort((a, b) => a.id - b.id);
  }

  /** For each finished trial, its value and the best up to it. */
  progress(): { id: number; value: number | undefined; best: number | undefined }[] {
    let best: number | undefined;
    return this.study.finished.map(({ id, value, status }) => {
      if (status === 'complete') best = Math.min(best ?? Infinity, value as number);
      return { id, value, best };
    });
  }

  /** Each variable's share of the variation in the surrogate, the largest first. */
  importance(): { name: string; importance: number }[] {
    return importanceOf(this.study);
  }

  /** The surrogate's mean and standard deviation on a grid over two variables, through the best trial. */
  slice(x: keyof S & string, y: keyof S & string, resolution = 30): Slice {
    check('The resolution of a slice', resolution, integer(2, 1000));
    return sliceOf(this.study, [x, y], resolution);
  }
}

function published<S extends Space>({ point: _, ...trial }: Attempt): Trial<S> {
  return { ...trial, params: { ...trial.params } } as Trial<S>;
}
