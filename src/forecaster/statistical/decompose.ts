import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { boolean, checkOptions, either, integer, listOf, oneOf } from '../../core/options.js';
import { seasonsOf } from '../../evaluation/seasons.js';
import { describeTrack, historyLength } from '../../evaluation/track.js';
import { frameOf } from '../../features/covariate.js';
import type { DanfoObject } from '../../series/foreign.js';
import type { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { mstl } from '../../statistical/mstl.js';
import { refuseText, toTracks } from '../tracks.js';

export interface DecomposeOptions {
  /** Steps in each season. Default: what the frequency and the data show. */
  readonly seasons?: readonly number[];
  /** Whether outliers are left in the remainder. Default false. */
  readonly robust?: boolean;
  /** Over how many cycles each season is smoothed, or `periodic` if it never changes. Default 11, then 15, and so on. */
  readonly seasonalWindow?: number | 'periodic';
}

/** A series as the columns `trend`, `season_7` and so on, and `remainder`, which add up to it. By STL, or MSTL for several seasons. */
export function decompose(series: Series | DanfoObject, options: DecomposeOptions = {}): Frame {
  const rules = {
    seasons: listOf(integer(2, LIMITS.season)),
    robust: boolean,
    seasonalWindow: either(integer(3), oneOf('periodic')),
  };
  const { robust, seasonalWindow, ...rest } = checkOptions('decompose', options, rules);
  const [track] = toTracks('The series of decompose', series, 'series');
  refuseText([track]);
  const seasons = [...new Set(rest.seasons ?? seasonsOf(track))];
  const { values, index, length } = track.series;
  if (historyLength(track) < Math.max(2, 2 * Math.max(...seasons))) {
    throw new LagcastError(
      'TOO_SHORT',
      `${describeTrack(track)} has ${historyLength(track, length)} values, but decompose needs two, and two of its longest season. Give more data, or shorter seasons.`,
    );
  }
  const seasonalWindows = seasonalWindow === undefined ? undefined : seasons.map(() => seasonalWindow);
  const { trend, seasonals, remainder } = mstl(values, seasons, { robust, seasonalWindows });
  return frameOf(index, [
    ['trend', trend],
    ...seasons.map((season, k) => [`season_${season}`, seasonals[k]] as const),
    ['remainder', remainder],
  ]);
}
