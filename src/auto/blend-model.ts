// The default as a model: it learns by the plan, and forecasts each series with that series' own members.
import { groupBy, inBatches, mean, observed, sum } from '../core/numeric.js';
import { warn, warningLimit } from '../core/warnings.js';
import type { Forecast, Model } from '../evaluation/model.js';
import { baseline } from '../evaluation/naive.js';
import { DATA_FAULTS, unless } from '../evaluation/scoring.js';
import {
  checkFinite,
  checkLength,
  describeTracks,
  historyLength,
  type Origin,
  plural,
  sliceTrack,
  type Track,
} from '../evaluation/track.js';
import { carryOut } from '../execution/plan.js';
import { driverEffects, effectImportances, explainEffects } from '../forecaster/effects/explain.js';
import { doubtOf, warnOfExtrapolation } from '../forecaster/effects/extrapolation.js';
import { sharesInWords } from '../forecaster/ensemble/combine.js';
import { envelopeOf, neverFalling } from '../forecaster/ensemble/safeguards.js';
import { hasStopped, launchOf } from '../forecaster/repair/outages.js';
import type { Settings } from './context.js';
import { toForecast } from './distribution.js';
import { type BlendFit, fitNewSeries, fitPlan } from './fit-plan.js';
import type { SeriesFit } from './jobs.js';
import { localMembers, type Member, sharedMembers } from './members.js';
import { Poll, votesOf } from './polling.js';
import type { Search } from './search.js';

/** Some origins of one track, by their places in a call. */
interface Ballot {
  readonly own: SeriesFit;
  readonly poll: Poll;
  readonly places: readonly number[];
}

/** So many series are forecast at a time. */
const BATCH = 64;
/** Whole numbers with a larger mean are as good as continuous. */
const SMALL_COUNT = 20;
const NAIVE: Member = { name: 'naive', prior: 1, reads: 'raw', model: baseline };

export function blendModel(settings: Settings, search?: Search): Model<BlendFit> {
  return {
    minLength: 1,
    minHistory: 1,
    usesExog: true,
    cleans: true,
    pastExogSteps: Infinity,
    learn(tracks) {
      const having = tracks.filter((track) => historyLength(track) > 0);
      if (having.length === 0) checkLength(tracks[0], tracks[0].series.length, 1, 'training');
      return carryOut(fitPlan(having.map(launched), settings, search));
    },
    forecast: (fit, origins) => inOrder(fit, origins, (ballots) => forecastsOf(fit, ballots)),
    explain: (fit, origins) =>
      inOrder(fit, origins, (ballots) =>
        warningLimit(0)(() => forecastsOf(fit, ballots)).map((forecasts, b) => {
          const { poll, own } = ballots[b];
          return forecasts.map(({ values }, i) =>
            explainEffects(poll.view, own.preparation, poll.repaired[i], values),
          );
        }),
      ),
    fitted: (fit, tracks) => tracks.map((track) => fittedOf(fit, track)),
    trusted({ series }, track) {
      const { start = NaN, breaks = [] } = series.get(track.id)?.preparation ?? {};
      const values = track.series.values.slice();
      // Dips will come again, so intervals allow for them.
      for (const { kind, from, to } of breaks) {
        const offset = track.series.index.floorPosition(start);
        if (kind !== 'dip') values.fill(NaN, Math.max(offset + from, 0), Math.max(offset + to, 0));
      }
      return values;
    },
    importances: ({ series }) =>
      effectImportances(Array.from(series.values(), ({ preparation }) => preparation.effects)),
    featureNames: ({ series }) => [
      ...effectImportances(Array.from(series.values(), ({ preparation }) => preparation.effects)).keys(),
    ],
    findings: ({ summary, series, context }, id) => ({
      ...summary,
      effects: driverEffects(
        chosen(series, id).map(({ preparation }) => preparation.effects),
        context.drivers,
      ),
    }),
    describe({ series }, id) {
      const fits = chosen(series, id);
      const parts = Array.from(
        groupBy(
          fits.flatMap(({ members }) => [...members]),
          ([name]) => name,
        ),
        ([name, same]) => {
          const member =
            fits.length === 1 ? localMembers(fits[0].profile).find((one) => one.name === name) : undefined;
          // One series' model says which of its kind it is.
          const own =
            member?.isOverconfident && /^(ETS|ARIMA|intermittent demand)$/.test(name)
              ? member.model.describe?.(same[0][1].fit)
              : undefined;
          return { name: own ?? name, share: sum(same.map(([, { weight }]) => weight)) };
        },
      );
      return sharesInWords(parts);
    },
  };
}

function launched(track: Track): Track {
  return sliceTrack(track, launchOf(track), track.series.length);
}

function nothing(steps: number): Forecast {
  return { values: new Float64Array(steps), quantile: () => 0, simulate: () => new Float64Array(steps) };
}

function chosen(series: BlendFit['series'], id: string | undefined): SeriesFit[] {
  return id !== undefined && series.has(id) ? [series.get(id) as SeriesFit] : [...series.values()];
}

/** One result for each origin. A series that training did not have is judged from all that each origin may see. */
function inOrder<Result>(
  fit: BlendFit,
  origins: readonly Origin[],
  answer: (ballots: readonly Ballot[]) => Result[][],
): Result[] {
  for (const { track, end } of origins) checkLength(track, end, 1, 'forecasting');
  const groups = groupBy(origins.keys(), (i) => (fit.series.has(origins[i].track.id) ? origins[i].track : i));
  const results = new Array<Result>(origins.length);
  warningLimit(1)(() =>
    inBatches([...groups.values()], BATCH, (some) => {
      const ballots = some.map((places): Ballot => {
        const { track, end } = origins[places[0]];
        const own = fit.series.get(track.id) ?? fitNewSeries(launched(sliceTrack(track, 0, end)), fit);
        return {
          own,
          places,
          poll: new Poll(
            places.map((i) => origins[i]),
            own.preparation,
            fit.context,
          ),
        };
      });
      for (const [b, answers] of answer(ballots).entries())
        for (const [k, i] of ballots[b].places.entries()) results[i] = answers[k];
      return [];
    }),
  );
  return results;
}

function forecastsOf({ context, shared }: BlendFit, ballots: readonly Ballot[]): Forecast[][] {
  const votes = ballots.map(({ own, poll }) =>
    localMembers(own.profile).flatMap((member) => {
      const seat = own.members.get(member.name);
      return seat ? [{ ...seat, all: votesOf(member, seat.fit, [poll])[0] }] : [];
    }),
  );
  for (const member of sharedMembers(context).filter(({ name }) => shared.has(name))) {
    const places = [...ballots.keys()].filter((b) => ballots[b].own.members.has(member.name));
    const all = votesOf(
      member,
      shared.get(member.name),
      places.map((b) => ballots[b].poll),
    );
    for (const [k, b] of places.entries())
      votes[b].push({ weight: 0, scale: 1, ...ballots[b].own.members.get(member.name), all: all[k] });
  }
  const lacking: Track[] = [];
  const forecasts = ballots.map(({ own: { preparation, calibration }, poll }, b) =>
    poll.origins.map((origin, i) => {
      // Its old season would bring an item that has stopped back to life.
      if (hasStopped(poll.view.adjusted, origin.end)) return nothing(origin.steps);
      const cast = votes[b].flatMap(({ all, ...seat }) => (all[i] ? [{ ...seat, vote: all[i] }] : []));
      if (cast.length === 0) {
        lacking.push(origin.track);
        cast.push({
          weight: 1,
          scale: 1,
          vote: votesOf(NAIVE, null, [poll])[0][i] as NonNullable<(typeof cast)[0]['vote']>,
        });
      }
      if (!origin.isTest) warnOfExtrapolation(origin, preparation.effects, context.drivers);
      const { min = -Infinity, max = Infinity } = origin.limits ?? {};
      const recent = observed(origin.track.series.values.subarray(Math.max(0, origin.end - 400), origin.end));
      const isCount =
        min === 0 &&
        recent.length >= 8 &&
        mean(recent) < SMALL_COUNT &&
        recent.every(Number.isInteger) &&
        recent.includes(0);
      const doubtAt = doubtOf(origin, preparation.effects, context.drivers);
      const forecast = toForecast({
        votes: cast,
        calibration,
        horizon: context.horizon,
        limits: { min, max },
        isCount,
        doubtAt,
      });
      checkFinite(forecast.values, origin);
      const { floor } = envelopeOf(origin);
      return floor === undefined ? forecast : neverFalling(forecast, floor);
    }),
  );
  if (lacking.length > 0)
    warn(
      'FELL_BACK',
      `${describeTracks(lacking)} ${plural(lacking, 'suits', 'suit')} none of the chosen models, so the naive stands in.`,
    );
  return forecasts;
}

/** The members' own one-step fits, blended. A shared member's would take a forecast for each value, so it counts only if it is alone. */
function fittedOf(fit: BlendFit, track: Track): Float64Array {
  const fitted = new Float64Array(track.series.length).fill(NaN);
  if (historyLength(track) === 0) return fitted;
  const own = fit.series.get(track.id) ?? fitNewSeries(launched(track), fit);
  // Earlier levels are left where they were, so that the fit can be laid over the data.
  const poll = Poll.of(
    track,
    { ...own.preparation, detector: undefined, start: track.series.index.timeAt(0) },
    fit.context,
  );
  const isSeated = ({ name }: Member): boolean => own.members.has(name);
  const local = localMembers(own.profile).filter(isSeated);
  const columns = (
    local.length > 0
      ? local
      : sharedMembers(fit.context).filter((member) => isSeated(member) && fit.shared.has(member.name))
  ).flatMap((member) => {
    const { weight = 0, fit: learnt = fit.shared.get(member.name) } = own.members.get(member.name) ?? {};
    const values = warningLimit(0)(() =>
      unless(DATA_FAULTS, () => member.model.fitted(learnt, [poll.read(member)])[0]),
    );
    return values ? [{ weight, values: values.map(poll.restorer(member)) }] : [];
  });
  return fitted.map((_, at) => {
    let [total, weights] = [0, 0];
    for (const { weight, values } of columns)
      if (!Number.isNaN(values[at])) [total, weights] = [total + weight * values[at], weights + weight];
    return total / weights;
  });
}
