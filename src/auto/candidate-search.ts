// autoForecaster's tests of candidates: within a time limit, on an executor, and with a search around the best.
import { LagcastError } from '../core/errors.js';
import { sum } from '../core/numeric.js';
import { type Executor, inline, type Session } from '../execution/executor.js';
import { defineJob } from '../execution/job.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { SurrogateOptimizer } from '../optimizer/optimizer.js';
import type { Params } from '../optimizer/space.js';
import { configure, defaultSpace } from '../tuning/configure.js';
import type { Tested } from './blend.js';
import { MOST_MEMBERS } from './blend.js';
import type { Candidate } from './candidates.js';
import { Holdout, type HoldoutSetup } from './holdout.js';
import { type Group, testCandidate } from './selection.js';

interface SearchOptions {
  /** By `performance.now()`. */
  readonly started: number;
  readonly maxSeconds?: number;
  readonly seed?: number;
  readonly executor?: Executor;
  readonly signal?: AbortSignal;
  readonly total: number;
  readonly onProgress?: (progress: { done: number; total: number }) => void;
}

interface Entry {
  readonly group: Group;
  readonly candidate: Candidate;
}

type Result = Tested & { readonly seconds: number };

/** The baseline and one real model are tested for each group, however little time there is. */
const ALWAYS_TESTED = 2;

const holdouts = new WeakMap<HoldoutSetup, Holdout>();

const candidateJob = defineJob(
  'candidate',
  (setup: HoldoutSetup, forecaster: Forecaster): { forecasts: Float64Array[]; seconds: number } => {
    const start = performance.now();
    const holdout = holdouts.get(setup) ?? new Holdout(setup);
    holdouts.set(setup, holdout);
    return { forecasts: holdout.forecast(forecaster), seconds: (performance.now() - start) / 1000 };
  },
);

export class CandidateSearch {
  /** The candidates that time or the signal left no room for. */
  untried = 0;
  readonly #options: SearchOptions;
  readonly #sessions: ReadonlyMap<Group, Session<Forecaster, { forecasts: Float64Array[]; seconds: number }>>;
  /** In the order of the candidates, whichever finished first. */
  readonly #results: { group: Group; result: Result }[] = [];
  #done = 0;

  constructor(groups: readonly Group[], options: SearchOptions) {
    const { executor = inline } = options;
    this.#options = options;
    // A worker only forecasts, so it need not know the metric, which may be code.
    this.#sessions = new Map(
      groups.map((group) => [
        group,
        executor.open(candidateJob, { ...group.holdout.setup, metric: 'scaled' }),
      ]),
    );
  }

  resultsOf(group: Group): Result[] {
    return this.#results.flatMap((entry) => (entry.group === group ? [entry.result] : []));
  }

  async testAll(entries: readonly Entry[]): Promise<void> {
    const isNeeded = (entry: Entry): boolean =>
      entries.filter(({ group }) => group === entry.group).indexOf(entry) < ALWAYS_TESTED;
    const queue = [...entries.filter(isNeeded), ...entries.filter((entry) => !isNeeded(entry))].entries();
    const lane = async (): Promise<void> => {
      for (const [position, entry] of queue) {
        const result =
          isNeeded(entry) || this.#secondsLeft() > this.#slowest()
            ? await this.#test(entry, isNeeded(entry))
            : undefined;
        if (result) this.#results[position] = { group: entry.group, result };
        else this.untried++;
      }
    };
    await Promise.all(Array.from({ length: this.#options.executor?.concurrency ?? 1 }, lane));
  }

  /** Searches the settings of the best boosted candidate, if there is time for a few trials. The best trial joins the others. */
  async tuneBest(group: Group, maxEvaluations: number): Promise<void> {
    const errorOf = ({ errors }: Tested): number => group.holdout.meanOf(errors);
    const [base] = this.resultsOf(group)
      .filter(({ isTunable }) => isTunable)
      .sort((a, b) => errorOf(a) - errorOf(b));
    // The last trial and the winner's final fit may each take three times as long as the candidate.
    const maxSeconds = base && this.#secondsLeft() - 7 * base.seconds;
    if (!base || maxEvaluations === 0 || maxSeconds < 3 * base.seconds || group.holdout.cases.length === 0)
      return;
    const { seed, signal } = this.#options;
    let best = base;
    const objective = async (params: Params): Promise<number> => {
      const candidate = {
        ...base,
        name: `${base.name}, tuned`,
        forecaster: configure(base.forecaster, params),
      };
      const result = (await this.#test({ group, candidate }, false)) ?? base;
      if (errorOf(result) < errorOf(best)) best = result;
      return errorOf(result);
    };
    await new SurrogateOptimizer({
      space: defaultSpace(base.forecaster),
      maxEvaluations,
      maxSeconds,
      seed,
      objective,
    })
      .optimize({ signal })
      .catch((error) => {
        if (!signal?.aborted && !(error instanceof LagcastError && error.code === 'ALL_TRIALS_FAILED'))
          throw error;
      });
    if (best === base) return;
    // The two are much alike, so they share the weight that one had.
    for (const entry of this.#results.flat())
      if (entry.result === base) entry.result = { ...base, prior: base.prior / 2 };
    this.#results.push({ group, result: { ...best, prior: base.prior / 2 } });
  }

  /** Undefined if the signal stopped it. */
  async #test({ group, candidate }: Entry, isNeeded: boolean): Promise<Result | undefined> {
    const { signal, total, onProgress } = this.#options;
    const output = await this.#sessions
      .get(group)
      ?.run(candidate.forecaster, isNeeded ? undefined : signal)
      .catch((error) => {
        if (isNeeded || !signal?.aborted) throw error;
      });
    if (!output) return undefined;
    onProgress?.({ done: ++this.#done, total });
    return { ...testCandidate(group, candidate, output.forecasts), seconds: output.seconds };
  }

  /** What is left after the final fit, which repeats the fits of the better candidates on a little more data. */
  #secondsLeft(): number {
    const { started, maxSeconds = 300, signal } = this.#options;
    const final = 1.25 * sum([...this.#sessions.keys()].map((group) => this.#refitSeconds(group)));
    return signal?.aborted ? 0 : maxSeconds - (performance.now() - started) / 1000 - final;
  }

  #refitSeconds(group: Group): number {
    const results = this.resultsOf(group);
    const errors = results.map((result) => group.holdout.meanOf(result.errors));
    const least = Math.min(...errors);
    const likely = results.filter((_, k) => !(errors[k] > 2 * least)).map(({ seconds }) => seconds);
    return sum(likely.sort((a, b) => b - a).slice(0, MOST_MEMBERS));
  }

  /** What the next candidate may take, to be tested and then fitted. */
  #slowest(): number {
    return 2 * Math.max(0, ...this.#results.flatMap(({ result }) => result.seconds));
  }
}
