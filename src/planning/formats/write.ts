// LP and MPS files, with only linear rows, and with every digit of each number.
import { LagcastError } from '../../core/errors.js';
import type { Column } from '../../optimizer/mip/program.js';
import type { ModelData, Product, Row } from '../model/data.js';
import { combine, formText } from '../model/linear.js';
import { Linearized } from '../solve/linearize.js';
import { triangleOf } from '../solve/quadratic.js';
import { type Cost, NO_COST } from '../solve/solver.js';
import { toStages } from '../solve/stages.js';
import { HEADING } from './lp-read.js';

interface Flat {
  readonly columns: readonly (Column & { readonly name: string })[];
  readonly rows: readonly (Row & { readonly name: string })[];
  readonly objective: Cost & { readonly name: string; readonly isMaximized: boolean };
  /** One triangle of the Q in x'Qx / 2. */
  readonly curvature: readonly Product[];
  /** A name for another row. */
  rowName(name: string): string;
}

export function writeLp(data: ModelData): string {
  const { columns, rows, objective, curvature, rowName } = flatten(data);
  const nameOf = (j: number): string => columns[j].name;
  const sumText = (row: Row): string =>
    row.variables.length === 0 && columns.length > 0 ? `0 ${nameOf(0)}` : formText(row, nameOf);
  const products = curvature.map(([a, b, q]) => {
    const size = Math.abs(a === b ? q : 2 * q);
    return `${q < 0 ? '-' : '+'} ${size} ${nameOf(a)} ${a === b ? '^ 2' : `* ${nameOf(b)}`}`;
  });
  const limited = rows.flatMap((row) => {
    const { name, min, max } = row;
    const left = sumText(row);
    if (min === max) return `${name}: ${left} = ${min}`;
    if (max === undefined) return `${name}: ${left} >= ${min}`;
    // Few readers take a row with two limits.
    return [
      `${name}: ${left} <= ${max}`,
      ...(min === undefined ? [] : [`${rowName(`${name}.min`)}: ${left} >= ${min}`]),
    ];
  });
  const section = (heading: string, lines: readonly string[]): string =>
    `${heading}\n${lines.map((line) => ` ${line.replace(/(.{80,}?) (?=[+-] )/g, '$1\n  ')}\n`).join('')}`;
  const quadratic = products.length > 0 ? ` + [ ${products.join(' ')} ] / 2` : '';
  const whole = columns.filter((column) => column.whole).map(({ name }) => name);
  return [
    section(objective.isMaximized ? 'Maximize' : 'Minimize', [
      `${objective.name}: ${sumText(objective)}${quadratic}`,
    ]),
    section('Subject To', limited),
    section(
      'Bounds',
      columns.map(({ name, min, max }) => `${min ?? '-inf'} <= ${name} <= ${max ?? '+inf'}`),
    ),
    whole.length > 0 ? section('General', whole) : '',
    'End\n',
  ].join('');
}

export function writeMps(data: ModelData): string {
  const { columns, rows, objective, curvature } = flatten(data);
  const entries = columns.map((): string[] => []);
  for (const { name, variables, coefficients } of [objective, ...rows])
    for (const [k, j] of variables.entries()) entries[j].push(`${name} ${coefficients[k]}`);
  const section = (heading: string, lines: readonly string[]): string =>
    lines.length > 0 ? `${heading}\n${lines.map((line) => `    ${line}\n`).join('')}` : '';
  const typeOf = ({ min, max }: Row): string => (min === max ? 'E' : min === undefined ? 'L' : 'G');
  return [
    objective.isMaximized
      ? '* A maximum. CBC ignores OBJSENSE and GLPK refuses it, so give those an LP file.\n'
      : '',
    'NAME model\n',
    section('OBJSENSE', objective.isMaximized ? ['MAX'] : []),
    section('ROWS', [`N ${objective.name}`, ...rows.map((row) => `${typeOf(row)} ${row.name}`)]),
    section(
      'COLUMNS',
      columns.flatMap(({ name, whole }, j) => {
        const lines = (entries[j].length > 0 ? entries[j] : [`${objective.name} 0`]).map(
          (entry) => `${name} ${entry}`,
        );
        return whole ? ["MARKER 'MARKER' 'INTORG'", ...lines, "MARKER 'MARKER' 'INTEND'"] : lines;
      }),
    ),
    section(
      'RHS',
      rows.map(({ name, min, max }) => `RHS ${name} ${min ?? max}`),
    ) || 'RHS\n',
    section(
      'RANGES',
      rows.flatMap(({ name, min = Infinity, max = -Infinity }) =>
        min < max ? `RANGE ${name} ${max - min}` : [],
      ),
    ),
    section(
      'BOUNDS',
      columns.flatMap(({ name, min, max }) => [
        min === undefined ? `MI BOUND ${name}` : `LO BOUND ${name} ${min}`,
        max === undefined ? `PL BOUND ${name}` : `UP BOUND ${name} ${max}`,
      ]),
    ),
    section(
      'QUADOBJ',
      curvature.map(([a, b, q]) => `${columns[a].name} ${columns[b].name} ${q}`),
    ),
    'ENDATA\n',
  ].join('');
}

function flatten(data: ModelData): Flat {
  const { variables, constraints, stages } = toStages(data);
  if (stages.length > 1)
    throw new LagcastError(
      'UNSUPPORTED',
      'An LP or MPS file cannot hold objectives of different priority. Write a .json file.',
    );
  const [{ cost, sign }] = stages;
  const linearized = new Linearized({ variables, constraints, cost });
  const { columns, rows, sources } = linearized;
  // Solvers refuse a constant in an objective or differ on its sign, so it becomes the cost of a column that is fixed at 1.
  const one = cost.constant === 0 ? undefined : linearized.column({ min: 1, max: 1 });
  const terms = combine([{ ...cost, constant: 0 }, sign], [one ?? NO_COST, sign * cost.constant]);
  const [columnName, rowName] = [namer(), namer()];
  const triangle = cost.products?.length ? triangleOf(cost.products, columns.length) : [];
  return {
    columns: columns.map((column, j) => ({
      ...column,
      name: columnName(variables[j]?.name ?? (j === one?.variables[0] ? 'constant' : 'aux')),
    })),
    rows: rows
      .map((row, i) => ({ ...row, name: rowName(constraints[sources[i]].name) }))
      .filter(({ min, max }) => (min ?? max) !== undefined),
    objective: {
      ...terms,
      name: rowName(data.objectives.length === 1 ? data.objectives[0].name : 'objective'),
      isMaximized: sign < 0,
    },
    curvature: triangle.flatMap((column, a) => [...column].map(([b, q]): Product => [a, b, sign * q])),
    rowName,
  };
}

/** Gives each name a spelling that the formats allow and that no other has: `make[a b,1]` becomes `make(a_b,1)`. */
function namer(): (name: string) => string {
  const uses = new Map<string, number>();
  return (name) => {
    const plain = name
      .slice(0, 200)
      .replaceAll('[', '(')
      .replaceAll(']', ')')
      .replace(/[^\w(),.#]/g, '_');
    const isTaken =
      /^[\d.]|^(inf|nan)|^(free|subject|such|rhs|range|marker|name|objsense|objname|qsection)$/i.test(
        plain,
      ) || HEADING.test(plain);
    const stem = isTaken ? `_${plain}` : plain;
    const count = (uses.get(stem) ?? 0) + 1;
    uses.set(stem, count);
    return count === 1 ? stem : `${stem}~${count}`;
  };
}
