import type { Change } from '../../preprocessing/cleaning/clean.js';
import type { Series } from '../../series/series.js';
import type { Block } from '../charts/blocks.js';
import { counted, formatNumber, formatValue } from '../charts/format.js';
import { overTime } from '../charts/values.js';

const MOST_ROWS = 500;

export function countFlaws(
  { values }: Series,
  changes: readonly Change[],
): { missing: number; cleaned: number } {
  return {
    missing: values.filter(Number.isNaN).length,
    cleaned: new Set(changes.map(({ position }) => position)).size,
  };
}

/** What is missing from a series, and what cleaning marked or filled in. */
export function qualityBlock(series: Series, changes: readonly Change[]): Block {
  const title = 'Data quality';
  const { missing } = countFlaws(series, changes);
  const { x, xAxis } = overTime(series.index, [series.index.at(0), series.index.at(-1)]);
  const [first, last] = x.map((time) => formatValue(xAxis, time));
  const zone = xAxis.clock?.dateOnly === false ? ` (${series.index.timeZone})` : '';
  const extent = `${counted(series.length, 'value')} from ${first} to ${last}${zone}, ${missing ? formatNumber(missing) : 'none'} missing.`;
  if (changes.length === 0) return { kind: 'notes', title, items: [extent] };
  const actionOf = ({ before, after }: Change): string =>
    Number.isNaN(after) ? 'marked' : Number.isNaN(before) ? 'imputed' : 'replaced';
  const counts = ['marked', 'imputed', 'replaced'].flatMap((action) => {
    const { length } = changes.filter((change) => actionOf(change) === action);
    return length > 0 ? [`${action} ${formatNumber(length)}`] : [];
  });
  const cut = changes.length > MOST_ROWS ? ` The latest ${MOST_ROWS} changes are listed.` : '';
  return {
    kind: 'table',
    title,
    note: `${extent} Cleaning ${counts.join(', ')}.${cut}`,
    columns: ['Time', 'Change', 'Step', 'Before', 'After'],
    rows: changes
      .toSorted((a, b) => b.position - a.position)
      .slice(0, MOST_ROWS)
      .map((change) => [change.time, actionOf(change), change.step, change.before, change.after]),
  };
}
