import { number, oneOf, type Rules, record, required } from '../../core/options.js';
import { suggest } from '../../core/text.js';
import { type Entry, type Faults, nameRule } from './faults.js';

export interface Constraint {
  readonly name: string;
  readonly operator: '<=' | '>=' | '==';
  /** Default `hard`. */
  readonly severity?: 'hard' | 'soft';
  /** For a soft constraint: what each unit of violation costs, in the units of the objective. */
  readonly penaltyWeight?: number;
}

/** The sum of each coefficient times its variable, compared with `rhs`. */
export interface LinearConstraint extends Constraint {
  readonly coefficients: Readonly<Record<string, number>>;
  readonly rhs: number;
}

/** A number that linear constraints may name. */
export interface Bounded {
  readonly name: string;
  readonly low: number;
  readonly high: number;
  readonly whole: boolean;
}

export const constraintRules: Rules<Constraint> = {
  name: required(nameRule),
  operator: required(oneOf('<=', '>=', '==')),
  severity: oneOf('hard', 'soft'),
  penaltyWeight: number({ above: 0 }),
};

export function isHard({ severity }: Pick<Constraint, 'severity'>): boolean {
  return severity !== 'soft';
}

/** How far `value` is from breaking the limit. Negative once it has. */
export function slackOf(operator: Constraint['operator'], value: number, limit: number): number {
  if (operator === '==') return 0 - Math.abs(value - limit);
  return operator === '<=' ? limit - value : value - limit;
}

export function penaltyOf({ penaltyWeight = 0 }: Constraint, slack: number): number {
  return penaltyWeight * Math.max(0, -slack);
}

export function checkSeverity(faults: Faults, entry: Entry<Constraint>): void {
  if (entry.has('severity') && !entry.valid.severity) return;
  faults.onlyFor(entry, 'penaltyWeight', !isHard(entry.valid), 'a soft constraint');
}

/** `usable` are the variables that may have a coefficient, and `kind` says what those are. */
export function checkLinear(
  faults: Faults,
  constraints: readonly LinearConstraint[] | undefined,
  usable: readonly string[],
  kind: string,
): Entry<LinearConstraint>[] {
  const rules = { ...constraintRules, coefficients: required(record), rhs: required(number()) };
  const entries = faults.entries('linearConstraints', constraints, rules);
  for (const entry of entries) {
    checkSeverity(faults, entry);
    const { coefficients } = entry.valid;
    if (!coefficients) continue;
    const path = `${entry.path}.coefficients`;
    if (Object.values(coefficients).every((factor) => factor === 0))
      faults.add(path, 'names no variable. Give a coefficient other than 0.');
    for (const [name, factor] of Object.entries(coefficients)) {
      if (usable.includes(name)) faults.check(`${path}.${name}`, factor, number());
      else faults.add(`${path}.${name}`, `is not ${kind}. ${suggest(name, usable)}`);
    }
  }
  return entries;
}
