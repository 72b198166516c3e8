// `--reconcile`: every level of the id columns, forecast so that they add up.

import { Option } from 'commander';
import { LagcastError } from '../core/errors.js';
import { firstRepeat } from '../core/text.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterHierarchy } from '../forecaster/hierarchy/hierarchy.js';
import { RECONCILIATIONS, type Reconciliation } from '../forecaster/hierarchy/hierarchy-model.js';
import type { Target } from './data/input.js';
import { asPanel } from './frames.js';
import type { Batch } from './model.js';

const MOST_LEVELS = 1024;

export const reconcileOption = (): Option =>
  new Option(
    '--reconcile [method]',
    'also forecast the total and each group of the id columns, so that all add up',
  )
    .choices(RECONCILIATIONS)
    .preset('mint');

/** All the targets as one batch. */
export function hierarchyBatch(targets: readonly Target[]): Batch {
  if (targets.length < 2 || targets.some(({ series }) => series.categories))
    throw new LagcastError(
      'INVALID_OPTION',
      '--reconcile needs several numeric series to add up. Name their id columns with --id-column.',
    );
  const keys = targets.map(({ groups }) => JSON.stringify(groups ?? {}));
  if (keys.some((key) => key !== '{}') && firstRepeat(keys) !== undefined)
    throw new LagcastError(
      'INVALID_OPTION',
      '--reconcile adds up one column, but each id has several. Name one with --target.',
    );
  const { panel, ...tables } = asPanel(targets);
  return { name: `${targets.length} series and their sums`, targets, data: panel, ...tables };
}

/** Every combination of the id columns is a level, but for all of them together, which is the bottom. */
export function hierarchyOver(
  forecaster: Forecaster,
  targets: readonly Target[],
  method: Reconciliation,
): Forecaster {
  const columns = Object.keys(targets[0].groups ?? {});
  // Each level has at least one sum.
  if (2 ** columns.length > MOST_LEVELS)
    throw new LagcastError(
      'TOO_LARGE',
      `--reconcile forecasts every combination of the id columns, and ${columns.length} of them give ${2 ** columns.length}, past the limit of ${MOST_LEVELS}. Use fewer id columns.`,
    );
  const combinations = columns.reduce<string[][]>(
    (all, column) => all.flatMap((some) => [some, [...some, column]]),
    [[]],
  );
  return new ForecasterHierarchy({
    forecaster,
    method,
    groups: Object.fromEntries(
      targets.map(({ series, groups = {} }) => [series.name, columns.length > 1 ? groups : {}]),
    ),
    crossings: combinations.filter(({ length }) => length > 1 && length < columns.length),
  });
}
