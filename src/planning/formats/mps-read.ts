// The MPS format, free or in fixed columns.
import { LagcastError } from '../../core/errors.js';
import { showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import type { ModelData, Product } from '../model/data.js';
import {
  type ListedColumn,
  Listing,
  listedRow,
  noTerms,
  numberIn,
  type Terms,
  unexpected,
} from './listing.js';

/** Where the fields of the fixed format lie. Only there may a name hold a space. */
const FIXED_FIELDS = [
  [1, 3],
  [4, 12],
  [14, 22],
  [24, 36],
  [39, 47],
  [49, 61],
];
const SECTIONS =
  'NAME OBJSENSE OBJNAME ROWS COLUMNS RHS RANGES BOUNDS QUADOBJ QMATRIX QSECTION SOS INDICATORS ENDATA'.split(
    ' ',
  );

/** The sections whose heading may have a value on its own line. */
const WITH_VALUE = ['NAME', 'OBJSENSE', 'OBJNAME', 'QSECTION'];

const BOUNDS: Readonly<Record<string, (value: number) => Partial<ListedColumn>>> = {
  UP: (max) => ({ max }),
  LO: (min) => ({ min }),
  FX: (value) => ({ min: value, max: value }),
  UI: (max) => ({ max, whole: true }),
  LI: (min) => ({ min, whole: true }),
  SC: (max) => ({ max, semi: true }),
  SI: (max) => ({ max, semi: true, whole: true }),
  FR: () => ({ min: -Infinity, max: Infinity }),
  MI: () => ({ min: -Infinity }),
  PL: () => ({ max: Infinity }),
  BV: () => ({ min: 0, max: 1, whole: true }),
};

interface ListedRow {
  readonly type: string;
  readonly terms: Terms;
  rhs: number;
  range?: number;
  indicator?: { variable: number; value: 0 | 1 };
}

export function readMps(text: string): ModelData {
  const lines = text.split(/\r\n?|\n/);
  const free = new Reader((line) => line.trim().split(/\s+/));
  const fixed = new Reader((line) =>
    FIXED_FIELDS.map(([from, to]) => line.slice(from, to).trim()).filter(Boolean),
  );
  try {
    return free.read(lines);
  } catch (first) {
    // A file is in fixed columns only if nothing stands between its fields, or a long number would be cut.
    if (
      lines.some(
        (line) =>
          /^ /.test(line) && [3, 12, 13, 22, 23, 36, 37, 38, 47, 48, 61].some((at) => line[at]?.trim()),
      )
    )
      throw first;
    try {
      return fixed.read(lines);
    } catch (second) {
      throw fixed.line > free.line ? second : first;
    }
  }
}

class Reader {
  line = 0;
  readonly #split: (line: string) => string[];
  readonly #listing = new Listing();
  readonly #rows = new Map<string, ListedRow>();
  readonly #sets: { name: string; order: 1 | 2; members: [variable: number, weight: number][] }[] = [];
  readonly #bounded = new Set<ListedColumn>();
  readonly #hasLower = new Set<ListedColumn>();
  /** For RHS, RANGES and BOUNDS, the names of their sets. These are alternatives, of which the first counts. */
  readonly #alternatives = new Map<string, Set<string>>();
  readonly #curvature: Product[] = [];
  #objectiveName: string | undefined;
  #isWhole = false;

  constructor(split: (line: string) => string[]) {
    this.#split = split;
  }

  read(lines: readonly string[]): ModelData {
    let section: string | undefined;
    for (const text of lines) {
      this.line++;
      // PuLP gives the sense only in this comment. A section OBJSENSE comes later, and has the last word.
      if (section === undefined && /^\*SENSE:\s*max/i.test(text)) this.#listing.objective.sense = 'maximize';
      if (/^\*|^\s*$/.test(text)) continue;
      const words = text.trim().split(/\s+/);
      const word = words[0].toUpperCase();
      const mayHaveMore = WITH_VALUE.includes(word);
      if (/^\S/.test(text) && SECTIONS.includes(word) && (mayHaveMore || words.length === 1)) {
        section = word;
        if (section === 'ENDATA') return this.#finish();
        if (section.startsWith('OBJ') && words.length > 1) this.#entry(section, words.slice(1));
        if (section === 'QSECTION' && words.length > 1)
          this.#expect(
            words[1] === this.#objective()[0],
            'the objective, since only that may be quadratic',
            words[1],
          );
      } else if (
        section === undefined ||
        section === 'NAME' ||
        (/^\S/.test(text) && words.length === 1 && !section.startsWith('OBJ'))
      )
        throw unexpected(this.line, `one of the sections ${SECTIONS.join(', ')}`, text.trim());
      else this.#entry(section, this.#split(text));
    }
    throw new LagcastError(
      'INVALID_FILE',
      'It has no line that says ENDATA, so it may have been cut short. Check it.',
    );
  }

  #entry(section: string, fields: string[]): void {
    const listing = this.#listing;
    const [first, second, third] = fields;
    if (section === 'OBJSENSE') {
      this.#expect(/^(max|min)/i.test(first), 'MAX or MIN', first);
      listing.objective.sense = /^max/i.test(first) ? 'maximize' : 'minimize';
    } else if (section === 'OBJNAME') this.#objectiveName = first;
    else if (section === 'ROWS') {
      const isNew = /^[NLGE]$/i.test(first) && fields.length === 2 && !this.#rows.has(second);
      this.#expect(isNew, 'N, L, G or E and a new name', fields.join(' '));
      this.#rows.set(second, { type: first.toUpperCase(), terms: noTerms(), rhs: 0 });
    } else if (section === 'COLUMNS') {
      if (second === "'MARKER'") this.#isWhole = third === "'INTORG'";
      else this.#entries(listing.column(first), fields.slice(1));
    } else if (section === 'RHS' || section === 'RANGES') {
      // The name of the set may be left out.
      const pairs = this.#pairs(fields.slice(fields.length % 2));
      if (fields.length % 2 === 1 && !this.#counts(section, first)) return;
      for (const [row, value] of pairs) row[section === 'RHS' ? 'rhs' : 'range'] = value;
    } else if (section === 'BOUNDS') this.#bound(first.toUpperCase(), fields.slice(1));
    else if (section === 'SOS') this.#member(fields);
    else if (section === 'INDICATORS') {
      this.#expect(
        first === 'IF' && /^[01]$/.test(fields[3]),
        'IF, a row, a column and 0 or 1',
        fields.join(' '),
      );
      this.#row(second).indicator = { variable: this.#column(third), value: fields[3] === '1' ? 1 : 0 };
    } else if (section === 'QSECTION')
      this.#curvature.push([this.#column(first), this.#column(second), this.#number(third)]);
    else {
      // Both give the Q of x'Qx / 2: QMATRIX all of it, and QUADOBJ one triangle.
      const share = section === 'QUADOBJ' && first !== second ? 1 : 0.5;
      listing.products.push([this.#column(first), this.#column(second), share * this.#number(third)]);
    }
  }

  #counts(section: string, set: string): boolean {
    const names = (this.#alternatives.get(section) ?? new Set<string>()).add(set);
    this.#alternatives.set(section, names);
    return names.values().next().value === set;
  }

  /** The row that OBJNAME names, or else the first without limits. */
  #objective(): [name?: string, row?: ListedRow] {
    const name = this.#objectiveName;
    if (name === undefined) return [...this.#rows].find(([, { type }]) => type === 'N') ?? [];
    if (this.#rows.get(name)?.type === 'N') return [name, this.#rows.get(name)];
    throw new LagcastError(
      'INVALID_FILE',
      `OBJNAME names ${showList([name])}, which is no row of type N. Correct it.`,
    );
  }

  #entries(column: number, fields: string[]): void {
    this.#listing.columns[column].whole = this.#isWhole;
    for (const [{ terms }, value] of this.#pairs(fields)) {
      terms.variables.push(column);
      terms.coefficients.push(value);
    }
  }

  #bound(type: string, fields: string[]): void {
    this.#expect(Object.hasOwn(BOUNDS, type), `one of ${Object.keys(BOUNDS).join(', ')}`, type);
    const takesValue = BOUNDS[type].length > 0;
    const at = fields.length > (takesValue ? 2 : 1) ? 1 : 0;
    const column = this.#listing.columns[this.#column(fields[at])];
    const change = BOUNDS[type](takesValue ? this.#number(fields[at + 1]) : 0);
    if (at === 1 && !this.#counts('BOUNDS', fields[0])) return;
    Object.assign(column, change);
    this.#bounded.add(column);
    if ('min' in change) this.#hasLower.add(column);
  }

  #member(fields: string[]): void {
    if (/^S[12]$/.test(fields[0]) && this.#listing.find(fields[0]) === undefined) {
      const name = fields[fields[1] === 'SOS' ? 2 : 1] ?? `sos${this.#sets.length + 1}`;
      this.#sets.push({ name, order: fields[0] === 'S1' ? 1 : 2, members: [] });
      return;
    }
    const [column, weight] = fields.flatMap((field) => field.split(':')).slice(-2);
    this.#expect(this.#sets.length > 0, 'S1 or S2', fields[0]);
    this.#sets[this.#sets.length - 1].members.push([this.#column(column), this.#number(weight)]);
  }

  #finish(): ModelData {
    const listing = this.#listing;
    // Two customs of the format: an integer with no bounds is binary, and a negative upper bound lifts the default lower one.
    for (const column of listing.columns) {
      if (column.whole && !this.#bounded.has(column)) column.max = 1;
      if (column.max < 0 && !this.#hasLower.has(column)) column.min = -Infinity;
    }
    for (const [section, [first, ...others]] of this.#alternatives)
      if (others.length > 0)
        warn(
          'INPUT_ADJUSTED',
          `${section} has several sets. The first, ${showList([first])}, was read, and not ${showList(others)}. For another, put it first.`,
        );
    // Writers differ on whether QSECTION holds all of Q or one triangle, and the entries tell which.
    const listed = new Set(this.#curvature.map(([a, b]) => `${a} ${b}`));
    for (const [a, b, q] of this.#curvature)
      listing.products.push([a, b, listed.has(`${b} ${a}`) ? q / 2 : q]);
    const [name, objective] = this.#objective();
    if (objective)
      Object.assign(listing.objective, { name, terms: { ...objective.terms, constant: 0 - objective.rhs } });
    for (const [name, { type, terms, rhs, range, indicator }] of this.#rows) {
      if (type === 'N') continue;
      const width = Math.abs(range ?? (type === 'E' ? 0 : Infinity));
      const isBelow = type === 'L' || (type === 'E' && (range ?? 0) < 0);
      const far = width === Infinity ? (isBelow ? -width : width) : rhs + (isBelow ? -width : width);
      const row = isBelow ? listedRow(terms, far, rhs) : listedRow(terms, rhs, far);
      listing.add(
        name,
        indicator ? { kind: 'indicator', ...indicator, rows: [row] } : { kind: 'linear', ...row },
      );
    }
    for (const { name, order, members } of this.#sets)
      listing.add(name, {
        kind: 'sos',
        order,
        variables: members.sort((a, b) => a[1] - b[1]).map(([j]) => j),
      });
    return listing.toData();
  }

  #pairs(fields: string[]): [ListedRow, number][] {
    this.#expect(
      fields.length === 2 || fields.length === 4,
      'one or two pairs of a row and a number',
      fields.join(' '),
    );
    return (fields.length === 2 ? [0] : [0, 2]).map((at) => [
      this.#row(fields[at]),
      this.#number(fields[at + 1]),
    ]);
  }

  #row(name: string): ListedRow {
    this.#expect(this.#rows.has(name), 'a name from the section ROWS', name);
    return this.#rows.get(name) as ListedRow;
  }

  #column(name: string): number {
    this.#expect(this.#listing.find(name) !== undefined, 'a name from the section COLUMNS', name);
    return this.#listing.column(name);
  }

  #number(text: string): number {
    const value = numberIn(text);
    this.#expect(!Number.isNaN(value), 'a number', text);
    return value;
  }

  #expect(holds: boolean, expected: string, found: string | undefined): void {
    if (!holds) throw unexpected(this.line, expected, found);
  }
}
