// From the series of a file and the flags to the forecasters that serve them.
import { defaultForecaster } from '../auto/default-forecaster.js';
import { LagcastError } from '../core/errors.js';
import { groupBy } from '../core/numeric.js';
import { show, showList } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterPooled } from '../forecaster/pooled/pooled.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import { ForecasterArima } from '../forecaster/statistical/arima.js';
import { ForecasterEts } from '../forecaster/statistical/ets.js';
import { ForecasterIntermittent } from '../forecaster/statistical/intermittent.js';
import { ForecasterMstl } from '../forecaster/statistical/mstl.js';
import { ForecasterTheta } from '../forecaster/statistical/theta.js';
import type { DataOptions } from '../forecaster/tracks.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { Target } from './data/input.js';
import type { ModelTarget } from './data/static-columns.js';
import {
  limitsOf,
  type ModelFlags,
  methodOf,
  placeCovariates,
  seasonsFor,
  selectionOptions,
} from './flags/model.js';
import { asPanel } from './frames.js';
import { treesFor } from './trees.js';

/** Series that one forecaster takes together. */
export interface Batch extends DataOptions {
  /** What messages call it. */
  readonly name: string;
  readonly targets: readonly ModelTarget[];
  readonly data: Series | Panel;
}

export interface Choice {
  readonly forecaster: Forecaster;
  /** The model in a few words, if that is known before the fit. */
  readonly summary?: string;
}

/**
 * Trees, the naive and labels are modelled series by series. Other series form a panel if they are on one grid, however
 * they start and end, and have the same `keyOf`. Every command batches its series here.
 */
export function batchesOf(
  targets: readonly ModelTarget[],
  flags: ModelFlags,
  keyOf = (_: Target): string => '',
): Batch[] {
  const method = methodOf(flags);
  const isAlone = ({ series }: Target): boolean =>
    flags.perSeries === true || method === 'trees' || method === 'naive' || series.categories !== undefined;
  const isEmpty = ({ series }: Target): boolean => series.values.every(Number.isNaN);
  const usable = targets.filter((target) => !isEmpty(target));
  const empty = targets.filter(isEmpty).map(({ series }) => series.name);
  if (empty.length > 0 && usable.length > 0)
    warn(
      'SERIES_SKIPPED',
      `${showList(empty, 5)} ${empty.length > 1 ? 'are left out. They have' : 'is left out. It has'} only missing values.`,
    );
  const gridOf = ({ series: { index } }: Target): string =>
    `${index.freq} ${index.timeAt(index.floorPosition(0))}`;
  const batches = Array.from(
    groupBy(usable.length > 0 ? usable : targets, (target) =>
      isAlone(target) ? target : `${gridOf(target)} ${keyOf(target)}`,
    ).values(),
    batchOf,
  );
  if (targets[0].statics && !batches.some(({ staticFeatures }) => staticFeatures))
    warn('INPUT_IGNORED', '--static has no effect, since each series has a model of its own.');
  return batches;
}

export function batchOf(targets: readonly ModelTarget[]): Batch {
  const [{ series, exog, pastExog }] = targets;
  if (targets.length === 1) return { name: show(series.name), targets, data: series, exog, pastExog };
  const { panel, ...tables } = asPanel(targets);
  return { name: `${targets.length} series`, targets, data: panel, ...tables };
}

/** `y` is the series, or one of the panel, that the model is for. */
export function chooseModel(y: Series, flags: ModelFlags): Choice {
  const method = methodOf(flags);
  if (y.categories && method && method !== 'trees')
    throw new LagcastError(
      'INVALID_OPTION',
      `${show(y.name)} is text, which --method ${method} cannot forecast. Leave --method out, or name another --target.`,
    );
  if (y.categories || method === 'trees') return treesFor(y, flags);
  if (!method) return { forecaster: defaultForecaster(selectionOptions(flags)) };
  const { season: seasonLength } = flags;
  const shared = { covariates: placeCovariates(flags), ...limitsOf(flags) };
  const make = {
    ets: () => new ForecasterEts({ ...shared, seasonLength }),
    arima: () => new ForecasterArima({ ...shared, seasonLength }),
    theta: () => new ForecasterTheta({ ...shared, seasonLength }),
    mstl: () => new ForecasterMstl({ ...shared, seasons: selectionOptions(flags).seasons }),
    intermittent: () => new ForecasterIntermittent(shared),
    pooled: () =>
      new ForecasterPooled({
        ...shared,
        steps: flags.horizon ?? seasonsFor(y, flags)[0] ?? 12,
        seasons: selectionOptions(flags).seasons,
      }),
    naive: () => new ForecasterSeasonalNaive({ ...shared, seasonLength: seasonsFor(y, flags)[0] ?? 1 }),
  };
  return { forecaster: make[method]() as Forecaster };
}

/** One line on the data of a batch, and on its model. */
export function summaryOf({ name, targets }: Batch, model: string, values = targets[0].series): string {
  return `${name}: ${targets.length === 1 ? `${values.length} values, ${values.index}` : `every ${values.index.freq}`}; ${model}`;
}

/** Whether intervals are wanted of a model that measures them on refits, which are then best made with the fit. */
export function needsCalibration(flags: ModelFlags & { readonly level?: readonly number[] }): boolean {
  return flags.level !== undefined && methodOf(flags) === 'trees';
}
