import { check, checkOptions, isRecord, number, record } from '../../core/options.js';

export interface Difference {
  /** Such as `objective`, `values.x` or `pointPlan.expectedCost`. */
  readonly figure: string;
  /** Absent where a run lacks the figure. */
  readonly before?: number | string;
  readonly after?: number | string;
  /** `after` less `before`. */
  readonly change?: number;
}

/** These tell how the search went, and not what it found. */
const INCIDENTAL = ['seconds', 'bound', 'gap'];

/**
 * The figures that differ between two results of `solve` or of a planner, or between any two objects of numbers. Numbers
 * are the same if they differ by at most `tolerance` (default 1e-6) times the larger of 1 and their size.
 */
export function compareRuns(
  before: object,
  after: object,
  options: { readonly tolerance?: number } = {},
): Difference[] {
  for (const run of [before, after]) check('A run to compare', run, record);
  const { tolerance = 1e-6 } = checkOptions('compareRuns', options, { tolerance: number({ min: 0 }) });
  const [first, second] = [before, after].map((run) => new Map(figuresOf(run, '')));
  return [...new Set([...first.keys(), ...second.keys()])].flatMap((figure): Difference[] => {
    const [a, b] = [first.get(figure), second.get(figure)];
    if (a === b) return [];
    if (typeof a !== 'number' || typeof b !== 'number')
      return [{ figure, ...(a !== undefined && { before: a }), ...(b !== undefined && { after: b }) }];
    const isSame = Math.abs(b - a) <= tolerance * Math.max(1, Math.abs(a), Math.abs(b));
    return isSame ? [] : [{ figure, before: a, after: b, change: b - a }];
  });
}

function figuresOf(object: object, prefix: string): [string, number | string][] {
  return Object.entries(object).flatMap(([key, value]): [string, number | string][] => {
    if (prefix === '' && INCIDENTAL.includes(key)) return [];
    if (isRecord(value)) return figuresOf(value, `${prefix}${key}.`);
    return typeof value === 'number' || typeof value === 'string' ? [[prefix + key, value]] : [];
  });
}
