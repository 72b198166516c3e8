// The CPLEX LP format. HiGHS has a reader, but it drops what it does not understand, and names no line.
import { LagcastError } from '../../core/errors.js';
import type { ModelData, Product, Row } from '../model/data.js';
import { Listing, listedRow, noTerms, numberIn, type Terms, unexpected } from './listing.js';

const HEADINGS = {
  minimize: 'minimi[sz]e|minimum|min',
  maximize: 'maximi[sz]e|maximum|max',
  rows: 'subject\\s+to|such\\s+that|s\\.t\\.|st\\.?',
  bounds: 'bounds?',
  general: 'generals?|gen|integers?',
  binary: 'binary|binaries|bin',
  semi: 'semi-continuous|semis?',
  sos: 'sos',
  end: 'end',
};
/** A heading starts a line. Before a colon, a comparison or `free`, the same word is a name. */
export const HEADING = new RegExp(
  `^\\s*(?:${Object.entries(HEADINGS)
    .map(([name, words]) => `(?<${name}>${words})`)
    .join('|')})(?=\\s|$)(?!\\s*([:<>=]|free\\b))`,
  'i',
);
const TOKEN =
  /->|[<>]=?|=[<>]?|::?|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[^\s\d.+\-*/^<>=:[\]](?:[^\s+\-*^<>=:[\]]|\[[^\s[\]]*\])*|\S/gi;

type Section = keyof typeof HEADINGS;

export function readLp(text: string): ModelData {
  const sections = sectionsOf(text);
  const listing = new Listing();
  const binaries: number[] = [];
  for (const [section, tokens] of sections) {
    if (section === 'minimize' || section === 'maximize') {
      Object.assign(listing.objective, { sense: section, name: tokens.label() ?? 'objective' });
      listing.objective.terms = readTerms(tokens, listing, listing.products);
      if (!tokens.done) throw tokens.fault('+, - or Subject To');
    }
    while (!tokens.done) {
      if (section === 'rows') readConstraint(tokens, listing);
      else if (section === 'bounds') readBound(tokens, listing);
      else if (section === 'sos') readSos(tokens, listing);
      else {
        const j = listing.column(tokens.name());
        listing.columns[j][section === 'semi' ? 'semi' : 'whole'] = true;
        if (section === 'binary') binaries.push(j);
      }
    }
  }
  for (const column of binaries.map((j) => listing.columns[j]))
    Object.assign(column, { min: Math.max(column.min, 0), max: Math.min(column.max, 1) });
  return listing.toData();
}

function sectionsOf(text: string): [Section, Tokens][] {
  const sections: [Section, Tokens][] = [];
  for (const [i, whole] of text.split(/\r\n?|\n/).entries()) {
    let line = whole.replace(/\\.*/, '');
    const heading = HEADING.exec(line);
    const section = heading && (Object.keys(HEADINGS) as Section[]).find((name) => heading.groups?.[name]);
    if (line.trim() === '') continue;
    if ((section === 'minimize' || section === 'maximize') !== (sections.length === 0))
      throw unexpected(
        i + 1,
        sections.length === 0 ? 'Minimize or Maximize' : 'no second objective',
        line.trim(),
      );
    if (section === 'end') return sections;
    if (section) {
      sections.push([section, new Tokens()]);
      line = line.slice(heading[0].length);
    }
    sections[sections.length - 1][1].append(line, i + 1);
  }
  throw new LagcastError(
    'INVALID_FILE',
    'It has no line that says End, so it may have been cut short. Check it.',
  );
}

/** The words and signs of one section, read from the front. */
class Tokens {
  readonly #texts: string[] = [];
  readonly #lines: number[] = [];
  #at = 0;

  append(line: string, number: number): void {
    for (const text of line.match(TOKEN) ?? []) {
      this.#texts.push(text);
      this.#lines.push(number);
    }
  }

  get done(): boolean {
    return this.#at >= this.#texts.length;
  }

  get startsLine(): boolean {
    return this.#lines[this.#at] !== this.#lines[this.#at - 1];
  }

  peek(ahead = 0): string {
    return this.#texts[this.#at + ahead] ?? '';
  }

  /** Takes the next token if it matches. */
  accept(pattern: RegExp): string | undefined {
    return pattern.test(this.peek()) ? this.#texts[this.#at++] : undefined;
  }

  expect(pattern: RegExp, expected: string): string {
    const text = this.accept(pattern);
    if (text === undefined) throw this.fault(expected);
    return text;
  }

  label(): string | undefined {
    if (this.peek(1) !== ':') return undefined;
    this.#at += 2;
    return this.#texts[this.#at - 2];
  }

  name(): string {
    return this.expect(NAME, 'the name of a variable');
  }

  sign(): number {
    let sign = 1;
    for (let text = this.accept(SIGN); text; text = this.accept(SIGN)) if (text === '-') sign = -sign;
    return sign;
  }

  number(): number {
    return this.sign() * numberIn(this.expect(NUMBER, 'a number'));
  }

  /** Whether a number and a comparison come next, as in `2 <= x`. */
  get hasLeftLimit(): boolean {
    const signs = SIGN.test(this.peek()) ? 1 : 0;
    return NUMBER.test(this.peek(signs)) && COMPARISON.test(this.peek(signs + 1));
  }

  fault(expected: string): LagcastError {
    return unexpected(
      this.#lines[Math.min(this.#at, this.#lines.length - 1)],
      expected,
      this.#texts[this.#at],
    );
  }
}

const NAME = /^(?!(nan|inf|infinity)$)[^\d.+\-*/^<>=:[\]]/i;
const NUMBER = /^(\.?\d|inf(inity)?$)/i;
const SIGN = /^[+-]$/;
const COMPARISON = /^[<>=]/;

/** A sum. Only an objective has a list for its `products`. */
function readTerms(tokens: Tokens, listing: Listing, products?: Product[]): Terms {
  const terms = noTerms();
  for (let first = true; !tokens.done && (first || SIGN.test(tokens.peek())); first = false) {
    const sign = tokens.sign();
    if (tokens.peek() === '[') {
      if (!products) throw tokens.fault('linear terms, since only the objective may be quadratic');
      readProducts(tokens, listing, sign, products);
      continue;
    }
    const factor = tokens.accept(NUMBER);
    const value = sign * numberIn(factor ?? '1');
    if (factor !== undefined && !NAME.test(tokens.peek())) terms.constant += value;
    else {
      terms.variables.push(listing.column(tokens.name()));
      terms.coefficients.push(value);
    }
  }
  return terms;
}

function readProducts(tokens: Tokens, listing: Listing, sign: number, products: Product[]): void {
  tokens.accept(/^\[/);
  do {
    const factor = tokens.sign() * numberIn(tokens.accept(NUMBER) ?? '1');
    const first = listing.column(tokens.name());
    const isSquare = tokens.expect(/^[*^]/, '* or ^') === '^' && tokens.expect(/^2$/, 'the power 2');
    products.push([first, isSquare ? first : listing.column(tokens.name()), (sign * factor) / 2]);
  } while (SIGN.test(tokens.peek()));
  for (const pattern of [/^]/, /^\//, /^2$/]) tokens.expect(pattern, '] / 2');
}

/** Reads `limit <= middle <= limit`, where either end may be missing. */
function readLimits<T>(tokens: Tokens, readMiddle: () => T): [T, { min?: number; max?: number }] {
  const limits: { min?: number; max?: number } = {};
  const set = (comparison: string, limit: number, lower: string): void => {
    if (comparison === '=' || comparison.includes(lower)) limits.min = limit;
    if (comparison === '=' || !comparison.includes(lower)) limits.max = limit;
  };
  const left = tokens.hasLeftLimit ? tokens.number() : undefined;
  if (left !== undefined) set(tokens.expect(COMPARISON, 'a comparison'), left, '<');
  const middle = readMiddle();
  if (left === undefined || COMPARISON.test(tokens.peek()))
    set(tokens.expect(COMPARISON, '+, -, <=, >= or ='), tokens.number(), '>');
  return [middle, limits];
}

function readConstraint(tokens: Tokens, listing: Listing): void {
  const name = tokens.label();
  // Otherwise `x <= 2 y` would pass for the end of one constraint and the start of the next.
  const readRow = (): Row => {
    const [terms, { min = -Infinity, max = Infinity }] = readLimits(tokens, () => readTerms(tokens, listing));
    if (!tokens.done && !tokens.startsLine && tokens.peek(1) !== ':')
      throw tokens.fault('only a number after the comparison');
    return listedRow(terms, min, max);
  };
  if (tokens.peek(3) === '->') {
    const variable = listing.column(tokens.name());
    tokens.expect(/^=$/, '=');
    const value = tokens.expect(/^[01]$/, '0 or 1') === '1' ? 1 : 0;
    tokens.accept(/^->/);
    listing.add(name, { kind: 'indicator', variable, value, rows: [readRow()] });
  } else listing.add(name, { kind: 'linear', ...readRow() });
}

function readBound(tokens: Tokens, listing: Listing): void {
  const isFree = /^free$/i.test(tokens.peek(1));
  const [name, limits] = isFree
    ? [tokens.name(), { min: -Infinity, max: Infinity }]
    : readLimits(tokens, () => tokens.name());
  if (isFree) tokens.name();
  Object.assign(listing.columns[listing.column(name)], limits);
}

function readSos(tokens: Tokens, listing: Listing): void {
  const name = tokens.label();
  const order = tokens.expect(/^s[12]$/i, 'S1 or S2').endsWith('1') ? 1 : 2;
  tokens.expect(/^::$/, '::');
  const members: [variable: number, weight: number][] = [];
  while (tokens.peek(1) === ':' && tokens.peek(3) !== '::')
    members.push([listing.column(tokens.label() as string), tokens.number()]);
  listing.add(name, { kind: 'sos', order, variables: members.sort((a, b) => a[1] - b[1]).map(([j]) => j) });
}
