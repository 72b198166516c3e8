// Asking members for their forecasts of one series, each as a grid of quantiles on the series' own scale.
import { clamp, mean, observed, tabulate } from '../core/numeric.js';
import { warningLimit } from '../core/warnings.js';
import type { Forecast } from '../evaluation/model.js';
import { gridOf, keepPositive, meanAt, NODES, SCORES } from '../evaluation/quantile-grid.js';
import { DATA_FAULTS, forecastWherePossible, unless } from '../evaluation/scoring.js';
import { historyLength, type Origin, sliceTrack, type Track } from '../evaluation/track.js';
import { type Preparation, View } from '../forecaster/effects/prepared.js';
import { type Envelope, envelopeOf } from '../forecaster/ensemble/safeguards.js';
import { type Context, preparationSettings } from './context.js';
import type { Member } from './members.js';

export interface Vote {
  readonly means: Float64Array;
  readonly grid: Float64Array;
  /** Whether its spread is only the naive's, for want of one of its own. */
  readonly isBorrowed: boolean;
}

/** A member's own spread takes its parameters for true. Their error adds about so much variance for each step over the values seen. */
const PARAMETER_ERROR = 2;
/** The naive's spread is that of so many of the latest values. */
const RECENT = 200;

/** Some origins of one track, under its preparation. */
export class Poll {
  readonly view: View;
  /** On the view's track, which leaves out the history that is not read. */
  readonly origins: readonly Origin[];
  readonly repaired: readonly Origin[];
  readonly #preparation: Preparation;
  readonly #envelopes = new Map<Track, Map<number, Envelope>>();

  constructor(origins: readonly Origin[], preparation: Preparation, context: Context) {
    const [{ track: whole }] = origins;
    const start = whole.series.index.floorPosition(preparation.start);
    const from = origins.every(({ end }) => end > start) ? Math.max(start, 0) : 0;
    const last = (position: (origin: Origin) => number): number =>
      origins.reduce((most, origin) => Math.max(most, position(origin)), 0);
    const track = sliceTrack(
      whole,
      from,
      last(({ end }) => end),
    );
    this.#preparation = preparation;
    this.view = new View(
      track,
      preparation,
      preparationSettings(context),
      last(({ end, steps }) => end + steps) - from,
    );
    this.origins = origins.map((origin) => ({ ...origin, track, end: origin.end - from }));
    this.repaired = this.view.repaired(this.origins);
  }

  /** The whole of a track, to learn from. */
  static of(track: Track, preparation: Preparation, context: Context): Poll {
    return new Poll([{ track, end: track.series.length, steps: 0, isTest: true }], preparation, context);
  }

  /** What a member learns from. */
  read({ reads }: Pick<Member, 'reads'>): Track {
    return this.view.read(this.repaired[0].track, reads);
  }

  /** A local member's fit. Undefined if the series does not suit it. */
  learn(member: Member): { fit: unknown } | undefined {
    return warningLimit(0)(() =>
      unless(DATA_FAULTS, () => ({ fit: member.model.learn([this.read(member)]) })),
    );
  }

  /** The origins as a member reads them. */
  originsFor({ reads }: Member): Origin[] {
    return this.repaired.map((origin, i) =>
      reads === 'raw' ? this.origins[i] : { ...origin, track: this.view.read(origin.track, reads) },
    );
  }

  /** From a member's reading to the series' own scale, at a position. */
  restorer({ reads }: Member): (value: number, at: number) => number {
    const pattern = this.view.patternOf(reads);
    return this.#preparation.effects.isLog
      ? (value, at) => value * pattern[at]
      : (value, at) => value + pattern[at];
  }

  /** Members that read alike share one, which takes a pass over the history. */
  #envelopeOf(origin: Origin): Envelope {
    const known = this.#envelopes.get(origin.track) ?? new Map<number, Envelope>();
    const envelope = known.get(origin.end) ?? envelopeOf(origin);
    this.#envelopes.set(origin.track, known.set(origin.end, envelope));
    return envelope;
  }

  /** `forecasts` are a member's, of `origins`, which `originsFor` gave. */
  toVotes(
    member: Member,
    origins: readonly Origin[],
    forecasts: readonly (Forecast | undefined)[],
  ): (Vote | undefined)[] {
    const restore = this.restorer(member);
    const { isLog } = this.#preparation.effects;
    // The pattern is in the forecast of a member that reads it, and is no part of what the history must allow.
    const within = member.reads === 'patterned' ? this.view.patternOf('seasonless') : undefined;
    const firstLow = (this.view.track.series.values.findIndex((value) => value <= 0) + 1 || Infinity) - 1;
    return forecasts.map((forecast, i) => {
      if (!forecast) return undefined;
      const origin = origins[i];
      const { end, steps } = origin;
      const { hold } = this.#envelopeOf(
        within ? { ...origin, track: this.view.read(this.repaired[i].track, 'seasonless') } : origin,
      );
      const grid = forecast.quantile
        ? gridOf(steps, forecast.quantile)
        : naiveGrid(origin, forecast.values, this.#preparation.seasons[0]);
      const isPositive = end <= firstLow;
      const seen = historyLength(origin.track, end);
      const means = tabulate(steps, (step) => {
        const own = (forecast.mean ?? forecast.values)[step];
        const pattern = within?.[end + step] ?? Number(isLog);
        const held = isLog ? hold(own / pattern, step) * pattern : hold(own - pattern, step) + pattern;
        const centre = Number.isNaN(held) ? own : held;
        const widening = member.isOverconfident
          ? Math.sqrt(1 + Math.min((PARAMETER_ERROR * (step + 1)) / seen, 3))
          : 1;
        const offset = meanAt(grid, step);
        const from = Math.abs(centre - own) > 1e-9 * Math.abs(own) || widening > 1 ? offset : centre;
        for (let k = step * NODES; k < (step + 1) * NODES; k++)
          grid[k] = restore(centre + widening * (grid[k] - from), end + step);
        if (isPositive && !member.isShared) keepPositive(grid, step, restore(centre, end + step));
        return restore(centre, end + step);
      });
      return grid.every(Number.isFinite) ? { means, grid, isBorrowed: !forecast.quantile } : undefined;
    });
  }
}

/** A member's votes in several polls. They are asked for in one call, which a pooled model answers far faster. */
export function votesOf(member: Member, fit: unknown, polls: readonly Poll[]): (Vote | undefined)[][] {
  const origins = polls.map((poll) => poll.originsFor(member));
  const all = origins.flat();
  const isWithin = ({ steps }: Origin): boolean => steps <= (member.model.maxSteps ?? Infinity);
  const made = warningLimit(0)(() =>
    forecastWherePossible(member.model, fit, all.filter(isWithin), DATA_FAULTS),
  ).values();
  return polls.map((poll, i) =>
    poll.toVotes(
      member,
      origins[i],
      origins[i].map((origin) => (isWithin(origin) ? made.next().value : undefined)),
    ),
  );
}

/** Normal, and as wide as the seasonal naive's recent errors at each step. */
function naiveGrid({ track, end }: Origin, values: Float64Array, season = 1): Float64Array {
  const history = track.series.values.subarray(0, end);
  const missAt = (lag: number): number =>
    mean(
      observed(
        tabulate(clamp(end - lag, 0, RECENT), (k) =>
          Math.abs(history[end - 1 - k] - history[end - 1 - k - lag]),
        ),
      ),
    );
  // One value shows no spread, and then half its size stands in.
  const first =
    missAt(season) || missAt(1) || (observed(history).length > 1 ? 0 : Math.abs(values[0]) / 2 || 0.5);
  const cycles = clamp(Math.floor(end / 3 / season), 1, Math.ceil(values.length / season));
  const growth =
    cycles > 1 ? Math.max(0, missAt(cycles * season) ** 2 - first ** 2) / (cycles - 1) || 0 : first ** 2;
  return tabulate(values.length * NODES, (i) => {
    const step = Math.floor(i / NODES);
    return (
      values[step] + 1.25 * Math.sqrt(first ** 2 + growth * Math.floor(step / season)) * SCORES[i % NODES]
    );
  });
}
