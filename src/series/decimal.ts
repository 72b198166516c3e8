/** A number of decimal.js, big.js, bignumber.js or Prisma, or MongoDB's Decimal128. */
export type DecimalLike =
  { toNumber(): number; toString(): string } | { readonly _bsontype: string; toString(): string };

/** The nearest double to a decimal object, and undefined for any other value. */
export function decimalValue(value: unknown): number | undefined {
  if (typeof value !== 'object' || value === null || !('toNumber' in value || '_bsontype' in value))
    return undefined;
  const text = String(value);
  return isNumberText(text) || /^(?:NaN|-?Infinity)$/.test(text) ? Number(text) : undefined;
}

/** Whether text is a number as a program writes it. One with leading zeros is a code. */
export function isNumberText(text: string): boolean {
  return /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(text);
}
