import type { Cell } from './table.js';

const PLAIN = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$/;
const DECORATION = /^[\p{Sc}]\s*|\s*[\p{Sc}%]$/gu;
const FULL_WIDTH = /[\uFF01-\uFF5E]/g;
/** Groups of three, or the Indian twos before a last three. */
const GROUPED = {
  '.': /^(?:[1-9]\d{0,2}(?:([,'’\s])\d{3})(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}|\d*)(?:\.\d*)?(?:[eE][+-]?\d+)?$/,
  ',': /^(?:[1-9]\d{0,2}(?:([.'’\s])\d{3})(?:\1\d{3})*|\d*)(?:,\d*)?(?:[eE][+-]?\d+)?$/,
};

/**
 * The number that `text` is under a decimal mark, or NaN. It may have thousands separators, a currency or percent
 * sign (which is dropped), and a minus before, after or as brackets.
 */
export function parseNumber(text: string, mark: '.' | ','): number {
  const short = parseShort(text, mark.charCodeAt(0));
  if (!Number.isNaN(short)) return short;
  if (mark === '.' && PLAIN.test(text)) return Number(text);
  if (text.length > 60) return NaN;
  const bare = text.replace(FULL_WIDTH, (character) => character.normalize('NFKC')).replace(DECORATION, '');
  const negative = /^[-\u2212\u2013]\s*(.*)$|^\((.*)\)$|^(.*)-$/.exec(bare);
  const digits = (negative ? (negative[1] ?? negative[2] ?? negative[3]) : bare.replace(/^\+/, '')).replace(
    DECORATION,
    '',
  );
  if (/^inf(inity)?$|^∞$/i.test(digits)) return negative ? -Infinity : Infinity;
  if (!/^[.,]?\d/.test(digits) || !GROUPED[mark].test(digits)) return NaN;
  const size = Number(digits.replace(mark === '.' ? /[,'’\s]/g : /[.'’\s]/g, '').replace(',', '.'));
  return negative ? -size : size;
}

export function looksLikeNumber(cell: Cell): boolean {
  return (
    typeof cell !== 'string' || !Number.isNaN(parseNumber(cell, '.')) || !Number.isNaN(parseNumber(cell, ','))
  );
}

/** The common case, quickly. Up to 15 digits and their power of ten are exact doubles, so one division rounds right. */
function parseShort(text: string, mark: number): number {
  const from = Number(text.charCodeAt(0) === 45);
  if (text.length === from || text.length > 15) return NaN;
  let digits = 0;
  let divisor = 0;
  for (let i = from; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 48 && code <= 57) {
      digits = 10 * digits + (code - 48);
      divisor *= 10;
    } else if (code === mark && divisor === 0 && i > from) divisor = 1;
    else return NaN;
  }
  return (from ? -digits : digits) / (divisor || 1);
}
