import { type Rule, rule } from '../../core/options.js';

const FACTOR = /([*/]?)\s*([^*/^\s][^*/^]*?)\s*(?:\^\s*(-?\d+)\s*)?(?=[*/]|$)/gy;

export const unitRule: Rule = rule(
  'a unit such as "kg", "EUR/kg" or "MW*h"',
  (value) =>
    typeof value === 'string' &&
    value.length <= 100 &&
    /^[^*/]/.test(value) &&
    value.replace(FACTOR, '') === '',
);

/** The product of units in one spelling, so that `EUR/kg` times `kg` is `EUR`. */
export function unitProduct(...units: string[]): string {
  const powers = new Map<string, number>();
  for (const [, operator, name, power = 1] of units.flatMap((unit) => [...unit.matchAll(FACTOR)]))
    if (name !== '1') powers.set(name, (powers.get(name) ?? 0) + (operator === '/' ? -1 : 1) * Number(power));
  const side = (sign: number): string[] =>
    [...powers]
      .filter(([, power]) => sign * power > 0)
      .map(([name, power]) => (sign * power === 1 ? name : `${name}^${sign * power}`))
      .sort();
  return [side(1).join('*') || '1', ...side(-1)].join('/');
}
