import { LagcastError } from '../../core/errors.js';
import { showList, showNumber } from '../../core/text.js';
import { COMFORTABLE, extent } from '../../optimizer/mip/scaling.js';
import { Translation } from '../cpsat/translation.js';
import type { LinearBody, ModelData } from '../model/data.js';
import { kindOf, needsCpSat, rangesOf, resultOf } from '../model/kinds.js';
import { type Range, rangeOf } from '../model/linear.js';
import { dataOf, type Model } from '../model/model.js';
import { Linearized } from '../solve/linearize.js';
import { toStages } from '../solve/stages.js';

/** From this size on, a binary that is off by the solver's tolerance lets a whole unit through. */
const LARGE_M = 1e6;
/** A big-M this many times what the bounds call for is loose. */
const LOOSE = 10;
/** The widest ratio of coefficients within one row that the solver's tolerances cope with. */
const WIDE = 1e8;

export interface Finding {
  readonly code:
    | 'LOOSE_BIG_M'
    | 'BAD_SCALING'
    | 'REDUNDANT'
    | 'UNBOUNDED'
    | 'UNUSED'
    | 'MIXED_UNITS'
    | 'UNSUPPORTED';
  /** Of the constraint, variable or objective. */
  readonly name: string;
  readonly message: string;
}

type NamedRow = LinearBody & { readonly name: string };

const brief = (value: number): string => showNumber(value, 4);

/** What is likely to be a mistake, or to slow or mislead the solver. It solves nothing. */
export function checkModel(model: Model | ModelData): Finding[] {
  const data = dataOf(model);
  const ranges = rangesOf(data);
  const rows = data.constraints.filter((one) => one.kind === 'linear');
  return [
    ...mixedUnits(data),
    ...asLinearized(data),
    ...rows.flatMap((row) => looseBigM(row, data, ranges)),
    ...rows.flatMap(badScaling),
    ...redundant(rows, ranges),
    ...unused(data),
  ];
}

function mixedUnits({ constraints, objectives }: ModelData): Finding[] {
  return [...constraints, ...objectives].flatMap(({ name, units }): Finding[] =>
    units
      ? [
          {
            code: 'MIXED_UNITS',
            name,
            message: `It adds ${showList(units)}. Give each factor its unit, as in times(3, 'EUR/kg').`,
          },
        ]
      : [],
  );
}

/** What shows only once the constraints are linear rows. */
function asLinearized(data: ModelData): Finding[] {
  try {
    const { variables, constraints, stages } = toStages(data);
    const [{ cost }] = stages;
    if (needsCpSat(constraints)) {
      // It has no big-M and nothing unbounded, so all there is to find is what CP-SAT refuses.
      new Translation({ variables, constraints, cost });
      return [];
    }
    const { bigM, rows } = new Linearized({ variables, constraints, cost });
    const large = [...bigM]
      .filter(([, size]) => size >= LARGE_M)
      .map(
        ([i, size]): Finding => ({
          code: 'LOOSE_BIG_M',
          name: constraints[i].name,
          message: `The bounds of its variables give a big-M of ${brief(size)}. Tighten them.`,
        }),
      );
    // The directions in which some row or product holds each variable back.
    const held = variables.map(({ min, max }) => ({ down: min !== undefined, up: max !== undefined }));
    for (const [a, b] of cost.products ?? []) held[a] = held[b] = { down: true, up: true };
    for (const { variables: columns, coefficients, min, max } of rows)
      for (const [k, j] of columns.entries()) {
        if (j < held.length && max !== undefined) held[j][coefficients[k] > 0 ? 'up' : 'down'] = true;
        if (j < held.length && min !== undefined) held[j][coefficients[k] > 0 ? 'down' : 'up'] = true;
      }
    const free = cost.variables.flatMap((j, k): Finding[] => {
      const direction = cost.coefficients[k] < 0 ? 'up' : 'down';
      const message = `The objective drives it ${direction}, and no bound or constraint stops it. Add one.`;
      return held[j][direction] ? [] : [{ code: 'UNBOUNDED', name: variables[j].name, message }];
    });
    return [...free, ...large];
  } catch (error) {
    if (!(error instanceof LagcastError)) throw error;
    return [{ code: 'UNSUPPORTED', name: 'model', message: error.message }];
  }
}

/** A row that one value of a binary switches off, with far more room than the rest of it can use. */
function looseBigM(row: NamedRow, { variables }: ModelData, ranges: readonly Range[]): Finding[] {
  if ((row.min === undefined) === (row.max === undefined)) return [];
  const [, largest] = extent(row.coefficients);
  const k = row.coefficients.findIndex((coefficient) => Math.abs(coefficient) === largest);
  if (k < 0 || row.variables.length < 2 || variables[row.variables[k]].type !== 'binary') return [];
  const [least, most] = rangeOf(row, ranges);
  const needed = row.max === undefined ? (row.min as number) - least : most - row.max;
  const finding = (message: string): Finding[] => [{ code: 'LOOSE_BIG_M', name: row.name, message }];
  const start = `${variables[row.variables[k]].name} has the factor ${brief(largest)}`;
  if (needed > 0 && largest > LOOSE * needed)
    return finding(`${start}, where the bounds need only ${brief(needed)}. Lower it, or use when.`);
  return largest >= LARGE_M && needed === Infinity
    ? finding(`${start}. Bound the other variables, and use when.`)
    : [];
}

function badScaling({ name, coefficients }: NamedRow): Finding[] {
  const [least, most] = extent(coefficients);
  if (least >= COMFORTABLE.least && most <= COMFORTABLE.most && most / least <= WIDE) return [];
  const message = `Its coefficients run from ${brief(least)} to ${brief(most)} in size. Choose units that bring them nearer to 1.`;
  return [{ code: 'BAD_SCALING', name, message }];
}

function redundant(rows: readonly NamedRow[], ranges: readonly Range[]): Finding[] {
  const findings: Finding[] = [];
  const report = (name: string, cause: string): unknown =>
    findings.push({
      code: 'REDUNDANT',
      name,
      message: `It follows from ${cause}. Remove it, or check its limit.`,
    });
  const covers = (outer: Range, inner: Range): boolean => outer[0] <= inner[0] && outer[1] >= inner[1];
  // Rows that are multiples of each other look the same once their first coefficient is 1.
  const alike = new Map<string, { name: string; limits: Range }[]>();
  for (const row of rows) {
    const { name, min = -Infinity, max = Infinity } = row;
    if (covers([min, max], rangeOf(row, ranges))) {
      report(name, 'the bounds of its variables');
      continue;
    }
    const terms = row.variables.map((j, k) => [j, row.coefficients[k]]).sort((a, b) => a[0] - b[0]);
    const scale = terms[0]?.[1] ?? 1;
    const key = terms.map(([j, coefficient]) => `${j}:${(coefficient / scale).toPrecision(12)}`).join();
    const limits: Range = scale > 0 ? [min / scale, max / scale] : [max / scale, min / scale];
    const earlier = alike.get(key) ?? [];
    const tighter = earlier.find((other) => covers(limits, other.limits));
    if (tighter) report(name, tighter.name);
    else {
      for (const other of earlier) if (covers(other.limits, limits)) report(other.name, name);
      alike.set(key, [...earlier.filter((other) => !covers(other.limits, limits)), { name, limits }]);
    }
  }
  return findings;
}

function unused({ variables, constraints, objectives }: ModelData): Finding[] {
  const used = new Set([
    ...constraints.flatMap((one) => [...kindOf(one).variablesOf(one), resultOf(one)]),
    ...objectives.flatMap(({ variables, products = [] }) => [
      ...variables,
      ...products.flatMap((product) => product.slice(0, 2)),
    ]),
  ]);
  const message = 'No constraint or objective names it, so its value means nothing.';
  return variables.filter((_, j) => !used.has(j)).map(({ name }) => ({ code: 'UNUSED', name, message }));
}
