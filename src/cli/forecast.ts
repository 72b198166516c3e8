import type { Command } from 'commander';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import type { PredictOptions } from '../forecaster/origins.js';
import { Frame } from '../series/frame.js';
import type { Series } from '../series/series.js';
import { forEachTarget } from './each-target.js';
import { addCommonFlags, type CommonFlags, horizonOf, outputOption } from './flags.js';
import { loadTargets } from './input.js';
import { note } from './messages.js';
import { chooseModel } from './model.js';
import { checkOutput, printForecasts } from './output.js';

export function addForecastCommand(program: Command): void {
  addCommonFlags(program.command('forecast').description('forecast the series of a file, as CSV'))
    .addOption(outputOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: CommonFlags) => {
      const horizon = horizonOf(flags);
      await checkOutput(file, flags);
      const forecasts = await forEachTarget(await loadTargets(file, flags), ({ series, exog }) => {
        const { forecaster, summary } = chooseModel(series, flags);
        note(summary);
        return forecastFrame(forecaster.fit(series, { exog }), horizon, levelsFor(series, flags), { exog });
      });
      await printForecasts(forecasts, flags);
    });
}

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
