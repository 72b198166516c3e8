import type { Body, ModelData } from './data.js';
import type { Kind } from './kind.js';
import { circuitKind, cumulativeKind, noOverlapKind } from './kinds/arrangements.js';
import { choiceKind, indicatorKind, linearKind, sosKind } from './kinds/conditions.js';
import { cvarKind, extremeKind, piecewiseKind } from './kinds/definitions.js';
import {
  allDifferentKind,
  arithmeticKind,
  conditionalKind,
  domainKind,
  elementKind,
  logicKind,
  tableKind,
} from './kinds/discrete.js';
import type { Range } from './linear.js';

export const KINDS: { readonly [B in Body as B['kind']]: Kind<B> } = {
  linear: linearKind,
  indicator: indicatorKind,
  choice: choiceKind,
  sos: sosKind,
  extreme: extremeKind,
  piecewise: piecewiseKind,
  cvar: cvarKind,
  domain: domainKind,
  allDifferent: allDifferentKind,
  table: tableKind,
  conditional: conditionalKind(kindOf),
  logic: logicKind,
  element: elementKind,
  arithmetic: arithmeticKind,
  noOverlap: noOverlapKind,
  cumulative: cumulativeKind,
  circuit: circuitKind,
};

export function kindOf(body: Body): Kind<Body> {
  return KINDS[body.kind] as Kind<Body>;
}

/** Whether some constraint has no linear form. */
export function needsCpSat(constraints: readonly Body[]): boolean {
  return constraints.some((body) => !kindOf(body).linearize);
}

/** The variable that a constraint defines, if it is a definition. */
export function resultOf(body: Body): number | undefined {
  return 'result' in body ? body.result : undefined;
}

/** Each variable's bounds. Those of a defined variable follow from what defines it. */
export function rangesOf({ variables, constraints }: Omit<ModelData, 'objectives'>): Range[] {
  const ranges = variables.map(({ min = -Infinity, max = Infinity }): Range => [min, max]);
  for (const body of constraints) {
    const range = kindOf(body).define?.range(body, ranges);
    if (!range) continue;
    const result = resultOf(body) as number;
    ranges[result] = [Math.max(range[0], ranges[result][0]), Math.min(range[1], ranges[result][1])];
  }
  return ranges;
}

/** Gives each defined variable its value, in place. */
export function define(constraints: readonly Body[], values: Float64Array): Float64Array {
  for (const body of constraints) {
    const result = resultOf(body);
    if (result !== undefined) values[result] = kindOf(body).define?.value(body, values) ?? values[result];
  }
  return values;
}
