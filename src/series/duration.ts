import { either, integer, type Rule, rule } from '../core/options.js';
import { DAY, HOUR, MINUTE, SECOND } from './civil.js';

/** A length of time such as `90min`, `12h`, `7D` or `2W`. What a bare number counts is said where it is used. */
export type Duration = string | number;

const UNITS: Readonly<Record<string, number>> = { s: SECOND, min: MINUTE, h: HOUR, d: DAY, w: 7 * DAY };
const PATTERN = /^(\d+(?:\.\d+)?)\s*(s|min|h|d|w)$/i;

export const durationRule: Rule = either(
  rule('a duration such as "12h" or "7D"', (value) => typeof value === 'string' && PATTERN.test(value)),
  integer(0),
);

/** Milliseconds, or a number as it is. */
export function toMilliseconds(duration: Duration): number {
  if (typeof duration === 'number') return duration;
  const [, count, unit] = PATTERN.exec(duration) ?? [];
  return Number(count) * UNITS[unit.toLowerCase()];
}
