// What autoForecaster adds to the default's fit: more candidates on the same holdout, which join only on evidence.
import { concat, mean, observed, sum, variance } from '../core/numeric.js';
import type { Metric } from '../evaluation/metrics.js';
import { batch, type Plan } from '../execution/plan.js';
import { SurrogateOptimizer } from '../optimizer/optimizer.js';
import type { Params } from '../optimizer/space.js';
import { configure, defaultSpace } from '../tuning/configure.js';
import type { Context } from './context.js';
import { type Holdout, holdoutOf, pointErrors, type Trial } from './holdout.js';
import { evidenceOf, type Prepared, sharedJob, sharedRequest, type Tested, testJob } from './jobs.js';
import { type Candidate, lagCandidates } from './lag-candidates.js';
import { crossErrors, lossesByOrigin, panelTilts } from './weights.js';

export interface Search {
  readonly metric?: Metric | undefined;
  readonly maxSeconds: number;
  readonly maxEvaluations: number;
  readonly seed?: number | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: { done: number; total: number }) => void) | undefined;
}

export interface Searched {
  readonly context: Context;
  /** The sample, with the trials of the candidates that joined. */
  readonly sample: readonly Tested[];
  /** Their fits to the parts before the holdout. */
  readonly fits: readonly (readonly [name: string, fit: unknown])[];
  readonly notes: readonly string[];
}

interface Result extends Candidate {
  readonly fit: unknown;
  readonly trials: readonly (Trial | undefined)[];
  readonly error: number;
  readonly seconds: number;
}

/**
 * The best so many candidates are put to the blend. They join if it gains this share, by so many standard errors. The share
 * is large because they were picked from dozens on the same values.
 */
const [MOST_GUESTS, LEAST_GAIN, LEAST_SCORE] = [8, 0.05, 2];
/** With fewer tests of each series, the best candidate is only the one that suited the last horizon. */
const LEAST_TESTS = 2;
const GUEST_PRIOR = 1.5;

export function* searchFurther(
  {
    all,
    sample,
    context,
    started,
  }: {
    all: readonly Prepared[];
    sample: readonly Tested[];
    context: Context;

    started: number;
  },
  { metric, maxSeconds, maxEvaluations, seed, signal, onProgress }: Search,
): Plan<Searched> {
  const isMedian = context.point === 'median';
  const holdouts = sample.map(({ track }) => holdoutOf(track, context) as Holdout);
  const ownTests = mean(holdouts.map((holdout) => holdout?.evidence ?? 0));
  if (ownTests < LEAST_TESTS)
    return {
      context,
      sample,
      fits: [],
      notes: ['Too little could be held out to judge a search, so the default stays.'],
    };
  const candidates = lagCandidates(all, context);
  const results: Result[] = [];
  const best = (): Result[] => results.toSorted((a, b) => a.error - b.error).slice(0, MOST_GUESTS);
  const withGuests = (guests: readonly Candidate[]): Context => ({
    ...context,
    guests: new Map([
      ...context.guests,
      ...guests.map(
        ({ name, forecaster }) => [name, { forecaster, prior: GUEST_PRIOR, reads: 'adjusted' }] as const,
      ),
    ]),
  });
  // What is left of the default's fit takes about as long as its start did, and each guest is fitted once more.
  const reserve = performance.now() - started;
  const hasTime = (): boolean => {
    const needed =
      2 * Math.max(0, ...results.map(({ seconds }) => seconds)) +
      2 * sum(best().map(({ seconds }) => seconds));
    return !signal?.aborted && (performance.now() - started + reserve) / 1000 + needed < maxSeconds;
  };
  let done = 0;
  function* test(candidate: Candidate): Plan<Result | undefined> {
    const [begun, own, { name }] = [performance.now(), withGuests([candidate]), candidate];
    const [learnt] = yield* batch(sharedJob, own, [sharedRequest(name, true, all, own)], 0.02);
    const [found] = learnt
      ? yield* batch(
          testJob,
          { context: own, fits: new Map([[name, learnt.fit]]), dropped: undefined },
          [sample],
          0.01,
        )
      : [];
    done++;
    onProgress?.({ done, total: candidates.length + maxEvaluations });
    const trials = found?.map((each) => each.get(name)) ?? [];
    const errors = trials.flatMap((trial, i) =>
      trial ? mean(observed(pointErrors(holdouts[i], trial.errors, isMedian, metric))) : [],
    );
    const error = mean(observed(Float64Array.from(errors)));
    return Number.isNaN(error)
      ? undefined
      : { ...candidate, fit: learnt?.fit, trials, error, seconds: (performance.now() - begun) / 1000 };
  }

  for (const candidate of candidates) {
    const result = hasTime() ? yield* test(candidate) : undefined;
    if (result) results.push(result);
  }
  const untried = candidates.length - done;
  const notes = [`The search tried ${done} more.`];
  if (untried > 0)
    notes.push(`${signal?.aborted ? 'The search was stopped' : 'Time ran out'} before ${untried} more.`);

  const base = best().find(({ isTunable }) => isTunable);
  const optimizer =
    base &&
    maxEvaluations > 0 &&
    new SurrogateOptimizer({ space: defaultSpace(base.forecaster), maxEvaluations, seed });
  for (let place = results.indexOf(base as Result); optimizer && hasTime(); ) {
    const trial = optimizer.ask();
    if (!trial) break;
    const result = yield* test({
      ...base,
      name: `${base.name}, tuned`,
      forecaster: configure(base.forecaster, trial.params as Params),
    });
    optimizer.tell(trial, result?.error ?? NaN);
    if (result && result.error < results[place].error) results[place] = result;
  }

  const guests = best();
  const wider = withGuests(guests);
  const joined = sample.map((series, i) => ({
    ...series,
    trials: new Map([
      ...series.trials,
      ...guests.flatMap(({ name, trials }) => (trials[i] ? [[name, trials[i]] as const] : [])),
    ]),
  }));
  const [before, after] = [lossesOf(sample, context), lossesOf(joined, wider)];
  // Each as a share of its series' loss, so that the noisiest series do not drown the rest.
  const gains = observed(
    concat(
      before.map((own, i) => own.map((loss, k) => (2 * (loss - after[i][k])) / (mean(own) + mean(after[i])))),
    ),
  );
  const tests = ownTests * Math.min(sample.length, 30);
  const isProved =
    mean(gains) >
    Math.max(LEAST_GAIN, LEAST_SCORE * Math.sqrt(variance(gains) / Math.min(tests, gains.length)));
  if (!isProved)
    return {
      context,
      sample,
      fits: [],
      notes: [...notes, 'None was clearly better than the default, which stays.'],
    };
  const fits = guests.map(({ name, fit }) => [name, fit] as const);
  return {
    context: wider,
    sample: joined,
    fits,
    notes: [...notes, `They took ${Math.round(100 * mean(gains))}% off the default's held-out loss.`],
  };

  /** The blend's loss at each origin, under weights from the other half of its series' origins. */
  function lossesOf(tested: readonly Tested[], own: Context): number[][] {
    const evidence = tested.map((series) => evidenceOf(series, own, []));
    // The panel's word on a series comes from the other half of the series.
    const tilts = [1, 0].map((other) =>
      panelTilts(
        evidence.filter(({ trials }, i) => trials.size > 0 && i % 2 === other),
        isMedian,
      ),
    );
    return evidence.map((one, i) => {
      if (sample[i].trials.size === 0) return [];
      const errors = crossErrors(one, tilts[i % 2], isMedian);
      return [
        ...(metric
          ? pointErrors(holdouts[i], errors, isMedian, metric)
          : lossesByOrigin(one, errors, isMedian)),
      ];
    });
  }
}
