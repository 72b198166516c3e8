// Forecasts in the shape that the commands print.
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import type { PredictOptions } from '../forecaster/origins.js';
import type { Exog } from '../forecaster/tracks.js';
import { Frame } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import type { Target } from './data/input.js';
import type { CommonFlags } from './flags/common.js';

export function levelsFor({ name, categories }: Series, { level }: CommonFlags): number[] | undefined {
  if (level && categories) warn('INPUT_ADJUSTED', `${show(name)} is text, so --level gives it no interval.`);
  return categories ? undefined : level;
}

/** A frame for each series, by its name: `forecast`, and the bounds of any `levels`. */
export function forecastFrames(
  forecaster: Forecaster,
  horizon: number,
  levels: number[] | undefined,
  options: PredictOptions,
): Map<string, Frame> {
  if (levels) {
    const frames = forecaster.predictInterval(horizon, { ...options, levels });
    const { name } =
      options.lastWindow instanceof Series ? options.lastWindow : forecaster.fitted.current[0].series;
    return frames instanceof Frame ? new Map([[name, frames]]) : frames;
  }
  const data = forecaster.predict(horizon, options);
  const all = data instanceof Series ? [data] : data.ids.map((id) => data.series(id));
  return new Map(all.map((series) => [series.name, new Frame(series.index, [['forecast', series]])]));
}

export function asPanel(targets: readonly Target[]): {
  panel: Panel;
  exog: Exog | undefined;
  pastExog: Exog | undefined;
} {
  const tablesOf = (option: 'exog' | 'pastExog'): Exog | undefined =>
    targets.every((target) => target[option] === targets[0][option])
      ? targets[0][option]
      : Object.fromEntries(
          targets.flatMap(({ series, [option]: table }) => (table ? [[series.name, table]] : [])),
        );
  return {
    panel: Panel.from(Object.fromEntries(targets.map(({ series }) => [series.name, series]))),
    exog: tablesOf('exog'),
    pastExog: tablesOf('pastExog'),
  };
}
