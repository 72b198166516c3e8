// From the series of a file and the flags to the forecasters that serve them.
import { defaultForecaster } from '../auto/default-forecaster.js';
import { LagcastError } from '../core/errors.js';
import { groupBy } from '../core/numeric.js';
import { show, showList } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import { ForecasterArima } from '../forecaster/statistical/arima.js';
import { ForecasterEts } from '../forecaster/statistical/ets.js';
import { ForecasterIntermittent } from '../forecaster/statistical/intermittent.js';
import { ForecasterMstl } from '../forecaster/statistical/mstl.js';
import { ForecasterTheta } from '../forecaster/statistical/theta.js';
import type { Exog } from '../forecaster/tracks.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { Target } from './data/input.js';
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
export interface Batch {
  /** What messages call it. */
  readonly name: string;
  readonly targets: readonly Target[];
  readonly data: Series | Panel;
  readonly exog: Exog | undefined;
  readonly pastExog?: Exog | undefined;
}

export interface Choice {
  readonly forecaster: Forecaster;
  /** The model in a few words, if that is known before the fit. */
  readonly summary?: string;
}

/** Trees, the naive and labels are modelled series by series. Other series with the same `keyOf` form a panel. */
export function batchesOf(
  targets: readonly Target[],
  flags: ModelFlags,
  keyOf = (series: Series): string => String(series.index.freq),
): Batch[] {
  const method = methodOf(flags);
  const isAlone = ({ series }: Target): boolean =>
    method === 'trees' || method === 'naive' || series.categories !== undefined;
  const isEmpty = ({ series }: Target): boolean => series.values.every(Number.isNaN);
  const usable = targets.filter((target) => !isEmpty(target));
  const empty = targets.filter(isEmpty).map(({ series }) => series.name);
  if (empty.length > 0 && usable.length > 0)
    warn('SERIES_SKIPPED', `${showList(empty, 5)} is left out. It has only missing values.`);
  return Array.from(
    groupBy(usable.length > 0 ? usable : targets, (target) =>
      isAlone(target) ? target : keyOf(target.series),
    ).values(),
    (own) => {
      const [{ series, exog, pastExog }] = own;
      if (own.length === 1) return { name: show(series.name), targets: own, data: series, exog, pastExog };
      const { panel, ...tables } = asPanel(own);
      return { name: `${own.length} series`, targets: own, data: panel, ...tables };
    },
  );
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
    naive: () => new ForecasterSeasonalNaive({ ...shared, seasonLength: seasonsFor(y, flags)[0] ?? 1 }),
  };
  return { forecaster: make[method]() as Forecaster };
}

/** One line on the data of a batch, and on its model. */
export function summaryOf({ name, targets }: Batch, model: string, values = targets[0].series): string {
  return `${name}: ${targets.length === 1 ? `${values.length} values, ${values.index}` : `every ${values.index.freq}`}; ${model}`;
}
