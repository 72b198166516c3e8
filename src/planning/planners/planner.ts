// What the planners that use a solver share: plan on some paths, and judge on the others.
import { LagcastError } from '../../core/errors.js';
import { sum } from '../../core/numeric.js';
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
import { show, showNumber } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import type { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import type { Values } from '../model/data.js';
import { Model } from '../model/model.js';
import { type RunOptions, runRules } from '../solve/session.js';
import { gapOf, type SolveResult, solve } from '../solve/solve.js';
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
import { countedPeriods, type Figures, figuresOf, onlyCounted, type Played, settled } from './figures.js';
import { type Price, readPrices, withPrices } from './prices.js';
import { type Attitude, Stakes } from './stakes.js';

/** The most paths to take the cost from by default: where each adds a column for a period, and where it adds a row. */
const [MANY_PATHS, FEW_PATHS] = [500, 50];
/** A service level is a quantile, which needs paths beyond it: so many where it is cheap, and where each adds a binary. */
const [MANY_MISSES, FEW_MISSES] = [10, 2];
const USUAL_GAP = 0.01;
/** The lines of a conflict that an error shows. */
const MOST_LINES = 20;

/** The options that every planner has, beside its demand. `gap` defaults to 0.01, and `maxSeconds` to 60 for each plan. */
export interface PlanSettings<Level = number> extends Attitude<Level>, RunOptions {
  /** How many of the paths to plan on. The rest judge the plan. Default: half, up to a limit. */
  readonly paths?: number;
}

/** Inventory also takes a service level for each item. */
export type AnySettings = PlanSettings<number | Readonly<Record<string, number>>>;

export interface PlanInput<D extends Demand = Frame> {
  /** From `predictPaths`. */
  readonly demand: D;
  /** The point forecast, for the plan to compare with. Default: the mean of the paths that are planned on. */
  readonly forecast?: D extends Frame ? Series : Panel;
}

export type Plan<Shown, Bands = Frame> = Shown &
  Figures & {
    /** `feasible` if the plan was not proved to be within the gap. */
    readonly status: 'optimal' | 'feasible';
    readonly gap?: number;
    readonly paths: { readonly planned: number; readonly judged: number };
    /** The `mean` of all the paths, with `lo80`, `hi80`, `lo95` and `hi95`. */
    readonly demand: Bands;
    /** The plan made from the point forecast alone. Absent if that gave none. */
    readonly pointPlan?: Shown & Figures;
  };

/** The paths that a plan is made on. All of them set the service, and some of them the cost. */
export interface Futures {
  readonly served: readonly Path[];
  readonly costed: readonly Path[];
}

/** How hard a planner's model is to solve on some paths. */
export interface Effort {
  /** Whether each path is costly to take the cost from, and whether it adds a binary to a service level. */
  readonly wantsFewPaths?: boolean;
  readonly hasJointService?: boolean;
  /** The default gap, where the model is easy enough for a narrow one. */
  readonly gap?: number;
}

/** A planner with its options read, for particular periods. */
export interface Setting<Options, Decisions, Shown> {
  effort?(paths: readonly Path[]): Effort;
  /** For each item, the first period that a decision can change. Default 0. */
  readonly firstPeriods?: readonly number[];
  /** Whether the model may count less than decisions really cost. Its optimum is then only a bound. */
  readonly isRelaxed?: boolean;
  /** Writes the model, and returns how to read the decisions from its solution. */
  build(model: Model, stakes: Stakes, futures: Futures): (values: Values | undefined) => Decisions;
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
  /** The prices that follow the demand in each path, by the name of their option. With any, demand may be left out. */
  pricesOf?(options: Options): Readonly<Record<string, Price>>;
  setUp(options: Options & Attitude, layout: Layout): Setting<Options, Decisions, Shown>;
}

export const amount: Rule = number({ min: 0, below: 1e15 });
export const chanceRule: Rule = number({ above: 0, below: 1 });

export const settingsRules: Rules<PlanSettings> = {
  ...runRules,
  serviceLevel: chanceRule,
  serviceOver: oneOf('period', 'horizon'),
  riskWeight: number({ min: 0, max: 1 }),
  paths: integer(1),
};

export async function makePlan<Options extends object, Decisions, Shown>(
  planner: Planner<Options, Decisions, Shown>,
  given: Options & AnySettings & Partial<PlanInput<Demand>>,
): Promise<Plan<Shown, Frame | Map<string, Frame>>> {
  const rule = planner.takesItems ? demandRule : frameRule;
  const options = checkOptions(planner.name, given, {
    ...{ ...settingsRules, ...planner.rules },
    demand: planner.pricesOf ? rule : required(rule),
    forecast: either(instanceOf(Series), instanceOf(Panel)),
  } as Rules<typeof given>);
  const prices = planner.pricesOf?.(options) ?? {};
  const { paths: raw, ...layout } = readPrices(
    planner.name,
    options.demand && readDemand(options.demand),
    prices,
  );
  const all = raw.map((path) => admitted(planner, path));
  const setting = planner.setUp(options as Options & Attitude, layout);
  const count = options.paths ?? Math.min(all.length >> 1, mostPaths(setting, all, options).served);
  if (count >= all.length)
    throw new LagcastError(
      'INVALID_OPTION',
      `paths is ${count}, which leaves none of the ${all.length} to judge the plan by. Simulate more.`,
    );
  const [planned, judged] = splitPaths(all, count);
  const typical = meanPath(planned);
  const point = options.forecast
    ? admitted(planner, withPrices(readPath(layout, options.forecast, 'forecast'), typical))
    : typical;
  const fromPoint = await optimize(setting, [point], options);
  const main = await optimize(setting, planned, options, fromPoint.result);
  const counted = countedPeriods(all, setting.firstPeriods);
  const describe = (decisions: Decisions): Shown & Figures => {
    const played = judged.map((path) => onlyCounted(settled(setting.play(decisions, path)), counted));
    const traces = played.map(({ trace }) => trace);
    return { ...setting.show(decisions, traces), ...figuresOf(played, options, layout.ids) };
  };
  const plan = describe(decisionsOf(main));
  warnIfUnserved(plan, options, [count, judged.length]);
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

/** How many of some paths to use, at the most. */
export function mostPaths(
  setting: Pick<Setting<unknown, unknown, unknown>, 'effort'>,
  paths: readonly Path[],
  { riskWeight, serviceOver, serviceLevel, paths: given }: AnySettings,
): Record<keyof Futures, number> {
  const { wantsFewPaths, hasJointService } = setting.effort?.(paths) ?? {};
  const costed = given ?? (wantsFewPaths || riskWeight || serviceOver === 'horizon' ? FEW_PATHS : MANY_PATHS);
  if (given !== undefined || serviceLevel === undefined) return { served: costed, costed };
  const level =
    typeof serviceLevel === 'number'
      ? serviceLevel
      : Object.values(serviceLevel).reduce((a, b) => Math.max(a, b), 0);
  const [least, misses] =
    serviceOver === 'horizon'
      ? [FEW_PATHS, FEW_MISSES]
      : hasJointService
        ? [FEW_PATHS, MANY_MISSES]
        : [MANY_PATHS, MANY_MISSES];
  return { served: Math.max(least, Math.round(misses / (1 - level))), costed };
}

export interface Attempt<Decisions> {
  readonly result: SolveResult;
  readonly decisions?: Decisions;
  /** If there is no plan: the user's limits that cannot all hold. */
  readonly conflict?: readonly string[];
}

/** The search starts from the yes-or-no choices of `like`, so a plan that runs out of time is no worse than those. */
export async function optimize<Options extends object, Decisions>(
  setting: Omit<Setting<Options, Decisions, unknown>, 'show'>,
  served: readonly Path[],
  settings: AnySettings,
  like?: SolveResult,
): Promise<Attempt<Decisions>> {
  const {
    gap = setting.effort?.(served).gap ?? USUAL_GAP,
    maxSeconds = 60,
    seed,
    signal,
    onLog,
    riskWeight = 0,
  } = settings;
  if (settings.serviceOver && settings.serviceLevel === undefined)
    throw new LagcastError('INVALID_OPTION', 'serviceOver needs a serviceLevel. Add one.');
  const [costed] = splitPaths(served, Math.min(served.length, mostPaths(setting, served, settings).costed));
  const model = new Model();
  const stakes = new Stakes(model, costed.length, settings);
  const read = setting.build(model, stakes, { served, costed });
  stakes.finish();

  const choices = model.draft.variables.filter(
    ({ name, type }) => type === 'binary' && like?.values?.[name] !== undefined,
  );
  const start =
    choices.length > 0
      ? Object.fromEntries(choices.map(({ name }) => [name, like?.values?.[name] as number]))
      : undefined;
  // Half of the gap is left for what a relaxed model does not count.
  const result = await solve(model, {
    gap: setting.isRelaxed ? gap / 2 : gap,
    onLog,
    maxSeconds,
    seed,
    signal,
    start,
  });
  if (!result.values) {
    signal?.throwIfAborted();
    return {
      result,
      conflict: result.conflict && [
        ...new Set(result.conflict.flatMap((name) => stakes.words.get(name) ?? [])),
      ],
    };
  }
  const decisions = read(result.values);
  if (!setting.isRelaxed || result.bound === undefined) return { result, decisions };
  const { expectedCost, worstTenthCost } = figuresOf(
    costed.map((path) => settled(setting.play(decisions, path))),
    settings,
  );
  const real = gapOf((1 - riskWeight) * expectedCost + riskWeight * worstTenthCost, result.bound);
  return {
    result: { ...result, gap: real, status: real <= gap + 1e-6 ? result.status : 'feasible' },
    decisions,
  };
}

export function decisionsOf<Decisions>({ decisions, conflict }: Attempt<Decisions>): Decisions {
  if (decisions !== undefined) return decisions;
  if (!conflict)
    throw new LagcastError(
      'INFEASIBLE',
      'No plan was found in the time. Raise maxSeconds, or plan on fewer paths.',
    );
  const more = conflict.length > MOST_LINES ? [`and ${conflict.length - MOST_LINES} more`] : [];
  const heading =
    conflict.length > 1 ? 'No plan meets all of these. Relax one:' : 'No plan meets this. Relax it:';
  throw new LagcastError('INFEASIBLE', [heading, ...conflict.slice(0, MOST_LINES), ...more].join('\n  '));
}

/**
 * A plan can fit its own paths too closely, and a miss of three standard errors is more than chance. Any miss counts if the
 * paths were too few to show the level at all.
 */
function warnIfUnserved(
  { serviceLevel, serviceLevels = {} }: Figures,
  { serviceLevel: asked }: AnySettings,
  counts: readonly number[],
): void {
  const targets =
    typeof asked === 'object'
      ? Object.entries(asked).map(([id, wanted]) => ({
          wanted,
          achieved: serviceLevels[id],
          of: ` for ${show(id)}`,
        }))
      : [{ wanted: asked ?? 0, achieved: serviceLevel, of: '' }];
  const missed = targets.find(({ wanted, achieved }) => {
    const error = Math.sqrt(wanted * (1 - wanted) * sum(counts.map((n) => 1 / n)));
    return achieved < wanted - (wanted > counts[0] / (counts[0] + 1) ? 0 : 3 * error);
  });
  if (!missed) return;
  warn(
    'CONSTRAINT_UNMET',
    `The plan has a service level of ${showNumber(missed.achieved, 3)}${missed.of} on new paths, and not ${missed.wanted}. Raise paths, and simulate more of them.`,
  );
}
