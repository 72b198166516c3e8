import { setImmediate } from 'node:timers/promises';
import { inContext, LagcastError } from '../../core/errors.js';
import { concat, sum, tabulate } from '../../core/numeric.js';
import {
  boolean,
  callable,
  check,
  checkOptions,
  either,
  instanceOf,
  integer,
  type Rules,
  record,
  required,
} from '../../core/options.js';
import { warningLimit } from '../../core/warnings.js';
import { Forecaster } from '../../forecaster/forecaster.js';
import { timelineOf } from '../../series/align.js';
import { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import { Series } from '../../series/series.js';
import { dateRule } from '../../series/time.js';
import type { TimeIndex } from '../../series/time-index.js';
import { byId } from './by-item.js';
import { type Demand, frameOf, type Path, readDemand, readPath, valuesOn } from './demand.js';
import { type Measures, measuresOf, type Played, settled, shareOf } from './figures.js';
import { admitted } from './planner.js';
import { demandAmong, type PlanProblem, type ReadProblem, readProblem } from './problem.js';
import { reorderPace, reorderReplay } from './reorder-replay.js';
import { solverReplay } from './replay.js';

type PathOptions = NonNullable<Parameters<Forecaster['predictPaths']>[1]>;

export interface PlanBacktestOptions {
  readonly problem: PlanProblem;
  /** The periods that each plan covers. For a reorder policy they default to its lead time and review period. */
  readonly steps?: number;
  /** The periods of each plan that are carried out before the next is made. Default: all, or a review period. */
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

/** What a way of planning really cost. */
export interface Realised extends Measures {
  readonly cost: number;
  readonly costs: Record<string, number>;
  /** The share of periods, or for a reorder policy of review periods, in which demand was met in full. */
  readonly serviceLevel: number;
  /** For several items, the same by id. */
  readonly serviceLevels?: Record<string, number>;
}

/** Under `paths`, `point` and `naive`: the outcome of planning from each. */
export type PlanBacktest = Record<'paths' | 'point' | 'naive', Realised> & {
  /** For a reorder policy: that of a normal safety stock, from the mean and the standard deviation of the last year. */
  readonly textbook?: Realised;
  readonly plans: number;
  /** The cost of each period, with a column for each way of planning. */
  readonly byPeriod: Frame;
  /** For a reorder policy: the same of the stock on hand, of all items together. */
  readonly stock?: Frame;
};

const rules: Rules<PlanBacktestOptions> = {
  problem: required(record),
  steps: integer(1),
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
  const { initialTrainSize, refit, exog, simulation, onProgress } = checked;
  const problem = readProblem(checked.problem);
  check('The data of backtestPlan', data, either(instanceOf(Series), instanceOf(Panel)));
  const all = data instanceof Panel ? data.ids.map((id) => data.series(id)) : [data as Series];
  const names = data instanceof Panel ? data.ids : undefined;
  const ids = problem.planner && !problem.planner.takesItems ? undefined : names;
  const toPath = pathMaker(problem, names ?? [all[0].name]);
  const { steps, every } = paceOf(problem, ids, checked);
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
  const parts = (from: number, to: number): Series[] =>
    all.map((series, i) => series.slice(Math.max(from - offsets[i], 0), Math.max(to - offsets[i], 0)));
  const rows = (from: number, to: number): Data =>
    (names ? new Panel(parts(from, to)) : parts(from, to)[0]) as Data;
  const actual = (from: number, length: number): Path =>
    admitted(
      problem.planner ?? {},
      readPath({ index: index.span(from, length), ids: names }, data, 'The data'),
    );
  // A gap is refused now, and not after most of the work.
  actual(first - season, season + plans * every);

  const model = forecaster.clone();
  const quietly = warningLimit(1);
  const replay = problem.planner
    ? solverReplay(problem.planner, problem.options, quietly)
    : reorderReplay(problem.options, ids);
  const history: Record<string, Played>[] = [];
  for (let origin = first, done = 1; done <= plans; origin += every, done++) {
    await setImmediate();
    problem.options.signal?.throwIfAborted();
    const [ahead, worked] = [index.span(origin, steps), index.span(origin, every)];
    const [simulated, point] = quietly(() => {
      if (refit || origin === first) model.fit(rows(0, origin), { exog });
      else model.update(rows(origin - every, origin));
      const demand = model.predictPaths(steps, { ...simulation, exog } as never) as Demand;
      return [demand, readPath({ index: ahead, ids: names }, model.predict(steps, { exog }), 'The forecast')];
    });
    const { paths } = readDemand(
      simulated instanceof Map ? new Map(names?.map((id) => [id, simulated.get(id)])) : simulated,
    );
    const naive = actual(origin - season, season).map((past) => tabulate(steps, (t) => past[t % season]));
    const planned = toPath(ahead);
    const outcome = replay({
      layout: { index: ahead, ids },
      ...{ paths: paths.map(planned), point: planned(point), naive: planned(naive) },
      past: parts(0, origin).map(({ values }) => values),
      happened: toPath(worked)(actual(origin, every)),
    });
    history.push(
      await outcome.catch((error) => {
        throw inContext(`The plan from ${index.label(origin)}`, error);
      }),
    );
    await onProgress?.({ done, total: plans });
  }
  problem.options.signal?.throwIfAborted();
  const sources = Object.keys(history[0]).map((name) => ({
    name,
    played: history.map((step, k) => (k === plans - 1 ? settled(step[name]) : step[name])),
  }));
  const byPeriod = (valuesOf: (played: Played) => Float64Array): Frame =>
    frameOf(
      index.span(first, plans * every),
      sources,
      sources.map(({ played }) => concat(played.map(valuesOf))),
    );
  return {
    ...(Object.fromEntries(sources.map(({ name, played }) => [name, realised(played, ids)])) as Record<
      'paths' | 'point' | 'naive',
      Realised
    >),
    plans,
    byPeriod: byPeriod(({ costs }) => Object.values(costs).reduce((a, b) => a.map((cost, t) => cost + b[t]))),
    ...(!problem.planner && { stock: byPeriod(({ trace }) => trace[0]) }),
  };
}

/** The periods of each plan, and those between plans. */
export function paceOf(
  problem: ReadProblem,
  ids: readonly string[] | undefined,
  given: Pick<PlanBacktestOptions, 'steps' | 'every'>,
): { steps: number; every: number } {
  const usual = problem.planner ? undefined : reorderPace(problem.options, ids);
  const {
    steps = (usual && Math.max(usual.steps, given.every ?? 0)) as number,
    every = usual?.every ?? steps,
  } = given;
  check('backtestPlan: steps', steps, integer(1));
  check('backtestPlan: every', every, integer(1, steps));
  return { steps, every };
}

/** For some periods, what turns the values of each series into a planner's path: the demand, and then the prices. */
function pathMaker(
  problem: ReadProblem,
  names: readonly string[],
): (index: TimeIndex) => (rows: Path) => Path {
  const [demand] = demandAmong(names, problem);
  const prices = Object.entries(problem.prices);
  if (prices.length === 0) return () => (rows) => rows;
  return (index) => {
    const sources = [['demand', demand ?? 0] as const, ...prices].map(([option, source]) => {
      if (typeof source === 'string') return names.indexOf(source);
      if (!(source instanceof Frame)) return valuesOn(index, source, option);
      throw new LagcastError(
        'INVALID_OPTION',
        `In a backtest ${option} cannot be paths, which are from one origin. Give a Series, or the name of a series of the data to forecast it.`,
      );
    });
    return (rows) => sources.map((source) => (typeof source === 'number' ? rows[source] : source));
  };
}

function realised(history: readonly Played[], ids: readonly string[] | undefined): Realised {
  const parts = Object.keys(history[0].costs).map(
    (part) => [part, sum(history.map(({ costs }) => sum(costs[part])))] as const,
  );
  const met = history[0].met.map((_, item) => concat(history.map((played) => played.met[item])));
  return {
    cost: sum(parts.map(([, cost]) => cost)),
    costs: Object.fromEntries(parts),
    serviceLevel: shareOf(concat(met)),
    ...(ids && { serviceLevels: byId(ids, met.map(shareOf)) as Record<string, number> }),
    ...measuresOf(history),
  };
}
