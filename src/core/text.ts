import { inspect } from './platform.js';

/** A value as a message shows it: short, quoted, with control characters escaped. */
export function show(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > 80 ? `${value.slice(0, 77)}...` : value);
  return inspect(value, { depth: 0, maxArrayLength: 6, breakLength: Infinity }).slice(0, 80);
}

/** The first few of `values`, for a message. */
export function showList(values: readonly unknown[], most = 12): string {
  const more = values.length > most ? ` and ${values.length - most} more` : '';
  return values.slice(0, most).map(show).join(', ') + more;
}

/** "Did you mean ...?" when one of `known` is close to `name`, or else the list of them. */
export function suggest(name: string, known: readonly string[]): string {
  const fold = (text: string): string =>
    text
      .slice(0, 80)
      .toLowerCase()
      .replace(/[\s_-]/g, '');
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(name.length / 3) + 1);
  for (const candidate of known) {
    const distance = editDistance(fold(name), fold(candidate));
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  if (nearest !== undefined) return `Did you mean ${show(nearest)}?`;
  return known.length > 0 ? `Choose from ${showList(known, 30)}.` : 'It takes none.';
}

/** The one of `known` that is `name`, or failing that the only one that differs just in case or outer spaces. */
export function findName(name: string, known: readonly string[]): string | undefined {
  if (known.includes(name)) return name;
  const fold = (text: string): string => String(text).trim().normalize().toLowerCase();
  const matches = known.filter((candidate) => fold(candidate) === fold(name));
  return matches.length === 1 ? matches[0] : undefined;
}

export function firstRepeat(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name) => seen.size === seen.add(name).size);
}

/** Sorts names the same way in every locale, with s2 before s10. */
export function sortNames(names: Iterable<string>): string[] {
  const keyed = Array.from(names, (name) => ({
    name,
    key: name.replace(/\d+/g, (n) => n.padStart(24, '0')),
  }));
  const order = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return keyed.sort((a, b) => order(a.key, b.key) || order(a.name, b.name)).map(({ name }) => name);
}

/** Insertions, deletions, substitutions and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const cost = Array.from({ length: a.length + 1 }, (_, i) =>
    Array.from({ length: b.length + 1 }, (_, j) => i + j),
  );
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      cost[i][j] = Math.min(
        cost[i - 1][j] + 1,
        cost[i][j - 1] + 1,
        cost[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
        swapped ? cost[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return cost[a.length][b.length];
}

/** A number to so many significant digits, without trailing zeros. */
export function showNumber(value: number, digits: number): string {
  return String(Number(value.toPrecision(digits)));
}
