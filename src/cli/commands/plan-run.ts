import { LagcastError, withContext } from '../../core/errors.js';
import { clamp, sum } from '../../core/numeric.js';
import { isRecord } from '../../core/options.js';
import { show, showList, showNumber, suggest } from '../../core/text.js';
import type { Forecaster } from '../../forecaster/forecaster.js';
import type { Output } from '../../io/files/output.js';
import { backtestPlan, paceOf } from '../../planning/planners/backtest.js';
import type { Demand } from '../../planning/planners/demand.js';
import type { Figures } from '../../planning/planners/figures.js';
import { makePlan } from '../../planning/planners/planner.js';
import { type PlanProblem, type ReadProblem, readProblem } from '../../planning/planners/problem.js';
import { planReorder } from '../../planning/planners/reorder.js';
import { type AnyPlan, type Planned, policyRows } from '../../planning/planners/results.js';
import { summaryOf, tableOf, writePlan } from '../../planning/sheets/write.js';
import { timelineOf } from '../../series/align.js';
import type { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { loadModelTargets } from '../data/exclusions.js';
import type { ModelTarget } from '../data/static-columns.js';
import { type CommonFlags, horizonOf } from '../flags/common.js';
import { asPanel } from '../frames.js';
import { batchesOf, batchOf, chooseModel } from '../model.js';
import { note } from '../terminal/messages.js';
import { toJson } from '../terminal/output.js';
import { checkReport } from '../terminal/report.js';
import { withProgress } from '../terminal/running.js';
import { checkPlanOutput, printOutput } from './plan-output.js';
import { type ProblemFile, readProblemFile } from './plan-problem.js';

export interface PlanFlags extends CommonFlags {
  readonly paths?: number;
  readonly seed?: number;
  readonly backtest?: number;
  readonly every?: number;
}

const USUAL_PATHS = 400;
/** A policy rests on a high quantile, so it gets more paths, as far as those of all items fit in some hundred megabytes. */
const POLICY_PATHS = { least: 100, most: 1000, inAll: 2_000_000 };

/** A problem, and the series that are forecast for it. */
interface Job {
  readonly problem: PlanProblem;
  readonly read: ReadProblem;
  readonly targets: readonly ModelTarget[];
  /** Those of them that are demand, and whether the problem gives options by their names. */
  readonly ids: readonly string[];
  readonly isById: boolean;
  readonly steps: number;
  readonly simulation: { readonly paths: number; readonly seed?: number };
}

export async function runPlan(path: string, file: string | undefined, flags: PlanFlags): Promise<void> {
  if (flags.every !== undefined && flags.backtest === undefined)
    throw new LagcastError('INVALID_OPTION', '--every needs --backtest, to say how many plans to replay.');
  const written = await readProblemFile(path);
  const inputs = [path, ...(file === undefined ? [] : [file]), ...written.inputs];
  await checkPlanOutput(flags.output, [...inputs, flags.exogFile]);
  await checkReport(flags, ...inputs);
  const result =
    file === undefined
      ? await planFromPrices(path, written, flags)
      : await planFromData(await jobOf(path, written, file, flags), flags);
  await print(result, flags);
  if (flags.report === undefined) return;
  const { writePlanReport } = await import('../../report/plan-report.js');
  await writePlanReport(result, flags.report);
  note(`wrote the report to ${show(flags.report)}`);
}

/** Storage against prices that are known has nothing to forecast. */
async function planFromPrices(path: string, written: ProblemFile, flags: PlanFlags): Promise<Planned> {
  const problem = written.hasItems ? undefined : await written.load({ ids: [], timeZone: flags.timeZone });
  const read = problem?.planner === 'dispatch' ? withContext(path, () => readProblem(problem)) : undefined;
  const isKnown =
    written.priceNames.length === 0 &&
    Object.values(read?.prices ?? {}).some((price) => typeof price === 'object');
  if (!read?.planner || !isKnown || flags.backtest !== undefined)
    throw new LagcastError('INVALID_OPTION', 'The file of data is missing. Give it after the problem.');
  if ((flags.horizon ?? written.horizon) !== undefined)
    throw new LagcastError(
      'INVALID_OPTION',
      'With no data to forecast, the plan covers all of its prices. Leave the horizon out.',
    );
  return (await makePlan(read.planner, read.options)) as AnyPlan;
}

async function jobOf(path: string, written: ProblemFile, file: string, flags: PlanFlags): Promise<Job> {
  const { priceNames } = written;
  const target = flags.target && [...flags.target, ...priceNames];
  const targets = await loadModelTargets(file, { ...flags, target });
  const labelled = targets.find(({ series }) => series.categories);
  if (labelled)
    throw new LagcastError(
      'INVALID_VALUE',
      `${show(labelled.series.name)} is text, and demand must be numbers.`,
    );
  const names = targets.map(({ series }) => series.name);
  const ids = names.filter((name) => !priceNames.includes(name));
  const { freq, timeZone } = targets[0].series.index;
  const problem = await written.load({ ids, freq, timeZone });
  const read = withContext(path, () => readProblem(problem));
  const absent = priceNames.find((name) => !names.includes(name));
  if (absent !== undefined)
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `${path}: the price ${show(absent)} is no series of the data. ${suggest(absent, names)}`,
    );
  if (ids.length > 1 && read.planner && !read.planner.takesItems)
    throw new LagcastError(
      'INVALID_OPTION',
      `A ${problem.planner} plan is for one series, and there are ${showList(ids)}. Choose one with --target.`,
    );
  const isById = written.hasItems || targets.length > 1;
  const horizon = flags.horizon ?? written.horizon;
  const steps = read.planner
    ? horizonOf({ horizon })
    : paceOf(read, isById ? ids : undefined, { steps: horizon, every: flags.every }).steps;
  const { least, most, inAll } = POLICY_PATHS;
  const { paths = read.planner ? USUAL_PATHS : clamp(Math.floor(inAll / ids.length), least, most), seed } =
    flags;
  return { problem, read, targets, ids, isById, steps, simulation: { paths, seed } };
}

async function planFromData(job: Job, flags: PlanFlags): Promise<Planned> {
  if (flags.backtest !== undefined) return replay(job, flags.backtest, flags);
  const { read, targets, ids, isById, steps, simulation } = job;
  const { data, exog, pastExog, staticFeatures } = batchOf(targets);
  const forecaster = forecasterFor(targets, { ...flags, horizon: steps }).fit(data, {
    exog,
    pastExog,
    staticFeatures,
  });
  const simulated = forecaster.predictPaths(steps, { ...simulation, exog }) as Demand;
  const paths =
    simulated instanceof Map ? simulated : new Map([[targets[0].series.name, simulated as Frame]]);
  const takesItems = isById && (!read.planner || read.planner.takesItems);
  const demand = takesItems ? paths : paths.get(ids[0]);
  if (!read.planner) return planReorder({ ...read.options, demand });
  const point = forecaster.predict(steps, { exog }) as Series | Panel;
  const panel = point instanceof Panel ? point : Panel.from({ [targets[0].series.name]: point });
  const forecast = takesItems ? panel : demand && panel.series(ids[0]);
  const { grid } = job.problem.planner === 'dispatch' ? job.problem : {};
  const prices = Object.entries(grid ?? {}).map(([name, price]) => [
    name,
    typeof price === 'string' ? paths.get(price) : price,
  ]);
  return (await makePlan(read.planner, {
    ...read.options,
    ...(grid && { grid: Object.fromEntries(prices) }),
    demand,
    forecast,
  })) as AnyPlan;
}

async function replay(
  { problem, read, targets, ids, isById, steps, simulation }: Job,
  plans: number,
  flags: PlanFlags,
): Promise<Planned> {
  if (flags.pastExog || flags.static)
    throw new LagcastError(
      'UNSUPPORTED',
      'A backtest of plans cannot take --past-exog or --static. Leave those out.',
    );
  const { every } = paceOf(read, isById ? ids : undefined, { steps, every: flags.every });
  const replayed = steps + (plans - 1) * every;
  const initialTrainSize = timelineOf(targets.map(({ series }) => series)).index.length - replayed;
  if (initialTrainSize < 1)
    throw new LagcastError(
      'TOO_SHORT',
      `${plans} plans take ${replayed} rows, which leaves none to learn from. Lower --backtest.`,
    );
  // The model is chosen without a look at the rows that it is tested on.
  const early = targets.map((target) => ({ ...target, series: target.series.slice(0, -replayed) }));
  const forecaster = forecasterFor(early, { ...flags, horizon: steps });
  const { panel, exog: exogs } = asPanel(targets);
  const [data, exog] = targets.length > 1 ? [panel, exogs] : [targets[0].series, targets[0].exog];
  // One series is forecast by itself, so its values by id become plain values.
  const plain = Object.entries(problem).map(([name, value]) => [
    name,
    name !== 'minOrderValue' && isRecord(value) ? value[ids[0]] : value,
  ]);
  return withProgress('plans', (advance) =>
    backtestPlan(forecaster, data, {
      problem: isById && targets.length === 1 ? Object.fromEntries(plain) : problem,
      ...{ steps, every, initialTrainSize, exog, simulation, seasonLength: flags.season },
      onProgress: ({ done, total }) => advance(done, total),
    }),
  );
}

/** The model of `lagcast forecast`, for all the series together. */
function forecasterFor(targets: readonly ModelTarget[], flags: CommonFlags): Forecaster {
  const batches = batchesOf(targets, flags);
  if (batches.length === 1) return chooseModel(targets[0].series, flags).forecaster;
  throw new LagcastError(
    'UNSUPPORTED',
    'Several items need one model for all, and this one takes a series at a time. Leave out --method, --lags, --differences and --params, or choose one --target.',
  );
}

async function print(result: Planned, { json, output }: PlanFlags): Promise<void> {
  if ('orderUpTo' in result) {
    const rows = policyRows(result);
    const due = rows.filter(({ order }) => order > 0).map(({ order }) => order);
    note(
      `order ${showNumber(sum(due), 6)} today${rows.length > 1 ? `, of ${due.length} of ${rows.length} items` : ''}`,
    );
  } else if (!('byPeriod' in result)) {
    note(`from ${result.paths.planned} path${result.paths.planned > 1 ? 's' : ''}: ${inWords(result)}`);
    if (result.pointPlan) note(`from the point forecast: ${inWords(result.pointPlan)}`);
    if (result.status !== 'optimal')
      note(
        `warning: The plan was not proved best${result.gap ? `. A better one could save up to ${percent(result.gap)}` : ''}. If time ran out, raise maxSeconds.`,
      );
  }
  if (output !== undefined) await writePlan(result, output);
  if (json) process.stdout.write(toJson(result));
  else if ('byPeriod' in result) printOutput(summaryOf(result) as Output);
  else if (output === undefined) printOutput(tableOf(result));
}

function inWords({
  expectedCost,
  worstTenthCost,
  serviceLevel,
  fillRate,
  answered,
  occupancy = 0,
}: Figures): string {
  const service =
    answered === undefined
      ? `service level ${percent(serviceLevel)}${fillRate === undefined ? '' : `, fill rate ${percent(fillRate)}`}`
      : `${percent(answered)} of contacts answered in time, ${percent(serviceLevel)} of periods on target, occupancy ${percent(occupancy)}`;
  return `expected cost ${showNumber(expectedCost, 6)}, ${showNumber(worstTenthCost, 6)} in the worst tenth, ${service}`;
}

function percent(share: number): string {
  return `${showNumber(100 * share, 3)}%`;
}
