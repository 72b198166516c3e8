import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { showList } from '../../core/text.js';
import { Frequency } from '../../series/frequency.js';
import type { ReadOptions } from '../options.js';
import { sampleOf, selectRows, type Table } from '../table.js';
import { periodKindOf } from '../times/time-header.js';

/** Of a first column that lists years, then quarters, then months, the rows of the frequency that was asked for. */
export function oneFrequency(table: Table, { freq, timeColumn }: ReadOptions): Table | undefined {
  if (timeColumn === null || table.names.length < 2) return undefined;
  const sampled = sampleOf(table, 0).map((cell) => periodKindOf(String(cell)));
  // A lone period of another kind is more likely a slip, and is refused by its line.
  const kinds = [...new Set(sampled)].filter((kind) => sampled.indexOf(kind) !== sampled.lastIndexOf(kind));
  if (kinds.length < 2 || sampled.includes(undefined)) return undefined;
  const wanted = freq === undefined ? undefined : Frequency.from(freq).toString();
  if (!kinds.some((kind) => kind === wanted)) {
    const words = { YS: 'years', QS: 'quarters', MS: 'months' };
    throw new LagcastError(
      'INVALID_FILE',
      `It holds several frequencies: ${kinds.map((kind) => kind && words[kind]).join(', ')}. ` +
        `To pick one, set freq to one of ${showList(kinds)}.`,
    );
  }
  return selectRows(
    table,
    range(table.rowCount).filter((row) => (periodKindOf(String(table.cell(row, 0))) ?? wanted) === wanted),
  );
}
