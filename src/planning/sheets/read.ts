// A buyer's items and a manager's shifts, from CSV or xlsx.
import { LagcastError } from '../../core/errors.js';
import { modulo } from '../../core/numeric.js';
import { checkOptions } from '../../core/options.js';
import { show } from '../../core/text.js';
import type { Source } from '../../io/files/source.js';
import { DAY, MINUTE } from '../../series/civil.js';
import { Frequency, type FrequencyLike, frequencyRule } from '../../series/frequency.js';
import type { Item } from '../planners/item.js';
import type { ReorderItem } from '../planners/reorder.js';
import type { Shift } from '../planners/shifts.js';
import { withSheet } from './book.js';
import { type Fields, hasHeader, type Row, readRows } from './rows.js';

export interface SheetOptions {
  /** The length of a period, which is needed for lengths of time with a unit, such as `3 days` or `7:30`. */
  readonly freq?: FrequencyLike;
}

/** Options by id, to spread into those of `planReorder` or `planInventory`. `minOrderValue` is by supplier. */
export type ItemColumns = {
  readonly [K in keyof (Item & ReorderItem)]?: Record<string, NonNullable<(Item & ReorderItem)[K]>>;
} & {
  readonly minOrderValue?: number | Record<string, number>;
};

const ITEM: Fields = {
  // A code is preferred to a name, which may only describe the item.
  name: {
    type: 'text',
    also: ['series', 'sku', 'id', 'unique id', 'item', 'product', 'part', 'name'],
    isRequired: true,
  },
  stock: { type: 'number', also: ['on hand', 'stock on hand', 'in stock'] },
  onOrder: { type: 'number' },
  arriving: { type: 'numbers' },
  leadTime: { type: 'wholePeriods', also: ['lead time days', 'lead time weeks'] },
  reviewPeriod: { type: 'wholePeriods' },
  serviceLevel: { type: 'share' },
  fillRate: { type: 'share' },
  lotSize: { type: 'number', also: ['case pack', 'pack size'] },
  minOrder: { type: 'number', also: ['moq', 'minimum order'] },
  maxOrder: { type: 'number' },
  ...Object.fromEntries(
    ['holdingCost', 'shortageCost', 'unitCost', 'orderCost', 'wasteCost', 'size', 'minOrderValue'].map(
      (name) => [name, { type: 'number' }],
    ),
  ),
  supplier: { type: 'text', also: ['vendor'] },
  orderDays: { type: 'list' },
  shelfLife: { type: 'periods' },
  expiring: { type: 'numbers' },
};

const SHIFT: Fields = {
  name: { type: 'text', also: ['shift'], isRequired: true },
  starts: { type: 'clocks', also: ['start', 'from'] },
  end: { type: 'clocks', also: ['ends', 'to'] },
  length: { type: 'periods', also: ['hours', 'duration'] },
  cost: { type: 'number', isRequired: true },
  days: { type: 'list', also: ['weekdays'] },
  breakAfter: { type: 'periods' },
  breakLength: { type: 'periods', also: ['break'] },
  max: { type: 'number' },
};

function freqOf(owner: string, options: SheetOptions): Frequency | undefined {
  const { freq } = checkOptions(owner, options, { freq: frequencyRule });
  return freq === undefined ? undefined : Frequency.from(freq);
}

/** Reads a table with a row for each item, and a column for each of its options. */
export async function readItems(source: Source, options: SheetOptions = {}): Promise<ItemColumns> {
  const freq = freqOf('readItems', options);
  return withSheet(
    source,
    'items',
    (sheet) => hasHeader(sheet, ITEM),
    (sheet) => {
      const rows = readRows(sheet, ITEM, freq);
      const columns = Object.keys(ITEM)
        .slice(1)
        .map(
          (field) => [field, rows.flatMap((row) => (field in row ? [[row.name, row[field]]] : []))] as const,
        )
        .filter(([, entries]) => entries.length > 0)
        .map(([field, entries]) => [
          field,
          field === 'minOrderValue' ? bySupplier(rows) : Object.fromEntries(entries),
        ]);
      return Object.fromEntries(columns);
    },
  );
}

/** It may stand on any or all of a supplier's rows. */
function bySupplier(rows: readonly Row[]): ItemColumns['minOrderValue'] {
  const values = new Map<unknown, number>();
  for (const { name, supplier, minOrderValue } of rows.filter((row) => 'minOrderValue' in row)) {
    if ((values.get(supplier) ?? minOrderValue) !== minOrderValue)
      throw new LagcastError(
        'INVALID_FILE',
        `The minOrderValue of ${show(name)} is not that of other items from its supplier. Make them equal.`,
      );
    values.set(supplier, minOrderValue as number);
  }
  return values.size === 1 && values.has(undefined) ? values.get(undefined) : Object.fromEntries(values);
}

/** Reads a table with a row for each shift, as `planStaffing` takes them. */
export async function readShifts(source: Source, options: SheetOptions = {}): Promise<Shift[]> {
  const freq = freqOf('readShifts', options);
  return withSheet(
    source,
    'shifts',
    (sheet) => hasHeader(sheet, SHIFT),
    (sheet) => readRows(sheet, SHIFT, freq).map((row) => shiftOf(row, freq)),
  );
}

function shiftOf({ end, breakAfter, breakLength, ...shift }: Row, freq: Frequency | undefined): Shift {
  const refuse = (message: string): never => {
    throw new LagcastError('INVALID_FILE', `The shift ${show(shift.name)} ${message}`);
  };
  const [starts, ends] = [shift.starts, end].map((clocks) =>
    ((clocks ?? []) as string[]).map((clock) => Date.parse(`1970-01-01T${clock}Z`)),
  );
  let length = shift.length as number | undefined;
  if (ends.length > 0) {
    if (starts.length !== 1 || ends.length !== 1)
      refuse('has an end, which goes with one start. Give a row for each, or a length.');
    if (freq?.unit !== 'millisecond' && freq?.unit !== 'clock')
      return refuse('ends at a time of day, which needs periods of less than a day. Set freq.');
    const between = (modulo(ends[0] - starts[0] - MINUTE, DAY) + MINUTE) / freq.count;
    if ((length ?? between) !== between)
      refuse(`lasts ${between} periods by its times, and ${length} by its length. Correct one.`);
    length = between;
  }
  if (length === undefined) return refuse('has no length. Give that, or a start and an end.');
  if (!Number.isInteger(length))
    refuse(`lasts ${length} periods. Make it a whole number of them, or forecast shorter periods.`);
  if (breakAfter !== undefined && breakLength === undefined)
    refuse('has a break with no length. Give breakLength.');
  // With no time given, a break lies in the middle.
  const after = breakAfter ?? Math.floor((length - (breakLength as number)) / 2);
  return { ...shift, length, ...(breakLength ? { breaks: [{ after, length: breakLength }] } : {}) } as Shift;
}
