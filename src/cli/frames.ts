// Forecasts in the shape that the commands print.
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import type { PredictOptions } from '../forecaster/origins.js';
import type { Exog } from '../forecaster/tracks.js';
import { Frame } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { CommonFlags } from './flags.js';
import type { Target } from './input.js';

export function forecastFrame(
  forecaster: Forecaster<Series>,
  horizon: number,
  levels: number[] | undefined,
  options: PredictOptions<Series>,
): Frame {
  if (levels) return forecaster.predictInterval(horizon, { ...options, levels });
  const values = forecaster.predict(horizon, options);
  return new Frame(values.index, [['forecast', values]]);
}

export function levelsFor({ name, categories }: Series, { level }: CommonFlags): number[] | undefined {
  if (level && categories) warn('INPUT_ADJUSTED', `${show(name)} is text, so --level gives it no interval.`);
  return categories ? undefined : level;
}

export function forecastFrames(
  forecaster: Forecaster<Panel>,
  horizon: number,
  levels: number[] | undefined,
  options: PredictOptions<Panel>,
): Map<string, Frame> {
  if (levels) return new Map(forecaster.predictInterval(horizon, { ...options, levels }));
  const panel = forecaster.predict(horizon, options);
  return new Map(
    panel.ids.map((id) => [id, new Frame(panel.series(id).index, [['forecast', panel.series(id)]])]),
  );
}

export function asPanel(targets: readonly Target[]): { panel: Panel; exog: Exog | undefined } {
  const tables = targets.flatMap(({ series, exog }) => (exog ? [[series.name, exog] as const] : []));
  return {
    panel: Panel.from(Object.fromEntries(targets.map(({ series }) => [series.name, series]))),
    exog: tables.length > 0 ? Object.fromEntries(tables) : undefined,
  };
}
