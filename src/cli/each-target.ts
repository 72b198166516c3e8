import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Target } from './data/input.js';
import type { Batch } from './model.js';

/** Results by series. One that is too short is left out with a warning, unless all of them are. */
export function forEachTarget<T>(
  targets: readonly Target[],
  action: (target: Target) => T | Promise<T>,
): Promise<Map<string, T>> {
  return forEach(
    targets,
    ({ series }) => show(series.name),
    async (target) => [[target.series.name, await action(target)]],
  );
}

/** The same for batches, each of which gives results by series. They come in the order of `targets`, after any sums of them. */
export async function forEachBatch<T>(
  targets: readonly Target[],
  batches: readonly Batch[],
  action: (batch: Batch) => Promise<Iterable<[string, T]>>,
): Promise<Map<string, T>> {
  const results = await forEach(batches, ({ name }) => name, action);
  const places = new Map(targets.map(({ series }, place) => [series.name, place]));
  return new Map([...results].sort(([a], [b]) => (places.get(a) ?? -1) - (places.get(b) ?? -1)));
}

async function forEach<Item, T>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  action: (item: Item) => Promise<Iterable<[string, T]>>,
): Promise<Map<string, T>> {
  const results = new Map<string, T>();
  const skipped: [string, LagcastError][] = [];
  for (const item of items) {
    try {
      for (const [name, result] of await action(item)) results.set(name, result);
    } catch (error) {
      if (!(error instanceof LagcastError && error.code === 'TOO_SHORT')) throw error;
      skipped.push([nameOf(item), error]);
    }
  }
  if (results.size === 0) throw skipped[0][1];
  for (const [name, { message }] of skipped) warn('SERIES_SKIPPED', `${name} is left out. ${message}`);
  return results;
}
