import { LagcastError } from '../../core/errors.js';
import { sum as total } from '../../core/numeric.js';
import { listOf, type Rules, record } from '../../core/options.js';
import { firstRepeat, show } from '../../core/text.js';
import type { Frame } from '../../series/frame.js';
import { type Expression, sum } from '../model/expression.js';
import { frameOf, isCertain, meanPath, type Path } from './demand.js';
import { covers, ledger, type Played } from './figures.js';
import {
  addTrade,
  checkGrid,
  clear,
  type Grid,
  limitsOf,
  type Market,
  type Offer,
  offersAt,
} from './grid.js';
import { amount, makePlan, type Plan, type PlanInput, type Planner, type PlanSettings } from './planner.js';
import {
  addStore,
  addUnit,
  type Commitment,
  readStore,
  readUnit,
  roomOf,
  type Store,
  type Unit,
} from './plant.js';
import type { Attitude } from './stakes.js';

export interface DispatchOptions {
  /** Required without a grid. */
  readonly units?: readonly Unit[];
  readonly storage?: readonly Store[];
  /** A connection over which to buy and sell. */
  readonly grid?: Grid;
  /** Of each unit of demand that is not met. With a service level or a grid it defaults to the dearest supply. */
  readonly shortageCost?: number;
  /** Of each unit of output beyond demand that is not sold. Default 0. */
  readonly surplusCost?: number;
}

interface Schedule {
  /** For each unit, 1 in the periods in which it runs. */
  readonly on: Frame;
  /** The expected output of each unit, and what each store gives, which is negative while it is filled. */
  readonly output: Frame;
  /** What each store holds at the end of each period. */
  readonly levels: Frame;
  /** With a grid: what is expected to be `bought` and `sold`, and the expected prices `buy` and `sell`. */
  readonly grid?: Frame;
}

export type DispatchPlan = Plan<Schedule>;

/**
 * Which units run, and what storage does. Both are fixed now. The units and the grid then follow demand, the cheapest first.
 * With prices over time, demand may be left out.
 */
export function planDispatch(
  options: DispatchOptions & PlanSettings & Partial<PlanInput>,
): Promise<DispatchPlan> {
  return makePlan(dispatch, options) as Promise<DispatchPlan>;
}

interface Decisions {
  readonly commitments: readonly Commitment[];
  readonly flows: readonly number[][];
}

/** The options, read. Without a grid, its limits are 0. */
interface Plant {
  readonly units: readonly Required<Unit>[];
  readonly stores: readonly Required<Store>[];
  readonly market: Market;
  readonly hasGrid: boolean;
}

const rules: Rules<DispatchOptions> = {
  units: listOf(record),
  storage: listOf(record),
  grid: record,
  shortageCost: amount,
  surplusCost: amount,
};
const GRID_COLUMNS = ['bought', 'sold', 'buy', 'sell'].map((name) => ({ name }));
/** Storage against known demand is nearly a linear program, and what it gains may be a small share of the bill. */
const STORAGE_GAP = 1e-6;

export const dispatch: Planner<DispatchOptions, Decisions, Schedule> = {
  name: 'planDispatch',
  rules,
  allowsNegative: true,
  pricesOf({ grid }): Record<string, Grid['buy']> {
    const { buy, sell = 0 } = grid ? checkGrid(grid) : { buy: undefined };
    return buy === undefined ? {} : { 'grid.buy': buy, 'grid.sell': sell };
  },
  setUp(options, { index }) {
    const { grid, serviceLevel, surplusCost = 0 } = options;
    const units = (options.units ?? []).map(readUnit);
    const stores = (options.storage ?? []).map(readStore);
    const merit = [...units.keys()].sort((a, b) => units[a].cost - units[b].cost);
    const dearest = units[merit[merit.length - 1]];
    checkPlant(options, [...units, ...stores], dearest);
    const market: Market = {
      ...limitsOf(grid ?? { buy: 0, maxImport: 0 }, index),
      ...{ shortageCost: options.shortageCost, surplusCost, dearest: dearest?.cost ?? 0 },
    };
    const plant: Plant = { units, stores, market, hasGrid: grid !== undefined };
    const labels = index.toStrings();
    return {
      effort: (paths) =>
        units.length === 0 && isCertain(paths.map(([demand]) => demand))
          ? { gap: STORAGE_GAP }
          : { wantsFewPaths: true },
      build(model, stakes, futures) {
        const bands = units.map((unit) => addUnit(model.part(unit.name), stakes, unit, labels));
        const flows = stores.map((store) => addStore(model.part(store.name), stakes, store, labels));
        for (const [t, label] of labels.entries()) {
          const flow = sum(flows, (own) => own[t]);
          const own = units.map(({ cost, max }, u) => ({
            low: bands[u].low[t],
            high: bands[u].high[t],
            cost,
            max,
          }));
          const most = sum(own, ({ high }) => high).plus(flow);
          if (market.maxImport[t] < Infinity) {
            const call = {
              supply: most.plus(market.maxImport[t]),
              needs: futures.served.map(([demand]) => demand[t]),
              words: (need: string) =>
                `a demand of ${need} is met at ${label}${grid ? `, with up to ${market.maxImport[t]} bought` : ''}`,
            };
            stakes.serve(label, [call], serviceLevel);
          }
          if (grid) {
            const site = { flow, units: own, power: total(stores.map(({ power }) => power)) };
            const mustServe = options.shortageCost === undefined && serviceLevel === undefined;
            addTrade(model, stakes, market, site, { ...futures, t, label, mustServe });
            continue;
          }
          // Demand above what the cheaper units can give pays the step up in cost to the next.
          const needs = futures.costed.map(([demand]) => demand[t]);
          let [supply, rate] = [sum(own, ({ low }) => low).plus(flow), 0];
          for (const u of merit) {
            const over = u === merit[0] ? surplusCost : 0;
            stakes.payMismatch(`${units[u].name}.above[${label}]`, supply, needs, over, units[u].cost - rate);
            [supply, rate] = [supply.plus(own[u].high).minus(own[u].low), units[u].cost];
          }
          stakes.payShortfall(`unmet[${label}]`, most, needs, (options.shortageCost ?? rate) - rate);
        }
        return (values) => {
          const read = (list: readonly Expression[]): number[] => list.map((one) => one.valueIn(values));
          const commitments = bands.map(({ on, low, high }) => ({
            on: read(on),
            low: read(low),
            high: read(high),
          }));
          return { commitments, flows: flows.map(read) };
        };
      },
      play: (decisions, path) => play(plant, decisions, path),
      show({ commitments, flows }, traces) {
        const means = meanPath(traces);
        return {
          on: frameOf(
            index,
            units,
            commitments.map(({ on }) => on),
          ),
          output: frameOf(index, [...units, ...stores], [...means.slice(0, units.length), ...flows]),
          levels: frameOf(index, stores, levelsOf(stores, flows)),
          ...(grid && {
            grid: frameOf(
              index,
              GRID_COLUMNS.slice(0, grid.sell === undefined ? -1 : undefined),
              means.slice(units.length),
            ),
          }),
        };
      },
    };
  },
};

function play(
  { units, stores, market, hasGrid }: Plant,
  { commitments, flows }: Decisions,
  path: Path,
): Played<DispatchOptions> {
  const [demand] = path;
  const periods = demand.length;
  const [, buy = new Float64Array(periods), sell = buy] = path;
  const hasWear = stores.some(({ wearCost }) => wearCost > 0);
  const parts = [
    'starts',
    'running',
    'output',
    'shortage',
    'surplus',
    ...(hasGrid ? ['bought', 'sold'] : []),
    ...(hasWear ? ['wear'] : []),
  ];
  const costs = ledger(periods, ...parts);
  const met = new Uint8Array(periods);
  const outputs = units.map(() => new Float64Array(periods));
  const amounts = ledger(periods, 'bought', 'sold', 'shortage', 'surplus', 'output');
  const states = units.map(({ on, since, output }) => ({ on, since, output }));
  for (let t = 0; t < periods; t++) {
    const rooms = units.map((unit, u) => roomOf(unit, commitments[u], t, states[u].output));
    const own = total(rooms.map(([least]) => least));
    const extras = units.map(
      ({ cost }, u): Offer => ({ part: 'output', price: cost, most: rooms[u][1] - rooms[u][0] }),
    );
    const { sources, sinks } = offersAt(market, [demand, buy, sell], t, own);
    const cleared = clear(demand[t] - total(flows.map((flow) => flow[t])) - own, extras, sources, sinks);
    for (const offer of [...sources, ...sinks]) {
      const size = cleared.get(offer) ?? 0;
      amounts[offer.part][t] += size;
      costs[offer.part][t] += (sinks.includes(offer) ? -size : size) * offer.price;
    }
    units.forEach((unit, u) => {
      const [was, on] = [states[u], commitments[u].on[t] === 1];
      outputs[u][t] = rooms[u][0] + (cleared.get(extras[u]) ?? 0);
      costs.starts[t] += on && !was.on ? unit.startCost : 0;
      costs.running[t] += on ? unit.runningCost : 0;
      costs.output[t] += unit.cost * outputs[u][t];
      states[u] = { on, since: on === was.on ? was.since + 1 : 1, output: outputs[u][t] };
    });
    if (hasWear) costs.wear[t] = total(stores.map(({ wearCost }, k) => wearCost * Math.max(flows[k][t], 0)));
    met[t] = covers(demand[t] - amounts.shortage[t], demand[t]);
  }
  const next = {
    units: units.map((unit, u) => ({ ...unit, ...states[u] })),
    storage: levelsOf(stores, flows).map((levels, k) => ({ ...stores[k], level: levels[periods - 1] })),
  };
  return { costs, met: [met], trace: [...outputs, amounts.bought, amounts.sold, buy, sell], next };
}

function levelsOf(stores: Plant['stores'], flows: Decisions['flows']): number[][] {
  return stores.map(({ level, efficiency, capacity }, k) =>
    flows[k].map((flow) => {
      level = Math.min(Math.max(level - flow * (flow < 0 ? efficiency : 1), 0), capacity);
      return level;
    }),
  );
}

function checkPlant(
  { grid, shortageCost, serviceLevel }: DispatchOptions & Attitude,
  named: readonly { name: string }[],
  dearest: Unit | undefined,
): void {
  const repeat = firstRepeat(named.map(({ name }) => name));
  if (repeat !== undefined) throw invalid(`the name ${show(repeat)} is used twice. Change one.`);
  if (!grid && !dearest) throw invalid('nothing supplies the demand. Give units or a grid.');
  if (!grid && shortageCost === undefined && serviceLevel === undefined)
    throw invalid('nothing says what unmet demand is worth. Give shortageCost or serviceLevel.');
  if (dearest && shortageCost !== undefined && shortageCost < dearest.cost)
    throw invalid(
      `shortageCost is below the cost of ${show(dearest.name)}, which would never run. Change one.`,
    );
  if (grid?.maxExport && grid.sell === undefined)
    throw invalid('grid.maxExport needs a price. Give grid.sell, even if it is 0.');
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_OPTION', `planDispatch: ${message}`);
}
