// The jobs of a fit. Each takes a chunk of series, or one member that is fitted to all.
import { clamp, inBatches, mean, spreadOver, sum } from '../core/numeric.js';
import { mapWithProgress } from '../core/progress.js';
import { warningLimit } from '../core/warnings.js';
import { historyLength, sliceTrack, type Track } from '../evaluation/track.js';
import { defineJob } from '../execution/job.js';
import type { PanelPrior } from '../forecaster/effects/effects.js';
import { commonForm, withSizes } from '../forecaster/effects/panel-prior.js';
import { type Preparation, prepare } from '../forecaster/effects/prepared.js';
import { learnWherePossible } from '../forecaster/ensemble/robust-model.js';
import type { Calibration } from './calibration.js';
import { type Consensus, seriesCalibration } from './consensus.js';
import { type Context, preparationSettings } from './context.js';
import { holdoutOf, type Trial, trialOf } from './holdout.js';
import { localMembers, type Member, profileOf, sharedMembers } from './members.js';
import { Poll, votesOf } from './polling.js';
import { type Evidence, seriesWeights } from './weights.js';

/** A series with what was learnt from all of it, and from the part before its holdout. */
export interface Prepared {
  readonly track: Track;
  readonly whole: Preparation;
  readonly early: Preparation | undefined;
}

/** The same, with how each member did on its holdout. */
export interface Tested extends Prepared {
  readonly trials: ReadonlyMap<string, Trial>;
}

export interface SeriesFit {
  readonly preparation: Preparation;
  /** What the members were made for. */
  readonly profile: ReturnType<typeof profileOf>;
  /** A shared member has no `fit` here. */
  readonly members: ReadonlyMap<
    string,
    { readonly weight: number; readonly scale: number; readonly fit?: unknown }
  >;
  readonly calibration: Calibration;
}

/** The priors of the effects come from so many series, and the pooled model reads about so many values. */
const [PRIOR_SERIES, POOLED_VALUES] = [30, 600_000];
/** Where series are few, local members are fitted again along the holdout, so that they are judged as they would have adapted. */
const REFITS = { most: 4, inAll: 60 };

/** What the effects of the whole series, or of their parts before the holdout, have in common. */
export const priorJob = defineJob(
  'prior',
  (
    context: Context,
    { tracks, isEarly }: { tracks: readonly Track[]; isEarly: boolean },
  ): PanelPrior | undefined => {
    const own = isEarly ? tracks.flatMap((track) => holdoutOf(track, context)?.training ?? []) : tracks;
    if (own.length < 2) return undefined;
    const settings = { ...preparationSettings(context), repair: false };
    const first = own.map((track) => prepare(track, settings).fit);
    const form = commonForm(first);
    const isSame = (k: number): boolean =>
      form.occasions.length === 0 && (form.isLog ?? first[k].effects.isLog) === first[k].effects.isLog;
    return withSizes(
      form,
      own.map((track, k) => (isSame(k) ? first[k] : prepare(track, settings, form).fit)),
    );
  },
);

/** The series that the priors are learnt from: some of the longer ones. */
export function priorSample(tracks: readonly Track[]): Track[] {
  const usual = sum(tracks.map((track) => historyLength(track))) / tracks.length;
  return spreadOver(
    tracks.filter((track) => historyLength(track) >= usual / 2),
    PRIOR_SERIES,
  );
}

export const prepareJob = defineJob(
  'prepare',
  (
    { context, priors }: { context: Context; priors: readonly (PanelPrior | undefined)[] },
    tracks: readonly Track[],
  ) =>
    mapWithProgress(tracks, (track): Omit<Prepared, 'track'> => {
      const [settings, training] = [preparationSettings(context), holdoutOf(track, context)?.training];
      return {
        whole: prepare(track, settings, priors[0]).preparation,
        early: training && prepare(training, settings, priors[1]).preparation,
      };
    }),
);

export interface SharedRequest {
  readonly name: string;
  readonly isEarly: boolean;
  readonly series: readonly Prepared[];
}

export function sharedRequest(
  name: string,
  isEarly: boolean,
  all: readonly Prepared[],
  { total, guests }: Context,
): SharedRequest {
  return {
    name,
    isEarly,
    series: guests.has(name) ? all : spreadOver(all, Math.max(100, (all.length * POOLED_VALUES) / total)),
  };
}

/** A shared member's fit, or undefined if the data does not suit it. */
export const sharedJob = defineJob('shared', (context: Context, { name, isEarly, series }: SharedRequest) => {
  const member = sharedMembers(context, isEarly).find((one) => one.name === name) as Member;
  const tracks = series.flatMap(({ track, whole, early }) => {
    const [own, preparation] = isEarly ? [holdoutOf(track, context)?.training, early] : [track, whole];
    return own && preparation ? [Poll.of(own, preparation, context).read(member)] : [];
  });
  const long = tracks.filter((track) => historyLength(track) >= member.model.minLength);
  return warningLimit(0)(() => learnWherePossible(member.model, long, undefined));
});

export interface Testing {
  readonly context: Context;
  /** The early fits of the shared members to test. */
  readonly fits: ReadonlyMap<string, unknown>;
  /** The members to skip. Undefined skips all local ones. */
  readonly dropped: readonly string[] | undefined;
}

/** For each series, how the members did on its holdout. */
export const testJob = defineJob(
  'test',
  ({ context, fits, dropped }: Testing, chunk: readonly Prepared[]) => {
    const trials = chunk.map(() => new Map<string, Trial>());
    const tested = chunk.flatMap(({ track, early }, place) => {
      const holdout = early && holdoutOf(track, context);
      if (!early || !holdout) return [];
      const record = (name: string, votes: Parameters<typeof trialOf>[1]): void => {
        const trial = trialOf(holdout, votes);
        if (trial) trials[place].set(name, trial);
      };
      return [{ early, holdout, record, poll: new Poll(holdout.origins, early, context) }];
    });
    mapWithProgress(dropped ? tested : [], ({ early, holdout: { origins }, record, poll }) => {
      const size = Math.ceil(
        origins.length / clamp(Math.floor(REFITS.inAll / context.count), 1, REFITS.most),
      );
      const blocks = inBatches(origins, size, (some) => {
        const training = sliceTrack(some[0].track, 0, some[0].end);
        return [
          {
            training: Poll.of(training, early, context),
            poll: size < origins.length ? new Poll(some, early, context) : poll,
          },
        ];
      });
      for (const member of localMembers(profileOf(blocks[0].training.view.track, early, context))) {
        if (dropped?.includes(member.name)) continue;
        const votes = blocks.flatMap(({ training, poll }) => {
          const learnt = training.learn(member);
          return learnt ? votesOf(member, learnt.fit, [poll])[0] : [undefined];
        });
        record(member.name, votes);
      }
    });
    for (const member of sharedMembers(context).filter(
      ({ name }) => fits.has(name) && !dropped?.includes(name),
    )) {
      const all = votesOf(
        member,
        fits.get(member.name),
        tested.map(({ poll }) => poll),
      );
      for (const [k, votes] of all.entries()) tested[k].record(member.name, votes);
    }
    return trials;
  },
);

export function evidenceOf(
  { track, whole, trials }: Tested,
  context: Context,
  dropped: readonly string[],
): Evidence {
  const { cells = [], origins = [], evidence = 0 } = holdoutOf(track, context) ?? {};
  const members = [...localMembers(profileOf(track, whole, context)), ...sharedMembers(context)];
  const offset = track.series.index.floorPosition(whole.start);
  const isOneOff = (end: number, at: number): boolean =>
    whole.breaks.some(
      ({ kind, from, to }) =>
        kind !== 'dip' &&
        at >= from &&
        (kind === 'shift' ? end <= from + 2 : at < to || (end > from && end <= to + 2)),
    );
  const ordinary = Uint8Array.from(cells, ([i, step]) =>
    Number(!isOneOff(origins[i].end - offset, origins[i].end - offset + step)),
  );
  return {
    trials,
    ordinary,
    priors: new Map(
      members.flatMap(({ name, prior }) => (prior === 0 || dropped.includes(name) ? [] : [[name, prior]])),
    ),
    origins: Int32Array.from(cells, ([origin]) => origin),
    steps: Int32Array.from(cells, ([, step]) => step),
    times: Int32Array.from(cells, ([i, step]) => origins[i].end + step),
    tests: evidence * mean(ordinary) || 0,
  };
}

/** Weighs the members of each series, and fits the local ones that count to all of it. */
export const settleJob = defineJob(
  'settle',
  ({ context, consensus }: { context: Context; consensus: Consensus }, chunk: readonly Tested[]) =>
    mapWithProgress(chunk, (series): SeriesFit => {
      const { track, whole, trials } = series;
      const evidence = evidenceOf(series, context, consensus.dropped);
      const weights = seriesWeights(evidence, consensus.tilts, context.point === 'median');
      const poll = Poll.of(track, whole, context);
      const profile = profileOf(track, whole, context);
      const local = localMembers(profile);
      const members = [...weights].flatMap(([name, weight]) => {
        const member = local.find((one) => one.name === name);
        const learnt = member ? poll.learn(member) : {};
        return learnt ? [[name, { weight, scale: trials.get(name)?.scale ?? 1, ...learnt }] as const] : [];
      });
      const calibration = seriesCalibration(evidence, weights, consensus, context.horizon);
      return { preparation: whole, profile, members: new Map(members), calibration };
    }),
);
