// Whether hard linear constraints can hold together, by the HiGHS solver, and which are to blame if they cannot.
import { LagcastError } from '../../core/errors.js';
import { show, showList } from '../../core/text.js';
import type { RunOutcome } from '../mip/highs.js';
import type { Row } from '../mip/program.js';
import type { Region } from './region.js';

/** One thing that a point must satisfy: a row, or that the variable at a position is whole. */
interface Requirement {
  readonly label: string;
  readonly row?: Row;
  readonly whole?: number;
}

/** Values that satisfy a region. Without any, it throws a set of requirements that conflict, with none to spare. */
export async function feasiblePoint(region: Region): Promise<Record<string, number>> {
  const { variables } = region;
  if (variables.length === 0) return {};
  const [{ loadHighs, runHighs }, { programOf }, { minimalConflict }] = await Promise.all([
    import('../mip/highs.js'),
    import('../mip/program.js'),
    import('../mip/conflict.js'),
  ]);
  const highs = await loadHighs();
  const solve = (some: readonly Requirement[]): RunOutcome => {
    const columns = variables.map((_, j) => ({ whole: some.some(({ whole }) => whole === j) }));
    return runHighs(
      highs,
      programOf(
        columns,
        some.flatMap(({ row }) => row ?? []),
      ),
      { maxSeconds: 10 },
    );
  };

  const requirements = requirementsOf(region);
  const { status, values } = solve(requirements);
  if (values) {
    const inside = variables.map(({ name, low, high }, j) => [
      name,
      Math.min(Math.max(values[j], low), high),
    ]);
    // The solver's tolerance is wider than ours.
    const point = region.repair(Object.fromEntries(inside));
    if (point) return point;
  }
  if (status !== 'infeasible') throw noPointFound(region);
  // Wholeness is the last to be blamed, so that most of the tests are of plain linear programs.
  const { members } = await minimalConflict(requirements.toReversed(), async (some) => {
    const { status } = solve(some);
    return status === 'unknown' ? undefined : status !== 'infeasible';
  });
  const labels = requirements.filter((one) => members.includes(one)).map(({ label }) => label);
  throw new LagcastError(
    'INFEASIBLE',
    `These cannot all hold. Relax or remove one, or make a constraint soft:\n  ${labels.join('\n  ')}`,
  );
}

export function noPointFound({ constraints }: Region): LagcastError {
  return new LagcastError(
    'INFEASIBLE',
    `No point was found that satisfies ${showList(constraints.map(({ name }) => name))} within the bounds. Relax one, or make it soft.`,
  );
}

function requirementsOf({ variables, constraints }: Region): Requirement[] {
  return [
    ...variables.flatMap(({ name, whole }, j) =>
      whole ? [{ label: `${show(name)} is a whole number`, whole: j }] : [],
    ),
    ...constraints.map(({ name, coefficients, operator, rhs }) => {
      const positions = Object.keys(coefficients).map((key) =>
        variables.findIndex((one) => one.name === key),
      );
      const row = {
        variables: positions,
        coefficients: Object.values(coefficients),
        min: operator === '<=' ? undefined : rhs,
        max: operator === '>=' ? undefined : rhs,
      };
      return { label: `constraint ${show(name)}`, row };
    }),
    ...variables.flatMap(({ name, low, high }, j) => [
      { label: `bound ${show(name)} >= ${low}`, row: { variables: [j], coefficients: [1], min: low } },
      { label: `bound ${show(name)} <= ${high}`, row: { variables: [j], coefficients: [1], max: high } },
    ]),
  ];
}
