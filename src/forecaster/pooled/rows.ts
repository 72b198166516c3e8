// Rows of features as columns of numbers: a bounded sample to learn from, or those of some forecasts.
import { clamp, gather, groupBy, sum } from '../../core/numeric.js';
import { seededRandom } from '../../core/random.js';
import {
  firstKnown,
  historyLength,
  type Origin,
  ordinalOf,
  type Track,
  weightsOf,
} from '../../evaluation/track.js';
import { type Feature, type Reader, type Row, readerOf } from './features.js';
import type { Layout } from './layout.js';

export interface Rows {
  readonly features: readonly Pick<Feature, 'name' | 'kind'>[];
  /** One for each feature. What is unknown is `UNKNOWN`, since trees read NaN slowly. */
  readonly columns: readonly Float64Array[];
  readonly steps: Float64Array;
  /** The series' place in the layout's ids, or -1. */
  readonly places: Float64Array;
  readonly levels: Float64Array;
  readonly scales: Float64Array;
}

export interface Sample extends Rows {
  /** Scaled as the features are. */
  readonly targets: Float64Array;
  readonly weights: Float64Array;
  /** Blocks of time, the same in every series, so that errors are measured at times that a model has not seen. */
  readonly folds: Float64Array;
  /** Zero on the row's scale, if the series has no negative value, and else -Infinity. */
  readonly floors: Float64Array;
}

export const UNKNOWN = -1e6;
export const FOLDS = 3;
/** A target counts up to so many recent spreads from the level. */
const FARTHEST = 20;
/** Ages are drawn as a uniform share to this power, and a row in a restless spell counts at most so many times. */
const [RECENCY, MOST_WEIGHT] = [1.8, 5];
/** Each value is the target of at most so many rows. More would add little. */
const ROWS_FOR_VALUE = 6;

/** About `most` rows, more of them recent. */
export function sampleRows(tracks: readonly Track[], layout: Layout, most: number): Sample {
  const { steps, window } = layout;
  const room = tracks.map((track) => Math.max(0, historyLength(track) - 2) * Math.min(steps, ROWS_FOR_VALUE));
  const share = Math.min(1, most / sum(room));
  const table = new RowTable(layout, Math.ceil(share * sum(room)) + 1);
  const [targets, weights, folds, floors] = [0, 1, 2, 3].map(() => new Float64Array(table.capacity));
  const block = Math.max(window, Math.ceil(steps / 2));
  let owed = 0;
  for (const [i, track] of tracks.entries()) {
    owed += share * room[i];
    const count = Math.floor(owed);
    if (count < 1) continue;
    owed -= count;
    const { values, length } = track.series;
    const [reader, random, given] = [
      readerOf(track, layout, length),
      seededRandom(track.id),
      weightsOf(track),
    ];
    const first = firstKnown(track) + clamp(historyLength(track) >> 2, 1, Math.min(window, 4));
    const [hasFloor, ordinal] = [!values.some((value) => value < 0), ordinalOf(track, 0)];
    for (let tries = 0, drawn = 0; drawn < count && tries < 3 * count; tries++) {
      const step = Math.floor(random() * steps);
      const at = length - 1 - Math.floor(random() ** RECENCY * (length - first));
      if (at - step < first || Number.isNaN(values[at]) || given?.[at] === 0) continue;
      const row = reader.rowAt(at - step, step);
      const k = table.add(track, reader, row);
      targets[k] = clamp((values[at] - row.level) / row.scale, -FARTHEST, FARTHEST);
      weights[k] = Math.min(row.scale / row.unit, MOST_WEIGHT) * (given?.[at] ?? 1);
      folds[k] = Math.floor(Math.abs(ordinal + at) / block) % FOLDS;
      floors[k] = hasFloor ? -row.level / row.scale : -Infinity;
      drawn++;
    }
  }
  const cut = (column: Float64Array): Float64Array => column.subarray(0, table.count);
  const usual = sum(weights) / table.count;
  return {
    ...table.toRows(),
    targets: cut(targets),
    weights: cut(weights).map((weight) => weight / usual),
    folds: cut(folds),
    floors: cut(floors),
  };
}

/** A row for each step of each origin, in that order. */
export function rowsAt(origins: readonly Origin[], layout: Layout): Rows {
  const starts = [0];
  for (const { steps } of origins) starts.push(starts[starts.length - 1] + steps);
  const table = new RowTable(layout, starts[origins.length]);
  for (const [track, places] of groupBy(origins.keys(), (i) => origins[i].track)) {
    const length = places.reduce((last, i) => Math.max(last, origins[i].end + origins[i].steps), 0);
    const reader = readerOf(track, layout, length);
    for (const i of places) {
      const { end, steps } = origins[i];
      for (let step = 0; step < steps; step++)
        table.add(track, reader, reader.rowAt(end, step), starts[i] + step);
    }
  }
  return table.toRows();
}

export function takeRows({ features, columns, ...about }: Rows, rows: readonly number[]): Rows {
  const [steps, places, levels, scales] = [about.steps, about.places, about.levels, about.scales].map(
    (column) => gather(column, rows),
  );
  return { features, columns: columns.map((column) => gather(column, rows)), steps, places, levels, scales };
}

class RowTable {
  readonly capacity: number;
  count = 0;
  readonly #places: ReadonlyMap<string, number>;
  readonly #about: Float64Array[];
  #features: Rows['features'] = [];
  #columns: Float64Array[] = [];

  constructor({ ids }: Layout, capacity: number) {
    this.capacity = capacity;
    this.#places = new Map(ids.map((id, place) => [id, place]));
    this.#about = [0, 1, 2, 3].map(() => new Float64Array(capacity));
  }

  add({ id }: Track, { features }: Reader, row: Row, k = this.count): number {
    if (this.count++ === 0) {
      this.#features = features.map(({ name, kind }) => ({ name, kind }));
      this.#columns = features.map(() => new Float64Array(this.capacity));
    }
    for (let j = 0; j < features.length; j++) {
      const value = features[j].read(row);
      this.#columns[j][k] = Number.isFinite(value) ? value : features[j].kind === 'category' ? 0 : UNKNOWN;
    }
    const [steps, places, levels, scales] = this.#about;
    steps[k] = row.step;
    places[k] = this.#places.get(id) ?? -1;
    levels[k] = row.level;
    scales[k] = row.scale;
    return k;
  }

  toRows(): Rows {
    const cut = (column: Float64Array): Float64Array => column.subarray(0, this.count);
    const [steps, places, levels, scales] = this.#about.map(cut);
    return { features: this.#features, columns: this.#columns.map(cut), steps, places, levels, scales };
  }
}
