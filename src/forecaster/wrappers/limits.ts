import { clamp } from '../../core/numeric.js';
import { isRecord, type Rule, rule } from '../../core/options.js';
import { warningLimit } from '../../core/warnings.js';
import { delegate, type Forecast, type Model, type Range, type Terms } from '../../evaluation/model.js';
import type { Origin } from '../../evaluation/track.js';
import { sumOfTerms } from '../explanation.js';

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
  const { recursion } = model;
  const all = (origins: readonly Origin[]): Origin[] => origins.map((origin) => limited(origin, limits));
  const forecast = (fit: unknown, origins: readonly Origin[]): Forecast[] => {
    const held = all(origins);
    return model.forecast(fit, held).map((one, i) => hold(one, held[i].limits as Range));
  };
  return {
    ...delegate(model),
    forecast,
    fitted: (fit, tracks) =>
      model
        .fitted(fit, tracks)
        .map((values, i) =>
          within(values, limited({ track: tracks[i], end: values.length, steps: 0 }, limits).limits as Range),
        ),
    explain(fit, origins) {
      const forecasts = warningLimit(0)(() => forecast(fit, origins));
      return model.explain?.(fit, all(origins))?.map((terms, i) => withLimitTerm(terms, forecasts[i].values));
    },
    recursion: recursion && {
      ...recursion,
      simulate: (fit, origin, count, draw) => recursion.simulate(fit, limited(origin, limits), count, draw),
    },
  };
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
