// Numbers with letters, such as `MX$1,906.49` and `3.80M`. One such cell may as well be a label, so its column decides.
import { looksLikeNumber, parseNumber } from './number-text.js';
import type { Cell } from './table.js';

export interface Amount {
  /** The number with its sign, as `parseNumber` takes it. */
  readonly digits: string;
  /** The power of ten that a letter such as K stands for, or 0. */
  readonly power: number;
  readonly currency: string | undefined;
}

const POWERS: [RegExp, number][] = [
  [/^(?:[Kk]|Tsd\.?|thousand|千)$/, 3],
  [/^[万萬만]$/, 4],
  [/^(?:M|MM|[Mm]n|Mio\.?|[Mm]illion)$/, 6],
  [/^[亿億억]$/, 8],
  [/^(?:B|[Bb]n|Mrd\.?|[Bb]illion)$/, 9],
  [/^[Tt](?:n|rillion)$/, 12],
];
/** Without a currency, these are metres, bits and tonnes. */
const POWERS_OF_MONEY: Partial<Record<string, number>> = { m: 6, b: 9, T: 12 };

const CURRENCY =
  /^(?:[A-Z]{0,3}\p{Sc}(?:\s?[A-Z]{2,3})?|[Kk]r\.?|zł|Kč|Ft|lei|лв\.?|руб\.?|грн\.?|Rs\.?|Rp\.?|RM|TL|S?Fr\.|S\/\.?|KSh|[Ee]uros?|RMB|[円元원])$/u;
/** Codes that are no English word. The others, and the rand's R, count only beside cents: `TOP 10` is a label. */
const PLAIN_CODE =
  /^(?:USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|INR|BRL|MXN|ZAR|SGD|HKD|KRW|IDR|MYR|THB|VND|AED|SAR|ILS|NGN|KES|CLP|ARS|TWD|PKR|UAH)$/;
const PARTS =
  /^([-+\u2212(]?)\s*([^\d\s()+\u2212-]*)\s*([-\u2212(]?\d(?:[\d.,'’\s]*\d)?)(\s*)([^\d()]*?)(\)?)$/;

let codes: ReadonlySet<string> | undefined;

/** The parts of a number that has a currency, a multiplier or both. */
export function splitAmount(text: string): Amount | undefined {
  const [, sign, before, number, gap, after, closing] =
    (text.length <= 60 && PARTS.exec(text.replace(/(?<=\d)[.,][-–]{1,2}(?=\s|$)/, ''))) || [];
  if (number === undefined) return undefined;
  const isCurrency = (word: string): boolean => {
    if (CURRENCY.test(word) || PLAIN_CODE.test(word)) return true;
    if (!/[.,]\d\d$/.test(number)) return false;
    codes ??= new Set(['R', ...Intl.supportedValuesOf('currency')]);
    return codes.has(word);
  };
  const [, letters, last = ''] = isCurrency(after)
    ? ['', '', after]
    : (/^([^\s\p{Sc}円元원]*)\s*(.+)?$/u.exec(after) as string[]);
  const currency = before || last || undefined;
  if ([before, last].some((word) => word !== '' && !isCurrency(word))) return undefined;
  // 293 K is a temperature.
  if (letters === 'K' && gap !== '' && !currency) return undefined;
  const power =
    letters === ''
      ? 0
      : (POWERS.find(([pattern]) => pattern.test(letters))?.[1] ??
        (currency && letters.length === 1 ? POWERS_OF_MONEY[letters] : undefined));
  const digits = sign + number + closing;
  return power === undefined || (!currency && power === 0) || !looksLikeNumber(digits)
    ? undefined
    : { digits, power, currency };
}

export function valueOfAmount({ digits, power }: Amount, mark: '.' | ','): number {
  const value = parseNumber(digits, mark);
  // Not a product: 1.1 × 1e6 is 1100000.0000000002.
  return power === 0 ? value : Number((value * 10 ** power).toPrecision(15));
}

export function looksLikeAmount(cell: Cell): boolean {
  return looksLikeNumber(cell) || splitAmount(String(cell)) !== undefined;
}

/** Labels such as the terms 1M, 3M and 6M are few, whole and repeated. Up to so many different ones are believed. */
const MOST_LABELS = 40;

/** Whether the known cells of a column, most of which are no plain numbers, are amounts. */
export function areAmounts(cells: readonly Cell[]): boolean {
  const different = new Set(cells);
  const amounts = new Set([...different].filter(looksLikeAmount));
  if (cells.filter((cell) => amounts.has(cell)).length < 0.9 * cells.length) return false;
  return (
    different.size > Math.min(MOST_LABELS, cells.length / 2) ||
    [...different].some((cell) => /\d[.,]\d/.test(String(cell)) || splitAmount(String(cell))?.currency)
  );
}

/**
 * Of labels that are quantities in a form that is not read, such as `12 kg` or `<0.5`, one that shows it. A scale of up
 * to five grades is not taken for such, and nor are names that end in a number.
 */
export function unreadQuantity(cells: readonly Cell[]): string | undefined {
  const different = [...new Set(cells.map(String))];
  const quantities = different.filter((text) =>
    /^(?:[^\p{L}\d]{0,3}\d[\d.,'’\s]*\D{0,12}|\D{1,6}\d[\d,.'’\s]*[.,]\d{2,3}\D{0,12})$/u.test(text),
  );
  const areMany = quantities.length > 5 || quantities.filter((text) => /\d[.,]\d/.test(text)).length > 2;
  if (!areMany || quantities.length < 0.8 * different.length) return undefined;
  return different.find((text) => !looksLikeNumber(text));
}
