// The CPLEX LP format. HiGHS has a reader, but it drops what it does not understand, and names no line.
import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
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

/** The sections that can start with a sign, and those that only list names. */
const TAKE_SUMS: readonly Section[] = ['minimize', 'maximize', 'rows', 'bounds'];
const LISTS: readonly Section[] = ['general', 'binary', 'semi'];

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

/** The format reserves no word, so a line that starts like a heading may start with a variable, such as `end` or `bin`. */
function sectionsOf(text: string): [Section, Tokens][] {
  const sections: [Section, Tokens][] = [];
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(/\\.*/, ''));
  const indentOf = (line: string): number => line.search(/\S/);
  // That of the last heading.
  let indent = 0;
  for (const [i, line] of lines.entries()) {
    if (line.trim() === '') continue;
    const heading = HEADING.exec(line);
    const named = heading && (Object.keys(HEADINGS) as Section[]).find((name) => heading.groups?.[name]);
    const isName = (word: string, section: Section): boolean => {
      const [current, tokens] = sections[sections.length - 1];
      const rest = line.slice(heading?.[0].length).trim();
      const isLast = lines.slice(i + 1).every((later) => later.trim() === '');
      if (section === 'end' && isLast && rest === '') return false;
      if (tokens.endsOpen || (!TAKE_SUMS.includes(section) && /^[+\-*^]/.test(rest))) return true;
      if (!sections.some(([, earlier]) => earlier.names(word))) return false;
      if (section === 'end' || section === current || indentOf(line) > indent) return true;
      if (!LISTS.includes(current)) return false;
      throw new LagcastError(
        'INVALID_FILE',
        `On line ${i + 1}, ${show(word)} could be a variable or a heading. Indent it if it is the variable, or rename that.`,
      );
    };
    const section = named && !(sections.length > 0 && isName(heading[0].trim(), named)) ? named : undefined;
    if ((section === 'minimize' || section === 'maximize') !== (sections.length === 0))
      throw unexpected(
        i + 1,
        sections.length === 0 ? 'Minimize or Maximize' : 'no second objective',
        line.trim(),
      );
    if (section === 'end') return sections;
    if (section) {
      sections.push([section, new Tokens()]);
      indent = indentOf(line);
    }
    sections[sections.length - 1][1].append(section ? line.slice(heading?.[0].length) : line, i + 1);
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

  /** Whether the last token needs a term after it. */
  get endsOpen(): boolean {
    return /^[+\-*[]$/.test(this.#texts.at(-1) ?? '');
  }

  /** Whether a word stands here as a variable, and not as a label. */
  names(word: string): boolean {
    return this.#texts.some((text, k) => text === word && this.#texts[k + 1] !== ':');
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
  if (COMPARISON.test(tokens.peek())) return terms;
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
