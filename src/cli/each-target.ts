import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Target } from './input.js';

/** Results by series. One that is too short is left out with a warning, unless all of them are. */
export async function forEachTarget<T>(
  targets: readonly Target[],
  action: (target: Target) => T | Promise<T>,
): Promise<Map<string, T>> {
  const results = new Map<string, T>();
  const skipped = new Map<string, LagcastError>();
  for (const target of targets) {
    try {
      results.set(target.series.name, await action(target));
    } catch (error) {
      if (!(error instanceof LagcastError && error.code === 'TOO_SHORT')) throw error;
      skipped.set(target.series.name, error);
    }
  }
  if (results.size === 0) throw skipped.values().next().value;
  for (const [name, { message }] of skipped) warn('SERIES_SKIPPED', `${show(name)} is left out. ${message}`);
  return results;
}
