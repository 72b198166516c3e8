import { check, either, instanceOf } from '../../core/options.js';
import type { Column } from '../../series/column.js';
import { type DanfoObject, fromDanfo } from '../../series/foreign.js';
import { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';

export type Tabular = Series | Frame;

export function toTabular<Data extends Tabular>(owner: string, given: Data | DanfoObject): Data {
  const data = fromDanfo(given);
  check(`The data of ${owner}`, data, either(instanceOf(Series), instanceOf(Frame)));
  return data;
}

export function namesOf(data: Tabular): string[] {
  return data instanceof Series ? [data.name] : data.columns;
}

/** A Series or a Frame like `data`, on `index`, with each column passed through `map`. */
export function mapColumns<Data extends Tabular>(
  data: Data,
  index: TimeIndex,
  map: (column: Series) => Column,
): Data {
  if (data instanceof Series) return new Series(data.name, index, map(data)) as Data;
  return new Frame(
    index,
    data.columns.map((name) => [name, map(data.series(name))]),
  ) as Data;
}
