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

/** The same for batches, each of which gives results by name. Up to `lanes` of them run at once. */
export function forEachBatch<T>(
  batches: readonly Batch[],
  action: (batch: Batch) => Promise<Iterable<[string, T]>>,
  lanes = 1,
): Promise<Map<string, T>> {
  return forEach(batches, ({ name }) => name, action, lanes);
}

/** Results by series in the order of `targets`, after any sums of them. */
export function inOrderOf<T>(targets: readonly Target[], results: Iterable<[string, T]>): Map<string, T> {
  const places = new Map(targets.map(({ series }, place) => [series.name, place]));
  return new Map([...results].sort(([a], [b]) => (places.get(a) ?? -1) - (places.get(b) ?? -1)));
}

async function forEach<Item, T>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  action: (item: Item) => Promise<Iterable<[string, T]>>,
  lanes = 1,
): Promise<Map<string, T>> {
  const parts: [string, T][][] = [];
  const errors: unknown[] = [];
  const isShort = (error: unknown): boolean => error instanceof LagcastError && error.code === 'TOO_SHORT';
  let [next, hasFailed] = [0, false];
  const lane = async (): Promise<void> => {
    while (next < items.length && !hasFailed) {
      const position = next++;
      try {
        parts[position] = [...(await action(items[position]))];
      } catch (error) {
        errors[position] = error;
        hasFailed ||= !isShort(error);
      }
    }
  };
  await Promise.all(Array.from({ length: lanes }, lane));
  const results = new Map(parts.flat());
  if (hasFailed) throw errors.find((error) => error !== undefined && !isShort(error));
  if (results.size === 0)
    throw errors.find(isShort) ?? new LagcastError('TOO_SHORT', 'No series is long enough. Give more data.');
  errors.forEach((error, position) => {
    warn('SERIES_SKIPPED', `${nameOf(items[position])} is left out. ${(error as Error).message}`);
  });
  return results;
}
