// What the pooled model reads, as settled by the training data.
import {
  clamp,
  groupBy,
  mean,
  observed,
  quantileOf,
  spreadOver,
  tabulate,
  variance,
} from '../../core/numeric.js';
import { findSeasons } from '../../evaluation/seasons.js';
import { historyLength, type Track } from '../../evaluation/track.js';
import { type Driver, describeDrivers } from '../../inputs/drivers.js';
import { rowsInYear } from '../../inputs/periods.js';
import type { Series } from '../../series/series.js';
import { leadsOf } from './leads.js';

export interface PastDriver extends Driver {
  /** The steps by which it was seen to lead the target. */
  readonly leads: readonly number[];
}

export interface Layout {
  readonly steps: number;
  readonly seasons: readonly number[];
  /** The rows in a year, where that is not among the seasons and the series show one. */
  readonly year: number | undefined;
  /** The values that the recent level is a mean of. */
  readonly window: number;
  readonly known: readonly Driver[];
  readonly past: readonly PastDriver[];
  /** Text has `levels`. */
  readonly statics: readonly { readonly name: string; readonly levels: readonly string[] | undefined }[];
  /** The series, if they are few enough for each to have coefficients of its own. */
  readonly ids: readonly string[];
}

/** With more series than this, each has too few of the sampled rows to learn anything of its own. */
const MOST_NAMED = 64;
/** Text with more values than this is a name, from which nothing carries over. */
const MOST_LEVELS = 100;

export function layoutOf(tracks: readonly Track[], steps: number, stated?: readonly number[]): Layout {
  // Young series borrow the season of the old.
  const length = Math.floor(
    quantileOf(
      Float64Array.from(tracks, (track) => historyLength(track)),
      0.75,
    ),
  );
  const old = tracks.filter((track) => historyLength(track) >= length).map(({ series }) => series);
  const seasons = stated ?? findSeasons(old, length).filter((season) => season > 7 || isShown(old, season));
  const year = rowsInYear(old[0].index);
  const names = new Set(tracks.flatMap(({ statics }) => Object.keys(statics ?? {})));
  return {
    steps,
    seasons: seasons.filter((season) => season !== year),
    year: year && length > 1.1 * year ? year : undefined,
    window: windowOf(
      seasons.filter((season) => season !== year),
      length,
    ),
    known: describeDrivers(tracks, 'exog').filter(({ low, high }) => high > low),
    past: describeDrivers(tracks, 'pastExog')
      .filter(({ spread, levels }) => spread > 0 && !levels)
      .map((driver) => ({ ...driver, leads: leadsOf(tracks, driver) })),
    statics: Array.from(names, (name) => {
      const values = tracks.flatMap(({ statics }) => statics?.[name] ?? []);
      const isText = values.some((value) => typeof value === 'string');
      const groups = [...groupBy(values, String)].sort(([, a], [, b]) => b.length - a.length);
      return { name, levels: isText ? groups.slice(0, MOST_LEVELS).map(([level]) => level) : undefined };
    }),
    ids: tracks.length > 1 && tracks.length <= MOST_NAMED ? tracks.map(({ id }) => id) : [],
  };
}

/**
 * Whether the changes at the points of a short season differ by more than chance would have them (a mean F ratio). Series
 * that move together would otherwise teach the trees a week that is only noise.
 */
function isShown(all: readonly Series[], season: number): boolean {
  const ratios = spreadOver(all, 60).map(({ values }) => {
    const cycles = Math.floor((values.length - 1) / season);
    const changes = (phase: number): Float64Array =>
      observed(tabulate(cycles, (k) => values[k * season + phase + 1] - values[k * season + phase]));
    const phases = Array.from({ length: season }, (_, phase) => changes(phase)).filter(
      ({ length }) => length > 1,
    );
    const within = mean(phases.map((own) => variance(own, 1) / own.length));
    return Math.min(
      variance(
        phases.map((own) => mean(own)),
        1,
      ) / within,
      20,
    );
  });
  return !(mean(observed(Float64Array.from(ratios))) < 1 + 2 * Math.sqrt(2 / (season - 1)));
}

/** Whole seasons, so that the level holds none of the season: four weeks of days, a week of hours, a year of months. */
function windowOf([short, long]: readonly number[], length: number): number {
  if (short === undefined) return clamp(Math.round(length / 10), 3, 12);
  if (long !== undefined && long <= 400) return long;
  return short > 4 && short < 12 && length >= 16 * short ? 4 * short : short;
}
