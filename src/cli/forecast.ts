import type { Command } from 'commander';
import { toCsv, writeFrame } from '../io/write.js';
import { Frame } from '../series/frame.js';
import { addCommonFlags, type CommonFlags } from './flags.js';
import { loadTargets, type Target } from './input.js';
import { note } from './messages.js';
import { chooseModel } from './model.js';
import { checkOutput } from './output.js';

export function addForecastCommand(program: Command): void {
  addCommonFlags(program.command('forecast').description('forecast the series of a file, as CSV'))
    .option('--output <file>', 'write .csv, .json, .jsonl or .parquet, and not to standard output')
    .action(async (file: string, flags: CommonFlags) => {
      await checkOutput(file, flags);
      const targets = await loadTargets(file, flags);
      const forecasts = new Map(targets.map((target) => [target.series.name, forecast(target, flags)]));
      if (flags.output === undefined) process.stdout.write(toCsv(forecasts));
      else await writeFrame(forecasts, flags.output);
    });
}

function forecast({ series, exog }: Target, flags: CommonFlags): Frame {
  const { forecaster, summary } = chooseModel(series, flags);
  note(summary);
  forecaster.fit(series, { exog });
  if (flags.level && !series.categories)
    return forecaster.predictInterval(flags.horizon, { exog, levels: flags.level });
  const values = forecaster.predict(flags.horizon, { exog });
  return new Frame(values.index, [['forecast', values]]);
}
