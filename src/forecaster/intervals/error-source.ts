// The past errors of each series of a fitted model, measured on first use.
import { clamp, modulo, spreadOver } from '../../core/numeric.js';
import { RecentCache } from '../../core/recent-cache.js';
import type { Trained } from '../../evaluation/scoring.js';
import { seasonOf } from '../../evaluation/seasons.js';
import {
  firstKnown,
  historyLength,
  isPanel,
  type Origin,
  ordinalOf,
  sliceTrack,
  type Track,
} from '../../evaluation/track.js';
import { type Pool, poolOf, type Spread, spreadOf } from './adaptive.js';
import {
  type Calibration,
  type Calibrations,
  calibrate,
  measureErrors,
  type OriginChoice,
  type PastErrors,
  whileFresh,
} from './calibration.js';
import { type ErrorProfile, errorProfileOf } from './error-profile.js';
import type { ErrorScores } from './shocks.js';
import { conditionsReach } from './volatility.js';

const MIN_ORIGINS = 100;
const MAX_ORIGINS = 1000;
/** Forecast values across all series, past which origins are thinned toward MIN_ORIGINS. */
const BUDGET = 2_000_000;
/** Errors are taken from one point of the season only where that leaves at least this many. */
const MIN_SEASONS = 60;
/** The series that stand for a larger panel. */
const MOST_POOLED = 200;

/** What is known of the errors that a forecast from some origin may have. */
export interface Evidence {
  readonly past: PastErrors;
  readonly spread: Spread;
  readonly scores: ErrorScores;
}

/** It only ever learns from the training data, and from the history of a series that was not in it. */
export class ErrorSource {
  readonly #trained: Trained;
  readonly #calibrations: Calibrations;
  readonly #byId: ReadonlyMap<string, Track>;
  readonly #cache: RecentCache;
  readonly #pools = new Map<number, Pool | undefined>();

  constructor(trained: Trained, calibrations: Calibrations) {
    this.#trained = trained;
    this.#calibrations = calibrations;
    this.#byId = new Map(trained.training.map((track) => [track.id, track]));
    this.#cache = new RecentCache(100 + 2 * Math.min(trained.training.length, 2000));
  }

  /** `isAdaptive` prefers past origins whose fit was as fresh as this one's and, with `inPhase`, at the same point of the season. */
  evidence(origin: Origin, steps: number, isAdaptive = true, inPhase = isAdaptive): Evidence {
    const track = this.pastOf(origin);
    const { index, length } = track.series;
    const season = seasonOf(index, historyLength(track));
    const held = this.isTrained(track) ? length - (this.#calibration().cuts.get(track.id)?.[0] ?? length) : 0;
    const period = inPhase && held - steps >= MIN_SEASONS * season ? season : 1;
    const position = index.floorPosition(origin.track.series.index.timeAt(origin.end));
    const choice = { period, phase: modulo(position, period) };
    const isFresh = isAdaptive && position - length < steps;
    return this.remember(track, ['evidence', steps, choice, isFresh], () => {
      const all = this.#errors(track, steps, choice);
      const past = isFresh ? whileFresh(all) : all;
      const profile = errorProfileOf(past, season);
      const first = ordinalOf(track, 0);
      return {
        past,
        spread: spreadOf(past, profile, season, {
          poolFor: () => this.#pool(steps),
          isOffCentre: this.#trained.model.aim !== undefined,
        }),
        scores: { times: past.ends.map((end) => first + end), values: profile.scores, width: steps },
      };
    });
  }

  /** Where an origin's errors come from: its series in training, or else its own history. */
  pastOf({ track, end }: Origin): Track {
    const trained = this.#byId.get(track.id);
    // A series that was a stub in training may have grown since.
    const isStub =
      trained && historyLength(trained) <= this.#trained.model.minLength && end > trained.series.length;
    return trained && !isStub ? trained : sliceTrack(track, 0, end);
  }

  /** The trusted values just before an origin. */
  recent({ track, end }: Origin, season: number): Float64Array {
    const { model, fit } = this.#trained;
    const reach = conditionsReach(season);
    const window = sliceTrack(track, end - reach - model.minHistory, end);
    return (model.trusted?.(fit, window) ?? window.series.values).subarray(-reach);
  }

  /** Nothing is kept for an unseen series, whose history differs from call to call. */
  remember<T>(past: Track, key: unknown[], compute: () => T): T {
    return this.isTrained(past) ? this.#cache.get(JSON.stringify([past.id, ...key]), compute) : compute();
  }

  isTrained(past: Track): boolean {
    return this.#byId.get(past.id) === past;
  }

  #calibration(): Calibration {
    const calibration = this.#calibrations.get(0) ?? calibrate(this.#trained);
    this.#calibrations.set(0, calibration);
    return calibration;
  }

  #errors(track: Track, steps: number, choice: Omit<OriginChoice, 'most'>): PastErrors {
    const { model, fit, training } = this.#trained;
    const most = clamp(Math.floor(BUDGET / (steps * training.length)), MIN_ORIGINS, MAX_ORIGINS);
    if (this.isTrained(track))
      return measureErrors(this.#trained, this.#calibration(), track, steps, { ...choice, most });
    // The model has never seen this series, so all its history is out of sample.
    const own = { models: [fit], cuts: new Map([[track.id, [firstKnown(track) + model.minLength]]]) };
    return measureErrors(this.#trained, own, track, steps, { ...choice, most });
  }

  #pool(steps: number): Pool | undefined {
    const { training } = this.#trained;
    if (!isPanel(training)) return undefined;
    const profile = (track: Track): ErrorProfile =>
      errorProfileOf(this.#errors(track, steps, {}), seasonOf(track.series.index, historyLength(track)));
    const pools = this.#pools;
    if (!pools.has(steps)) pools.set(steps, poolOf(spreadOver(training, MOST_POOLED).map(profile), steps));
    return pools.get(steps);
  }
}
