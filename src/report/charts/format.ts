// Numbers and times as a reader sees them, the same in every locale.
import type { Axis, Clock } from './blocks.js';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];
const WEEKDAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'];

/** So many significant digits, but never fewer than the whole part has. */
export function formatNumber(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return '–';
  const size = Math.abs(value);
  if (size === 0) return '0';
  const text =
    size >= 1e12 || size < 1e-4
      ? Number(size.toPrecision(digits)).toExponential()
      : (size >= 10 ** digits ? Math.round(size) : Number(size.toPrecision(digits)))
          .toString()
          .replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
  return value < 0 ? `−${text}` : text;
}

export function formatPercent(share: number): string {
  return `${formatNumber(Math.round(share * 1000) / 10)}%`;
}

/** Such as `1 fold` or `1,200 folds`. */
export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function offsetAt({ offsets }: Clock, instant: number): number {
  return (offsets.findLast(([from]) => from <= instant) ?? offsets[0])[1];
}

export function partsOf(wall: number): Record<'year' | 'month' | 'day' | 'weekday' | 'time', string> {
  const date = new Date(wall);
  return {
    year: String(date.getUTCFullYear()),
    month: MONTHS[date.getUTCMonth()],
    day: String(date.getUTCDate()),
    weekday: WEEKDAYS[date.getUTCDay()],
    time: date.toISOString().slice(-13, wall % 1000 ? -1 : wall % 60_000 ? -5 : -8),
  };
}

/** One value of an axis, in full. */
export function formatValue({ clock, names, unit }: Axis, value: number, digits = 5): string {
  if (names) return names[value] ?? '';
  if (!clock) return unit === 'percent' ? formatPercent(value) : formatNumber(value, digits);
  const { year, month, day, weekday, time } = partsOf(value + offsetAt(clock, value));
  return `${weekday} ${day} ${month} ${year}${clock.dateOnly ? '' : `, ${time}`}`;
}

export function shorten(text: string, length: number): string {
  const characters = [...text];
  return characters.length > length ? `${characters.slice(0, length - 1).join('')}…` : text;
}
