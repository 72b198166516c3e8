import { bestInitialLevel } from '../initial-level.js';
import { firstKnownValue } from '../known-values.js';
import type { StateModel } from '../state-model.js';
import { stretch } from '../stretch.js';
import { describeForm, type EtsFit, type EtsState } from './model.js';
import { forecastMoments } from './moments.js';
import { dampedSum, rotate, run } from './recursion.js';
import { searchEts } from './search.js';

export type { EtsFit, EtsState } from './model.js';
export { isEtsCode } from './search.js';

export interface EtsFitOptions {
  readonly seasonLength: number;
  /** A code such as `MAdM`, with Z for a letter to choose by AICc. A chosen trend is held steadier than a named one. Default `ZZZ`. */
  readonly model?: string;
  /** Leaves out the multiplicative models even if every value is above zero. */
  readonly additiveOnly?: boolean;
}

/** Exponential smoothing in state-space form (Hyndman, Koehler, Ord and Snyder 2008). */
export function fitEts(values: Float64Array, options: EtsFitOptions): EtsFit {
  const { seasonLength, model = 'ZZZ', additiveOnly = false } = options;
  const estimate = searchEts(values, seasonLength, model, additiveOnly);
  const final = run(estimate, estimate.initial, values.length, (t) => values[t]);
  return { ...estimate, final, length: values.length };
}

export const ets: StateModel<EtsFit, EtsState> = {
  describe: describeForm,
  start: (fit) => fit.initial,
  restart,
  advance,
  forecast: forecastMoments,
  simulate,
};

function advance(
  fit: EtsFit,
  state: EtsState,
  values: Float64Array,
): { state: EtsState; fitted: Float64Array } {
  const fitted = new Float64Array(values.length);
  const next = run(fit, state, values.length, (t, forecast) => {
    fitted[t] = forecast;
    return values[t];
  });
  return { state: next, fitted };
}

/** The slope and the season from the nearer end of training, and the level that suits `values` best. */
function restart(fit: EtsFit, values: Float64Array, offset: number): EtsState {
  const [nearer, position] =
    offset < fit.length / 2 ? [fit.initial, 0] : [fit.final, fit.length - fit.final.gap];
  const seasonal = rotate(nearer.seasonal, offset - position);
  const state = { level: nearer.level, slope: nearer.slope, seasonal, gap: 0, started: false };
  const first = firstKnownValue(values);
  if (first < 0) return state;
  const index = seasonal[first % seasonal.length];
  const guess = fit.season === 'M' ? values[first] / index : values[first] - index;
  const level = bestInitialLevel(values, guess, (level) => advance(fit, { ...state, level }, values).fitted);
  return { ...state, level };
}

function simulate(fit: EtsFit, state: EtsState, shocks: Float64Array): Float64Array {
  const sigma = Math.sqrt(fit.sigma2);
  const path = new Float64Array(shocks.length);
  run(fit, state, path.length, (h, forecast) => {
    path[h] = forecast + sigma * shocks[h] * (fit.error === 'M' ? forecast : 1);
    return path[h];
  });
  if (state.gap === 0) return path;
  const caughtUp = {
    level: state.level + dampedSum(fit.phi, state.gap) * state.slope,
    slope: state.slope * fit.phi ** state.gap,
    seasonal: rotate(state.seasonal, state.gap),
    gap: 0,
    started: true,
  };
  return stretch(path, forecastMoments(fit, caughtUp, path.length), forecastMoments(fit, state, path.length));
}
