import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { noPointFound } from './constraints/feasibility.js';
import { SpaceConstraints } from './constraints/space-constraints.js';
import { bestByMean, fitModel } from './model.js';
import { Proposer } from './propose.js';
import type { Settings } from './settings.js';
import { type Axis, decodePoint, toAxes } from './space.js';
import { type Attempt, bestOf, type Timing, type Trial } from './trial.js';

/** How a trial ended. */
export type Verdict = Pick<Trial, 'value' | 'error'> & {
  readonly status: 'complete' | 'pruned' | 'failed';
  readonly timing?: Timing | undefined;
};

export interface RunLimits {
  /** No trial is started after this long. */
  readonly maxSeconds?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Whether trials start in whole batches, each chosen from all the results before it. */
  readonly inBatches?: boolean;
}

export type StopReason = 'maxEvaluations' | 'maxSeconds' | 'exhausted' | 'aborted';

type Best = Attempt & { value: number };

/** The trials of one search, and the loop that adds to them. */
export class Study {
  readonly settings: Settings;
  readonly axes: readonly Axis[];
  readonly constraints: SpaceConstraints;
  readonly trials: Attempt[];
  /** By id. */
  readonly timings = new Map<number, Timing>();
  /** Whether `run` is under way. */
  isRunning = false;
  readonly #proposer: Proposer;
  #believed: { finished: number; best: Best | undefined } | undefined;

  constructor(settings: Settings, trials: readonly Attempt[] = []) {
    this.settings = settings;
    this.axes = toAxes(settings.space);
    this.trials = [...trials];
    this.constraints = new SpaceConstraints(settings.space, this.axes, settings.linearConstraints);
    this.#proposer = new Proposer(this.axes, settings, this.constraints);
    for (const params of settings.startPoints) this.constraints.check(params);
  }

  get finished(): Attempt[] {
    return this.trials.filter(({ status }) => status !== 'running');
  }

  /** The complete trial with the lowest value. In a noisy search, a trial's value here is the surrogate's mean. */
  get leader(): Best | undefined {
    const { finished, settings } = this;
    if (!settings.noisy) return bestOf(finished);
    if (this.#believed?.finished !== finished.length) {
      const model = fitModel(this.axes, finished, settings);
      this.#believed = {
        finished: finished.length,
        best: model ? bestByMean(model, finished) : bestOf(finished),
      };
    }
    return this.#believed.best;
  }

  /** Adds a running trial, chosen in the light of `known`. Undefined if the budget or the space is used up. */
  propose(known: readonly Attempt[]): Attempt | undefined {
    const id = this.trials.length;
    const point = id < this.settings.maxEvaluations ? this.#proposer.next(this.trials, known) : undefined;
    if (!point && id === 0) throw noPointFound(this.constraints.region);
    if (!point) return undefined;
    // A user's own point is passed on as it was written, not as it comes back from its coordinates.
    const own = this.settings.startPoints.find((params) =>
      this.axes.every((axis, j) => axis.encode(params[axis.name]) === point[j]),
    );
    this.trials.push({ id, params: own ?? decodePoint(this.axes, point), point, status: 'running' });
    return this.trials[id];
  }

  record(id: number, { timing, ...verdict }: Verdict): Attempt {
    if (this.trials[id]?.status !== 'running') {
      throw new LagcastError(
        'INVALID_OPTION',
        `Trial ${show(id)} is not running. Tell each trial from ask() once.`,
      );
    }
    const penalty = this.constraints.penalty(this.trials[id].params);
    const penalised = penalty > 0 && verdict.value !== undefined && { value: verdict.value + penalty };
    this.trials[id] = { ...this.trials[id], ...verdict, ...penalised };
    if (timing) this.timings.set(id, timing);
    return this.trials[id];
  }

  /**
   * Evaluates trials until a limit is reached. Trial n is chosen from the results up to n - batchSize and no later ones,
   * even if those are in. So the outcome does not depend on timing, and workers need not wait for a whole batch.
   */
  async run(
    evaluate: (trial: Attempt, known: readonly Attempt[], signal: AbortSignal) => Promise<Verdict>,
    onTrial: (trial: Attempt) => unknown,
    { maxSeconds = Infinity, signal, inBatches }: RunLimits,
  ): Promise<StopReason> {
    const deadline = performance.now() + 1000 * maxSeconds;
    const halt = new AbortController();
    const stop = (): void => halt.abort(signal?.reason);
    const halted = new Promise((resolve) => halt.signal.addEventListener('abort', resolve));
    signal?.addEventListener('abort', stop);
    if (signal?.aborted) stop();

    const flights: Promise<unknown>[] = [];
    let failure: { error: unknown } | undefined;
    let reports: Promise<unknown> = Promise.resolve();
    const fly = async (trial: Attempt, known: readonly Attempt[]): Promise<void> => {
      try {
        const verdict = await Promise.race([
          evaluate(trial, known, halt.signal),
          halted.then(() => undefined),
        ]);
        if (!verdict) return;
        const done = this.record(trial.id, verdict);
        // One at a time, so that a checkpoint never overtakes a later one.
        reports = reports.then(() => onTrial(done));
        await reports;
      } catch (error) {
        if (!halt.signal.aborted) failure = { error };
        halt.abort(error);
      }
    };

    let reason: StopReason = 'maxEvaluations';
    const { batchSize } = this.settings;
    this.isRunning = true;
    try {
      for (let id = 0; id < Math.max(this.settings.maxEvaluations, this.trials.length); id++) {
        const horizon = inBatches ? id - (id % batchSize) : Math.max(0, id - batchSize + 1);
        await (inBatches && id === horizon ? Promise.all(flights.slice(-batchSize)) : flights[horizon - 1]);
        if (halt.signal.aborted) break;
        if (this.trials[id] && this.trials[id].status !== 'running') continue;
        if (performance.now() > deadline && this.finished.length > 0) {
          reason = 'maxSeconds';
          break;
        }
        const known = this.trials.slice(0, horizon);
        const trial = this.trials[id] ?? this.propose(known);
        if (!trial) {
          reason = 'exhausted';
          break;
        }
        flights[id] = fly(trial, known);
      }
      await Promise.all(flights);
    } finally {
      this.isRunning = false;
      signal?.removeEventListener('abort', stop);
    }
    if (failure) throw failure.error;
    return halt.signal.aborted ? 'aborted' : reason;
  }

  /** The best trial. Without one, it throws what explains that. */
  best(signal?: AbortSignal): Best {
    const best = this.leader;
    if (best) return best;
    signal?.throwIfAborted();
    const failed = this.trials.filter(({ status }) => status === 'failed');
    if (failed.length === 0)
      throw new LagcastError(
        'NOT_FITTED',
        'No trial has finished yet. Call optimize(), or ask() and tell().',
      );
    throw new LagcastError(
      'ALL_TRIALS_FAILED',
      `All ${failed.length} trials failed. The first, at ${JSON.stringify(failed[0].params)}: ${failed[0].error}`,
    );
  }
}

/** The verdict on whatever an objective returned or threw. */
export function verdictOf(result: unknown): Verdict {
  if (typeof result === 'number' && Number.isFinite(result)) return { status: 'complete', value: result };
  return {
    status: 'failed',
    error: result instanceof Error ? result.message : `The objective returned ${show(result)}.`,
  };
}
