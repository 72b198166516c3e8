// A table of apache-arrow, which is not imported to read it.
import { range } from '../../core/numeric.js';
import { SECOND } from '../../series/civil.js';
import { type Table, tableOfColumns, wallCell } from '../table.js';
import { clockText } from '../times/time-parts.js';
import { pandasNotes, periodStartOf, withPandasIndex } from './pandas-notes.js';

/** A Table of apache-arrow, as far as it is used here. */
export interface ArrowTable {
  readonly numRows: number;
  readonly schema: {
    readonly fields: readonly {
      name: string;
      type: { typeId: number; timezone?: string | null; scale?: number; unit?: number };
      metadata?: { get(key: string): string | undefined };
    }[];
    readonly metadata?: { get(key: string): string | undefined };
  };
  getChildAt(column: number): { get(row: number): unknown } | null;
}

const TYPES = { decimal: 7, date: 8, time: 9, timestamp: 10 };

export function tableOfArrow(table: ArrowTable): Table {
  const { fields, metadata } = table.schema;
  const notes = pandasNotes(metadata?.get('pandas'));
  const columns = fields.map((field, j) => {
    const vector = table.getChildAt(j);
    const convert = converterOf(field, notes.get(field.name)?.periodStart);
    const values = range(table.numRows).map((row) => {
      const value = vector?.get(row) ?? null;
      return value === null ? null : convert(value);
    });
    return [field.name, values] as const;
  });
  const zones = new Map(fields.map(({ name, type }) => [name, type.timezone ?? undefined]));
  const indexColumns = [...notes].flatMap(([name, { isIndex }]) => (isIndex ? [name] : []));
  return withPandasIndex({ ...tableOfColumns(columns), zones, indexColumns }, metadata?.get('pandas'));
}

function converterOf(
  { type, metadata }: ArrowTable['schema']['fields'][number],
  notedStart: ((ordinal: number) => number) | undefined,
): (value: unknown) => unknown {
  const freq =
    metadata?.get('ARROW:extension:name') === 'pandas.period' &&
    /"freq":\s*"(.+?)"/.exec(metadata.get('ARROW:extension:metadata') ?? '')?.[1];
  const periodStart = freq ? periodStartOf(freq) : notedStart;
  if (periodStart) return (ordinal) => wallCell(periodStart(Number(ordinal)));
  switch (type.typeId) {
    case TYPES.decimal:
      return (words) => Number(`${signed(words as Uint32Array)}e${-(type.scale ?? 0)}`);
    case TYPES.time:
      // The units are seconds, milliseconds, microseconds and nanoseconds.
      return (count) => clockText(Math.round((Number(count) * SECOND) / 1000 ** (type.unit ?? 0)));
    case TYPES.date:
    case TYPES.timestamp:
      return (time) => (type.timezone ? new Date(Number(time)) : wallCell(Number(time)));
    default:
      return (value) => value;
  }
}

/** Two's complement, with the least word first. Arrow's own text for a decimal of 64 bits has no sign. */
function signed(words: Uint32Array): bigint {
  let value = 0n;
  for (let i = words.length - 1; i >= 0; i--) value = (value << 32n) | BigInt(words[i]);
  return BigInt.asIntN(32 * words.length, value);
}
