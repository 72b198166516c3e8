import { findName } from '../../core/text.js';
import { type Issue, readLog } from '../../forecasts/log.js';
import { tableOfLog } from '../../forecasts/log-table.js';
import { forecastsOfTable } from '../../forecasts/read.js';
import { isFolder } from '../../forecasts/read-file.js';
import type { ForecastTable } from '../../forecasts/table.js';
import { withTable } from '../../io/files/read.js';
import type { ReadOptions } from '../../io/options.js';

export interface ForecastsFlags {
  readonly forecastColumn?: string;
  readonly skipDamaged?: boolean;
}

/** A file of forecasts or a log. The options may be another file's, so columns that this one lacks are not asked for. */
export async function loadForecasts(
  path: string,
  { forecastColumn, skipDamaged }: ForecastsFlags,
  options: ReadOptions,
): Promise<{ forecasts: ForecastTable; issues: Issue[] }> {
  if (await isFolder(path)) {
    const issues = await readLog(path, { skipDamaged });
    return { forecasts: tableOfLog(issues), issues };
  }
  const forecasts = await withTable(path === '-' ? process.stdin : path, options, (table) => {
    const ifPresent = <Names extends ReadOptions['timeColumn']>(names: Names): Names | undefined =>
      [names ?? []].flat().every((name) => findName(name, table.names)) ? (names ?? undefined) : undefined;
    return forecastsOfTable(table, {
      ...options,
      idColumn: ifPresent(options.idColumn),
      timeColumn: ifPresent(options.timeColumn),
      valueColumn: forecastColumn,
    });
  });
  return { forecasts, issues: [] };
}
