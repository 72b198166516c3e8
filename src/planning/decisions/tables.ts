// A result laid out for people, whether in a terminal or on a page.
import { sameValue } from '../../optimizer/same-value.js';
import type { DecisionResult, Recommendation, ScenarioResult } from './result.js';
import type { ProblemObjective } from './spec.js';

type Cell = number | string;

export interface TextTable {
  readonly title: string;
  readonly header: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

export function scenarioTable({ scenarios, objectives, level }: DecisionResult): TextTable {
  const [first] = scenarios;
  const context = Object.keys(first.context);
  return {
    title: `${objectives.length > 1 ? 'Suggested compromise' : 'Best settings'}, with ${level}% intervals`,
    header: ['scenario', ...context, ...cellsOf(first.best, objectives).map(([name]) => String(name))],
    rows: scenarios.map((one) => [
      one.name,
      ...context.map((name) => brief(one.context[name])),
      ...cellsOf(one.best, objectives).map(([, cell]) => cell),
    ]),
  };
}

export function frontTable(
  { name, front, best }: ScenarioResult,
  objectives: readonly ProblemObjective[],
): TextTable {
  return {
    title: `Pareto front of ${name} (* is the compromise)`,
    header: ['', ...cellsOf(best, objectives).map(([column]) => String(column))],
    rows: front.map((point) => [
      sameValue(point, best) ? '*' : '',
      ...cellsOf(point, objectives).map(([, cell]) => cell),
    ]),
  };
}

export function errorTable({ surrogates, rows }: DecisionResult): TextTable {
  return {
    title: `Held-out error, on ${rows} rows`,
    header: ['column', 'RMSE', 'MAE', 'R²'],
    rows: surrogates.map(({ column, rmse, mae, r2 }) => [
      column,
      brief(rmse),
      brief(mae),
      Number(r2.toFixed(3)),
    ]),
  };
}

/** What a column is called: the name of its objective, if it has one. */
export function labelOf(column: string, objectives: readonly ProblemObjective[]): string {
  return objectives.find((objective) => objective.column === column)?.name ?? column;
}

function cellsOf(
  { settings, predictions, slack, feasible, extrapolation }: Recommendation,
  objectives: readonly ProblemObjective[],
): Cell[][] {
  const notes = [
    ...(feasible ? [] : ['infeasible']),
    ...(extrapolation.length > 0 ? ['outside the data'] : []),
  ];
  return [
    ...Object.entries(settings).map(([name, value]) => [name, brief(value)]),
    ...Object.entries(predictions).flatMap(([column, { value, high, improvement }]) => [
      ...(Object.hasOwn(settings, column)
        ? []
        : [[labelOf(column, objectives), `${brief(value)} ± ${brief(high - value, 2)}`]]),
      ...(improvement === undefined
        ? []
        : [[`improvement in ${labelOf(column, objectives)}`, brief(improvement)]]),
    ]),
    ...Object.entries(slack).map(([name, value]) => [`slack of ${name}`, brief(value)]),
    ['note', notes.join(', ')],
  ];
}

/** So many significant digits, but every digit before the point. */
function brief(value: Cell, digits = 4): Cell {
  if (typeof value === 'string') return value;
  return Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
}
