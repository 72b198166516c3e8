// A statistical method on plain arrays, as a model of one series.
import { withContext } from '../../core/errors.js';
import { normalQuantile } from '../../core/normal.js';
import { concat, sum } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';
import type { Forecast, Model } from '../../evaluation/model.js';
import {
  checkFinite,
  checkLength,
  describeTrack,
  firstKnown,
  type Origin,
  type Track,
} from '../../evaluation/track.js';
import { type FittedInputs, inputFeatures } from '../../inputs/inputs.js';
import { mstl } from '../../statistical/mstl.js';
import type { Regressors, StateModel } from '../../statistical/state-model.js';
import { toTerms } from '../explanation.js';
import { fitRegressors, regressorsAt, regressorsOf } from '../wrappers/regressors.js';

export interface StatisticalMethod<Fit, State> {
  readonly model: StateModel<Fit, State>;
  readonly seasonLength: number;
  fit(values: Float64Array, regressors: Regressors | undefined): Fit;
  /** Default: that of the normal distribution with the forecast's moments. */
  quantile?(fit: Fit, state: State, step: number, p: number): number;
  /** Present if it regresses on exog itself. */
  coefficients?(fit: Fit): Float64Array;
}

/** The state after the first `length` values of a history, which `digest` tells from any other. */
interface Checkpoint<State> {
  readonly length: number;
  readonly digest: number;
  readonly state: State;
}

interface SeriesFit<Fit, State> {
  readonly fit: Fit;
  /** The time of the first known value. */
  readonly start: number;
  readonly inputs: FittedInputs | undefined;
  readonly end: Checkpoint<State>;
}

/** Cleaning may see a history's last few values differently once more have come, so a checkpoint stays this far behind. */
const MARGIN = 8;

/** It learns from one track. `perSeries` makes it a model of any number. */
export function stateModel<Fit extends { readonly notes: readonly string[] }, State>(
  method: StatisticalMethod<Fit, State>,
): Model<SeriesFit<Fit, State>> {
  const { model } = method;
  const columnsAt = ({ inputs }: SeriesFit<Fit, State>, origins: readonly Origin[]): Float64Array[][] =>
    inputs ? regressorsAt(() => inputs, origins) : origins.map(() => []);
  const initial = (
    { fit, start }: SeriesFit<Fit, State>,
    track: Track,
    first: number,
    values: Float64Array,
    columns: Regressors,
  ): State => {
    const offset = first - track.series.index.floorPosition(start);
    return offset === 0 ? model.start(fit) : model.restart(fit, values, offset, columns);
  };

  /** The state at each origin. One that goes on from training, or from the origin before it, reads only the new values. */
  const statesAt = (
    own: SeriesFit<Fit, State>,
    origins: readonly Origin[],
    columns: Float64Array[][],
  ): State[] => {
    let latest: { time: number; values: Float64Array; state: State } | undefined;
    return origins.map(({ track, end }, i) => {
      checkLength(track, end, 1, 'forecasting');
      const first = firstKnown(track);
      const time = track.series.index.timeAt(first);
      const values = track.series.values.subarray(first, end);
      const advance = (state: State, from: number, to: number): State =>
        from < to
          ? model.advance(
              own.fit,
              state,
              values.subarray(from, to),
              between(columns[i], first + from, first + to),
            ).state
          : state;
      const { length, digest } = own.end;
      let [from, state]: [number, State | undefined] = [0, undefined];
      if (time === latest?.time && startsWith(values, latest.values))
        [from, state] = [latest.values.length, latest.state];
      else if (
        time === own.start &&
        values.length >= length &&
        digestOf(values.subarray(0, length)) === digest
      )
        [from, state] = [length, own.end.state];
      const stop = Math.max(from, values.length - MARGIN);
      state = advance(
        state ?? initial(own, track, first, values, between(columns[i], first, end)),
        from,
        stop,
      );
      // A restart is fitted to all of its history, so only a state that began where training did can be carried on.
      if (time === own.start) latest = { time, values: values.subarray(0, stop), state };
      return advance(state, stop, values.length);
    });
  };

  const forecast = (
    own: SeriesFit<Fit, State>,
    origins: readonly Origin[],
    columns = columnsAt(own, origins),
  ): Forecast[] =>
    statesAt(own, origins, columns).map((state, i) => {
      const { end, steps } = origins[i];
      const ahead = between(columns[i], end, end + steps);
      const { mean, variance } = model.forecast(own.fit, state, steps, ahead);
      return {
        values: checkFinite(mean, origins[i]),
        quantile: (step, p) =>
          method.quantile?.(own.fit, state, step, p) ??
          mean[step] + Math.sqrt(variance[step]) * normalQuantile(p),
        simulate: (shocks) => model.simulate(own.fit, state, shocks, ahead),
      };
    });

  return {
    minLength: 1,
    minHistory: 1,
    isLocal: true,
    usesExog: method.coefficients !== undefined,
    forecast,
    describe: ({ fit }) => model.describe(fit),
    featureNames: ({ inputs }) => inputFeatures(inputs?.inputs ?? []).map(({ name }) => name),
    learn([track]) {
      const { length, index } = track.series;
      checkLength(track, length, 1, 'training');
      const first = firstKnown(track);
      const values = track.series.values.subarray(first);
      const inputs = method.coefficients && fitRegressors(track);
      const columns = between(
        inputs ? regressorsOf(inputs, { track, end: length, steps: 0 }) : [],
        first,
        length,
      );
      const fit = withContext(describeTrack(track), () =>
        method.fit(values, columns.length > 0 ? columns : undefined),
      );
      if (fit.notes.length > 0) warn('FELL_BACK', `${describeTrack(track)}: ${fit.notes.join(' ')}`);
      const { state } = model.advance(fit, model.start(fit), values, columns);
      return {
        fit,
        start: index.timeAt(first),
        inputs,
        end: { length: values.length, digest: digestOf(values), state },
      };
    },
    fitted: (own, tracks) =>
      tracks.map((track) => {
        const [first, { length }] = [firstKnown(track), track.series];
        const values = track.series.values.subarray(first);
        const columns = between(columnsAt(own, [{ track, end: length, steps: 0 }])[0], first, length);
        const { fitted } = model.advance(
          own.fit,
          initial(own, track, first, values, columns),
          values,
          columns,
        );
        return concat([new Float64Array(first).fill(NaN), fitted]);
      }),
    explain(own, origins) {
      const columns = columnsAt(own, origins);
      const names = inputFeatures(own.inputs?.inputs ?? []).map(({ name }) => name);
      return forecast(own, origins, columns).map(({ values }, i) => {
        const { track, end, steps } = origins[i];
        const effects = columns[i].map((column, j) =>
          column.map((value) => value * (method.coefficients?.(own.fit)[j] ?? 0)),
        );
        const rest = concat([track.series.values.subarray(0, end), values]).map(
          (value, at) => value - sum(effects.map((effect) => effect[at])),
        );
        const regression = between(effects, end, end + steps).map((effect, j) => [names[j], effect] as const);
        return toTerms(values, [...trendAndSeason(rest, steps, method.seasonLength), ...regression]);
      });
    },
  };
}

/** The last `steps` of `values` as a season, and as the move of the rest from the level before them. */
function trendAndSeason(values: Float64Array, steps: number, season: number): [string, Float64Array][] {
  const recent = values.subarray(-(steps + 3 * season));
  const {
    seasonals: [seasonal],
    trend,
  } = mstl(recent, [season]);
  const level = season > 1 ? trend[recent.length - steps - 1] : recent[recent.length - steps];
  const moves = recent.map((value, i) => value - seasonal[i] - level).subarray(-steps);
  return [
    ['trend', moves],
    ...(season > 1 ? [[`season_${season}`, seasonal.subarray(-steps)] as [string, Float64Array]] : []),
  ];
}

function between(columns: Regressors, from: number, to: number): Float64Array[] {
  return columns.map((column) => column.subarray(from, to));
}

function startsWith(values: Float64Array, start: Float64Array): boolean {
  if (values.length < start.length) return false;
  if (values.buffer === start.buffer && values.byteOffset === start.byteOffset) return true;
  for (let i = 0; i < start.length; i++) if (!Object.is(values[i], start[i])) return false;
  return true;
}

/** FNV-1a over the bits of the values, with every NaN alike. */
function digestOf(values: Float64Array): number {
  const words = new Int32Array(values.map((value) => (Number.isNaN(value) ? Infinity : value)).buffer);
  let digest = 0x811c9dc5;
  for (let i = 0; i < words.length; i++) digest = Math.imul(digest ^ words[i], 0x01000193) ^ (digest >>> 15);
  return digest;
}
