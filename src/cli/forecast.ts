import type { Command } from 'commander';
import { show } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Forecaster } from '../forecaster/forecaster.js';
import type { PredictOptions } from '../forecaster/origins.js';
import { Frame } from '../series/frame.js';
import type { Series } from '../series/series.js';
import { forEachTarget } from './each-target.js';
import { addCommonFlags, type CommonFlags, horizonOf, outputOption } from './flags.js';
import { loadTargets, type Target } from './input.js';
import { note } from './messages.js';
import { type Choice, chooseModel } from './model.js';
import { checkOutput, printForecasts } from './output.js';
import { checkReport, reportOption, saveReport } from './report.js';

export function addForecastCommand(program: Command): void {
  addCommonFlags(program.command('forecast').description('forecast the series of a file, as CSV'))
    .addOption(outputOption())
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: CommonFlags) => {
      const horizon = horizonOf(flags);
      await checkOutput(file, flags);
      await checkReport(flags, file);
      const targets = await loadTargets(file, flags);
      const fitted: (Choice & Pick<Target, 'exog'>)[] = [];
      const forecasts = await forEachTarget(targets, ({ series, exog }) => {
        const choice = chooseModel(series, flags);
        note(choice.summary);
        const frame = forecastFrame(
          choice.forecaster.fit(series, { exog }),
          horizon,
          levelsFor(series, flags),
          { exog },
        );
        if (flags.report !== undefined) fitted.push({ ...choice, exog });
        return frame;
      });
      await printForecasts(forecasts, flags);
      await saveReport(flags.report, ({ forecastSections, roomFor, seriesPage }) => {
        const sections = fitted.flatMap(({ forecaster, seasonLength, exog }) =>
          forecastSections(
            forecaster,
            { steps: horizon, levels: flags.level, seasonLength, exog },
            roomFor(fitted.length),
          ),
        );
        return seriesPage('Forecast', sections, targets[0].notes);
      });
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
