import { checkOptions, rule } from '../../core/options.js';
import { register } from '../../core/state.js';
import type { Model } from '../../evaluation/model.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { ets, fitEts } from '../../statistical/ets/ets.js';
import { isEtsCode } from '../../statistical/ets/search.js';
import { Forecaster } from '../forecaster.js';
import type { Setup } from '../setup.js';
import { wrapModel } from '../wrappers/wrap.js';
import {
  bySeasons,
  LONGEST_SEASON,
  type SeasonOptions,
  seasonRules,
  statedSeasons,
} from './season-choice.js';
import { withSeasonsRemoved } from './seasons-removed.js';
import { stateModel } from './state-adapter.js';

export interface EtsOptions extends SeasonOptions {
  /** The error (A or M), trend (N, A or Ad) and season (N, A or M), such as `MAdM`. Z chooses by AICc. Default `ZZZ`. */
  readonly model?: string;
}

/** Exponential smoothing. It takes a Series or a Panel. */
export class ForecasterEts<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  EtsOptions
> {
  constructor(options: EtsOptions = {}) {
    super(options, configure);
  }
}

const NAME = 'ForecasterEts';
register(NAME, ForecasterEts);

function configure(given: EtsOptions): Setup<EtsOptions> {
  const options = checkOptions(NAME, given, {
    ...seasonRules,
    model: rule('a code such as ZZZ, AAN or MAdM', isEtsCode),
  });
  return {
    options,
    accepts: 'either',
    model: wrapModel(
      bySeasons(statedSeasons(options), (seasons) => etsModel(seasons, options.model)),
      options,
    ),
    space: { model: { type: 'choice', values: ['ZZZ', 'ZNZ', 'ZAZ', 'ZAdZ', 'AZZ', 'ZZN'] } },
  };
}

/** A long season is taken out by STL first, unless the code says what the season is to be. */
export function etsModel(seasons: readonly number[], code = 'ZZZ'): Model {
  const [seasonLength = 1] = code.endsWith('N') ? [] : seasons;
  if (seasonLength > LONGEST_SEASON && code.endsWith('Z'))
    return withSeasonsRemoved(etsModel([], code), seasons);
  return stateModel({
    model: ets,
    seasonLength,
    fit: (values) => fitEts(values, { seasonLength, model: code }),
  });
}
