import type { Change } from '../../preprocessing/cleaning/clean.js';
import type { Series } from '../../series/series.js';
import type { Block } from '../charts/blocks.js';
import { counted, formatNumber } from '../charts/format.js';

const MOST_ROWS = 500;

export function countMissing({ values }: Series): number {
  return values.filter(Number.isNaN).length;
}

/** What is missing from a series, and what cleaning marked or filled in. */
export function qualityBlock(series: Series, changes: readonly Change[]): Block {
  const title = 'Data quality';
  const missing = countMissing(series);
  const extent = `${counted(series.length, 'value')} from ${series.index}, ${missing ? formatNumber(missing) : 'none'} missing.`;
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
