import { LagcastError } from '../core/errors.js';
import { inBatches } from '../core/numeric.js';
import { check, checkOptions, integer, listOf, required, withMethods } from '../core/options.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import type { Forecast, ForecastModel, Model, Range } from '../evaluation/model.js';
import { testOrigins } from '../evaluation/scoring.js';
import {
  checkFinite,
  checkLength,
  endOf,
  firstKnown,
  type Origin,
  type Track,
  withValues,
} from '../evaluation/track.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { Forecaster } from './forecaster.js';
import type { Setup } from './setup.js';
import { limited, limitsRule, within } from './wrappers/limits.js';
import { type ModelOptions, modelRules, wrapModel } from './wrappers/wrap.js';

export interface CustomOptions extends ModelOptions {
  readonly model: ForecastModel;
}

/** A forecaster over a model of your own. It takes a Series or a Panel. */
export class ForecasterCustom<Data extends Series | Panel = Series | Panel> extends Forecaster<
  Data,
  CustomOptions
> {
  constructor(options: CustomOptions) {
    super(options, configure);
  }
}

const NAME = 'ForecasterCustom';
register(NAME, ForecasterCustom);

function configure(given: CustomOptions): Setup<CustomOptions> {
  const rules = {
    ...modelRules,
    model: required(withMethods('an object with learn() and forecast()', 'learn', 'forecast')),
  };
  const options = checkOptions(NAME, given, rules);
  return {
    options,
    accepts: 'either',
    model: wrapModel(adapt(options.model), options),
    part: { option: 'model', value: options.model, ownOptions: Object.keys(rules) },
  };
}

interface CustomFit {
  readonly own: unknown;
  /** By id, the last time of training. */
  readonly ends: ReadonlyMap<string, number>;
}

/** Fills in the defaults, keeps the future and the stored data out of the model's reach, and checks what it returns. */
function adapt(model: ForecastModel): Model<CustomFit> {
  const { minHistory = 1, minLength = minHistory, usesExog } = model;
  check('minLength and minHistory', [minLength, minHistory], listOf(integer(1)));
  const copyOf = (track: Track, end: number): Track => withValues(track, track.series.values.slice(0, end));
  const forecast = ({ own, ends }: CustomFit, all: readonly Origin[]): Forecast[] =>
    inBatches(all, 256, (origins) => {
      const past = origins.map(({ track, end, steps }) => {
        checkLength(track, end, minHistory, 'forecasting');
        return { track: copyOf(track, end), end, steps };
      });
      if (!model.update) return checkForecasts(model.forecast(own, past), past);
      return past.flatMap((origin) => {
        const { track } = origin;
        const fit = endOf([track]) === ends.get(track.id) ? own : model.update?.(own, track);
        return checkForecasts(model.forecast(fit, [origin]), [origin]);
      });
    });
  return {
    minLength,
    minHistory,
    usesExog,
    skipsExogHistory: usesExog,
    forecast,
    learn(tracks) {
      for (const track of tracks) checkLength(track, track.series.length, minLength, 'training');
      const own = model.learn(tracks.map((track) => copyOf(track, track.series.length)));
      return { own, ends: new Map(tracks.map((track) => [track.id, endOf([track])])) };
    },
    fitted: (fit, tracks) =>
      tracks.map((track) => {
        const values = new Float64Array(track.series.length).fill(NaN);
        const origins = testOrigins(track, values.keys(), 1).filter(
          ({ end }) => end >= firstKnown(track) + minHistory,
        );
        for (const [i, one] of forecast(fit, origins).entries()) values[origins[i].end] = one.values[0];
        return values;
      }),
    importances: model.importances && (({ own }) => model.importances?.(own) ?? new Map()),
    describe: model.describe && (({ own }) => String(model.describe?.(own))),
  };
}

function checkForecasts(
  forecasts: readonly Forecast<ArrayLike<number>>[],
  origins: readonly Origin[],
): Forecast[] {
  if (!Array.isArray(forecasts) || forecasts.length !== origins.length) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `The model's forecast returned ${show(forecasts)} for ${origins.length} origin(s). Return one { values } for each.`,
    );
  }
  return origins.map((origin, i) => {
    const forecast: Forecast<ArrayLike<number>> = forecasts[i];
    const numbers = (values: ArrayLike<number> | undefined, length: number): Float64Array => {
      if (values?.length === length) return checkFinite(Float64Array.from(values), origin);
      throw new LagcastError(
        'SHAPE_MISMATCH',
        `The model returned ${show(values)} for ${length} step(s). Return a number for each.`,
      );
    };
    const values = numbers(forecast?.values, origin.steps);
    if (forecast.limits) check("The limits of the model's forecast", forecast.limits, limitsRule);
    const limits =
      forecast.limits && (limited({ ...origin, limits: undefined }, forecast.limits).limits as Range);
    return {
      values: limits ? within(values, limits) : values,
      limits,
      quantile: forecast.quantile && ((step, p) => numbers([forecast.quantile?.(step, p) as number], 1)[0]),
      simulate: forecast.simulate && ((shocks) => numbers(forecast.simulate?.(shocks), origin.steps)),
    };
  });
}
