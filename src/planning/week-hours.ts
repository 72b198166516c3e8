// Working hours in words, such as `MON-FRI 06:00-14:00; SAT 08:00-12:00`.
import { LagcastError } from '../core/errors.js';
import { modulo } from '../core/numeric.js';
import { show } from '../core/text.js';
import { DAY, FIRST_MONDAY, MINUTE, WEEK } from '../series/civil.js';
import { parseFrequency } from '../series/frequency-text.js';

const MINUTES = WEEK / MINUTE;
const LONG_DAY = /\b(mon|tue|wed|thu|fri|sat|sun)(?:s|nes|rs|ur)?(?:day)?\b/gi;

export class WeekHours {
  /** The open minutes before each minute of the week. */
  readonly #before = new Int32Array(MINUTES + 1);

  /** Days alone are open all day. Hours that end before they start, such as `22:00-06:00`, run into the next day. */
  constructor(text: string) {
    const isOpen = new Uint8Array(MINUTES);
    const open = (days: string, span: string, shift = 0): void => {
      const points = parseFrequency(`min ${days} ${span}`)?.pattern?.points;
      if (!points)
        throw new LagcastError(
          'INVALID_OPTION',
          `${show(text)} names no days or hours. Write it like "MON-FRI", "SAT,SUN" or "MON-FRI 08:00-12:00,13:00-17:00; SAT 08:00-12:00".`,
        );
      for (const point of points) isOpen[((point + shift) % WEEK) / MINUTE] = 1;
    };
    for (const part of text
      .replace(/\s*[-\u2013]\s*/g, '-')
      .replace(LONG_DAY, '$1')
      .split(';')) {
      const [, days = '', spans] = /^(\D*)(.*)$/.exec(part.trim()) ?? [];
      for (const span of (spans || (days && '00:00-24:00')).split(',')) {
        const [from, to = '24:00'] = span.split('-').map((time) => time.trim().padStart(5, '0'));
        if (from < to) open(days, span);
        else {
          open(days, `${from}-24:00`);
          if (to !== '00:00') open(days, `00:00-${to}`, DAY);
        }
      }
    }
    for (let minute = 0; minute < MINUTES; minute++)
      this.#before[minute + 1] = this.#before[minute] + isOpen[minute];
  }

  /** Whether a period between two wall times is open: all of it, or if it is a day or more, any of it. */
  covers(from: number, to: number): boolean {
    const [first, last] = [
      Math.floor((from - FIRST_MONDAY) / MINUTE),
      Math.ceil((to - FIRST_MONDAY) / MINUTE),
    ];
    // When the clocks go back, a period can end at the wall time at which it began.
    const length = Math.max(last - first, 1);
    const open = this.#openBefore(first + length) - this.#openBefore(first);
    return to - from >= DAY ? open > 0 : open === length;
  }

  #openBefore(minute: number): number {
    return Math.floor(minute / MINUTES) * this.#before[MINUTES] + this.#before[modulo(minute, MINUTES)];
  }
}
