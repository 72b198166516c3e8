// The models that are tried, the cheap and likely ones first.
import { groupBy } from '../core/numeric.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import { ForecasterArima } from '../forecaster/statistical/arima.js';
import { ForecasterEts } from '../forecaster/statistical/ets.js';
import { ForecasterIntermittent } from '../forecaster/statistical/intermittent.js';
import { ForecasterMstl } from '../forecaster/statistical/mstl.js';
import { LONGEST_SEASON } from '../forecaster/statistical/season-choice.js';
import { ForecasterTheta } from '../forecaster/statistical/theta.js';
import { LogTransform } from '../preprocessing/log-transform.js';
import { defaultPlans, furtherPlans, lagCandidates, panelCandidates } from './lag-candidates.js';
import type { Profile } from './profile.js';

export interface Candidate {
  readonly name: string;
  readonly forecaster: Forecaster;
  /** Its weight before any evidence. */
  readonly prior: number;
  /** Whether it says better than `name` what it chose for one series. */
  readonly describesItself?: boolean;
  /** Whether the search may tune it. */
  readonly isTunable?: boolean;
}

/** Those of the default model. The first is the baseline. */
export function defaultCandidates(profile: Profile): Candidate[] {
  const { kind, seasons, unseenSeason, isLong, length } = profile;
  const [season = 1] = seasons;
  if (kind === 'stub')
    return [
      naive(1, 1, 1),
      statistical('ETS', new ForecasterEts({ seasonLength: 1 }), 1),
      statistical('Theta', new ForecasterTheta({ seasonLength: 1, variant: 'standard' }), 1),
    ];
  if (kind === 'peaked') return [naive(unseenSeason ?? season, 1, 2), naive(1, unseenSeason ?? season, 1)];
  if (kind === 'sparse') {
    const rivals = isLong
      ? [
          statistical('ETS', new ForecasterEts({ seasonLength: season }), 0.5),
          ...lagCandidates(profile, [{ trees: 'l2', differences: [] }]),
        ]
      : [];
    return [
      naive(season, 1, 0),
      statistical('intermittent demand', new ForecasterIntermittent(), 1),
      ...rivals,
    ];
  }
  const lastYear = unseenSeason && length >= unseenSeason ? [naive(unseenSeason, 1, 0.7)] : [];
  return distinctNames([
    naive(season, 1, 0.1),
    ...lastYear,
    ...(isLong && season > 1 ? [naive(seasons[seasons.length - 1], 3, 0.1)] : []),
    ...statisticalCandidates(profile),
    ...panelCandidates(profile),
    ...(isLong ? lagCandidates(profile, defaultPlans(profile)) : []),
  ]);
}

/** Those that autoForecaster tries besides. */
export function furtherCandidates(profile: Profile): Candidate[] {
  const { kind, seasons, isLong, logOffset } = profile;
  if (kind !== 'ordinary') return [];
  const [seasonLength = 1] = seasons;
  const targetTransforms = [new LogTransform({ offset: logOffset })];
  const onLogs = logOffset !== undefined && seasonLength <= LONGEST_SEASON;
  const all = [
    ...[1, ...seasons].flatMap((period) => [naive(period, 1, 0.1), naive(period, period > 1 ? 3 : 12, 0.1)]),
    ...(onLogs && !isLong
      ? [
          {
            name: 'ARIMA of logarithms',
            forecaster: new ForecasterArima({ seasonLength, search: 'quick', targetTransforms }),
            prior: 0.3,
          },
        ]
      : []),
    ...panelCandidates(profile, true),
    ...(isLong ? lagCandidates(profile, furtherPlans(profile)) : []),
  ];
  const usual = defaultCandidates(profile);
  return distinctNames([...usual, ...all]).slice(usual.length);
}

function statisticalCandidates({ seasons, year, logOffset, total, isLong, isSkewed }: Profile): Candidate[] {
  const [seasonLength = 1] = seasons;
  const all = [...seasons, ...(year ? [year] : [])];
  const targetTransforms = logOffset === undefined ? [] : [new LogTransform({ offset: logOffset })];
  // Skewed series may take logarithms only if the median is wanted, and these models would otherwise give the mean.
  const options = { seasonLength, targetTransforms: isSkewed ? targetTransforms : [] };
  // Its time grows with the square of the season.
  const isArimaQuick = !isLong || total * Math.min(seasonLength, LONGEST_SEASON) ** 2 < 2e7;
  return [
    statistical('ETS', new ForecasterEts(options), 1),
    statistical('Theta', new ForecasterTheta(options), 1),
    ...(isArimaQuick ? [statistical('ARIMA', new ForecasterArima({ ...options, search: 'quick' }), 1)] : []),
    // The search for a model holds the slope steady, which is slow to follow a turn.
    ...(seasonLength <= LONGEST_SEASON
      ? [statistical('ETS with a free slope', new ForecasterEts({ ...options, model: 'ZAZ' }), 0.1)]
      : []),
    ...(all.length > 1
      ? [statistical('MSTL', new ForecasterMstl({ seasons: all, targetTransforms }), 1)]
      : []),
  ];
}

function statistical(name: string, forecaster: Forecaster, prior: number): Candidate {
  return { name, forecaster, prior, describesItself: true };
}

function naive(seasonLength: number, seasons: number, prior: number): Candidate {
  const forecaster = new ForecasterSeasonalNaive({ seasonLength, seasons });
  return { name: forecaster.setup.model.describe?.(null) as string, forecaster, prior };
}

function distinctNames(all: readonly Candidate[]): Candidate[] {
  return [...groupBy(all, ({ name }) => name).values()].map(([first]) => first);
}
