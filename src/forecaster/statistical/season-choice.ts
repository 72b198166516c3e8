import { LIMITS } from '../../core/limits.js';
import { integer, type Rules } from '../../core/options.js';
import type { Model } from '../../evaluation/model.js';
import { seasonsOf } from '../../evaluation/seasons.js';
import { perSeries } from '../per-series.js';
import { choosing } from '../wrappers/choosing.js';
import { type ModelOptions, modelRules } from '../wrappers/wrap.js';

export interface SeasonOptions extends ModelOptions {
  /** Steps in a season, or 1 for none. Default: what the frequency and the data show. */
  readonly seasonLength?: number;
}

export const seasonRules: Rules<SeasonOptions> = { ...modelRules, seasonLength: integer(1, LIMITS.columns) };

/** ETS and ARIMA estimate something for each point of a season, which works up to about this length. */
export const LONGEST_SEASON = 24;

/** A model for each series, made for that series' seasons: `stated`, or else those that it shows. */
export function bySeasons(
  stated: readonly number[] | undefined,
  build: (seasons: readonly number[]) => Model,
  usesExog = false,
): Model {
  const traits = { minLength: 1, minHistory: 1, usesExog, cleans: true };
  return perSeries(choosing(traits, ([track]) => stated ?? seasonsOf(track), build));
}

/** The seasons that a `seasonLength` option states. */
export function statedSeasons({ seasonLength }: SeasonOptions): number[] | undefined {
  return seasonLength === undefined ? undefined : [seasonLength];
}
