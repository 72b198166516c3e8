import { Configured } from '../../core/configured.js';
import { LagcastError } from '../../core/errors.js';
import { register } from '../../core/state.js';
import { show } from '../../core/text.js';
import type { Track } from '../../evaluation/track.js';
import { type WeightContext, WeightFunction, type Weighting } from '../../preprocessing/weights.js';
import type { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';

/** A table of weights for each series. A series or a time that has none gets 1. */
export class RowWeights extends Configured<ReadonlyMap<string, WeightFunction>> implements Weighting {
  static from(weights: Panel, tracks: readonly Track[]): RowWeights {
    const ids = new Set(tracks.map(({ id }) => id));
    const tables = weights.ids.map((id): [string, WeightFunction] => {
      const { index, values, categories } = weights.series(id);
      if (ids.has(id))
        return [id, new WeightFunction(new Series(id, index, { values: values.slice(), categories }))];
      throw new LagcastError(
        'UNKNOWN_SERIES',
        `rowWeights has the series ${show(id)}, which the data has not. Use the ids of the data.`,
      );
    });
    return new RowWeights(new Map(tables));
  }

  weightsAt(index: TimeIndex, { id }: Pick<WeightContext, 'id'>): Float64Array {
    return this.options.get(id)?.weightsAt(index) ?? new Float64Array(index.length).fill(1);
  }
}

register('RowWeights', RowWeights);
