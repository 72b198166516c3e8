// The names of features, as a reader of a report would say them.
import { meanStep } from '../../series/align.js';
import { DAY, HOUR } from '../../series/civil.js';
import type { TimeIndex } from '../../series/time-index.js';
import { counted } from '../charts/format.js';

const SPANS: readonly [name: string, adjective: string, milliseconds: number, slack: number][] = [
  ['year', 'Yearly', 365.25 * DAY, 0.01],
  ['month', 'Monthly', 30.44 * DAY, 0.002],
  ['week', 'Weekly', 7 * DAY, 0.01],
  ['day', 'Daily', DAY, 0.01],
  ['hour', 'Hourly', HOUR, 0.001],
];

/** Features that get the same words are shown as one. `columns` are the user's own, whose names stay as they are. */
export function featureInWords(name: string, index: TimeIndex, columns: readonly string[] = []): string {
  if (columns.includes(name)) return name;
  const [, kind, steps] = /^(lag|season)_(\d+)$/.exec(name) ?? [];
  if (kind) {
    const span = spanOf(Number(steps), index);
    if (kind === 'season') return span?.count === 1 ? `${span.adjective} season` : `Season of ${steps} steps`;
    if (!span) return `${counted(Number(steps), 'step')} earlier`;
    return span.count === 1
      ? `${span.name === 'hour' ? 'an' : 'a'} ${span.name} earlier`
      : `${span.count} ${span.name}s earlier`;
  }
  if (name === 'season_year') return 'Yearly season';
  if (name.startsWith('holiday_name=')) return name.slice('holiday_name='.length);
  if (/^holiday(_|$)|^days_(to|since)_holiday$/.test(name)) return 'Holidays';
  if (/^(month_end|\w+_of_month)$/.test(name)) return 'Day of the month';
  return name === 'trend' ? 'Trend' : name.replace(/_(sin|cos)\d*$/, '');
}

/** So many steps as a whole number of the longest unit that fits. */
function spanOf(
  steps: number,
  index: TimeIndex,
): { name: string; adjective: string; count: number } | undefined {
  const length = index.zone ? steps * meanStep(index) : NaN;
  for (const [name, adjective, unit, slack] of SPANS) {
    const count = Math.round(length / unit);
    if (count >= 1 && Math.abs(length / unit - count) <= slack * count) return { name, adjective, count };
  }
  return undefined;
}
