// Whether hard linear constraints can hold together, by the HiGHS solver, and which are to blame if they cannot.
import type { Highs } from 'highs';
import { LagcastError } from '../../core/errors.js';
import { requireInstalled } from '../../core/platform.js';
import { show, showList } from '../../core/text.js';
import type { Region } from './region.js';

/** One thing that a point must satisfy, and its line in a section of the CPLEX LP format. */
interface Requirement {
  readonly label: string;
  readonly section: 'row' | 'general';
  readonly line: string;
}

let solver: Promise<Highs> | undefined;

/** Values that satisfy a region. Without any, it throws a set of requirements that conflict, with none to spare. */
export async function feasiblePoint(region: Region): Promise<Record<string, number>> {
  const { variables } = region;
  if (variables.length === 0) return {};
  solver ??= requireInstalled<() => Promise<Highs>>('highs')();
  const highs = await solver;
  const solve = (requirements: readonly Requirement[]): ReturnType<Highs['solve']> =>
    highs.solve(modelOf(requirements, variables.length), { output_flag: false, time_limit: 10 });

  let conflict = requirementsOf(region);
  const solution = solve(conflict);
  if (solution.Status === 'Optimal') {
    const values = variables.map(({ name, low, high, whole }, j) => {
      const value = Math.min(Math.max(solution.Columns[`x${j}`].Primal, low), high);
      return [name, whole ? Math.round(value) + 0 : value];
    });
    // The solver's tolerance is wider than ours.
    const point = region.repair(Object.fromEntries(values));
    if (point) return point;
  }
  if (solution.Status !== 'Infeasible') throw noPointFound(region);
  // The deletion filter (Chinneck and Dravnieks, 1991): drop whatever the rest is infeasible without.
  for (const requirement of [...conflict]) {
    const rest = conflict.filter((other) => other !== requirement);
    if (solve(rest).Status === 'Infeasible') conflict = rest;
  }
  throw new LagcastError(
    'INFEASIBLE',
    `These cannot all hold. Relax or remove one, or make a constraint soft:\n  ${conflict.map(({ label }) => label).join('\n  ')}`,
  );
}

export function noPointFound({ constraints }: Region): LagcastError {
  return new LagcastError(
    'INFEASIBLE',
    `No point was found that satisfies ${showList(constraints.map(({ name }) => name))} within the bounds. Relax one, or make it soft.`,
  );
}

/** Wholeness comes first, so that it is the first to be dropped and the later models are plain linear ones. */
function requirementsOf({ variables, constraints }: Region): Requirement[] {
  const row = (label: string, line: string): Requirement => ({ label, section: 'row', line });
  return [
    ...variables.flatMap(({ name, whole }, j): Requirement[] =>
      whole ? [{ label: `${show(name)} is a whole number`, section: 'general', line: `x${j}` }] : [],
    ),
    ...constraints.map(({ name, coefficients, operator, rhs }) => {
      // Scaled, because the solver takes a very small coefficient for 0.
      const scale = Math.max(...Object.values(coefficients).map(Math.abs));
      const terms = Object.entries(coefficients).map(
        ([variable, factor]) =>
          `${factor < 0 ? '-' : '+'} ${Math.abs(factor) / scale} x${variables.findIndex((one) => one.name === variable)}`,
      );
      return row(
        `constraint ${show(name)}`,
        `${terms.join(' ')} ${operator.replace('==', '=')} ${rhs / scale}`,
      );
    }),
    ...variables.flatMap(({ name, low, high }, j) => [
      row(`bound ${show(name)} >= ${low}`, `x${j} >= ${low}`),
      row(`bound ${show(name)} <= ${high}`, `x${j} <= ${high}`),
    ]),
  ];
}

function modelOf(requirements: readonly Requirement[], width: number): string {
  const lines = (section: Requirement['section']): string[] =>
    requirements.filter((one) => one.section === section).map(({ line }) => line);
  return [
    'Minimize\nnothing: 0 x0\nSubject To',
    ...lines('row').map((line, i) => `r${i}: ${line}`),
    'Bounds',
    ...Array.from({ length: width }, (_, j) => `x${j} free`),
    'Generals',
    ...lines('general'),
    'End',
  ].join('\n');
}
