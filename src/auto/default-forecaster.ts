import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import {
  boolean,
  checkOptions,
  either,
  instanceOf,
  integer,
  listOf,
  oneOf,
  type Rules,
  record,
  recordOf,
  text,
} from '../core/options.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import type { DriverEffect, Findings, Model } from '../evaluation/model.js';
import { HolidayCovariate } from '../features/holidays.js';
import { withHolidayNames } from '../features/named-holidays.js';
import { Forecaster } from '../forecaster/forecaster.js';
import { readingEarlierFits } from '../forecaster/legacy/default-fit.js';
import { select } from '../forecaster/origins.js';
import type { Setup } from '../forecaster/setup.js';
import { withCheckedInputs } from '../forecaster/wrappers/checked-inputs.js';
import { withCovariateColumns } from '../forecaster/wrappers/covariate-columns.js';
import { withLocalClock } from '../forecaster/wrappers/local-clock.js';
import { withPoint } from '../forecaster/wrappers/point.js';
import { type ModelOptions, modelRules, wrapModel } from '../forecaster/wrappers/wrap.js';
import { type WeightingLike, weightingRule } from '../preprocessing/weights.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { blendModel } from './blend-model.js';
import { MEMBER_NAMES } from './members.js';
import type { Search } from './search.js';

export interface SelectionOptions extends ModelOptions {
  /** The steps that you will forecast. */
  readonly horizon?: number;
  /** In place of those that it would detect, the shorter first. */
  readonly seasons?: readonly number[];
  /** What `predict` aims at. Means add up, and medians have the least absolute error. Default `mean`. */
  readonly point?: 'mean' | 'median';
  /** Whether one-off spikes, slumps and shifts of level are taken out of the history. Default true. */
  readonly repair?: boolean;
  /** Your own forecasters, by name, to compete with the others. Only their settings are used. */
  readonly members?: Readonly<Record<string, Forecaster>>;
  /** How much each time counts. One of weight 0 is left out. */
  readonly weightFunction?: WeightingLike | readonly WeightingLike[];
  /** A column of `exog` that is not 0 while the item was out of stock. Sales at those times are not taken for demand. */
  readonly stockOut?: string;
}

export interface DefaultOptions extends SelectionOptions {
  /** @internal Present if it is autoForecaster's. */
  readonly search?: Search;
}

export const selectionRules: Rules<SelectionOptions> = {
  ...modelRules,
  horizon: integer(1, LIMITS.horizon),
  seasons: listOf(integer(2, LIMITS.season)),
  point: oneOf('mean', 'median'),
  repair: boolean,
  members: recordOf(instanceOf(Forecaster)),
  weightFunction: either(weightingRule, listOf(weightingRule)),
  stockOut: text,
};

/** An unfitted forecaster for a Series or a Panel, which chooses and combines models when it is fitted. */
export function defaultForecaster<Data extends Series | Panel = Series | Panel>(
  options: DefaultOptions = {},
): DefaultForecaster<Data> {
  return new DefaultForecaster(checkOptions('defaultForecaster', options, selectionRules));
}

export class DefaultForecaster<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  DefaultOptions
> {
  constructor(options: DefaultOptions = {}) {
    super(options, configure);
  }

  /** What the fit tried and chose, line by line. */
  get notes(): readonly string[] {
    return this.#findings().notes;
  }

  /** The error on held-out values over the seasonal naive's, so below 1 is better. NaN if the data was too short to tell. */
  get relativeError(): number {
    return this.#findings().relativeError;
  }

  /** What each driver is worth, such as a promotion or 10% of price. With an id, for that series of a panel. */
  effects(id?: string): readonly DriverEffect[] {
    if (id !== undefined) select(this.fitted.current, [id]);
    return this.#findings(id).effects ?? [];
  }

  #findings(id?: string): Findings {
    return this.setup.model.findings?.(this.fitted.fit, id) as Findings;
  }
}

register('DefaultForecaster', DefaultForecaster);

function configure(given: DefaultOptions): Setup<DefaultOptions> {
  const checked = checkOptions('defaultForecaster', given, { ...selectionRules, search: record });
  const members = Object.entries(checked.members ?? {}).map(
    ([name, member]) => [name, checkMember(name, member).clone()] as const,
  );
  const options = { ...checked, ...(checked.members && { members: Object.fromEntries(members) }) };
  const {
    horizon,
    seasons,
    point = 'mean',
    repair = true,
    covariates = [],
    weightFunction = [],
    stockOut,
    search,
  } = options;
  const limits = { min: 'auto' as const, ...options.limits };
  const { features: _, ...holidays } =
    covariates.find((covariate) => covariate instanceof HolidayCovariate)?.options ?? {};
  const isTransformed = (options.targetTransforms ?? []).length > 0;
  const settings = {
    ...{ horizon, seasons, point, repair, limits: isTransformed ? {} : limits },
    holidays: Object.keys(holidays).length > 0 ? holidays : undefined,
    guests: new Map(
      members.map(([name, forecaster]) => [name, { forecaster, prior: 1, reads: 'raw' as const }]),
    ),
  };
  let model: Model = withLocalClock(blendModel(settings, search));
  if (covariates.length > 0) model = withCovariateColumns(model, withHolidayNames(covariates));
  model = wrapModel(model, { ...options, limits, covariates: [] });
  model = withPoint(withCheckedInputs(model, { weightings: [weightFunction].flat(), stockOut }), point);
  return {
    options,
    accepts: 'either',
    model: { ...readingEarlierFits(model), hasPlan: true },
    skipsEmpty: true,
  };
}

function checkMember(name: string, member: Forecaster): Forecaster {
  if (MEMBER_NAMES.includes(name))
    throw new LagcastError(
      'INVALID_OPTION',
      `members: the default model has a member named ${show(name)}. Give yours another name.`,
    );
  if (member.setup.model.classifies || member.setup.model.fitsInPlace)
    throw new LagcastError(
      'INVALID_OPTION',
      `members: ${show(name)} must forecast numbers, with an estimator that has clone().`,
    );
  return member;
}
