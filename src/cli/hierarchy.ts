// `--reconcile`: every level of the id columns, forecast so that they add up.

import { Option } from 'commander';
import { LagcastError } from '../core/errors.js';
import { firstRepeat } from '../core/text.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterHierarchy, type HierarchyOptions } from '../forecaster/hierarchy/hierarchy.js';
import { RECONCILIATIONS, type Reconciliation } from '../forecaster/hierarchy/hierarchy-model.js';
import { reconcile } from '../forecasts/reconcile.js';
import { Frame } from '../series/frame.js';
import { endedOf } from './data/ended.js';
import type { Target } from './data/input.js';
import { asPanel } from './frames.js';
import type { Batch } from './model.js';
import { note } from './terminal/messages.js';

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
function levelsOfTargets(targets: readonly Target[]): Pick<HierarchyOptions, 'groups' | 'crossings'> {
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
  return {
    groups: Object.fromEntries(
      targets.map(({ series, groups = {} }) => [series.name, columns.length > 1 ? groups : {}]),
    ),
    crossings: combinations.filter(({ length }) => length > 1 && length < columns.length),
  };
}

export function hierarchyOver(
  forecaster: Forecaster,
  targets: readonly Target[],
  method: Reconciliation,
): Forecaster {
  return new ForecasterHierarchy({ forecaster, method, ...levelsOfTargets(targets) });
}

/** The forecasts of saved models that know nothing of the sums, with those sums. */
export function addedUp(forecasts: ReadonlyMap<string, Frame>, all: readonly Target[]): Map<string, Frame> {
  const { targets } = hierarchyBatch(all.filter(({ series }) => forecasts.has(series.name)));
  note(
    'the saved models forecast no sums, so their forecasts are added up. For another method, train with --reconcile',
  );
  const start = Math.max(...Array.from(forecasts.values(), ({ index }) => index.at(0)));
  const { index } = [...forecasts.values()].find((frame) => frame.index.at(0) === start) as Frame;
  const ended = endedOf(targets, 'all');
  const current = targets.map((target): [string, Frame] => {
    const frame = forecasts.get(target.series.name) as Frame;
    const zeros = new Float64Array(index.length);
    const columns = frame.columns.map(
      (name) => [name, name === 'step' ? frame.series(name) : { values: zeros }] as const,
    );
    return [target.series.name, ended.has(target) ? new Frame(index, columns) : frame];
  });
  return reconcile(new Map(current), { ...levelsOfTargets(targets), method: 'bottomUp' });
}
