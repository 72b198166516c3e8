// `forecast --auto`: one automatically chosen model for all the series of a file.

import { autoForecaster } from '../auto/auto-forecaster.js';
import { LagcastError } from '../core/errors.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import type { Exog } from '../forecaster/tracks.js';
import type { Frame } from '../series/frame.js';
import { forEachTarget } from './each-target.js';
import { type CommonFlags, horizonOf } from './flags.js';
import { asPanel, forecastFrame, forecastFrames } from './frames.js';
import type { Target } from './input.js';
import { note } from './messages.js';
import { chooseModel, placeCovariates } from './model.js';
import { withProgress } from './running.js';

export interface AutoFlags extends CommonFlags {
  readonly auto?: boolean;
  readonly maxSeconds?: number;
}

/** The forecasts by series, and the models that made them. */
export interface Outcome {
  readonly forecasts: Map<string, Frame>;
  readonly fitted: { forecaster: Forecaster; seasonLength: number; exog: Exog | undefined }[];
}

export async function forecastAutomatically(targets: readonly Target[], flags: AutoFlags): Promise<Outcome> {
  const fixed = (['lags', 'differences', 'params'] as const).find((name) => flags[name] !== undefined);
  if (fixed)
    throw new LagcastError(
      'INVALID_OPTION',
      `--auto chooses what --${fixed} would set. Leave one of them out.`,
    );
  const usable = [
    ...(
      await forEachTarget(targets, (target) => ({
        ...target,
        seasonLength: chooseModel(target.series, flags).seasonLength,
      }))
    ).values(),
  ];
  const [first] = usable;
  const { season, maxSeconds, level } = flags;
  const horizon = horizonOf(flags);
  const { panel, exog } = usable.length > 1 ? asPanel(usable) : { panel: undefined, exog: first.exog };
  const options = {
    horizon,
    exog,
    maxSeconds,
    covariates: placeCovariates(flags),
    seasons: season === undefined ? undefined : season > 1 ? [season] : [],
  };
  const forecaster = await withProgress('choosing', (advance) =>
    autoForecaster(panel ?? first.series, {
      ...options,
      onProgress: ({ done, total }) => advance(done, total),
    }),
  );
  note(forecaster.notes.join('\n'));
  const forecasts = panel
    ? forecastFrames(forecaster as Forecaster<typeof panel>, horizon, level, { exog })
    : new Map([
        [
          first.series.name,
          forecastFrame(forecaster as Forecaster<Target['series']>, horizon, level, { exog }),
        ],
      ]);
  return { forecasts, fitted: [{ forecaster, seasonLength: first.seasonLength, exog }] };
}
