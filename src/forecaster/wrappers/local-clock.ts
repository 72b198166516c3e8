// People live by the local clock. Where it changes, a model of hours or minutes is shown the series on the clock's own
// grid: a repeated hour once, and a skipped one as missing. A day is then always the same number of rows.
import { range, tabulate } from '../../core/numeric.js';
import type { Forecast, Model } from '../../evaluation/model.js';
import { mapGroups, type Origin, type Track } from '../../evaluation/track.js';
import { joinRows, meanStep } from '../../series/align.js';
import { DAY, HOUR } from '../../series/civil.js';
import { takeRows } from '../../series/column.js';
import { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import { TimeIndex } from '../../series/time-index.js';
import { Zone } from '../../series/zone.js';
import { type Passage, wrapper } from './wrapper.js';

interface Regridded {
  readonly track: Track;
  /** For each row of the series, its row on the clock's grid. */
  readonly places: Int32Array;
  /** The rows of that grid that the first `end` rows of the series fill. */
  endOf(end: number): number;
}

export function withLocalClock(model: Model): Model {
  const passages = (origins: readonly Origin[], track: Track): Passage[] => {
    const local = regrid(
      track,
      origins.reduce((last, { end, steps }) => Math.max(last, end + steps), 0),
    );
    return origins.map((origin) => {
      if (!local) return { origin };
      const end = local.endOf(origin.end);
      const from = local.places
        .slice(origin.end, origin.end + origin.steps)
        .map((place) => Math.max(place - end, 0));
      const steps = Math.max(local.endOf(origin.end + origin.steps) - end, 1);
      const pick = (values: Float64Array): Float64Array => Float64Array.from(from, (step) => values[step]);
      const forecastOut = ({ values, mean, quantile, simulate, limits }: Forecast): Forecast => ({
        ...{ limits, values: pick(values), mean: mean && pick(mean) },
        quantile: quantile && ((step, p) => quantile(from[step], p)),
        simulate:
          simulate &&
          ((shocks) =>
            pick(simulate(tabulate(steps, (step) => shocks[step] ?? shocks[step % shocks.length])))),
      });
      return {
        origin: { ...origin, track: local.track, end, steps },
        forecastOut,
        termsOut: ({ base, parts, scale }) => ({
          scale,
          base: pick(base),
          parts: new Map(Array.from(parts, ([name, part]) => [name, pick(part)])),
        }),
      };
    });
  };
  const whole = (track: Track): Regridded | undefined => regrid(track, track.series.length);
  const back = (track: Track, local: Regridded | undefined, values: Float64Array): Float64Array =>
    local ? track.series.values.map((_, row) => values[local.places[row]]) : values;
  return wrapper(model, {
    learn: (tracks, like) =>
      model.learn(
        tracks.map((track) => whole(track)?.track ?? track),
        like,
      ),
    originsIn: (_, origins) => mapGroups(origins, ({ track }) => track, passages),
    trackIn(_, track) {
      const local = whole(track);
      return { track: local?.track ?? track, fittedOut: (values) => back(track, local, values) };
    },
    trusted(fit, track) {
      const local = whole(track);
      const kept = back(
        track,
        local,
        model.trusted?.(fit, local?.track ?? track) ?? (local?.track ?? track).series.values,
      );
      return track.series.values.map((value, row) => (Number.isNaN(kept[row]) ? NaN : value));
    },
  });
}

/** It depends on the zone alone, so that all tracks of a fit and of its forecasts are treated alike. */
function changesClock(zone: Zone): boolean {
  return new Set(range(80).map((k) => zone.offsetAt(Date.UTC(1990, 0, 15) + k * 182.625 * DAY))).size > 1;
}

const changing = new WeakMap<Zone, boolean>();

/** Undefined where the grid follows the clock as it is, or its steps do not fit into the change. */
function regrid(track: Track, length: number): Regridded | undefined {
  const { index, name } = track.series;
  const { zone, freq } = index;
  if (!zone || !freq || freq.isLocal || HOUR % meanStep(index) !== 0) return undefined;
  if (!changing.has(zone)) changing.set(zone, changesClock(zone));
  if (!changing.get(zone)) return undefined;
  const [step, first] = [meanStep(index), zone.toWall(index.timeAt(0))];
  const outer = index.span(0, Math.max(length, index.length));
  const places = Int32Array.from(range(outer.length), (row) =>
    Math.max(0, Math.round((zone.toWall(index.timeAt(row)) - first) / step)),
  );
  const ends = new Int32Array(outer.length + 1);
  for (let row = 0; row < outer.length; row++) ends[row + 1] = Math.max(ends[row], places[row] + 1);
  const rows = new Int32Array(ends[outer.length]).fill(-1);
  for (let row = outer.length - 1; row >= 0; row--) rows[places[row]] = row;
  const grid = TimeIndex.grid(freq, first, rows.length, Zone.of('UTC'));
  const moved = (source: Series): Series => {
    const joined = joinRows(source.index, outer);
    const own = rows.subarray(0, ends[index.length]).map((row) => (row < 0 ? -1 : joined[row]));
    return new Series(name, grid.span(0, own.length), takeRows(source, own));
  };
  // A skipped hour has the covariates of the one before.
  const filled = rows.slice();
  for (let k = 1; k < filled.length; k++) if (filled[k] < 0) filled[k] = filled[k - 1];
  const table = (frame: Frame | undefined): Frame | undefined => {
    if (!frame) return undefined;
    const joined = joinRows(frame.index, outer);
    const own = filled.map((row) => joined[row]);
    const from = Math.max(
      own.findIndex((row) => row >= 0),
      0,
    );
    const kept = own.subarray(from, own.findLastIndex((row) => row >= 0) + 1);
    return new Frame(
      grid.span(from, kept.length),
      frame.columns.map((column) => [column, takeRows(frame.series(column), kept)]),
    );
  };
  const { exog, trainingExog, pastExog, weights } = track;
  return {
    places,
    endOf: (end) => ends[end],
    track: {
      ...track,
      series: moved(track.series),
      exog: table(exog),
      trainingExog: table(trainingExog),
      pastExog: table(pastExog),
      weights: weights && moved(weights),
    },
  };
}
