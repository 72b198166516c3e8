import { setImmediate } from 'node:timers/promises';
import { inContext, LagcastError } from '../../core/errors.js';
import { concat, mean, sum, tabulate } from '../../core/numeric.js';
import {
  boolean,
  callable,
  check,
  checkOptions,
  either,
  instanceOf,
  integer,
  oneOf,
  type Rules,
  record,
  required,
} from '../../core/options.js';
import { warningLimit } from '../../core/warnings.js';
import { Forecaster } from '../../forecaster/forecaster.js';
import { timelineOf } from '../../series/align.js';
import type { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import { dateRule } from '../../series/time.js';
import type { SolveResult } from '../solve/solve.js';
import { type Demand, frameOf, type Layout, type Path, readDemand, readPath, splitPaths } from './demand.js';
import { type DispatchOptions, dispatch } from './dispatch.js';
import { type InventoryOptions, inventory } from './inventory.js';
import {
  admitted,
  decisionsOf,
  mostPaths,
  optimize,
  type Planner,
  type PlanSettings,
  type Played,
  settingsRules,
} from './planner.js';
import { type StaffingOptions, staffing } from './staffing.js';

export const PLANNERS = { inventory, staffing, dispatch } as Readonly<
  Record<PlanProblem['planner'], Planner<object>>
>;

/** A planner's name, with its options other than `demand` and `forecast`. */
export type PlanProblem = PlanSettings &
  (
    | ({ readonly planner: 'inventory' } & InventoryOptions)
    | ({ readonly planner: 'staffing' } & StaffingOptions)
    | ({ readonly planner: 'dispatch' } & DispatchOptions)
  );

type PathOptions = NonNullable<Parameters<Forecaster['predictPaths']>[1]>;

export interface PlanBacktestOptions {
  readonly problem: PlanProblem;
  /** The periods that each plan covers. */
  readonly steps: number;
  /** The periods of each plan that are carried out before the next is made. Default: all. */
  readonly every?: number;
  /** The rows before the first plan, or the last date among them. */
  readonly initialTrainSize: number | string | Date;
  /** Whether the forecaster is fitted again for each plan. By default it only takes in the new values. */
  readonly refit?: boolean;
  readonly exog?: PathOptions['exog'];
  /** For `predictPaths`, such as `{ paths: 100, bins: 5 }`. */
  readonly simulation?: Omit<PathOptions, 'exog'>;
  /** Of the naive forecast. Default: the longest season of the frequency that the training rows hold twice. */
  readonly seasonLength?: number;
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
}

/** What a way of planning really cost. `serviceLevel` is the share of periods in which demand was met in full. */
export interface Realised {
  readonly cost: number;
  readonly costs: Record<string, number>;
  readonly serviceLevel: number;
}

const SOURCES = ['paths', 'point', 'naive'] as const;

/** Under `paths`, `point` and `naive`: the outcome of planning from each. */
export type PlanBacktest = Record<(typeof SOURCES)[number], Realised> & {
  readonly plans: number;
  /** The cost of each period, with a column for each of the three. */
  readonly byPeriod: Frame;
};

const rules: Rules<PlanBacktestOptions> = {
  problem: required(record),
  steps: required(integer(1)),
  every: integer(1),
  initialTrainSize: required(either(integer(1), dateRule)),
  refit: boolean,
  exog: { expected: 'what fit takes', accepts: () => true },
  simulation: record,
  seasonLength: integer(1),
  onProgress: callable,
};

/**
 * Plans from a moving origin, carries out the start of each plan against what really happened, and adds up the cost.
 * Stock, running shifts and the state of units pass from one plan to the next. The forecaster itself is not changed.
 */
export async function backtestPlan<Data extends Series | Panel>(
  forecaster: Forecaster<Data>,
  data: Data,
  options: PlanBacktestOptions,
): Promise<PlanBacktest> {
  check('The first argument of backtestPlan', forecaster, instanceOf(Forecaster));
  const checked = checkOptions('backtestPlan', options, rules);
  const { steps, every = steps, initialTrainSize, refit, exog, simulation, onProgress } = checked;
  const [planner, problem] = readProblem(checked.problem);
  check(
    'The data of backtestPlan',
    data,
    planner.takesItems ? either(instanceOf(Series), instanceOf(Panel)) : instanceOf(Series),
  );
  check('backtestPlan: every', every, integer(1, steps));
  const all = data instanceof Panel ? data.ids.map((id) => data.series(id)) : [data as Series];
  const ids = data instanceof Panel ? data.ids : undefined;
  const { index, offsets } = timelineOf(all);
  const first =
    typeof initialTrainSize === 'number' ? initialTrainSize : index.positionThrough(initialTrainSize) + 1;
  // Every plan lies within the data, since covariates may end with it.
  const plans = Math.floor((index.length - first - steps) / every) + 1;
  if (first < 1 || plans < 1)
    throw new LagcastError(
      'TOO_SHORT',
      `initialTrainSize must leave rows to learn from, and ${steps} to plan for, in ${index}. Change it.`,
    );
  const season = checked.seasonLength ?? index.freq?.seasons.findLast((length) => 2 * length <= first) ?? 1;
  const rows = (from: number, to: number): Data => {
    const parts = all.map((series, i) =>
      series.slice(Math.max(from - offsets[i], 0), Math.max(to - offsets[i], 0)),
    );
    return (ids ? new Panel(parts) : parts[0]) as Data;
  };
  const actual = (from: number, length: number): Path =>
    admitted(planner, readPath({ index: index.span(from, length), ids }, data, 'The data'));
  // A gap is refused now, and not after most of the work.
  actual(first - season, season + plans * every);

  const model = forecaster.clone();
  const quietly = warningLimit(1);
  const histories: Played<object>[][] = SOURCES.map(() => []);

  for (let origin = first, done = 1; done <= plans; origin += every, done++) {
    await setImmediate();
    problem.signal?.throwIfAborted();
    const layout: Layout = { index: index.span(origin, steps), ids };
    const [simulated, point] = quietly(() => {
      if (refit || origin === first) model.fit(rows(0, origin), { exog });
      else model.update(rows(origin - every, origin));
      const demand = model.predictPaths(steps, { ...simulation, exog } as never) as Demand;
      return [demand, readPath(layout, model.predict(steps, { exog }), 'The forecast')];
    });
    const paths = readDemand(
      simulated instanceof Map ? new Map(ids?.map((id) => [id, simulated.get(id)])) : simulated,
    ).paths;
    const naive = actual(origin - season, season).map((past) => tabulate(steps, (t) => past[t % season]));
    const happened = actual(origin, every);
    const follow = async (k: number, futures: readonly Path[], like?: SolveResult): Promise<SolveResult> => {
      const setting = planner.setUp({ ...problem, ...histories[k].at(-1)?.next }, layout);
      const [planned] = splitPaths(
        futures,
        Math.min(futures.length, problem.paths ?? mostPaths(setting, problem)),
      );
      const made = await optimize(
        setting,
        planned.map((path) => admitted(planner, path)),
        problem,
        like,
      );
      histories[k].push(setting.play(decisionsOf(made), happened));
      return made.result;
    };
    await Promise.all([follow(1, [point]).then((like) => follow(0, paths, like)), follow(2, [naive])]).catch(
      (error) => {
        throw inContext(`The plan from ${index.label(origin)}`, error);
      },
    );
    onProgress?.({ done, total: plans });
  }
  problem.signal?.throwIfAborted();
  const [paths, point, naive] = histories.map(realised);
  const columns = histories.map((history) => concat(history.map(periodCosts)));
  return {
    paths,
    point,
    naive,
    plans,
    byPeriod: frameOf(
      index.span(first, plans * every),
      SOURCES.map((name) => ({ name })),
      columns,
    ),
  };
}

/** The planner that a problem names, and the rest of it, checked. */
export function readProblem({ planner: name, ...rest }: PlanProblem): [Planner<object>, PlanSettings] {
  check('planner', name, oneOf(...Object.keys(PLANNERS)));
  const planner = PLANNERS[name];
  return [planner, checkOptions<PlanSettings>(planner.name, rest, { ...planner.rules, ...settingsRules })];
}

function periodCosts({ costs }: Played<object>): Float64Array {
  return Object.values(costs).reduce((a, b) => a.map((cost, t) => cost + b[t]));
}

function realised(history: readonly Played<object>[]): Realised {
  const parts = Object.keys(history[0].costs).map(
    (part) => [part, sum(history.map(({ costs }) => sum(costs[part])))] as const,
  );
  return {
    cost: sum(parts.map(([, cost]) => cost)),
    costs: Object.fromEntries(parts),
    serviceLevel: mean(concat(history.flatMap(({ met }) => met))),
  };
}
