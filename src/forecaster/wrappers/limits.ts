import { clamp } from '../../core/numeric.js';
import { isRecord, type Rule, rule } from '../../core/options.js';
import { warningLimit } from '../../core/warnings.js';
import type { Forecast, Model, Range, Terms } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';
import { sumOfTerms } from '../explanation.js';
import { wrapper } from './wrapper.js';

export interface Limits {
  /** `auto` is 0 for as long as the series has had no negative value. `-Infinity` is no limit. */
  readonly min?: number | 'auto';
  readonly max?: number;
}

export const limitsRule: Rule = rule('an object such as { min: 0, max: 100 }', (value) => {
  if (!isRecord(value)) return false;
  const { min = -Infinity, max = Infinity, ...others } = value;
  const least = min === 'auto' ? -Infinity : min;
  const areNumbers = typeof least === 'number' && typeof max === 'number';
  return (
    areNumbers && least <= max && least < Infinity && max > -Infinity && Object.keys(others).length === 0
  );
});

/** The model with its forecasts held within `limits`. Its fits are those of the model itself. */
export function withLimits(model: Model, limits: Limits | undefined): Model {
  if (!limits) return model;
  return wrapper(model, {
    originsIn: (fit, origins) =>
      origins.map((outer) => {
        const origin = limited(outer, limits);
        const forecastOut = (forecast: Forecast): Forecast => hold(forecast, origin.limits as Range);
        return {
          origin,
          forecastOut,
          termsOut: (terms) =>
            withLimitTerm(terms, forecastOut(warningLimit(0)(() => model.forecast(fit, [origin])[0])).values),
        };
      }),
    fitted: (fit, tracks) =>
      model
        .fitted(fit, tracks)
        .map((values, i) =>
          within(values, limited({ track: tracks[i], end: values.length, steps: 0 }, limits).limits as Range),
        ),
  });
}

/** The origin with `limits` added to any that it has. */
export function limited(origin: Origin, limits: Limits | undefined): Origin {
  if (!limits) return origin;
  const { min = -Infinity, max = Infinity } = limits;
  const floor = min !== 'auto' ? min : max >= 0 && isNonNegative(origin) ? 0 : -Infinity;
  const outer = origin.limits ?? { min: -Infinity, max: Infinity };
  return {
    ...origin,
    limits: { min: clamp(floor, outer.min, outer.max), max: clamp(max, outer.min, outer.max) },
  };
}

/** Whether the history before an origin has no negative value. */
export function isNonNegative({ track, end }: Pick<Origin, 'track' | 'end'>): boolean {
  const { values } = track.series;
  for (let i = 0; i < end; i++) if (values[i] < 0) return false;
  return true;
}

export function within(values: Float64Array, { min, max }: Range): Float64Array {
  return values.map((value) => clamp(value, min, max));
}

function hold(forecast: Forecast, outer: Range): Forecast {
  const { min, max } = forecast.limits ?? outer;
  const limits = { min: clamp(min, outer.min, outer.max), max: clamp(max, outer.min, outer.max) };
  const { values, mean } = forecast;
  return { ...forecast, values: within(values, limits), mean: mean && within(mean, limits), limits };
}

/** Where a limit has moved the forecast, that move is a term of its own. */
function withLimitTerm(terms: Terms, values: Float64Array): Terms {
  if (terms.scale !== 'the forecast') return terms;
  const moves = sumOfTerms(terms).map((total, step) => values[step] - total);
  const hasMoved = moves.some((move, step) => Math.abs(move) > 1e-9 * (1 + Math.abs(values[step])));
  return hasMoved
    ? { base: terms.base, parts: new Map([...terms.parts, ['limits', moves]]), scale: terms.scale }
    : terms;
}
