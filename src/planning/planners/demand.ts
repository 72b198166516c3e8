// Simulated demand, from Frames to arrays and back.

import { LagcastError } from '../../core/errors.js';
import { jsonMap } from '../../core/json-map.js';
import { mean, quantileOfSorted, range, sum, tabulate } from '../../core/numeric.js';
import { either, instanceOf, type Rule, rule } from '../../core/options.js';
import { show } from '../../core/text.js';
import { joinRows } from '../../series/align.js';
import { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';

/** One possible future: for each item, a value for each period. Staffing and dispatch have one item, which prices may follow. */
export type Path = readonly Float64Array[];

/** What `predictPaths` gives, for a Series or for a Panel. */
export type Demand = Frame | ReadonlyMap<string, Frame>;

/** The periods of a plan, and the ids of its items if it has several. */
export interface Layout {
  readonly index: TimeIndex;
  readonly ids: readonly string[] | undefined;
}

export const frameRule: Rule = rule('a Frame from predictPaths', instanceOf(Frame).accepts);
export const demandRule: Rule = either(
  frameRule,
  rule(
    'a Map of them',
    (value) => value instanceof Map && value.size > 0 && [...value.values()].every(frameRule.accepts),
  ),
);

export function readDemand(demand: Demand): Layout & { paths: Path[] } {
  const frames = demand instanceof Frame ? [demand] : [...demand.values()];
  const [{ index, columns }] = frames;
  if (columns.length < 2 || index.length === 0)
    throw new LagcastError(
      'TOO_SHORT',
      'demand needs a period and two paths, one to plan on and one to judge by. Use predictPaths.',
    );
  if (frames.some((frame) => frame.columns.length !== columns.length || frame.length !== index.length))
    throw new LagcastError(
      'SHAPE_MISMATCH',
      'The items of demand differ in their number of paths or periods. Simulate them together.',
    );
  const byItem = frames.map((frame) => pathsOn(index, frame, 'demand'));
  const paths = columns.map((_, p) => byItem.map((item) => item[p]));
  return { index, ids: demand instanceof Frame ? undefined : [...demand.keys()], paths };
}

/** The paths of one Frame, joined on time. They may share its memory. */
export function pathsOn(index: TimeIndex, frame: Frame, owner: string): Float64Array[] {
  const { columns } = frame;
  if (columns.length === 0 || columns.some((name) => /^(forecast|(lo|hi|q)[\d.]+)$/.test(name)))
    throw new LagcastError(
      'INVALID_OPTION',
      `${owner} holds intervals, quantiles or nothing, which are not paths. Use predictPaths.`,
    );
  return columns.map((name) => {
    const series = frame.series(name);
    const isReady = series.index === index && !series.categories && Number.isFinite(sum(series.values));
    return isReady ? series.values : valuesOn(index, series, owner);
  });
}

/** Whether all of some paths are the same. */
export function isCertain(paths: readonly Float64Array[]): boolean {
  return paths.every((path) => path.every((value, t) => value === paths[0][t]));
}

/** A point forecast, or what really happened, as a path. */
export function readPath({ index, ids }: Layout, data: Series | Panel, owner: string): Path {
  if (data instanceof Panel !== (ids !== undefined))
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${owner} must be a ${ids ? 'Panel' : 'Series'}, to match demand.`,
    );
  const all = data instanceof Panel ? (ids ?? []).map((id) => data.series(id)) : [data];
  return all.map((series) => valuesOn(index, series, owner));
}

/** A number for each period: the same throughout, or those of a Series, joined on time. */
export function valuesOn(index: TimeIndex, source: number | Series, owner: string): Float64Array {
  if (typeof source === 'number') return new Float64Array(index.length).fill(source);
  const rows = source.index === index ? undefined : joinRows(source.index, index);
  const values = tabulate(index.length, (t) => (source.categories ? NaN : source.values[rows?.[t] ?? t]));
  const gap = values.findIndex((value) => !Number.isFinite(value));
  if (gap < 0) return values;
  throw new LagcastError(
    'MISSING_VALUE',
    `${owner} has no number for ${show(source.name)} at ${index.label(gap)}. Fill it in.`,
  );
}

/** `count` paths spread evenly over all of them, and the rest. */
export function splitPaths(paths: readonly Path[], count: number): [taken: Path[], rest: Path[]] {
  const taken = new Set(range(count).map((k) => Math.floor((k * paths.length) / count)));
  return [paths.filter((_, p) => taken.has(p)), paths.filter((_, p) => !taken.has(p))];
}

export function meanPath(paths: readonly Path[]): Path {
  return paths[0].map((first, item) => first.map((_, t) => mean(paths.map((path) => path[item][t]))));
}

/** For each item, the columns `mean`, `lo80`, `hi80`, `lo95` and `hi95` of some paths. */
export function bandsOf({ index, ids }: Layout, paths: readonly Path[]): Frame | Map<string, Frame> {
  const frames = meanPath(paths).map((means, item) => {
    const sorted = range(index.length).map((t) => tabulate(paths.length, (p) => paths[p][item][t]).sort());
    const at = (share: number): number[] => sorted.map((values) => quantileOfSorted(values, share));
    return Frame.from(
      { mean: means, lo80: at(0.1), hi80: at(0.9), lo95: at(0.025), hi95: at(0.975) },
      { index },
    );
  });
  return ids ? jsonMap(ids.map((id, item) => [id, frames[item]])) : frames[0];
}

export function frameOf(
  index: TimeIndex,
  named: readonly { name: string }[],
  columns: readonly ArrayLike<number>[],
): Frame {
  return new Frame(
    index,
    named.map(({ name }, k) => [name, { values: Float64Array.from(columns[k]), categories: undefined }]),
  );
}

export function seriesOf(index: TimeIndex, name: string, values: ArrayLike<number>): Series {
  return Series.from(Float64Array.from(values), { index, name });
}
