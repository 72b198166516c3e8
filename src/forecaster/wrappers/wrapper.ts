// A model made from another. A wrapper states what it changes, and everything else is that of the model inside.
import { clamp, inBatches, sum } from '../../core/numeric.js';
import { type Forecast, type Model, type Range, type Terms, traitsOf } from '../../evaluation/model.js';
import type { Origin, Track } from '../../evaluation/track.js';
import { termsOf } from '../explanation.js';

/** One forecast's way through a wrapper. */
export interface Passage {
  /** What the inner model is asked. */
  readonly origin: Origin;
  /** Effects that were taken out of its track. They are added to the forecast, and named in its explanation. */
  readonly parts?: readonly (readonly [string, Float64Array])[];
  forecastOut?(forecast: Forecast): Forecast;
  termsOut?(terms: Terms): Terms;
}

/** A whole track's way through a wrapper. */
export interface TrackPassage {
  /** What the inner model sees. It ends where the outer track does. */
  readonly track: Track;
  /** Returns the inner model's one-step forecasts to the outer scale. */
  fittedOut?(values: Float64Array): Float64Array;
}

/** What a wrapper changes. A member of `Model` that is given here takes the place of the one that would be derived. */
export interface Changes<Fit> extends Partial<Model<Fit>> {
  /** Default: the fit is the inner model's own. */
  innerFit?(fit: Fit): unknown;
  originsIn?(fit: Fit, origins: readonly Origin[]): Passage[];
  /** A wrapper that has this changes the data, so residuals cannot be run through the inner model's recursion. */
  trackIn?(fit: Fit, track: Track): TrackPassage;
  /** The most origins to pass in at once, where each gets a history of its own. */
  readonly batch?: number;
}

export function wrapper<Fit = unknown>(model: Model, changes: Changes<Fit>): Model<Fit> {
  const {
    innerFit = (fit) => fit,
    originsIn = (_, origins) => origins.map((origin): Passage => ({ origin })),
    trackIn = (_, track): TrackPassage => ({ track }),
    batch,
    ...members
  } = changes;
  const through = <Result>(
    fit: Fit,
    all: readonly Origin[],
    ask: (inner: Origin[], passages: Passage[]) => Result[],
  ): Result[] => {
    const pass = (origins: readonly Origin[]): Result[] => {
      const passages = originsIn(fit, origins);
      return ask(
        passages.map(({ origin }) => origin),
        passages,
      );
    };
    return batch ? inBatches(all, batch, pass) : pass(all);
  };
  const { recursion, coherence } = changes.trackIn ? ({} as Partial<Model>) : model;
  return {
    ...traitsOf(model),
    learn: (tracks, like) => model.learn(tracks, like) as Fit,
    join: changes.learn ? undefined : (model.join as Model<Fit>['join']),
    forecast: (fit, origins) =>
      through(fit, origins, (inner, passages) =>
        model.forecast(innerFit(fit), inner).map((forecast, i) => {
          const { parts = [], forecastOut } = passages[i];
          const whole = shifted(forecast, parts);
          return forecastOut?.(whole) ?? whole;
        }),
      ),
    explain(fit, origins) {
      const all = through(fit, origins, (inner, passages): (Terms | undefined)[] => {
        // Terms that are added to must be in the units of the forecast, and a model that has none is all base.
        const terms = passages.some(({ parts }) => parts)
          ? termsOf(model, innerFit(fit), inner)
          : model.explain?.(innerFit(fit), inner);
        return passages.map(({ parts = [], termsOut }, i) => {
          const own = terms?.[i];
          const whole = own && parts.length > 0 ? { ...own, parts: new Map([...own.parts, ...parts]) } : own;
          return whole && (termsOut?.(whole) ?? whole);
        });
      });
      return all.includes(undefined) ? undefined : (all as Terms[]);
    },
    fitted(fit, tracks) {
      const passages = tracks.map((track) => trackIn(fit, track));
      return model
        .fitted(
          innerFit(fit),
          passages.map(({ track }) => track),
        )
        .map((values, i) => passages[i].fittedOut?.(values) ?? values);
    },
    trusted:
      model.trusted &&
      ((fit, track) => {
        const inner = trackIn(fit, track).track;
        const kept = model.trusted?.(innerFit(fit), inner) as Float64Array;
        if (inner.series === track.series) return kept;
        const offset = track.series.length - kept.length;
        return track.series.values.map((value, i) => (Number.isNaN(kept[i - offset]) ? NaN : value));
      }),
    importances: model.importances && ((fit) => model.importances?.(innerFit(fit)) ?? new Map()),
    featureNames: model.featureNames && ((fit) => model.featureNames?.(innerFit(fit)) ?? []),
    describe: model.describe && ((fit, id) => model.describe?.(innerFit(fit), id) as string),
    findings: model.findings && ((fit, id) => model.findings?.(innerFit(fit), id)),
    recursion: recursion && {
      inSampleResiduals: (fit, track) => recursion.inSampleResiduals(innerFit(fit), track),
      residualOf: (fit, origin, forecast) => recursion.residualOf(innerFit(fit), origin, forecast),
      simulate: (fit, origin, count, draw) =>
        recursion.simulate(innerFit(fit), originsIn(fit, [origin])[0].origin, count, draw),
    },
    coherence: coherence && {
      ...coherence,
      baseFit: (fit) => coherence.baseFit(innerFit(fit)),
      reconciler: (fit, origins, forecasts) => coherence.reconciler(innerFit(fit), origins, forecasts),
    },
    ...members,
  };
}

/** A change of scale. */
export interface Rescaling {
  path(values: Float64Array): Float64Array;
  /** Present if each step is mapped by itself, in a way that keeps the order of outcomes, and so their quantiles. */
  readonly value: ((value: number, step: number) => number) | undefined;
  /** Default: `path`, which is right for a linear change. */
  mean?(mean: Float64Array): Float64Array;
  /** What the limits become, if that is known. Outcomes are held within the inner ones in any case. */
  limits?(limits: Range): Range;
}

/** A forecast and all of its distribution on another scale. */
export function rescaled(forecast: Forecast, { path, value, ...scale }: Rescaling): Forecast {
  const { values, mean, quantile, simulate, limits } = forecast;
  const hold = (outcome: number): number => (limits ? clamp(outcome, limits.min, limits.max) : outcome);
  return {
    ...forecast,
    values: path(values),
    mean: mean && (scale.mean ?? path)(mean),
    quantile: quantile && value && ((step, p) => value(hold(quantile(step, p)), step)),
    simulate: simulate && ((shocks) => path(limits ? simulate(shocks).map(hold) : simulate(shocks))),
    limits: limits && scale.limits?.(limits),
  };
}

function shifted(forecast: Forecast, parts: NonNullable<Passage['parts']>): Forecast {
  if (parts.length === 0) return forecast;
  const moves = forecast.values.map((_, step) => sum(parts.map(([, part]) => part[step])));
  return rescaled(forecast, {
    path: (values) => values.map((value, step) => value + moves[step]),
    value: (value, step) => value + moves[step],
    limits: ({ min, max }) => ({
      min: min + moves.reduce((a, b) => Math.min(a, b)),
      max: max + moves.reduce((a, b) => Math.max(a, b)),
    }),
  });
}
