// The forecast that effects give by themselves: a smoothed level under the pattern of the seasons and the drivers.
import { normalQuantile } from '../../core/normal.js';
import { argMax, concat, mean, observed, sum, tabulate } from '../../core/numeric.js';
import type { Forecast, Model } from '../../evaluation/model.js';
import { atScore, SCORES, shapeOf } from '../../evaluation/quantile-grid.js';
import { checkLength, type Origin, type Track } from '../../evaluation/track.js';
import { demandSize } from '../../statistical/demand-size.js';
import type { Effects } from './effects.js';

interface LevelFit {
  /** The weight of the latest value in the level, and how much of the latest error lasts a step. */
  readonly alpha: number;
  readonly persistence: number;
  /** The mean of the pattern. Where it is far lower, as out of season, a value says little of the level. */
  readonly usual: number;
  /** The squared size of errors at the first step, and its growth with each further one. */
  readonly square: number;
  readonly growth: number;
  readonly shape: Float64Array;
  /** For small counts: their variance over their mean. */
  readonly dispersion: number | undefined;
}

const ALPHAS = [0.002, 0.01, 0.03, 0.1, 0.3, 0.6, 1];
/** The level is smoothed over all values, and judged on so many of the latest. */
const JUDGED = 1000;
/** Whole numbers with a larger mean are as good as continuous. */
const SMALL_COUNT = 10;
/** Where effects multiply, errors grow with the forecast to this power: between counts (1/2) and amounts (1). */
const POWER = 0.75;

/** A model of one track, whose `exog` holds the column `pattern` on the same rows: a factor, or an amount to add. */
export function levelModel({ isLog, drift, unit }: Effects, horizon: number): Model<LevelFit> {
  const sizeOf = (forecast: number): number => (isLog ? (Math.max(forecast, 0) + 0.1 * unit) ** POWER : 1);

  /** Returns the forecasts of one step from `count` origins, the first of which has `first` values. */
  const smooth = (
    track: Track,
    { alpha, usual, persistence }: Pick<LevelFit, 'alpha' | 'usual' | 'persistence'>,
  ) => {
    const { values } = track.series;
    const pattern = patternOf(track);
    const [levels, errors] = [
      new Float64Array(values.length + 1).fill(NaN),
      new Float64Array(values.length + 1),
    ];
    const [factor, shift] = isLog ? [Math.exp(drift), 0] : [1, drift * unit];
    let [level, evidence] = [NaN, 0];
    for (let t = 0; t < values.length; t++) {
      level = level * factor + shift;
      errors[t + 1] = persistence * errors[t];
      if (!Number.isNaN(values[t])) {
        const worth = isLog ? pattern[t] / usual : 1;
        const own = isLog ? values[t] / pattern[t] : values[t] - pattern[t];
        evidence = evidence * (1 - alpha * Math.min(worth, 1)) + worth;
        level = Number.isNaN(level) ? own : level + ((own - level) * worth) / evidence;
        errors[t + 1] = (own - level) * Math.min(worth, 1);
      }
      levels[t + 1] = level;
    }
    return (step: number, first: number, count: number): Float64Array => {
      const [kept, growth, rise] = [persistence ** (step + 1), factor ** (step + 1), shift * (step + 1)];
      const forecasts = new Float64Array(count);
      for (let k = 0, end = first; k < count; k++, end++) {
        const own = levels[end] * growth + rise + kept * errors[end];
        forecasts[k] = isLog ? own * pattern[end + step] : own + pattern[end + step];
      }
      return forecasts;
    };
  };

  const forecastAt = (
    fit: LevelFit,
    { track, end, steps }: Origin,
    from: ReturnType<typeof smooth>,
  ): Forecast => {
    checkLength(track, end, 1, 'forecasting');
    const values = tabulate(steps, (step) => Math.max(from(step, end, 1)[0], isLog ? 0 : -Infinity));
    const { square, growth, shape, dispersion } = fit;
    return {
      values,
      quantile: (step, p) =>
        dispersion === undefined
          ? values[step] +
            sizeOf(values[step]) * Math.sqrt(square + growth * step) * atScore(shape, 0, normalQuantile(p))
          : demandSize(1 + values[step], dispersion, true).quantile(p) - 1,
    };
  };

  return {
    minLength: 4,
    minHistory: 1,
    isLocal: true,
    usesExog: true,
    learn([track]) {
      const { values, length } = track.series;
      checkLength(track, length, 4, 'training');
      const first = Math.max(
        length - JUDGED,
        values.findIndex((value) => !Number.isNaN(value)) + 1 + Math.min(length >> 3, 7),
      );
      const far = Math.max(0, Math.min(horizon - 1, (length - first) >> 2));
      const usual = isLog ? mean(patternOf(track).subarray(0, length)) : 1;
      const errorsOf = (from: ReturnType<typeof smooth>, step: number): Float64Array =>
        from(step, first, Math.max(0, length - first - step)).map(
          (forecast, k) => values[first + step + k] - forecast,
        );
      const squaresOf = (from: ReturnType<typeof smooth>, step: number): number => {
        const forecasts = from(step, first, Math.max(0, length - first - step));
        let total = 0;
        for (let k = 0; k < forecasts.length; k++)
          total += (values[first + step + k] - forecasts[k]) ** 2 || 0;
        return total;
      };
      const loss = (from: ReturnType<typeof smooth>): number =>
        sum([0, far >> 1, far].map((step) => Math.log(squaresOf(from, step))));
      const alpha =
        ALPHAS[argMax(ALPHAS.map((alpha) => -loss(smooth(track, { alpha, usual, persistence: 0 }))))];
      const lasting = [0, 0.5, 0.8, 0.95];
      const persistence =
        lasting[argMax(lasting.map((persistence) => -loss(smooth(track, { alpha, usual, persistence }))))];
      const from = smooth(track, { alpha, usual, persistence });
      const [near, distant] = [0, far].map((step) =>
        observed(errorsOf(from, step).map((error, k) => error / sizeOf(values[first + step + k] - error))),
      );
      const [small, large] = [near, distant].map((scores) => mean(scores.map(Math.abs)) || 0);
      const known = observed(values.subarray(first));
      const isCount =
        mean(known) < SMALL_COUNT && known.every((value) => Number.isInteger(value) && value >= 0);
      const squares = squaresOf(from, 0) / known.length;
      return {
        ...{ alpha, persistence, usual, square: small ** 2 },
        growth: Math.max(0, large ** 2 - small ** 2) / far || 0,
        shape: shapeOf(
          observed(concat([near.map((score) => score / small), distant.map((score) => score / large)])),
          SCORES.map((score) => 1.25 * score),
        ),
        dispersion:
          isCount && isLog && squares > 0.1 * mean(known) ? Math.min(squares / mean(known), 100) : undefined,
      };
    },
    forecast(fit, origins) {
      const smoothed = new Map(
        Array.from(new Set(origins.map(({ track }) => track)), (track) => [track, smooth(track, fit)]),
      );
      return origins.map((origin) =>
        forecastAt(fit, origin, smoothed.get(origin.track) as ReturnType<typeof smooth>),
      );
    },
    fitted: (fit, tracks) => tracks.map((track) => smooth(track, fit)(0, 0, track.series.length)),
  };
}

function patternOf({ exog }: Track): Float64Array {
  return exog?.series('pattern').values as Float64Array;
}
