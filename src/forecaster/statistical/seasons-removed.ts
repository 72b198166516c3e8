import { concat, sum, tabulate } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';
import type { Model } from '../../evaluation/model.js';
import {
  checkLength,
  describeTrack,
  firstKnown,
  historyLength,
  type Origin,
  sliceTrack,
  type Track,
  withValues,
} from '../../evaluation/track.js';
import { shortSeasonNote } from '../../statistical/known-values.js';
import { mstl } from '../../statistical/mstl.js';
import { type Passage, wrapper } from '../wrappers/wrapper.js';

/** To forecast, so many of the longest season are decomposed, and at least so many values. Earlier ones hardly count. */
const [CYCLES, LEAST_VALUES] = [16, 2000];

/** A model of one series that gives `model` the values less their seasons, and repeats the last cycle of each. */
export function withSeasonsRemoved(model: Model, periods: readonly number[], robust = false): Model {
  const seasons = periods.filter((period) => period > 1);
  const split = (track: Track, from: number, end: number): { adjusted: Track; seasonals: Float64Array[] } => {
    const part = sliceTrack(track, Math.max(from, firstKnown(track)), end);
    const { values } = part.series;
    const seasonals = seasons.length > 0 ? mstl(values, seasons, { robust }).seasonals : [];
    const adjusted = values.slice();
    for (const seasonal of seasonals) for (let i = 0; i < adjusted.length; i++) adjusted[i] -= seasonal[i];
    return {
      adjusted: { ...withValues(part, adjusted), exog: undefined, trainingExog: undefined },
      seasonals,
    };
  };
  const prepare = ({ track, end, steps, isTest }: Origin): Passage => {
    checkLength(track, end, model.minHistory, 'forecasting');
    const { adjusted, seasonals } = split(
      track,
      end - Math.max(LEAST_VALUES, CYCLES * Math.max(...seasons), 2 * model.minHistory),
      end,
    );
    const { length } = adjusted.series;
    return {
      origin: { track: adjusted, end: length, steps, isTest },
      parts: seasons.map((season, k) => [
        `season_${season}`,
        tabulate(steps, (step) => seasonals[k][length - season + (step % season)] ?? 0),
      ]),
    };
  };
  return wrapper(model, {
    usesExog: false,
    // A decomposition looks both ways.
    cleans: true,
    describe: (fit) =>
      `${seasons.length > 0 ? `STL over ${seasons.join(' and ')} with ` : ''}${model.describe?.(fit) ?? 'a model'}`,
    learn([track], like) {
      checkLength(track, track.series.length, model.minLength, 'training');
      const unseen = seasons.find((season) => historyLength(track) < 2 * season);
      if (unseen)
        warn(
          'FELL_BACK',
          `${describeTrack(track)}: ${shortSeasonNote(unseen, 2 * unseen, historyLength(track))}`,
        );
      return model.learn([split(track, 0, track.series.length).adjusted], like);
    },
    batch: 1,
    originsIn: (_, origins) => origins.map(prepare),
    trackIn(_, track) {
      const { adjusted, seasonals } = split(track, 0, track.series.length);
      return {
        track: adjusted,
        fittedOut: (values) =>
          concat([
            new Float64Array(firstKnown(track)).fill(NaN),
            values.map((value, i) => value + sum(seasonals.map((seasonal) => seasonal[i]))),
          ]),
      };
    },
  });
}
