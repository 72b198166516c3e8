import type { Command } from 'commander';
import { type AutoFlags, forecastAutomatically, type Outcome } from './auto.js';
import { forEachTarget } from './each-target.js';
import { addCommonFlags, type CommonFlags, horizonOf, outputOption } from './flags.js';
import { forecastFrame, levelsFor } from './frames.js';
import { loadTargets, type Target } from './input.js';
import { note } from './messages.js';
import { chooseModel } from './model.js';
import { checkOutput, printForecasts } from './output.js';
import { count } from './parsers.js';
import { checkReport, reportOption, saveReport } from './report.js';

export function addForecastCommand(program: Command): void {
  addCommonFlags(program.command('forecast').description('forecast the series of a file, as CSV'))
    .option('--auto', 'try many models, and combine the best')
    .option('--max-seconds <seconds>', 'the time that --auto may take (default: 300)', count(1))
    .addOption(outputOption())
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(async (file: string, flags: AutoFlags) => {
      const horizon = horizonOf(flags);
      await checkOutput(file, flags);
      await checkReport(flags, file);
      const targets = await loadTargets(file, flags);
      const { forecasts, fitted } = await (flags.auto ? forecastAutomatically : forecastEach)(targets, flags);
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

async function forecastEach(targets: readonly Target[], flags: CommonFlags): Promise<Outcome> {
  const fitted: Outcome['fitted'] = [];
  const forecasts = await forEachTarget(targets, ({ series, exog }) => {
    const choice = chooseModel(series, flags);
    note(choice.summary);
    const frame = forecastFrame(
      choice.forecaster.fit(series, { exog }),
      horizonOf(flags),
      levelsFor(series, flags),
      { exog },
    );
    if (flags.report !== undefined) fitted.push({ ...choice, exog });
    return frame;
  });
  return { forecasts, fitted };
}
