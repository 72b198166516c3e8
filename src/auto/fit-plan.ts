// The fit of the default model, as batches of jobs.
import { clamp, range, spreadOver } from '../core/numeric.js';
import type { Track } from '../evaluation/track.js';
import { batch, type Plan } from '../execution/plan.js';
import type { PanelPrior } from '../forecaster/effects/effects.js';
import { type Consensus, consensusOf } from './consensus.js';
import { type Context, contextOf, type Settings } from './context.js';
import { type Outcome, type Summary, summarize, warnOfWeaknesses } from './findings.js';
import type { Trial } from './holdout.js';
import {
  evidenceOf,
  type Prepared,
  prepareJob,
  priorJob,
  priorSample,
  type SeriesFit,
  settleJob,
  sharedJob,
  sharedRequest,
  type Tested,
  testJob,
} from './jobs.js';
import { localMembers, profileOf, sharedMembers } from './members.js';
import { type Search, searchFurther } from './search.js';

export interface BlendFit {
  readonly context: Context;
  readonly prior: PanelPrior | undefined;
  readonly consensus: Consensus;
  /** The fits of the shared members, by name. */
  readonly shared: ReadonlyMap<string, unknown>;
  readonly series: ReadonlyMap<string, SeriesFit>;
  readonly summary: Summary;
}

/** Every member is tested on a sample of about so many values, within these counts of series. A search takes three times as many values. */
const [SAMPLE_VALUES, LEAST_SAMPLE, MOST_SAMPLE] = [40_000, 48, 400];
/** A job takes series with about so many values in all. */
const CHUNK_VALUES = 12_000;

export function* fitPlan(tracks: readonly Track[], settings: Settings, search?: Search): Plan<BlendFit> {
  const started = performance.now();
  let context = contextOf(tracks, settings);
  const chunked = <Item>(items: readonly Item[]): Item[][] => {
    const size = clamp(Math.floor((CHUNK_VALUES * context.count) / context.total), 1, 64);
    return range(Math.ceil(items.length / size)).map((k) => items.slice(k * size, (k + 1) * size));
  };
  const sampled =
    tracks.length > 1 ? [false, true].map((isEarly) => ({ tracks: priorSample(tracks), isEarly })) : [];
  const priors = yield* batch(priorJob, context, sampled, 0.03);
  const preparations = (yield* batch(prepareJob, { context, priors }, chunked(tracks), 0.3)).flat();
  const all = tracks.map((track, i): Prepared => ({ track, ...preparations[i] }));

  function* sharedFits(
    names: readonly string[],
    isEarly: boolean,
    share: number,
  ): Plan<Map<string, unknown>> {
    const learnt = yield* batch(
      sharedJob,
      context,
      names.map((name) => sharedRequest(name, isEarly, all, context)),
      share,
    );
    return new Map(names.flatMap((name, k) => (learnt[k] ? [[name, learnt[k].fit]] : [])));
  }
  const sharedNames = (): string[] => sharedMembers(context).map(({ name }) => name);
  const early = yield* sharedFits(sharedNames(), true, clamp(30 / tracks.length, 0.05, 0.3));

  function* tested(series: readonly Prepared[], dropped: readonly string[]): Plan<Tested[]> {
    const trials = (yield* batch(
      testJob,
      { context, fits: early, dropped },
      chunked(series),
      (0.6 * series.length) / all.length,
    )).flat();
    return series.map((one, i) => ({ ...one, trials: trials[i] }));
  }
  const drawn = new Set(
    spreadOver(
      all,
      clamp(((search ? 3 : 1) * SAMPLE_VALUES * context.count) / context.total, LEAST_SAMPLE, MOST_SAMPLE),
    ),
  );
  const first = yield* tested([...drawn], []);
  const found = search && (yield* searchFurther({ all, sample: first, context, started }, search));
  const sample = found?.sample ?? first;
  context = found?.context ?? context;
  for (const [name, fit] of found?.fits ?? []) early.set(name, fit);

  // A small panel is quick in any case.
  const costly =
    sample.length < all.length && context.total > 4 * SAMPLE_VALUES ? costlyIn(sample, context) : [];
  const evidence = sample.map((series) => evidenceOf(series, context, []));
  const consensus = consensusOf(evidence, context.horizon, context.point === 'median', costly);
  const every = [
    ...sample,
    ...(yield* tested(
      all.filter((series) => !drawn.has(series)),
      consensus.dropped,
    )),
  ];
  const fits = (yield* batch(
    settleJob,
    { context, consensus },
    chunked(every),
    clamp(tracks.length / 300, 0.2, 0.8),
  )).flat();
  const shared = yield* sharedFits(
    sharedNames().filter((name) => fits.some(({ members }) => members.has(name))),
    false,
    1,
  );
  const byId = new Map(every.map((series, i) => [series.track.id, { ...series, fit: fits[i] }]));
  const outcomes = tracks.map(({ id }) => byId.get(id) as Outcome);
  warnOfWeaknesses(outcomes, context);
  const { notes, relativeError } = summarize(outcomes, context, consensus, search?.metric);
  const series = new Map(outcomes.map(({ track, fit }) => [track.id, fit]));
  return {
    context,
    prior: priors[0],
    consensus,
    shared,
    series,
    summary: { relativeError, notes: [...notes, ...(found?.notes ?? [])] },
  };
}

/** The fit of a series that training did not have. The shared members have never seen it, so they need no early fit. */
export function fitNewSeries(track: Track, { context, prior, consensus, shared }: BlendFit): SeriesFit {
  const [preparations] = prepareJob.run({ context, priors: [prior, prior] }, [track]) as Omit<
    Prepared,
    'track'
  >[];
  const series = { track, ...preparations };
  const dropped = sharedMembers(context).flatMap(({ name }) => (shared.has(name) ? [] : name));
  const [trials] = testJob.run({ context, fits: shared, dropped }, [series]) as Map<string, Trial>[];
  return (
    settleJob.run({ context, consensus: { ...consensus, dropped } }, [{ ...series, trials }]) as SeriesFit[]
  )[0];
}

function costlyIn(sample: readonly Prepared[], context: Context): string[] {
  const members = sample.flatMap(({ track, whole }) => localMembers(profileOf(track, whole, context)));
  return [
    ...new Set(
      [...members, ...sharedMembers(context)].flatMap(({ name, isCostly }) => (isCostly ? name : [])),
    ),
  ];
}
