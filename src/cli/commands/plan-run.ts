import { LagcastError, withContext } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { check, integer } from '../../core/options.js';
import { show, showList, showNumber } from '../../core/text.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import { writeFrame } from '../../io/files/write.js';
import { readJsonObject } from '../../io/formats/json-object.js';
import {
  backtestPlan,
  type PlanBacktest,
  type PlanProblem,
  readProblem,
} from '../../planning/planners/backtest.js';
import type { Demand } from '../../planning/planners/demand.js';
import { type Figures, makePlan } from '../../planning/planners/planner.js';
import type { AnyPlan } from '../../report/pages/plan.js';
import { timelineOf } from '../../series/align.js';
import { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { Target } from '../data/input.js';
import { type CommonFlags, horizonOf } from '../flags/common.js';
import { asPanel } from '../frames.js';
import { batchesOf, chooseModel } from '../model.js';
import { note } from '../terminal/messages.js';
import { checkOutput, printRecords, printTable, toJson } from '../terminal/output.js';
import { checkReport } from '../terminal/report.js';
import { withProgress } from '../terminal/running.js';

export interface PlanFlags extends CommonFlags {
  readonly paths?: number;
  readonly seed?: number;
  readonly backtest?: number;
  readonly every?: number;
}

export async function runPlan(path: string, file: string, flags: PlanFlags): Promise<void> {
  if (flags.every !== undefined && flags.backtest === undefined)
    throw new LagcastError('INVALID_OPTION', '--every needs --backtest, to say how many plans to replay.');
  for (const input of [file, path]) await checkOutput(input, flags);
  await checkReport(flags, path, file);
  const { horizon: written, ...rest } = await readJsonObject(path);
  const problem = rest as unknown as PlanProblem;
  const [planner, options] = withContext(path, () => {
    if (written !== undefined) check('horizon', written, integer(1, LIMITS.horizon));
    return readProblem(problem);
  });
  const steps = horizonOf({ horizon: flags.horizon ?? (written as number | undefined) });
  const targets = await loadModelTargets(file, flags);
  const names = targets.map(({ series }) => series.name);
  if (targets.length > 1 && !planner.takesItems)
    throw new LagcastError(
      'INVALID_OPTION',
      `A ${problem.planner} plan is for one series, and there are ${showList(names)}. Choose one with --target.`,
    );
  const labelled = targets.find(({ series }) => series.categories);
  if (labelled)
    throw new LagcastError(
      'INVALID_VALUE',
      `${show(labelled.series.name)} is text, and demand must be numbers.`,
    );
  const { panel, exog: exogs } = asPanel(targets);
  const [data, exog] = targets.length > 1 ? [panel, exogs] : [targets[0].series, targets[0].exog];
  const simulation = { paths: flags.paths ?? 400, seed: flags.seed };

  let result: AnyPlan | PlanBacktest;
  if (flags.backtest === undefined) {
    const forecaster = forecasterFor(targets, { ...flags, horizon: steps }).fit(data, { exog });
    const demand = forecaster.predictPaths(steps, { ...simulation, exog }) as Demand;
    result = (await makePlan(planner, {
      ...options,
      demand,
      forecast: forecaster.predict(steps, { exog }),
    })) as AnyPlan;
  } else {
    const { every = steps } = flags;
    const replayed = steps + (flags.backtest - 1) * every;
    const initialTrainSize = timelineOf(targets.map(({ series }) => series)).index.length - replayed;
    if (initialTrainSize < 1)
      throw new LagcastError(
        'TOO_SHORT',
        `${flags.backtest} plans take ${replayed} rows, which leaves none to learn from. Lower --backtest.`,
      );
    // The model is chosen without a look at the rows that it is tested on.
    const early = targets.map((target) => ({ ...target, series: target.series.slice(0, -replayed) }));
    const forecaster = forecasterFor(early, { ...flags, horizon: steps });
    result = await withProgress('plans', (advance) =>
      backtestPlan(forecaster, data, {
        ...{ problem, steps, every, initialTrainSize, exog, simulation, seasonLength: flags.season },
        onProgress: ({ done, total }) => advance(done, total),
      }),
    );
  }
  await print(result, flags);
  if (flags.report === undefined) return;
  const { writePlanReport } = await import('../../report/plan-report.js');
  await writePlanReport(result, flags.report);
  note(`wrote the report to ${show(flags.report)}`);
}

/** The model of `lagcast forecast`, for all the items together. */
function forecasterFor(targets: readonly Target[], flags: CommonFlags): Forecaster {
  const batches = batchesOf(targets, flags);
  if (batches.length === 1) return chooseModel(targets[0].series, flags).forecaster;
  throw new LagcastError(
    'UNSUPPORTED',
    'Several items need one model for all, and this one takes a series at a time. Leave out --method, --lags, --differences and --params, or choose one --target.',
  );
}

async function print(result: AnyPlan | PlanBacktest, { json, output }: PlanFlags): Promise<void> {
  const table = 'byPeriod' in result ? result.byPeriod : tableOf(result);
  if (!('byPeriod' in result)) {
    note(`from ${result.paths.planned} paths: ${inWords(result)}`);
    if (result.pointPlan) note(`from the point forecast: ${inWords(result.pointPlan)}`);
    if (result.status !== 'optimal')
      note('warning: Time ran out before the plan was proved best. Raise maxSeconds.');
  }
  if (output !== undefined) await writeFrame(table, output);
  if (json) process.stdout.write(toJson(result));
  else if ('byPeriod' in result) {
    const rows = (['paths', 'point', 'naive'] as const).map((from) => ({
      from,
      ...result[from],
      ...result[from].costs,
    }));
    printRecords(rows, ['from', 'cost', 'serviceLevel', ...Object.keys(result.paths.costs)], {});
  } else if (output === undefined) printTable(table);
}

/** The decisions, with a row for each period. */
function tableOf(plan: AnyPlan): Frame | Map<string, Frame> {
  if ('orders' in plan) {
    const frameOf = (orders: Series): Frame => new Frame(orders.index, [['orders', orders]]);
    const { orders } = plan;
    return orders instanceof Panel
      ? new Map(orders.ids.map((id) => [id, frameOf(orders.series(id))]))
      : frameOf(orders);
  }
  const columnsOf = (frame: Frame, prefix: string): [string, Series][] =>
    frame.columns.map((name) => [`${prefix} ${name}`, frame.series(name)]);
  return new Frame(
    plan.demand.index,
    'starts' in plan
      ? [...columnsOf(plan.starts, 'start'), ['on duty', plan.onDuty]]
      : [
          ...columnsOf(plan.on, 'on'),
          ...columnsOf(plan.output, 'output'),
          ...columnsOf(plan.levels, 'level'),
        ],
  );
}

function inWords({ expectedCost, worstTenthCost, serviceLevel }: Figures): string {
  return `expected cost ${showNumber(expectedCost, 6)}, ${showNumber(worstTenthCost, 6)} in the worst tenth, service level ${showNumber(100 * serviceLevel, 3)}%`;
}
