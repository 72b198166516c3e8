import { createRequire } from 'node:module';
import { join } from 'node:path';
import type Holidays from 'date-holidays';
import { LagcastError } from '../core/errors.js';
import { range } from '../core/numeric.js';
import { boolean, listOf, oneOf, type Rules, text } from '../core/options.js';
import { show, showList } from '../core/text.js';
import { DAY, monthNumber } from '../series/civil.js';
import { toStamp } from '../series/time.js';

const TYPES = ['public', 'bank', 'school', 'optional', 'observance'] as const;

/** Which days are holidays: those of a country, your own, or both. */
export interface HolidaySource {
  /** An ISO 3166-1 code such as `US`. */
  readonly country?: string;
  /** A code such as `DC` or `BY`. */
  readonly state?: string;
  /** Default `['public']`. */
  readonly types?: readonly (typeof TYPES)[number][];
  /** Whether a weekday given off in place of a weekend holiday is a holiday too. Default true. */
  readonly observed?: boolean;
  /** Your own holidays, as `2024-12-24`. */
  readonly dates?: readonly string[];
}

export const holidaySourceRules: Rules<HolidaySource> = {
  country: text,
  state: text,
  types: listOf(oneOf(...TYPES), 1),
  observed: boolean,
  dates: listOf(text),
};

/** Answers for one day at a time, loading each year once. A day is a count of days since 1970. */
export class HolidayCalendar {
  readonly #source: HolidaySource;
  readonly #library: Holidays | undefined;
  /** For each holiday, whether it is only a substitute. */
  readonly #days = new Map<number, boolean>();
  readonly #years = new Set<number>();

  constructor(source: HolidaySource) {
    if (source.country === undefined && (source.state !== undefined || !source.dates)) {
      throw new LagcastError(
        'INVALID_OPTION',
        'Holidays need a country. Set country to a code such as "US".',
      );
    }
    this.#source = source;
    this.#library = source.country === undefined ? undefined : openLibrary(source.country, source.state);
    for (const date of source.dates ?? []) this.#days.set(Math.floor(toStamp(date).wall / DAY), false);
  }

  has(day: number): boolean {
    return this.#lookUp(day) !== undefined;
  }

  isSubstitute(day: number): boolean {
    return this.#lookUp(day) === true;
  }

  #lookUp(day: number): boolean | undefined {
    const year = Math.floor(monthNumber(day * DAY) / 12);
    // A holiday of several days, or a substitute, can cross New Year.
    for (let near = year - 1; near <= year + 1; near++) if (!this.#years.has(near)) this.#load(near);
    return this.#days.get(day);
  }

  #load(year: number): void {
    const { types = ['public'], observed = true } = this.#source;
    this.#years.add(year);
    for (const { date, start, end, type, substitute = false } of this.#library?.getHolidays(year) ?? []) {
      if (!types.includes(type) || (substitute && !observed)) continue;
      // `date` is the local calendar's. `start` and `end` are instants, and some holidays begin the evening before.
      const first = toStamp(date.slice(0, 10)).wall / DAY;
      for (const k of range(Math.max(1, Math.round((end.getTime() - start.getTime()) / DAY)))) {
        this.#days.set(first + k, substitute && this.#days.get(first + k) !== false);
      }
    }
  }
}

/** Loads the package here and synchronously: it takes longer than all of lagcast, and forecasting is synchronous. */
function openLibrary(country: string, state: string | undefined): Holidays {
  const require = createRequire(import.meta.url);
  const Library: typeof Holidays = require('date-holidays');
  const code = pick('country', country, new Library().getCountries('en'));
  const place = {
    country: code,
    ...(state !== undefined && {
      state: pick(`state of ${code}`, state, new Library().getStates(code, 'en') ?? {}),
    }),
  };
  try {
    const library = new Library(place);
    library.getHolidays(2000);
    return library;
  } catch (cause) {
    // Its CommonJS build fails for countries that use the Chinese calendar. Its ES module is slower to load, but works.
    if (!process.features.require_module) {
      throw new LagcastError('UNSUPPORTED', `The holidays of ${code} need Node 20.19 or later. Upgrade it.`, {
        cause,
      });
    }
    return new (require(join(require.resolve('date-holidays/package.json'), '../src/index.js')).default)(
      place,
    );
  }
}

/** The code for a code or a name, in any letter case. */
function pick(what: string, given: string, known: Record<string, string>): string {
  const match = Object.entries(known).find((entry) =>
    entry.some((name) => name?.toLowerCase() === given.toLowerCase()),
  );
  if (match) return match[0];
  const codes = Object.keys(known);
  const remedy = codes.length > 0 ? `Choose from ${showList(codes, Infinity)}.` : 'Leave state out.';
  throw new LagcastError('INVALID_OPTION', `${show(given)} is not a known ${what}. ${remedy}`);
}
