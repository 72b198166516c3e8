// The table of members. A member says only when it can run at all. Its prior and its held-out errors do the rest.
import { mean, observed } from '../core/numeric.js';
import { canCompile } from '../estimators/wasm.js';
import type { Model } from '../evaluation/model.js';
import { NaiveModel } from '../evaluation/naive.js';
import type { Track } from '../evaluation/track.js';
import { levelModel } from '../forecaster/effects/level-model.js';
import type { Preparation, Reading } from '../forecaster/effects/prepared.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { perSeries } from '../forecaster/per-series.js';
import { pooledModel } from '../forecaster/pooled/pooled-model.js';
import { arimaModel } from '../forecaster/statistical/arima.js';
import { etsModel } from '../forecaster/statistical/ets.js';
import { intermittentModel } from '../forecaster/statistical/intermittent.js';
import { lastYearModel } from '../forecaster/statistical/last-year.js';
import { withSeasonsRemoved } from '../forecaster/statistical/seasons-removed.js';
import { thetaModel } from '../forecaster/statistical/theta.js';
import { withLatest } from '../forecaster/wrappers/latest.js';
import { withPreprocessing } from '../forecaster/wrappers/preprocessing.js';
import { rowsInYear } from '../inputs/periods.js';
import { LogTransform } from '../preprocessing/log-transform.js';
import type { Context } from './context.js';

/** What is known of one series, by itself, before any member is tried. */
export interface Profile extends Pick<Preparation, 'seasons' | 'effects'> {
  readonly length: number;
  readonly horizon: number;
  /** The rows in a year, if the series has one and that is not its season. */
  readonly year: number | undefined;
  readonly least: number;
  readonly zeroShare: number;
}

export interface Member {
  readonly name: string;
  /** Its weight before any evidence. */
  readonly prior: number;
  readonly reads: Reading;
  readonly model: Model;
  /** Whether it is fitted once for all series, and not to each. */
  readonly isShared?: boolean;
  /** Whether it takes long enough to be dropped when a sample of a panel gives it no weight. */
  readonly isCostly?: boolean;
  /** Whether its spread takes its own parameters for true. */
  readonly isOverconfident?: boolean;
}

/** A member that is given as a forecaster, by the user or by autoForecaster. */
export interface Guest extends Pick<Member, 'prior' | 'reads'> {
  readonly forecaster: Forecaster;
}

/** The seasonal naive of the values as they are. Errors are compared with its, and it has no weight. */
export const YARDSTICK = 'plain seasonal naive';
/** A user's member may have none of these names. */
export const MEMBER_NAMES = [
  YARDSTICK,
  'seasonal naive',
  "last year's values",
  'effects',
  'pooled',
  'pooled on the drivers',
  'ETS',
  'Theta',
  'ARIMA',
  'MSTL',
  'drift',
  'ETS with a free slope',
  'ETS of logarithms',
  'intermittent demand',
];
/** A statistical model reads so many of the latest values, or eight of the longest season. It has forgotten the rest. */
const LATEST = 400;
/** The pooled model's rows, and the values in all from which it can run and from which it has its whole prior. */
const POOLED = { rows: 40_000, least: 150, ample: 3000 };

export function profileOf(
  { series }: Track,
  { seasons, effects }: Preparation,
  { horizon }: Context,
): Profile {
  const known = observed(series.values);
  const year = rowsInYear(series.index) ?? series.index.freq?.seasons.at(-1);
  return {
    ...{ seasons, effects, horizon, length: series.length },
    year: year && series.length >= year && !seasons.includes(year) ? year : undefined,
    least: known.reduce((a, b) => Math.min(a, b), Infinity),
    zeroShare: mean(known.map((value) => Number(value === 0))),
  };
}

/** The members that are fitted to one series. */
export function localMembers({
  seasons,
  effects,
  length,
  horizon,
  year,
  least,
  zeroShare,
}: Profile): Member[] {
  const [season = 1] = seasons;
  // ETS and ARIMA estimate one short season. Any other, and one that is borrowed from the panel, is taken out by the effects.
  const isSimple = effects.seasons.length === seasons.length && seasons.length < 2 && season <= 12;
  const own = isSimple ? seasons : [];
  const latest = Math.max(LATEST, 8 * Math.max(...seasons));
  const statistical = (name: string, prior: number, model: Model, isCostly = true): Member => ({
    ...{ name, prior, isCostly, isOverconfident: true, model: withLatest(model, latest) },
    reads: isSimple ? 'yearless' : 'seasonless',
  });
  const logs = { cleaners: [], transforms: [new LogTransform({ offset: least / 100 })] };
  const table: (Member | false)[] = [
    { name: YARDSTICK, prior: 0, reads: 'raw', model: new NaiveModel(season) },
    { name: 'seasonal naive', prior: 0.1, reads: 'adjusted', model: new NaiveModel(season) },
    // One year cannot tell a one-off event from a season.
    year !== undefined && {
      name: "last year's values",
      prior: seasons.length > 0 ? 0.1 : 0.7,
      reads: length < 2 * year ? 'unrepaired' : 'adjusted',
      model: lastYearModel(year),
    },
    length >= 8 && {
      name: 'effects',
      prior: length >= 100 ? 1.5 : 0.8,
      reads: 'patterned',
      model: levelModel(effects, horizon),
      isOverconfident: true,
    },
    statistical('ETS', 1, etsModel(own)),
    statistical('Theta', 1, thetaModel(own, length < 8 ? 'standard' : 'auto'), false),
    length >= 8 && statistical('ARIMA', 1, arimaModel(own, { search: 'quick' })),
    seasons.length === 0 &&
      length >= 4 &&
      statistical('drift', 0.5, arimaModel([], { order: [0, 1, 0], constant: true }), false),
    // The search for a model holds the slope steady, which is slow to follow a turn.
    isSimple && length >= 6 && statistical('ETS with a free slope', 0.15, etsModel(own, 'ZAZ')),
    isSimple &&
      length >= 8 &&
      least > 0 &&
      statistical('ETS of logarithms', 0.15, withPreprocessing(etsModel(own, 'AZZ'), logs)),
    !isSimple &&
      seasons.length > 0 && {
        ...statistical('MSTL', 1, withSeasonsRemoved(etsModel([]), seasons)),
        reads: 'yearless',
      },
    least >= 0 &&
      zeroShare >= 0.1 && {
        name: 'intermittent demand',
        prior: 10 * zeroShare ** 2,
        reads: 'adjusted',
        model: intermittentModel({}),
      },
  ];
  return table.filter((member) => member !== false);
}

/** The members that are fitted once for all series. A test of them needs only half the rows. */
export function sharedMembers(
  { horizon, seasons, total, drivers, guests }: Context,
  isTest = false,
): Member[] {
  const rows = isTest ? POOLED.rows / 2 : POOLED.rows;
  const pooled: Member = {
    ...{ name: 'pooled', prior: 4 * Math.min(1, total / POOLED.ample), reads: 'adjusted', isShared: true },
    model: pooledModel({ steps: horizon, seasons, rows }),
  };
  // With ample data, trees may learn more of prices and weather by themselves than from what a regression leaves.
  const direct: Member = {
    ...pooled,
    name: 'pooled on the drivers',
    prior: 2,
    reads: 'measured',
    isCostly: true,
  };
  const hasDirect = total >= 3 * POOLED.ample && drivers.some(({ isGraded }) => isGraded);
  const given = Array.from(guests, ([name, { forecaster, ...rest }]): Member => {
    const { model, accepts } = forecaster.setup;
    return { name, ...rest, isShared: true, model: accepts === 'series' ? perSeries(model) : model };
  });
  return [
    ...(total >= POOLED.least && canCompile() ? [pooled, ...(hasDirect ? [direct] : [])] : []),
    ...given,
  ];
}
