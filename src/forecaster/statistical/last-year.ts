import { clamp, sum, tabulate } from '../../core/numeric.js';
import type { Model } from '../../evaluation/model.js';
import { NaiveModel } from '../../evaluation/naive.js';

/** The change over a year is measured on the latest twelfth of one, and on at least so many values. */
const LEAST_SPAN = 3;
/** A ratio further from 1 comes of values near zero, and says nothing of the next ones. */
const MOST_GROWTH = 2;

/** The values of a year ago, moved as far as the latest values have moved since. It needs one year, where a season needs two. */
export function lastYearModel(year: number): Model<null> {
  const naive = new NaiveModel(year);
  const span = Math.max(Math.round(year / 12), LEAST_SPAN);
  return {
    minLength: year,
    minHistory: year,
    isLocal: true,
    learn: (tracks) => naive.learn(tracks),
    fitted: (_, tracks) => naive.fitted(null, tracks),
    forecast: (_, origins) =>
      naive.forecast(null, origins).map((forecast, i) => {
        const { track, end } = origins[i];
        const { values } = track.series;
        const times = tabulate(span, (k) => end - 1 - k).filter(
          (t) => !Number.isNaN(values[t] - values[t - year]),
        );
        const [now, then] = [0, year].map((lag) => sum(times.map((t) => values[t - lag])));
        const isRatio = times.every((t) => values[t] >= 0 && values[t - year] >= 0);
        const ratio = then > 0 ? clamp(now / then, 1 / MOST_GROWTH, Infinity) : 1;
        return {
          values: forecast.values.map((value) =>
            isRatio && ratio <= MOST_GROWTH ? value * ratio : value + (now - then) / times.length,
          ),
        };
      }),
  };
}
