import { stat } from 'node:fs/promises';
import { boolean, checkOptions, text } from '../core/options.js';
import { withTable } from '../io/files/read.js';
import type { Source } from '../io/files/source.js';
import { type ReadOptions, readRules } from '../io/options.js';
import { type ReadLogOptions, readLog } from './log.js';
import { tableOfLog } from './log-table.js';
import { forecastsOfTable } from './read.js';
import type { ForecastTable } from './table.js';

export interface ReadForecastsOptions extends ReadOptions, ReadLogOptions {
  /** Default: `forecast`, another usual name such as `yhat`, or the only column that it can be. */
  readonly forecastColumn?: string;
}

/** Reads a file of forecasts, ours or another tool's, or the folder of a log. */
export async function readForecasts(
  source: Source,
  options: ReadForecastsOptions = {},
): Promise<ForecastTable> {
  const rules = { ...readRules, forecastColumn: text, skipDamaged: boolean };
  const { forecastColumn, skipDamaged, ...rest } = checkOptions('readForecasts', options, rules);
  if (await isFolder(source)) return tableOfLog(await readLog(source as string, { skipDamaged }));
  return withTable(source, { ...rest, valueColumn: forecastColumn ?? rest.valueColumn }, forecastsOfTable);
}

export async function isFolder(source: Source): Promise<boolean> {
  return typeof source === 'string' && (await stat(source).catch(() => undefined))?.isDirectory() === true;
}
