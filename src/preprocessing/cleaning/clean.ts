import { LIMITS } from '../../core/limits.js';
import { check, checkOptions, integer, listOf, required } from '../../core/options.js';
import type { DanfoObject } from '../../series/foreign.js';
import { Series } from '../../series/series.js';
import { WeightFunction } from '../weights.js';
import { applyCleaners, type Cleaner, cleanerRule, fitCleaners, weightsAround } from './cleaner.js';
import { mapColumns, type Tabular, toTabular } from './tabular.js';

/** One value that a cleaning step changed. NaN is missing. */
export interface Change {
  readonly column: string;
  readonly position: number;
  readonly time: string;
  /** The name of the step. */
  readonly step: string;
  readonly before: number;
  readonly after: number;
}

export interface Cleaned<Data> {
  readonly data: Data;
  readonly changes: readonly Change[];
  /** Weight 0 at each changed time and for `window` steps after it, so that no training row touches a changed value. */
  weightFunction(options: { readonly window: number }): WeightFunction;
}

/**
 * Runs cleaning steps over each numeric column, and lists what they changed. The steps see all of `data`: to clean
 * inside each fold of a backtest, give them to the forecaster as its `cleaning` option.
 */
export function clean<Data extends Tabular>(
  data: Data | DanfoObject,
  steps: readonly Cleaner[],
): Cleaned<Data> {
  const table = toTabular('clean', data);
  check('The steps of clean', steps, listOf(cleanerRule));
  const { index } = table;
  const changes: Change[] = [];
  const cleaned = mapColumns(table, index, (series) => {
    if (series.categories) return series;
    const values = applyCleaners(
      steps,
      fitCleaners(steps, series.values),
      series.values,
      ({ name }, position, before, after) => {
        changes.push({
          column: series.name,
          position,
          time: index.label(position),
          step: name,
          before,
          after,
        });
      },
    );
    return { values };
  });
  return {
    data: cleaned,
    changes,
    weightFunction(options) {
      const { window } = checkOptions('weightFunction', options, {
        window: required(integer(0, LIMITS.lag)),
      });
      const positions = changes.map(({ position }) => position);
      return new WeightFunction(
        new Series('weight', index, { values: weightsAround(positions, index.length, window) }),
      );
    },
  };
}
