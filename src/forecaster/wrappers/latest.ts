import type { Model } from '../../evaluation/model.js';
import { sliceTrack, type Track } from '../../evaluation/track.js';
import { wrapper } from './wrapper.js';

interface LatestFit {
  /** The time from which it learnt. Forecasts read from there too, so that a state can be carried on. */
  readonly start: number;
  readonly inner: unknown;
}

/** A model of one series that learns from its latest `count` known values only. */
export function withLatest(model: Model, count: number): Model<LatestFit> {
  const firstOf = ({ series: { values } }: Track, end: number): number => {
    let at = end;
    for (let known = 0; at > 0 && known < count; ) if (!Number.isNaN(values[--at])) known++;
    return at;
  };
  const fromOf = ({ start }: LatestFit, track: Track, end: number): number =>
    Math.max(0, Math.min(track.series.index.floorPosition(start), firstOf(track, end)));
  return wrapper<LatestFit>(model, {
    innerFit: ({ inner }) => inner,
    learn([track], like) {
      const { length, index } = track.series;
      const from = firstOf(track, length);
      return {
        start: index.timeAt(from),
        inner: model.learn([sliceTrack(track, from, length)], like?.inner),
      };
    },
    originsIn: (fit, origins) =>
      origins.map((origin) => {
        const { track, end } = origin;
        const from = fromOf(fit, track, end);
        return {
          origin:
            from > 0
              ? { ...origin, track: sliceTrack(track, from, track.series.length), end: end - from }
              : origin,
        };
      }),
  });
}
