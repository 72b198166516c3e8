import { LagcastError } from '../core/errors.js';
import { mean, range, sum } from '../core/numeric.js';
import { callable, checkOptions, instanceOf, integer, listOf, number, required } from '../core/options.js';
import { showNumber } from '../core/text.js';
import { GradientBoostingRegressor } from '../estimators/boosting/regressor.js';
import { findSeasons } from '../evaluation/seasons.js';
import { checkLength, historyLength, isPanel, type Track } from '../evaluation/track.js';
import { type Covariate, covariateRule } from '../features/covariate.js';
import { ForecasterEnsemble } from '../forecaster/ensemble/ensemble.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import { LagForecaster } from '../forecaster/lags/lag-forecaster.js';
import { ForecasterSeasonalNaive } from '../forecaster/seasonal-naive.js';
import { type DataOptions, dataRules } from '../forecaster/tracks.js';
import { SurrogateOptimizer } from '../optimizer/optimizer.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { configure, defaultSpace } from '../tuning/configure.js';
import { type Blend, chooseBlend, type Tested } from './blend.js';
import { type Candidate, candidatesFor } from './candidates.js';
import { Holdout } from './holdout.js';

export interface AutoOptions extends DataOptions {
  /** The steps that you will forecast. */
  readonly horizon: number;
  /** In place of those that it would detect, the shorter first. */
  readonly seasons?: readonly number[];
  /** Such as `holidays()`. It adds the calendar itself. */
  readonly covariates?: readonly Covariate[];
  /** No candidate or trial is started that would leave too little of this for the final fit. Default 300. */
  readonly maxSeconds?: number;
  /** Trials for tuning the best boosted candidate. Default 12. */
  readonly maxEvaluations?: number;
  readonly seed?: number;
  readonly signal?: AbortSignal;
  /** Called after each candidate and trial. */
  readonly onProgress?: (progress: { done: number; total: number }) => void;
}

const RULES = {
  ...dataRules,
  horizon: required(integer(1, 10_000)),
  seasons: listOf(integer(2)),
  covariates: listOf(covariateRule),
  maxSeconds: number({ above: 0 }),
  maxEvaluations: integer(0),
  seed: integer(),
  signal: instanceOf(AbortSignal),
  onProgress: callable,
};

const MIN_LENGTH = 8;

type Result = Candidate & Tested & { readonly seconds: number };

/** Tries many models on the end of the data, and returns the best of them as a fitted ensemble. Its `notes` say what it chose and why. */
export async function autoForecaster<Data extends Series | Panel = Series>(
  data: Data | DanfoObject,
  options: AutoOptions,
): Promise<ForecasterEnsemble<Data>> {
  const {
    horizon,
    exog,
    staticFeatures,
    covariates = [],
    maxSeconds = 300,
    maxEvaluations = 12,
    seed,
    signal,
    onProgress,
    ...rest
  } = checkOptions('autoForecaster', options, RULES);
  const deadline = performance.now() + 1000 * maxSeconds;
  const tracks = new ForecasterSeasonalNaive({ seasonLength: 1 }).tracksOf(data, { exog, staticFeatures });
  for (const track of tracks) checkLength(track, track.series.length, MIN_LENGTH, 'autoForecaster');
  const lengths = tracks.map((track) => historyLength(track)).sort((a, b) => a - b);
  const seasons =
    rest.seasons ??
    findSeasons(
      tracks.map(({ series }) => series),
      lengths[lengths.length >> 1],
    );
  const holdout = new Holdout(tracks, horizon, seasons[0] ?? 1);
  const candidates = candidatesFor({
    ...{
      horizon,
      seasons,
      covariates,
      isPanel: isPanel(tracks),
      isDated: tracks[0].series.index.zone !== undefined,
    },
    shortest: holdout.shortest,
    total: sum(holdout.training.map((track) => historyLength(track))),
    logOffset: logOffsetOf(tracks),
  });

  const results: Result[] = [];
  const failures: [string, LagcastError][] = [];
  let done = 0;
  const test = async (candidate: Candidate): Promise<Result> => {
    await new Promise(setImmediate);
    signal?.throwIfAborted();
    const start = performance.now();
    const forecasts = holdout.forecast(candidate.forecaster);
    const errors = holdout.errors(forecasts);
    if (errors.includes(Infinity))
      throw new LagcastError('INVALID_VALUE', 'Its forecasts grow without bound.');
    onProgress?.({ done: ++done, total: candidates.length + maxEvaluations });
    return { ...candidate, forecasts, errors, seconds: (performance.now() - start) / 1000 };
  };
  // The final fit repeats at most the fits so far, on a little more data.
  const secondsLeft = (): number =>
    (deadline - performance.now()) / 1000 - 1.25 * sum(results.map(({ seconds }) => seconds));
  for (const candidate of candidates) {
    if (results.length > 0 && secondsLeft() <= 0) break;
    await test(candidate).then(
      (result) => results.push(result),
      (error) => {
        // A candidate may not suit the data, but exog that has a hole is for the caller to mend.
        if (!(error instanceof LagcastError) || error.code === 'MISSING_EXOG') throw error;
        failures.push([candidate.name, error]);
      },
    );
  }
  if (results.length === 0) throw failures[0][1];
  const untried = candidates.length - results.length - failures.length;
  const tuned = await tuneBest(results, test, { maxEvaluations, seed, seconds: secondsLeft() });
  signal?.throwIfAborted();
  if (tuned) results.push(tuned);

  const blend = chooseBlend(holdout, results);
  const kept = range(results.length).filter(
    (k) => blend.weights[k] > 0 || blend.bySeries.some((weights) => weights[k] > 0),
  );
  const ofKept = (weights: Float64Array): number[] => kept.map((k) => weights[k]);
  const ensemble = new ForecasterEnsemble<Data>({
    forecasters: kept.map((k) => results[k].forecaster as Forecaster<Data>),
    combine: blend.scheme.combine,
    weights: ofKept(blend.weights),
    seriesWeights:
      blend.scheme.local > 0
        ? Object.fromEntries(tracks.map(({ id }, i) => [id, ofKept(blend.bySeries[i])]))
        : undefined,
    notes: [
      `Seasons: ${seasons.join(' and ') || 'none found'}.`,
      `${results.length} candidates made ${holdout.cases.length} forecasts of held-out values.${untried > 0 ? ` Time ran out before ${untried} more.` : ''}`,
      ...describe(blend, results, kept),
      ...failures.map(([name, { message }]) => `Left out: ${name}. ${message}`),
    ],
  });
  return ensemble.fit(data, { exog, staticFeatures });
}

/** Small beside the values, but enough that a zero, now or later, has a logarithm. Undefined if a value is negative. */
function logOffsetOf(tracks: readonly Track[]): number | undefined {
  let [least, leastPositive] = [Infinity, Infinity];
  for (const { series } of tracks) {
    for (const value of series.values) {
      if (value < least) least = value;
      if (value > 0 && value < leastPositive) leastPositive = value;
    }
  }
  return least < 0 || leastPositive === Infinity ? undefined : leastPositive / (least > 0 ? 100 : 1);
}

/** The best trial of a search from the best recursive boosted candidate, if there is time for a few. */
async function tuneBest(
  results: readonly Result[],
  test: (candidate: Candidate) => Promise<Result>,
  { maxEvaluations, seed, seconds }: { maxEvaluations: number; seed: number | undefined; seconds: number },
): Promise<Result | undefined> {
  const isTunable = ({ forecaster }: Result): boolean =>
    forecaster instanceof LagForecaster &&
    forecaster.options.estimator instanceof GradientBoostingRegressor &&
    !('steps' in forecaster.options);
  const [base] = results.filter(isTunable).sort((a, b) => mean(a.errors) - mean(b.errors));
  // The last trial and the winner's final fit may each take three times as long as the candidate.
  const maxSeconds = base && seconds - 7 * base.seconds;
  if (!base || maxEvaluations === 0 || maxSeconds < 3 * base.seconds) return undefined;
  let best = base;
  await new SurrogateOptimizer({
    ...{ space: defaultSpace(base.forecaster), maxEvaluations, maxSeconds, seed },
    async objective(params) {
      const result = await test({
        name: `${base.name}, tuned`,
        forecaster: configure(base.forecaster, params),
      });
      if (mean(result.errors) < mean(best.errors)) best = result;
      return mean(result.errors);
    },
  })
    .optimize()
    .catch((error) => {
      if (!(error instanceof LagcastError && error.code === 'ALL_TRIALS_FAILED')) throw error;
    });
  return best === base ? undefined : best;
}

function describe(
  { scheme, bySeries, error }: Blend,
  results: readonly Result[],
  kept: readonly number[],
): string[] {
  const [baseline] = results;
  const figure = (value: number): string => showNumber(value, 3);
  const shares = kept
    .map((k) => ({ ...results[k], share: mean(bySeries.map((weights) => weights[k])) }))
    .sort((a, b) => b.share - a.share);
  return [
    `Chosen: the weighted ${scheme.combine} of these${scheme.local > 0 ? ', with weights for each series' : ''}. ` +
      `${Number.isNaN(error) ? '' : `Its scaled error was ${figure(error)}. `}That of the ${baseline.name} was ${figure(mean(baseline.errors))}.`,
    ...shares.map(
      ({ name, errors, share }) => `${Math.round(100 * share)}%: ${name} (${figure(mean(errors))})`,
    ),
  ];
}
