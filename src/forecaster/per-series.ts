import { checkOptions, instanceOf, required } from '../core/options.js';
import { register } from '../core/state.js';
import { warningLimit } from '../core/warnings.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { type Forecast, type Method, type Origin, sliceTrack, type Track } from './engine/method.js';
import { Forecaster, type Setup } from './forecaster.js';

export interface PerSeriesOptions {
  readonly forecaster: Forecaster<Series>;
}

/** A model of its own for each series of a panel. A series that training did not have is learnt when it is forecast. */
export class ForecasterPerSeries extends Forecaster<Panel, PerSeriesOptions> {
  constructor(options: PerSeriesOptions) {
    super(options, configure);
  }
}

const NAME = 'ForecasterPerSeries';
register(NAME, ForecasterPerSeries);

function configure(given: PerSeriesOptions): Setup<PerSeriesOptions> {
  const forecaster = checkOptions(NAME, given, {
    forecaster: required(instanceOf(Forecaster)),
  }).forecaster.clone();
  return { options: { forecaster }, accepts: 'panel', method: perSeries(forecaster.setup.method) };
}

function perSeries(inner: Method): Method<Map<string, unknown>> {
  const { minHistory, minLength, classifies, canCopy, cleans } = inner;
  return {
    ...{ minHistory, minLength, classifies, canCopy, cleans },
    learn: (tracks) =>
      warningLimit(1)(() => new Map(tracks.map((track) => [track.id, inner.learn([track])]))),
    forecast(models, origins: readonly Origin[]): Forecast[] {
      const positions = new Map<string, number[]>();
      for (const [i, { track }] of origins.entries())
        positions.set(track.id, [...(positions.get(track.id) ?? []), i]);
      const forecasts: Forecast[] = [];
      const warnOnce = warningLimit(1);
      for (const [id, places] of positions) {
        const own = places.map((i) => origins[i]);
        const first = own.reduce((a, b) => (b.end < a.end ? b : a));
        const results = warnOnce(() =>
          inner.forecast(models.get(id) ?? inner.learn([sliceTrack(first.track, 0, first.end)]), own),
        );
        for (const [k, i] of places.entries()) forecasts[i] = results[k];
      }
      return forecasts;
    },
    fitted: (models, tracks: readonly Track[]) =>
      tracks.flatMap((track) => inner.fitted(models.get(track.id), [track])),
    importances(models) {
      const means = new Map<string, number>();
      for (const model of models.values()) {
        for (const [name, value] of inner.importances(model))
          means.set(name, (means.get(name) ?? 0) + Math.abs(value) / models.size);
      }
      return means;
    },
  };
}
