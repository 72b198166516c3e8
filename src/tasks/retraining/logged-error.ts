import { existsSync } from 'node:fs';
import { mean, observed } from '../../core/numeric.js';
import { joined } from '../../evaluation/scored-rows.js';
import { endOf, type Track } from '../../evaluation/track.js';
import { readLog } from '../../forecasts/log.js';
import { tableOfLog } from '../../forecasts/log-table.js';
import { matched } from '../../forecasts/match.js';
import { type Version, versionLabel } from '../../persistence/versions.js';

export interface LoggedError {
  /** The mean absolute error, before any adjustment. */
  readonly error: number;
  /** The furthest step that has been scored. */
  readonly steps: number;
}

/** How the forecasts that were issued since a version's training did: those that name it, if any do. Undefined until one has an actual. */
export async function loggedError(
  folder: string,
  modelName: string,
  version: Version,
  tracks: readonly Track[],
): Promise<LoggedError | undefined> {
  const issues = existsSync(folder) ? await readLog(folder, { skipDamaged: true }) : [];
  const label = versionLabel(modelName, version.iteration);
  const own = issues
    .map((issue) => ({ ...issue, series: issue.series.filter((one) => one.version === label) }))
    .filter(({ series }) => series.length > 0);
  if (issues.length === 0) return undefined;
  const table = tableOfLog(own.length > 0 ? own : issues);
  const since = version.dataEnd ?? endOf(version.forecaster.fitted.training);
  const rows = tracks
    .flatMap(({ id, series }) => {
      const frame = table.get(series.name) ?? table.get(id);
      return frame ? matched(series.name, frame, series, {}) : [];
    })
    .filter(({ columns }) => columns.origin[0] >= since);
  const [actual, forecast, step] = ['actual', 'unadjusted', 'step'].map((name) => joined(rows, name));
  const errors = actual.map((value, row) => Math.abs(forecast[row] - value));
  const steps = step.reduce(
    (most, ahead, row) => (Number.isNaN(errors[row]) ? most : Math.max(most, ahead)),
    0,
  );
  return steps > 0 ? { error: mean(observed(errors)), steps } : undefined;
}
