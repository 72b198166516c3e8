import { LagcastError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { boolean, checkOptions, instanceOf, integer, listOf } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { Forecaster } from '../forecaster.js';
import { needsClone } from '../lags/estimator-use.js';
import type { Setup } from '../setup.js';
import { type ModelOptions, modelRules, wrapModel } from '../wrappers/wrap.js';
import { etsModel } from './ets.js';
import { bySeasons } from './season-choice.js';
import { withSeasonsRemoved } from './seasons-removed.js';

export interface MstlOptions extends ModelOptions {
  /** Steps in each season. Default: what the frequency and the data show. */
  readonly seasons?: readonly number[];
  /** Whether outliers are kept out of the seasons. Default false. */
  readonly robust?: boolean;
  /** For what remains without the seasons. Only its settings are used. Default: ETS without a season. */
  readonly forecaster?: Forecaster;
}

/** Takes out one or several seasons by STL, forecasts the rest, and repeats the last cycle of each season. It takes a Series or a Panel. */
export class ForecasterMstl<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  MstlOptions
> {
  constructor(options: MstlOptions = {}) {
    super(options, configure);
  }
}

const NAME = 'ForecasterMstl';
register(NAME, ForecasterMstl);

function configure(given: MstlOptions): Setup<MstlOptions> {
  const rules = {
    ...modelRules,
    seasons: listOf(integer(2, LIMITS.columns)),
    robust: boolean,
    forecaster: instanceOf(Forecaster),
  };
  const options = checkOptions(NAME, given, rules);
  const forecaster = options.forecaster?.clone();
  const inner = forecaster?.setup.model ?? etsModel([]);
  if (inner.classifies)
    throw new LagcastError('INVALID_OPTION', `The forecaster of ${NAME} must forecast numbers.`);
  if (inner.fitsInPlace) throw needsClone(NAME);
  const { minLength, minHistory, maxSteps } = inner;
  const model = bySeasons(options.seasons, (seasons) => withSeasonsRemoved(inner, seasons, options.robust));
  return {
    options: { ...options, ...(forecaster && { forecaster }) },
    accepts: 'either',
    model: wrapModel({ ...model, minLength, minHistory, maxSteps }, options),
    space: forecaster ? undefined : { robust: { type: 'choice', values: [false, true] } },
    part: forecaster && { option: 'forecaster', value: forecaster, ownOptions: Object.keys(rules) },
  };
}
