// Each kind of constraint as a call, such as `allDifferent([x, y])`. One table serves for writing and for reading.
import type { Body, Linear, Row } from '../model/data.js';
import type { IntervalData } from '../model/discrete-data.js';
import { formText, type Namer, type Range } from '../model/linear.js';
import type { Scanner } from './scanner.js';

export interface Syntax<T> {
  write(value: T, nameOf: Namer): string;
  read(scanner: Scanner): T;
}

export interface Call {
  /** The fields that the name of the call stands for. */
  readonly fixed: { readonly kind: Body['kind'] } & Record<string, unknown>;
  /** The other fields, in the order of the arguments. */
  readonly fields: Readonly<Record<string, Syntax<unknown>>>;
}

export const number: Syntax<number> = {
  write: (value) => String(value).replace('Infinity', 'inf'),
  read: (scanner) => scanner.number(),
};
const variable: Syntax<number> = {
  write: (position, nameOf) => nameOf(position),
  read: (scanner) => scanner.variable(),
};

export const form: Syntax<Linear> = {
  write: (value, nameOf) => formText(value, nameOf).replace(/^- /, '-'),
  read: (scanner) => scanner.form(),
};

export const row: Syntax<Row> = {
  write({ variables, coefficients, min = -Infinity, max = Infinity }, nameOf) {
    const terms = form.write({ variables, coefficients, constant: 0 }, nameOf);
    const [least, most] = [min, max].map((limit) => number.write(limit, nameOf));
    if (min === max) return `${terms} = ${most}`;
    if (min === -Infinity) return `${terms} <= ${most}`;
    return max === Infinity ? `${terms} >= ${least}` : `${least} <= ${terms} <= ${most}`;
  },
  read: (scanner) => scanner.row(),
};

/** Rows that hold together. `[]` is none. */
export const rows: Syntax<readonly Row[]> = {
  write: (list, nameOf) => list.map((one) => row.write(one, nameOf)).join(' and ') || '[]',
  read(scanner) {
    if (scanner.peek() === '[') return listOf(row).read(scanner);
    const list = [scanner.row()];
    while (scanner.skip('and')) list.push(scanner.row());
    return list;
  },
};

export const range: Syntax<Range> = {
  write: ([min, max], nameOf) =>
    [...new Set([min, max])].map((end) => number.write(end, nameOf)).join(' to '),
  read(scanner) {
    const min = scanner.number();
    return [min, scanner.skip('to') ? scanner.number() : min];
  },
};

const interval: Syntax<IntervalData> = {
  write: ({ start, size, present }, nameOf) =>
    `${form.write(start, nameOf)} for ${form.write(size, nameOf)}${present ? ` if ${form.write(present, nameOf)}` : ''}`,
  read(scanner) {
    const start = scanner.form();
    scanner.expect('for');
    return { start, size: scanner.form(), ...(scanner.skip('if') && { present: scanner.form() }) };
  },
};

const arc: Syntax<readonly number[]> = {
  write: ([from, to, binary], nameOf) => `${from} to ${to} if ${nameOf(binary)}`,
  read(scanner) {
    const ends = range.read(scanner);
    scanner.expect('if');
    return [...ends, scanner.variable()];
  },
};

/** A box of one dimension is written as its interval alone. */
const box: Syntax<readonly IntervalData[]> = {
  write: (sides, nameOf) =>
    sides.length === 1 ? interval.write(sides[0], nameOf) : listOf(interval).write(sides, nameOf),
  read: (scanner) => (scanner.peek() === '[' ? listOf(interval).read(scanner) : [interval.read(scanner)]),
};

function listOf<T>(item: Syntax<T>): Syntax<readonly T[]> {
  return {
    write: (items, nameOf) => `[${items.map((one) => item.write(one, nameOf)).join(', ')}]`,
    read(scanner) {
      scanner.expect('[');
      return scanner.list(() => item.read(scanner), ']');
    },
  };
}

const [forms, numbers] = [listOf(form), listOf(number)];

/** A call for each value of `which`. */
const variants = (kind: Body['kind'], names: string[], fields: Call['fields']): Record<string, Call> =>
  Object.fromEntries(names.map((which) => [which, { fixed: { kind, which }, fields }]));

export const CALLS: Readonly<Record<string, Call>> = {
  choice: { fixed: { kind: 'choice' }, fields: { options: listOf(rows), weights: numbers, least: number } },
  sos: { fixed: { kind: 'sos' }, fields: { order: number, variables: listOf(variable) } },
  ...variants('extreme', ['max', 'min'], { of: forms }),
  piecewise: { fixed: { kind: 'piecewise' }, fields: { of: form, points: listOf(numbers) } },
  cvar: { fixed: { kind: 'cvar' }, fields: { of: forms, probabilities: numbers, tail: number } },
  among: { fixed: { kind: 'domain' }, fields: { of: form, ranges: listOf(range) } },
  allDifferent: { fixed: { kind: 'allDifferent' }, fields: { of: forms } },
  ...variants('table', ['allowed', 'forbidden'], { of: forms, tuples: listOf(numbers) }),
  ...variants('logic', ['count', 'and', 'or', 'xor'], { options: listOf(rows) }),
  element: { fixed: { kind: 'element' }, fields: { of: forms, index: form } },
  ...variants('arithmetic', ['product', 'quotient', 'remainder'], { of: forms }),
  noOverlap: { fixed: { kind: 'noOverlap' }, fields: { boxes: listOf(box) } },
  cumulative: {
    fixed: { kind: 'cumulative' },
    fields: { intervals: listOf(interval), demands: forms, capacity: form },
  },
  circuit: { fixed: { kind: 'circuit' }, fields: { arcs: listOf(arc) } },
};
