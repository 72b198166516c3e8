// The kinds of value that a planner's spreadsheet holds. An empty cell is undefined.
import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { ColumnReader } from '../../io/cell-types.js';
import { looksLikeNumber } from '../../io/number-text.js';
import type { Cell, Table } from '../../io/table.js';
import { readDates } from '../../io/times/date-column.js';
import { DAY, HOUR, MINUTE, WEEK } from '../../series/civil.js';
import type { Frequency } from '../../series/frequency.js';
import { makeStamp } from '../../series/time.js';
import { formatOffset } from '../../series/zone.js';

/** `periods` is a length of time, which `wholePeriods` rounds up. A `moment` is a date or a step. */
export type CellType =
  | 'text'
  | 'list'
  | 'number'
  | 'numbers'
  | 'share'
  | 'yesNo'
  | 'clocks'
  | 'periods'
  | 'wholePeriods'
  | 'moment'
  | 'dates';

/** The numbers by which a spreadsheet holds the days from 2020 to 2049. */
const SERIALS = [43_831, 54_789];
/** A month has no one length, so it only counts in periods of months. */
const MONTH = -1;
const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^min(ute)?s?$/i, MINUTE],
  [/^(h|hrs?|hours?)$/i, HOUR],
  [/^(d|days?)$/i, DAY],
  [/^(w|wks?|weeks?)$/i, WEEK],
  [/^months?$/i, MONTH],
];
const unitOf = (text = ''): number | undefined => UNITS.find(([spelling]) => spelling.test(text.trim()))?.[1];
const split = (cell: Cell): string[] =>
  String(cell)
    .normalize()
    .split(/[,;|\n]/)
    .map((part) => part.trim())
    .filter(Boolean);

export class Cells {
  readonly #table: Table;
  readonly #freq: Frequency | undefined;
  /** All columns of dates share one order of day and month. */
  readonly #dated: readonly number[];

  constructor(table: Table, freq: Frequency | undefined, dated: readonly number[]) {
    this.#table = table;
    this.#freq = freq;
    this.#dated = dated;
  }

  read(column: number, type: CellType): unknown[] {
    const each = (value: (cell: Cell, row: number) => unknown): unknown[] =>
      range(this.#table.rowCount).map((row) => {
        const cell = this.#table.cell(row, column);
        return cell === '' ? undefined : value(cell, row);
      });
    const refuse = (row: number, expected: string): never => this.#refuse(row, column, expected);
    switch (type) {
      case 'text':
        return each((cell) => String(cell).normalize());
      case 'list':
        return each(split);
      case 'number':
        return this.#numbers(column);
      case 'share':
        // A percent sign is dropped on reading, and 95 can only mean 95%.
        return this.#numbers(column).map((value, row) =>
          value !== undefined && (value > 1 || String(this.#table.cell(row, column)).includes('%'))
            ? Number((value / 100).toPrecision(14))
            : value,
        );
      case 'numbers':
        return each((cell, row) =>
          String(cell)
            .split(/\s*[;|\s]\s*/)
            .map((part) =>
              /^\d+(\.\d+)?$/.test(part) ? Number(part) : refuse(row, 'a list such as "0; 40; 0"'),
            ),
        );
      case 'yesNo':
        return each(
          (cell, row) =>
            /^(y|yes|true|x|1)$/i.test(String(cell)) ||
            (!/^(n|no|false|0)$/i.test(String(cell)) && refuse(row, 'yes or no')),
        );
      case 'clocks':
        return each((cell, row) =>
          split(cell).map((part) => clockOf(part) ?? refuse(row, 'a time such as 06:00')),
        );
      case 'periods':
      case 'wholePeriods':
        return this.#periods(column, type === 'wholePeriods');
      case 'moment': {
        // A date that has lost its format must not pass for a step.
        const isSerial = (cell: Cell): boolean =>
          this.#freq !== undefined && Number(cell) >= SERIALS[0] && Number(cell) < SERIALS[1];
        const isDate = (cell: Cell): boolean =>
          cell !== '' && (!/^\d{1,7}$/.test(String(cell)) || isSerial(cell));
        const dates = this.#dates(this.#dated, (cell) => (isDate(cell) ? [String(cell)] : []));
        return each((cell) => dates.get(String(cell)) ?? Number(cell));
      }
      case 'dates': {
        const dates = this.#dates([column], split);
        return each((cell) => split(cell).map((text) => dates.get(text)));
      }
    }
  }

  #numbers(column: number, table = this.#table): (number | undefined)[] {
    const odd = range(table.rowCount).find(
      (row) =>
        !/^[-\u2013]?$|^n\/?a$/i.test(String(table.cell(row, column))) &&
        (!looksLikeNumber(table.cell(row, column)) || /inf|∞/i.test(String(table.cell(row, column)))),
    );
    if (odd !== undefined) this.#refuse(odd, column, 'a number');
    return Array.from(new ColumnReader(table, {}).numbers(column), (value) =>
      Number.isNaN(value) ? undefined : value,
    );
  }

  /** A number counts periods, unless its cell or its heading has a unit, or it is written like 7:30. */
  #periods(column: number, isWhole: boolean): (number | undefined)[] {
    const table = this.#table;
    const heading = table.names[column];
    const usual = headingUnit(heading);
    const parts = range(table.rowCount).map((row): [Cell, number | undefined] => {
      const cell = table.cell(row, column);
      const [, hours, minutes] = /^(\d+):([0-5]\d)(?::00)?$/.exec(String(cell)) ?? [];
      if (hours) return [60 * Number(hours) + Number(minutes), MINUTE];
      const [, count, letters] = /^(.*\d)\s*([a-z]+)$/i.exec(String(cell)) ?? [];
      return unitOf(letters) ? [count, unitOf(letters)] : [cell, usual];
    });
    const counts = this.#numbers(column, {
      ...table,
      cell: (row, j) => (j === column ? parts[row][0] : table.cell(row, j)),
    });
    const exact = counts.map((count, row) => {
      const unit = parts[row][1];
      return count === undefined || unit === undefined
        ? count
        : Number((count * this.#periodsIn(unit, row, column)).toPrecision(12));
    });
    if (!isWhole) return exact;
    const odd = exact.findIndex((periods = 0) => !Number.isInteger(periods));
    if (odd >= 0)
      warn(
        'INPUT_ADJUSTED',
        `Column ${show(heading)} was rounded up to whole periods: ${show(table.cell(odd, column))} on ${table.where(odd)} to ${Math.ceil(exact[odd] as number)}.`,
      );
    return exact.map((periods) => periods && Math.ceil(periods));
  }

  #periodsIn(unit: number, row: number, column: number): number {
    const freq = this.#freq;
    // A day may be 24 hours or a working day, so it is not turned into hours.
    if ((freq?.unit === 'millisecond' || freq?.unit === 'clock') && unit > 0 && unit < DAY)
      return unit / freq.count;
    if (freq?.unit === 'day' && unit >= DAY) return unit / DAY / freq.count;
    if (freq?.unit === 'businessDay' && unit >= DAY)
      return unit === DAY ? 1 / freq.count : (freq.seasons[0] ?? 1);
    if (freq?.unit.startsWith('month') && unit !== MINUTE && unit !== HOUR)
      return (unit === MONTH ? 1 : (12 * unit) / (365.25 * DAY)) / freq.count;
    return this.#refuse(
      row,
      column,
      freq
        ? `in a unit that counts periods of ${freq}`
        : 'a count of periods, and their length is not known. Set freq',
    );
  }

  /** Each date in some columns, as ISO text. */
  #dates(columns: readonly number[], textsOf: (cell: Cell) => string[]): Map<string, string> {
    const table = this.#table;
    const places = columns.flatMap((column) =>
      range(table.rowCount).flatMap((row) =>
        textsOf(table.cell(row, column)).map((text) => ({ row, column, text })),
      ),
    );
    const readIn = (order: 'dayFirst' | 'monthFirst', some = places): string[] | undefined => {
      try {
        const { walls, offsets } = readDates(
          { name: '', rowCount: some.length, text: (k) => some[k].text, where: () => '' },
          order,
        );
        return Array.from(walls, (wall, k) => isoOf(wall, offsets?.[k] ?? NaN));
      } catch (error) {
        if (error instanceof LagcastError) return undefined;
        throw error;
      }
    };
    const [dayFirst, monthFirst] = [readIn('dayFirst'), readIn('monthFirst')];
    const dates = dayFirst ?? monthFirst;
    if (!dates) {
      const { row, column } =
        places.find((one) => !readIn('dayFirst', [one]) && !readIn('monthFirst', [one])) ??
        places[places.length - 1];
      return this.#refuse(row, column, 'a date like the others, such as 2025-04-03 16:00');
    }
    const k = dates.findIndex((date, i) => monthFirst && date !== monthFirst[i]);
    if (k < 0) return new Map(places.map(({ text }, i) => [text, dates[i]]));
    throw new LagcastError(
      'INVALID_TIME',
      `${show(places[k].text)} on ${table.where(places[k].row)} could be ${dates[k]} or ${monthFirst?.[k]}, and the other dates do not tell. Write them year first.`,
    );
  }

  #refuse(row: number, column: number, expected: string): never {
    const table = this.#table;
    const place = `Column ${show(table.names[column])} holds ${show(table.cell(row, column))} on ${table.where(row)}`;
    throw new LagcastError('INVALID_VALUE', `${place}, which is not ${expected}.`);
  }
}

/** From `Lead time (working days)` or `leadTimeDays`. A unit that is not known is refused, or it would pass for periods. */
function headingUnit(heading: string): number | undefined {
  const inside = /[([](.*)[)\]]/.exec(heading)?.[1];
  if (inside === undefined) return unitOf(/(minutes|hours|days|weeks|months)$/i.exec(heading)?.[0]);
  const unit = inside
    .split(/\P{L}+/u)
    .map(unitOf)
    .findLast(Boolean);
  if (unit !== undefined || /period|step|h+:mm/i.test(inside)) return unit;
  throw new LagcastError(
    'INVALID_VALUE',
    `The unit of column ${show(heading)} is not known. Use minutes, hours, days, weeks, months or periods.`,
  );
}

function clockOf(text: string): string | undefined {
  const stamp = makeStamp(1970, 1, 1, text.replace(/^(\d\d?)\.(\d\d)$/, '$1:$2'));
  return stamp && stamp.offset === undefined && stamp.wall % MINUTE === 0
    ? new Date(stamp.wall).toISOString().slice(11, 16)
    : undefined;
}

function isoOf(wall: number, offset: number): string {
  const text = new Date(wall).toISOString().slice(0, 19);
  return Number.isNaN(offset) ? text.replace('T00:00:00', '') : text + formatOffset(offset);
}
