import { LagcastError } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { boolean, checkOptions, integer, number, type Rules } from '../../core/options.js';
import { show, showList } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { type TableLike, toFrame } from '../../io/convert.js';
import { withTable } from '../../io/files/read.js';
import { type Source, sourceRule } from '../../io/files/source.js';
import { tableOfRecords } from '../../io/formats/json.js';
import { type ReadOptions, readRules } from '../../io/options.js';
import { type Table, tableOfColumns } from '../../io/table.js';
import { listRule } from '../../optimizer/constraints/faults.js';
import { feasiblePoint } from '../../optimizer/constraints/feasibility.js';
import { cellOf } from '../../series/column.js';
import { Frame } from '../../series/frame.js';
import { bind } from './bind.js';
import { ProblemDefinition } from './problem.js';
import type { DecisionResult } from './result.js';
import { settingsSpace } from './settings-space.js';
import { Solver } from './solver.js';
import type { ProblemSpec, Scenario } from './spec.js';

/** A surrogate that explains less of its column than this is little better than the mean. */
const WEAK_R2 = 0.2;

export interface DecideOptions
  extends Pick<ReadOptions, 'format' | 'delimiter' | 'decimal' | 'encoding' | 'sheet' | 'naValues'> {
  /** In place of the problem's own. */
  readonly scenarios?: readonly Scenario[];
  /** Of the intervals, in percent. Default 90. */
  readonly level?: number;
  /** Rounds of the search, each of 50 points. Default 20, and 10 more for each decision variable. */
  readonly generations?: number;
  /** Leave out rows with a missing value, and do not refuse them. Default false. */
  readonly dropMissing?: boolean;
  /** Default 0. */
  readonly seed?: number;
}

const { format, delimiter, decimal, encoding, sheet, naValues } = readRules;
const decideRules: Rules<DecideOptions> = {
  ...{ format, delimiter, decimal, encoding, sheet, naValues },
  scenarios: listRule,
  level: number({ min: 1, below: 100 }),
  generations: integer(1, 100_000),
  dropMissing: boolean,
  seed: integer(),
};

/**
 * Learns from a table of past operation how settings and context lead to outcomes, and finds the best settings for
 * each scenario. The table is a file, records, a Frame, an Arrow table or a danfo object, and needs no time column.
 */
export async function decide(
  definition: ProblemSpec,
  data: Source | Frame | TableLike,
  options: DecideOptions = {},
): Promise<DecisionResult> {
  const {
    scenarios,
    seed = 0,
    level = 90,
    generations,
    ...reading
  } = checkOptions('decide', options, decideRules);
  const problem = new ProblemDefinition(scenarios ? { ...definition, scenarios } : definition);
  const cases = scenariosOf(problem);
  const space = settingsSpace(problem);
  const feasible = await feasiblePoint(space.constraints.region);
  const history = sourceRule.accepts(data)
    ? await withTable(data as Source, reading, (table) => bind(problem, table, reading))
    : bind(problem, tableOf(data as Frame | TableLike), reading);
  const solver = new Solver(problem, space, history, feasible, {
    seed,
    level,
    generations: generations ?? 20 + 10 * space.axes.length,
  });
  const result = {
    objectives: problem.objectives,
    rows: history.rowCount,
    level,
    surrogates: [...solver.models.values()].map(({ error }) => error),
    scenarios: cases.map((scenario) => solver.solve(scenario)),
  };
  warnAbout(result);
  return result;
}

function scenariosOf({ scenarios, variables }: ProblemDefinition): readonly Scenario[] {
  if (scenarios.length > 0) return scenarios;
  const context = variables.filter(({ role }) => role === 'context').map(({ name }) => name);
  if (context.length === 0) return [{ name: 'default', context: {} }];
  throw new LagcastError(
    'INVALID_OPTION',
    `Nothing gives a value to the context variable(s) ${showList(context)}. Add scenarios.`,
  );
}

function tableOf(data: Frame | TableLike): Table {
  if (Array.isArray(data)) return tableOfRecords(data);
  const frame = data instanceof Frame ? data : toFrame(data, { timeColumn: null });
  return tableOfColumns(
    frame.columns.map((name) => {
      const series = frame.series(name);
      return [name, range(frame.length).map((row) => cellOf(series, row))];
    }),
  );
}

/** One warning of each kind, however many scenarios there are. */
function warnAbout({ surrogates, scenarios }: DecisionResult): void {
  for (const { column, r2 } of surrogates.filter((error) => error.r2 < WEAK_R2))
    warn(
      'WEAK_SURROGATE',
      `The variables explain little of ${show(column)} (held-out R² ${r2.toFixed(2)}), so the settings may be chance. Add rows or variables.`,
    );
  const names = (some: readonly Scenario[]): string =>
    showList(
      some.map(({ name }) => name),
      3,
    );
  const unmet = scenarios.filter(({ best }) => !best.feasible);
  if (unmet.length > 0)
    warn(
      'CONSTRAINT_UNMET',
      `For ${names(unmet)}, no settings were found that meet every hard data constraint. The closest are given, with a negative slack. Relax a limit, or make it soft.`,
    );
  const outside = scenarios.filter(({ best }) => best.extrapolation.length > 0);
  if (outside.length > 0)
    warn(
      'EXTRAPOLATION',
      `For ${names(outside)}, the recommended point lies outside the data, where predictions and intervals may be wrong. In ${show(outside[0].name)}, ${outside[0].best.extrapolation.join('; ')}.`,
    );
}
