// What the three planners share: plan on some paths, and judge on the others.
import { LagcastError } from '../../core/errors.js';
import { mean, sum } from '../../core/numeric.js';
import {
  checkOptions,
  either,
  instanceOf,
  integer,
  number,
  oneOf,
  type Rule,
  type Rules,
  required,
} from '../../core/options.js';
import { showNumber } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import type { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import type { Values } from '../model/data.js';
import { tailMean } from '../model/kinds/definitions.js';
import { Model } from '../model/model.js';
import { type RunOptions, runRules } from '../solve/session.js';
import { type SolveResult, solve } from '../solve/solve.js';
import {
  bandsOf,
  type Demand,
  demandRule,
  frameRule,
  type Layout,
  meanPath,
  type Path,
  readDemand,
  readPath,
  splitPaths,
} from './demand.js';
import { type Attitude, Stakes, WORST_SHARE } from './stakes.js';

/** The most paths to plan on by default: where each adds a column for a period, and where it adds a row. */
const [MANY_PATHS, FEW_PATHS] = [500, 50];

/** The options that every planner has, beside its demand. `gap` defaults to 0.01, and `maxSeconds` to 60 for each plan. */
export interface PlanSettings extends Attitude, RunOptions {
  /** How many of the paths to plan on. The rest judge the plan. Default: half, up to a limit. */
  readonly paths?: number;
}

export interface PlanInput<D extends Demand = Frame> {
  /** From `predictPaths`. */
  readonly demand: D;
  /** The point forecast, for the plan to compare with. Default: the mean of the paths that are planned on. */
  readonly forecast?: D extends Frame ? Series : Panel;
}

/** How a plan fares on paths that were not used to make it. */
export interface Figures {
  readonly expectedCost: number;
  /** The mean cost of the costliest tenth of the paths. */
  readonly worstTenthCost: number;
  readonly serviceLevel: number;
  /** The parts of `expectedCost`. */
  readonly costs: Record<string, number>;
  /** The cost on each path. */
  readonly pathCosts: number[];
}

export type Plan<Shown, Bands = Frame> = Shown &
  Figures & {
    /** `feasible` if time ran out before the gap was reached. */
    readonly status: 'optimal' | 'feasible';
    readonly gap?: number;
    readonly paths: { readonly planned: number; readonly judged: number };
    /** The `mean` of all the paths, with `lo80`, `hi80`, `lo95` and `hi95`. */
    readonly demand: Bands;
    /** The plan made from the point forecast alone. Absent if that gave none. */
    readonly pointPlan?: Shown & Figures;
  };

/** What happens when decisions meet one path. */
export interface Played<Options> {
  /** By part, for each period. */
  readonly costs: Record<string, Float64Array>;
  /** For each item and period, 1 if demand was met in full. */
  readonly met: readonly Uint8Array[];
  /** What the planner wants to show of it, such as the stock. */
  readonly trace: Path;
  /** The options that describe how things stand afterwards. */
  readonly next: Partial<Options>;
}

/** A planner with its options read, for particular periods. */
export interface Setting<Options, Decisions, Shown> {
  /** Whether each path is costly to plan on. */
  readonly wantsFewPaths?: boolean;
  /** For each item, the first period that a decision can change. Default 0. */
  readonly firstPeriods?: readonly number[];
  /** Writes the model, and returns how to read the decisions from its solution. */
  build(model: Model, stakes: Stakes, paths: readonly Path[]): (values: Values | undefined) => Decisions;
  /** Follows the decisions for as many periods as the path has. It uses no model, and sees no later period. */
  play(decisions: Decisions, path: Path): Played<Options>;
  show(decisions: Decisions, traces: readonly Path[]): Shown;
}

export interface Planner<Options, Decisions = unknown, Shown = unknown> {
  readonly name: string;
  readonly rules: Rules<Options>;
  readonly takesItems?: boolean;
  /** Whether demand can be negative, as load net of solar power can. Otherwise that counts as none. */
  readonly allowsNegative?: boolean;
  setUp(options: Options & Attitude, layout: Layout): Setting<Options, Decisions, Shown>;
}

export const amount: Rule = number({ min: 0, below: 1e15 });

export const settingsRules: Rules<PlanSettings> = {
  ...runRules,
  serviceLevel: number({ above: 0, below: 1 }),
  serviceOver: oneOf('period', 'horizon'),
  riskWeight: number({ min: 0, max: 1 }),
  paths: integer(1),
};

export async function makePlan<Options extends object, Decisions, Shown>(
  planner: Planner<Options, Decisions, Shown>,
  given: Options & PlanSettings & PlanInput<Demand>,
): Promise<Plan<Shown, Frame | Map<string, Frame>>> {
  const options = checkOptions(planner.name, given, {
    ...{ ...planner.rules, ...settingsRules },
    demand: required(planner.takesItems ? demandRule : frameRule),
    forecast: either(instanceOf(Series), instanceOf(Panel)),
  } as Rules<typeof given>);
  const { paths: raw, ...layout } = readDemand(options.demand);
  const all = raw.map((path) => admitted(planner, path));
  const setting = planner.setUp(options, layout);
  const count = options.paths ?? Math.min(all.length >> 1, mostPaths(setting, options));
  if (count >= all.length)
    throw new LagcastError(
      'INVALID_OPTION',
      `paths is ${count}, which leaves none of the ${all.length} to judge the plan by. Simulate more.`,
    );
  const [planned, judged] = splitPaths(all, count);
  const point = options.forecast
    ? admitted(planner, readPath(layout, options.forecast, 'forecast'))
    : meanPath(planned);
  const fromPoint = await optimize(setting, [point], options);
  const main = await optimize(setting, planned, options, fromPoint.result);
  const describe = (decisions: Decisions): Shown & Figures => {
    const played = judged.map((path) => setting.play(decisions, path));
    return {
      ...setting.show(
        decisions,
        played.map(({ trace }) => trace),
      ),
      ...figuresOf(played, options, setting.firstPeriods),
    };
  };
  const plan = describe(decisionsOf(main));
  warnIfUnserved(plan.serviceLevel, options, [count, judged.length]);
  return {
    ...plan,
    status: main.result.status as 'optimal' | 'feasible',
    gap: main.result.gap,
    paths: { planned: count, judged: judged.length },
    demand: bandsOf(layout, all),
    ...(fromPoint.decisions !== undefined && { pointPlan: describe(fromPoint.decisions) }),
  };
}

export function admitted({ allowsNegative }: Pick<Planner<never>, 'allowsNegative'>, path: Path): Path {
  return allowsNegative ? path : path.map((values) => values.map((value) => Math.max(value, 0)));
}

export function mostPaths(
  { wantsFewPaths }: { wantsFewPaths?: boolean },
  { riskWeight, serviceOver }: Attitude,
): number {
  return wantsFewPaths || riskWeight || serviceOver === 'horizon' ? FEW_PATHS : MANY_PATHS;
}

/** The search starts from the yes-or-no choices of `like`, so a plan that runs out of time is no worse than those. */
export async function optimize<Decisions>(
  setting: Pick<Setting<unknown, Decisions, unknown>, 'build'>,
  paths: readonly Path[],
  settings: PlanSettings,
  like?: SolveResult,
): Promise<{ result: SolveResult; decisions?: Decisions }> {
  const { gap = 0.01, maxSeconds = 60, seed, signal, onLog } = settings;
  if (settings.serviceOver && settings.serviceLevel === undefined)
    throw new LagcastError('INVALID_OPTION', 'serviceOver needs a serviceLevel. Add one.');
  const model = new Model();
  const stakes = new Stakes(model, paths.length, settings);
  const read = setting.build(model, stakes, paths);
  stakes.finish();

  const choices = model.draft.variables.filter(
    ({ name, type }) => type === 'binary' && like?.values?.[name] !== undefined,
  );
  const start =
    choices.length > 0
      ? Object.fromEntries(choices.map(({ name }) => [name, like?.values?.[name] as number]))
      : undefined;
  const result = await solve(model, { gap, onLog, maxSeconds, seed, signal, start });
  if (result.values) return { result, decisions: read(result.values) };
  signal?.throwIfAborted();
  return { result };
}

export function decisionsOf<Decisions>({
  result,
  decisions,
}: {
  result: SolveResult;
  decisions?: Decisions;
}): Decisions {
  if (decisions !== undefined) return decisions;
  if (!result.conflict)
    throw new LagcastError(
      'INFEASIBLE',
      'No plan was found in the time. Raise maxSeconds, or plan on fewer paths.',
    );
  const more = result.conflict.length > 20 ? [`and ${result.conflict.length - 20} more`] : [];
  throw new LagcastError(
    'INFEASIBLE',
    ['No plan meets all of these. Relax one:', ...result.conflict.slice(0, 20), ...more].join('\n  '),
  );
}

function figuresOf(
  played: readonly Played<unknown>[],
  { serviceOver }: Attitude,
  firstPeriods: readonly number[] = [],
): Figures {
  const pathCosts = played.map(({ costs }) => sum(Object.values(costs).map(sum)));
  const shares = played.map(({ met }) =>
    mean(met.map((periods, item) => mean(periods.subarray(firstPeriods[item])))),
  );
  return {
    expectedCost: mean(pathCosts),
    worstTenthCost: tailMean(pathCosts, WORST_SHARE),
    serviceLevel: mean(serviceOver === 'horizon' ? shares.map(Math.floor) : shares),
    costs: Object.fromEntries(
      Object.keys(played[0].costs).map((part) => [part, mean(played.map(({ costs }) => sum(costs[part])))]),
    ),
    pathCosts,
  };
}

/** A plan can fit its own paths too closely. A miss of three standard errors is more than chance. */
function warnIfUnserved(
  achieved: number,
  { serviceLevel: wanted }: Attitude,
  counts: readonly number[],
): void {
  if (
    wanted === undefined ||
    achieved >= wanted - 3 * Math.sqrt(wanted * (1 - wanted) * sum(counts.map((n) => 1 / n)))
  )
    return;
  warn(
    'CONSTRAINT_UNMET',
    `The plan has a service level of ${showNumber(achieved, 2)} on new paths, and not ${wanted}. Raise paths, and simulate more of them.`,
  );
}

/** Whether a supply covers a need, allowing for the solver's rounding. */
export function covers(supply: number, need: number): 0 | 1 {
  return supply >= need - 1e-6 * Math.max(1, Math.abs(need)) ? 1 : 0;
}

/** An empty account: for each part, a cost for each period. */
export function ledger<Part extends string>(periods: number, ...parts: Part[]): Record<Part, Float64Array> {
  return Object.fromEntries(parts.map((part) => [part, new Float64Array(periods)])) as Record<
    Part,
    Float64Array
  >;
}
