import type { Command } from 'commander';
import { LagcastError } from '../../core/errors.js';
import { groupBy } from '../../core/numeric.js';
import { findName, show, suggest } from '../../core/text.js';
import { changesOfTable } from '../../forecasts/changes.js';
import type { ForecastTable } from '../../forecasts/table.js';
import { BASE, type CovariateChange, sideBySide, whatIf } from '../../forecasts/what-if.js';
import { withTable } from '../../io/files/read.js';
import { looksLikeNumber } from '../../io/number-text.js';
import { columnOf } from '../../io/table.js';
import { inOrderOf } from '../each-target.js';
import { addCommonFlags, addPanelFlags, horizonOf, outputOption } from '../flags/common.js';
import { reconcileOption } from '../hierarchy.js';
import { addPublishFlags, type Published, requestOf, shaped } from '../publish.js';
import { addRunFlags } from '../run-batches.js';
import { checkOutput, printForecasts, printTable } from '../terminal/output.js';
import { checkReport, reportOption, saveReport } from '../terminal/report.js';
import { type ForecastFlags, fitTargets, targetsToForecast } from './forecast.js';

interface WhatIfFlags extends ForecastFlags {
  readonly scenarios?: string;
}

export function addWhatIfCommand(program: Command): void {
  const command = program
    .command('what-if')
    .description('forecast under several scenarios of the covariates, from one fit');
  addPublishFlags(addRunFlags(addPanelFlags(addCommonFlags(command))), ['adjust', 'log'])
    .option('--scenarios <file>', 'a table of scenario, column, series, from, to, and factor, add or set')
    .addOption(reconcileOption())
    .addOption(outputOption())
    .addOption(reportOption())
    .option('--json', 'print JSON, and not CSV')
    .action(run);
}

async function run(file: string, flags: WhatIfFlags): Promise<void> {
  const horizon = horizonOf(flags);
  if (flags.scenarios === undefined || !flags.exog)
    throw new LagcastError(
      'INVALID_OPTION',
      'what-if needs --exog, the covariates, and --scenarios, the table of changes to them.',
    );
  await checkOutput(file, flags, flags.scenarios);
  await checkReport(flags, file, flags.scenarios);
  const scenarios = await readScenarios(flags.scenarios, flags);
  const targets = await targetsToForecast(file, flags);
  const names = targets.map(({ series }) => series.name);
  for (const { series, column } of [...scenarios.values()].flat()) {
    if (series !== undefined && !findName(series, names))
      throw new LagcastError(
        'UNKNOWN_SERIES',
        `${flags.scenarios}: There is no series ${show(series)}. ${suggest(series, names)}`,
      );
    if (!findName(column, flags.exog))
      throw new LagcastError(
        'UNKNOWN_COLUMN',
        `${flags.scenarios}: ${show(column)} is not named by --exog. ${suggest(column, flags.exog)}`,
      );
  }
  const results = (await fitTargets(targets, flags)).map(({ forecaster, batch }) => {
    const ids = batch.targets.map(({ series }) => series.name);
    const own = Array.from(scenarios, ([name, changes]) => [
      name,
      changes.filter(({ series }) => series === undefined || findName(series, ids)),
    ]);
    const request = requestOf(batch.targets[0].series, targets.length * (scenarios.size + 1), flags);
    return whatIf(forecaster, horizon, { ...request, exog: batch.exog, scenarios: Object.fromEntries(own) });
  });
  const published = new Map(
    Array.from(new Set([BASE, ...scenarios.keys()]), (name) => {
      const forecasts = inOrderOf(
        targets,
        results.flatMap((result) => [...(result.get(name) ?? [])]),
      );
      return [name, shaped(forecasts, targets, [], flags)];
    }),
  );
  const tables = (form: keyof Published): Map<string, ForecastTable> =>
    new Map(Array.from(published, ([name, own]) => [name, own[form] as ForecastTable]));
  if (flags.output !== undefined || flags.json) await printForecasts(sideBySide(tables('shown')), flags);
  else printTable(sideBySide(tables('shown')));
  await saveReport(flags.report, ({ scenariosPage }) => scenariosPage(tables('steps'), names));
}

function readScenarios(path: string, { timeFormat }: WhatIfFlags): Promise<Map<string, CovariateChange[]>> {
  return withTable(path, {}, (table) => {
    const labels = ['scenario', 'column', 'series', 'reason'];
    // A column of text is set to a label, so `set` may hold both.
    const set = findName('set', table.names) && columnOf(table, 'set');
    const labelAt = (row: number): string | undefined =>
      typeof set === 'number' && table.cell(row, set) !== '' && !looksLikeNumber(table.cell(row, set))
        ? String(table.cell(row, set))
        : undefined;
    const numbers = {
      ...table,
      cell: (row: number, column: number) => (column === set && labelAt(row) ? '' : table.cell(row, column)),
    };
    const rows = changesOfTable(numbers, { timeFormat }, ['factor', 'add', 'set'], labels).map(
      ({ scenario, ...change }, row) => {
        if (scenario === undefined || change.column === undefined)
          throw new LagcastError(
            'INVALID_VALUE',
            `${table.where(row)} needs a "scenario" and a "column". Fill them in.`,
          );
        return [String(scenario), { ...change, set: labelAt(row) ?? change.set } as CovariateChange] as const;
      },
    );
    return new Map(
      Array.from(
        groupBy(rows, ([name]) => name),
        ([name, own]) => [name, own.map(([, change]) => change)],
      ),
    );
  });
}
