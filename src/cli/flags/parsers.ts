// From the text of a flag to its value.
import { InvalidArgumentError } from 'commander';
import { LIMITS } from '../../core/limits.js';
import { isRecord } from '../../core/options.js';
import { type Duration, durationRule } from '../../series/duration.js';

const repeaters = new WeakSet<object>();

export function repeated<T>(parse: (text: string) => T): (text: string, earlier: T[] | undefined) => T[] {
  const collect = (text: string, earlier: T[] | undefined): T[] => [
    ...(Array.isArray(earlier) ? earlier : []),
    parse(text),
  ];
  repeaters.add(collect);
  return collect;
}

export function isRepeated(parse: object): boolean {
  return repeaters.has(parse);
}

export function count(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(
      `Give a whole number ${max < Number.MAX_SAFE_INTEGER ? `from ${min} to ${max}` : `of at least ${min}`}.`,
    );
  };
}

export function decimal(text: string): number {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim())) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

/** `24` is the lags 1 to 24. `24,` and `[24]` are that one lag. */
export function lagList(text: string): number | number[] {
  return /[,[]/.test(text) ? itemsOf(text).map(count(1, LIMITS.lag)) : count(1, LIMITS.columns)(text);
}

/** A number of rows, or else a date. */
export function countOrDate(text: string): number | string {
  if (/^0?\.\d+$/.test(text)) throw new InvalidArgumentError('Give a number of rows or a date, not a share.');
  return /^\d+$/.test(text) ? Number(text) : text;
}

/** A length of time. A bare number is refused, since nothing says what it counts. */
export function duration(text: string): Duration {
  if (durationRule.accepts(text)) return text;
  throw new InvalidArgumentError('Give a number and a unit, such as 12h, 7D or 2W.');
}

export function durationOrCount(text: string): Duration {
  return /^\d+$/.test(text) ? Number(text) : duration(text);
}

export function jsonObject(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    if (isRecord(value)) return value;
  } catch {
    // The same remedy serves both faults.
  }
  throw new InvalidArgumentError('Give a JSON object.');
}

/** `1,1,-1`, or by name `north=1,south=-1`, or either as JSON. */
export function weightList(text: string): number[] | Record<string, number> {
  if (text.startsWith('{'))
    return Object.fromEntries(
      Object.entries(jsonObject(text)).map(([name, weight]) => [name, decimal(JSON.stringify(weight))]),
    );
  if (!text.includes('=')) return itemsOf(text).map(decimal);
  const pairs = text.split(',').map((item) => /^(.+)=([^=]+)$/.exec(item.trim()) ?? ['', '', '']);
  const weights = Object.fromEntries(pairs.map(([, name, weight]) => [name, decimal(weight)]));
  if (Object.keys(weights).length === pairs.length) return weights;
  throw new InvalidArgumentError('Name each target once.');
}

function itemsOf(text: string): string[] {
  const list = /^\[(.*)\]$/.exec(text)?.[1] ?? text;
  return list
    .replace(/,$/, '')
    .split(',')
    .map((item) => item.trim().replace(/^"(.*)"$/, '$1'));
}

/** The dates of a repeated flag, each value of which may list several. */
export function splitDates(lists: readonly string[] | undefined): string[] | undefined {
  return lists?.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean);
}
