import { LagcastError } from '../core/errors.js';
import { show } from '../core/text.js';
import { DAY, HOUR, MINUTE, SECOND } from './civil.js';

/** The offsets of a zone are found for one span of this length at a time, on first use. */
const SPAN = 128 * DAY;

interface Transition {
  readonly from: number;
  readonly offset: number;
}

const zones = new Map<string, Zone>();

/** Converts between instants and wall times. Nothing here reads the time zone of the process. */
export class Zone {
  readonly name: string;
  /** A fixed offset, or the formatter that knows this zone's rules. */
  readonly #source: number | Intl.DateTimeFormat;
  readonly #spans = new Map<number, Transition[]>();

  private constructor(name: string) {
    this.name = name;
    this.#source = name === 'UTC' ? 0 : (parseOffset(name) ?? offsetFormatter(name));
  }

  /** The zone with an IANA name or a fixed offset such as `+05:30`. */
  static of(name: string): Zone {
    const zone = zones.get(name) ?? new Zone(name);
    zones.set(name, zone);
    return zone;
  }

  /** Milliseconds that the local clock is ahead of UTC at `instant`. */
  offsetAt(instant: number): number {
    if (typeof this.#source === 'number') return this.#source;
    const span = Math.floor(instant / SPAN);
    let transitions = this.#spans.get(span);
    if (!transitions) {
      transitions = findTransitions(this.#source, span * SPAN);
      this.#spans.set(span, transitions);
    }
    let i = transitions.length - 1;
    while (i > 0 && transitions[i].from > instant) i--;
    return transitions[i].offset;
  }

  toWall(instant: number): number {
    return instant + this.offsetAt(instant);
  }

  /**
   * The instant at which the clock shows `wall`. Of a repeated time it is the first occurrence, or the second with
   * `later`. A skipped time moves forward by the length of the gap.
   */
  toInstant(wall: number, later = false): number {
    const before = wall - this.offsetAt(wall - DAY);
    const after = wall - this.offsetAt(wall + DAY);
    if (before === after || this.toWall(after) !== wall) return before;
    return later || this.toWall(before) !== wall ? after : before;
  }
}

/** Milliseconds for `Z`, `+05`, `+0530` or `+05:30`, and undefined for other text. */
export function parseOffset(text: string): number | undefined {
  if (text === 'Z' || text === 'z') return 0;
  const match = /^([+-])([01]\d|2[0-3])(?::?([0-5]\d)(?::([0-5]\d))?)?$/.exec(text);
  if (!match) return undefined;
  const size = Number(match[2]) * HOUR + Number(match[3] ?? 0) * MINUTE + Number(match[4] ?? 0) * SECOND;
  return match[1] === '-' ? 0 - size : size;
}

export function formatOffset(offset: number): string {
  const clock = new Date(Math.abs(offset)).toISOString().slice(11, offset % MINUTE === 0 ? 16 : 19);
  return (offset < 0 ? '-' : '+') + clock;
}

function offsetFormatter(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch (cause) {
    throw new LagcastError(
      'INVALID_OPTION',
      `timeZone ${show(timeZone)} is unknown. Use an IANA name such as "Europe/Berlin" or an offset such as "+05:30".`,
      { cause },
    );
  }
}

/** Samples the span day by day, and bisects each day on which the offset changed. */
function findTransitions(formatter: Intl.DateTimeFormat, start: number): Transition[] {
  const offsetAt = (instant: number): number =>
    parseOffset(formatter.format(instant).split('GMT')[1].replace('\u2212', '-')) ?? 0;
  let current = offsetAt(start);
  const transitions = [{ from: start, offset: current }];
  for (let day = start + DAY; day <= start + SPAN; day += DAY) {
    const offset = offsetAt(day);
    if (offset === current) continue;
    let [unchanged, changed] = [day - DAY, day];
    while (changed - unchanged > 1) {
      const middle = Math.floor((unchanged + changed) / 2);
      if (offsetAt(middle) === current) unchanged = middle;
      else changed = middle;
    }
    transitions.push({ from: changed, offset });
    current = offset;
  }
  return transitions;
}
