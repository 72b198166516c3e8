import type Holidays from 'date-holidays';
import { LagcastError } from '../core/errors.js';
import { boolean, listOf, oneOf, type Rules, text } from '../core/options.js';
import { show, showList } from '../core/text.js';
import { DAY, HOUR, monthNumber, timeOfDay } from '../series/civil.js';
import { toStamp } from '../series/time.js';
import { holidayLibrary } from './holiday-library.js';

const TYPES = ['public', 'bank', 'school', 'optional', 'observance'] as const;

/** Which days are holidays: those of a country, your own, or both. */
export interface HolidaySource {
  /** An ISO 3166-1 code such as `US`. */
  readonly country?: string;
  /** A code such as `DC` or `BY`. */
  readonly state?: string;
  /** A part of the state that has holidays of its own, such as `KATH` for Bavaria's Catholic districts. */
  readonly region?: string;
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
  region: text,
  types: listOf(oneOf(...TYPES), 1),
  observed: boolean,
  dates: listOf(text),
};

interface Holiday {
  readonly name: string;
  readonly substitute: boolean;
}

/** Answers for one day at a time, loading each year once. A day is a count of days since 1970. */
export class HolidayCalendar {
  /** The ISO code, however the country was given. */
  readonly country: string | undefined;
  readonly #source: HolidaySource;
  readonly #library: Holidays | undefined;
  readonly #days = new Map<number, Holiday>();
  /** The time of day from which an afternoon or evening is off. */
  readonly #evenings = new Map<number, number>();
  readonly #years = new Set<number>();

  constructor(source: HolidaySource) {
    if (source.country === undefined && ((source.state ?? source.region) !== undefined || !source.dates)) {
      throw new LagcastError(
        'INVALID_OPTION',
        'Holidays need a country. Set country to a code such as "US".',
      );
    }
    this.#source = source;
    const opened = source.country === undefined ? undefined : openLibrary(source.country, source);
    this.#library = opened?.library;
    this.country = opened?.code;
    for (const date of source.dates ?? [])
      this.#days.set(Math.floor(toStamp(date).wall / DAY), { name: 'Own date', substitute: false });
  }

  /** Whether more than half of the day is a holiday. */
  has(day: number): boolean {
    return this.#lookUp(day) !== undefined;
  }

  /** The English name of the day's holiday, where it has one. All of the user's own dates share the name `Own date`. */
  nameOn(day: number): string | undefined {
    return this.#lookUp(day)?.name;
  }

  isSubstitute(day: number): boolean {
    return this.#lookUp(day)?.substitute === true;
  }

  /** Whether a wall time is in a holiday, which may be one that starts in the afternoon. */
  covers(wall: number): boolean {
    const day = Math.floor(wall / DAY);
    return this.has(day) || timeOfDay(wall) >= (this.#evenings.get(day) ?? DAY);
  }

  #lookUp(day: number): Holiday | undefined {
    const year = Math.floor(monthNumber(day * DAY) / 12);
    // A holiday of several days, or a substitute, can cross New Year.
    for (let near = year - 1; near <= year + 1; near++) if (!this.#years.has(near)) this.#load(near);
    return this.#days.get(day);
  }

  #load(year: number): void {
    const { types = ['public'], observed = true } = this.#source;
    this.#years.add(year);
    for (const holiday of this.#library?.getHolidays(year, 'en') ?? []) {
      const { date, start, end, type, name, substitute = false } = holiday;
      if (!types.includes(type) || (substitute && !observed)) continue;
      // `date` is local. One such as "2024-04-10 00:00:00 -0600" begins six hours earlier, on the evening before.
      const { wall, offset = 0 } = toStamp(date.replace(/ (?=[+-])/, ''));
      const until = wall + offset + (end.getTime() - start.getTime());
      for (let day = Math.floor(wall / DAY); day * DAY < until; day++) {
        const covered = Math.min(until, (day + 1) * DAY) - Math.max(wall, day * DAY);
        if (covered > 12 * HOUR) {
          const known = this.#days.get(day);
          if (!known || (known.substitute && !substitute)) this.#days.set(day, { name, substitute });
        } else if (wall > day * DAY) this.#evenings.set(day, timeOfDay(wall));
      }
    }
  }
}

function openLibrary(country: string, source: HolidaySource): { library: Holidays; code: string } {
  const Library = holidayLibrary('commonjs');
  const places = new Library();
  const code = pick('country', country, places.getCountries('en'));
  const state =
    source.state === undefined ? undefined : pick('state', source.state, places.getStates(code, 'en'), code);
  if (source.region !== undefined && state === undefined)
    throw new LagcastError('INVALID_OPTION', 'A region is part of a state. Set state too.');
  const region =
    source.region === undefined || state === undefined
      ? undefined
      : pick('region', source.region, places.getRegions(code, state, 'en'), state);
  const place = { country: code, state, region };
  try {
    const library = new Library(place);
    library.getHolidays(2000);
    return { library, code };
  } catch (cause) {
    // Its CommonJS build fails for countries that use the Chinese calendar. Its ES module is slower to load, but works.
    if (!process.features.require_module) {
      throw new LagcastError(
        'UNSUPPORTED',
        `The holidays of ${code} need Node 22.12 or later, or a Node 20 from 20.19 on. This is ${process.version}. Upgrade it.`,
        { cause },
      );
    }
    return { library: new (holidayLibrary('module'))(place), code };
  }
}

/** The code for a code or a name, in any letter case. */
function pick(what: string, given: string, known: Record<string, string> = {}, within?: string): string {
  const match = Object.entries(known).find((entry) =>
    entry.some((name) => name?.toLowerCase() === given.toLowerCase()),
  );
  if (match) return match[0];
  const codes = Object.keys(known);
  const remedy = codes.length > 0 ? `Choose from ${showList(codes, Infinity)}.` : `Leave ${what} out.`;
  throw new LagcastError(
    'INVALID_OPTION',
    `${show(given)} is not a known ${what}${within ? ` of ${within}` : ''}. ${remedy}`,
  );
}
