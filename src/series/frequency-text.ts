// Frequencies as text: pandas' spellings, and ours for the calendars that pandas has no word for.
import { LIMITS } from '../core/limits.js';
import { distinct, modulo, range } from '../core/numeric.js';
import { DAY, HOUR, MINUTE, SECOND, timeOfDay } from './civil.js';
import type { FrequencyUnit, Pattern } from './rulers.js';

export const WEEKDAYS = ['MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT', 'SUN'];
export const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];

export interface Spelled {
  readonly unit: FrequencyUnit;
  readonly count: number;
  readonly anchor?: string | undefined;
  readonly pattern?: Pattern | undefined;
}

/** Within a unit, longer spellings come first: a frequency is written with the first that divides it. */
const SPELLINGS = new Map<string, readonly [FrequencyUnit, number]>([
  ['h', ['millisecond', HOUR]],
  ['min', ['millisecond', MINUTE]],
  ['s', ['millisecond', SECOND]],
  ['ms', ['millisecond', 1]],
  ['W', ['day', 7]],
  ['D', ['day', 1]],
  ['B', ['businessDay', 1]],
  ['YS', ['monthStart', 12]],
  ['QS', ['monthStart', 3]],
  ['MS', ['monthStart', 1]],
  ['YE', ['monthEnd', 12]],
  ['QE', ['monthEnd', 3]],
  ['ME', ['monthEnd', 1]],
  ['BYS', ['monthBusinessStart', 12]],
  ['BQS', ['monthBusinessStart', 3]],
  ['BMS', ['monthBusinessStart', 1]],
  ['BYE', ['monthBusinessEnd', 12]],
  ['BQE', ['monthBusinessEnd', 3]],
  ['BME', ['monthBusinessEnd', 1]],
]);

/** The spellings of pandas before 2.2. */
const ALIASES = new Map(
  Object.entries({
    ...{ H: 'h', T: 'min', S: 's', L: 'ms', d: 'D', M: 'ME', Q: 'QE', Y: 'YE', A: 'YE', AS: 'YS' },
    ...{ BM: 'BME', BQ: 'BQE', BY: 'BYE', BA: 'BYE', BAS: 'BYS' },
  }),
);

const PARSERS = [parseInteger, parsePandas, parseHalfMonths, parseFiscal, parseOpenDays, parseClock];

export function parseFrequency(text: string): Spelled | undefined {
  return PARSERS.reduce<Spelled | undefined>((found, parse) => found ?? parse(text), undefined);
}

export function formatFrequency({ unit, count, anchor, pattern }: Spelled): string {
  const points = pattern?.points ?? [];
  if (unit === 'clock')
    return `${formatFrequency({ unit: 'millisecond', count })} ${pattern ? formatHours(points, count) : 'local'}`;
  if (unit === 'fiscalPeriod') return points.length > 1 ? points.join('-') : `${points[0]}W with leap weeks`;
  if (unit === 'halfMonth') {
    const [name, day] = points[1] === 31 ? ['SME', points[0]] : ['SMS', points[0] === 1 ? points[1] : points];
    return day === 15 ? name : `${name}-${day}`;
  }
  if (pattern) return formatDays(points.map((point) => point / DAY));
  const spelling = [...SPELLINGS].find(([, [own, size]]) => own === unit && count % size === 0);
  if (!spelling) return String(count);
  const multiple = count / spelling[1][1];
  return `${multiple > 1 ? multiple : ''}${spelling[0]}${anchor ? `-${anchor}` : ''}`;
}

function parseInteger(text: string): Spelled | undefined {
  return /^[1-9]\d{0,14}$/.test(text) ? { unit: 'integer', count: Number(text) } : undefined;
}

function parsePandas(text: string): Spelled | undefined {
  const [, count, letters, anchor] = /^([1-9]\d{0,8})?([A-Za-z]+)(?:-([A-Z]{3}))?$/.exec(text) ?? [];
  const name = ALIASES.get(letters) ?? letters;
  const spelling = SPELLINGS.get(name);
  const anchors = name === 'W' ? WEEKDAYS : /^B?[QY]/.test(name) ? MONTHS : [];
  if (!spelling || (anchor && !anchors.includes(anchor))) return undefined;
  const [unit, size] = [spelling[0], spelling[1] * Number(count ?? 1)];
  const perYear = unit === 'millisecond' ? 366 * DAY : unit.startsWith('month') ? 12 : 366;
  return size <= LIMITS.stepYears * perYear ? { unit, count: size, anchor } : undefined;
}

/** `SMS` is the 1st and 15th, `SME` the 15th and last, `SMS-16` the 1st and 16th, and `SMS-5,20` those two days. */
function parseHalfMonths(text: string): Spelled | undefined {
  const match = /^SM(?:(S)|E?)(?:-(?:(\d\d?),)?(\d\d?))?$/.exec(text);
  if (!match || (match[2] && !match[1])) return undefined;
  const day = Number(match[3] ?? 15);
  const points = match[1] ? [Number(match[2] ?? 1), day] : [day, 31];
  const isValid = points[0] >= 1 && points[0] < Math.min(points[1], 28) && day <= 30;
  return isValid ? { unit: 'halfMonth', count: 1, pattern: { points } } : undefined;
}

function parseFiscal(text: string): Spelled | undefined {
  if (!['4-4-5', '4-5-4', '5-4-4'].includes(text)) return undefined;
  return { unit: 'fiscalPeriod', count: 1, pattern: { points: text.split('-').map(Number) } };
}

function parseOpenDays(text: string): Spelled | undefined {
  const days = parseDays(text);
  return days && { unit: 'businessDay', count: 1, pattern: { points: days.map((day) => day * DAY) } };
}

/** `6h local`, or opening hours such as `30min MON-FRI 09:00-12:00,13:00-18:00; SAT 09:00-13:00`. */
function parseClock(text: string): Spelled | undefined {
  const [, letters = '', hours = ''] = /^(\w+) +(.+)$/.exec(text) ?? [];
  const step = parsePandas(letters);
  if (step?.unit !== 'millisecond' || step.count >= DAY || step.count < MINUTE) return undefined;
  const { count } = step;
  if (hours === 'local') return count > HOUR ? { unit: 'clock', count } : step;
  const points: number[] = [];
  for (const part of hours.split(';')) {
    const [, names, spans = ''] = /^(\D*)(.*)$/.exec(part) ?? [];
    const days = parseDays(names.trim() || 'MON-SUN');
    for (const span of spans.split(',')) {
      const match = /^(\d\d?):([0-5]\d)-(\d\d?):([0-5]\d)$/.exec(span.trim());
      const [from, to] = [1, 3].map((at) => Number(match?.[at]) * HOUR + Number(match?.[at + 1]) * MINUTE);
      if (!days || !(from < to && to <= DAY)) return undefined;
      for (const day of days) for (let time = from; time < to; time += count) points.push(day * DAY + time);
    }
  }
  return { unit: 'clock', count, pattern: { points: distinct(Float64Array.from(points)) } };
}

/** `MON-SAT`, `SUN-THU` or `MON,WED,FRI`. */
function parseDays(text: string): number[] | undefined {
  const spans = text
    .split(',')
    .map((span) => span.split('-').map((name) => WEEKDAYS.indexOf(name.trim().toUpperCase())));
  if (spans.some((span) => span.length > 2 || span.includes(-1))) return undefined;
  return range(7).filter((day) =>
    spans.some(([from, to = from]) => modulo(day - from, 7) <= modulo(to - from, 7)),
  );
}

function formatDays(days: readonly number[]): string {
  return runsOf(days, 1)
    .map(([from, to]) => (from === to ? WEEKDAYS[from] : `${WEEKDAYS[from]}-${WEEKDAYS[to]}`))
    .join(',');
}

function formatHours(points: readonly number[], step: number): string {
  const clock = (time: number): string =>
    time >= DAY ? '24:00' : new Date(time).toISOString().slice(11, 16);
  const byDay = range(7).map((day) =>
    runsOf(points.filter((point) => Math.floor(point / DAY) === day).map(timeOfDay), step)
      .map(([from, to]) => `${clock(from)}-${clock(to + step)}`)
      .join(','),
  );
  return [...new Set(byDay.filter(Boolean))]
    .map((hours) => `${formatDays(range(7).filter((day) => byDay[day] === hours))} ${hours}`)
    .join('; ');
}

/** The first and last of each run of values that are `step` apart. */
function runsOf(values: readonly number[], step: number): [number, number][] {
  const ends = values.filter((value, i) => values[i + 1] !== value + step);
  return values.filter((value, i) => values[i - 1] !== value - step).map((start, i) => [start, ends[i]]);
}
