import { LagcastError } from '../../core/errors.js';
import { sum as total } from '../../core/numeric.js';
import { listOf, type Rules, record, required } from '../../core/options.js';
import { firstRepeat, show } from '../../core/text.js';
import type { Frame } from '../../series/frame.js';
import { type Expression, sum } from '../model/expression.js';
import { frameOf, meanPath } from './demand.js';
import {
  amount,
  covers,
  ledger,
  makePlan,
  type Plan,
  type PlanInput,
  type Planner,
  type PlanSettings,
} from './planner.js';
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

export interface DispatchOptions {
  readonly units: readonly Unit[];
  readonly storage?: readonly Store[];
  /** Of each unit of demand that is not met. With a service level it defaults to the cost of the dearest unit. */
  readonly shortageCost?: number;
  /** Of each unit of output beyond demand. Default 0. */
  readonly surplusCost?: number;
}

interface Schedule {
  /** For each unit, 1 in the periods in which it runs. */
  readonly on: Frame;
  /** The expected output of each unit, and what each store gives, which is negative while it is filled. */
  readonly output: Frame;
  /** What each store holds at the end of each period. */
  readonly levels: Frame;
}

export type DispatchPlan = Plan<Schedule>;

/** Which units run, and what storage does. Both are fixed now. The units then follow demand, the cheapest first. */
export function planDispatch(options: DispatchOptions & PlanSettings & PlanInput): Promise<DispatchPlan> {
  return makePlan(dispatch, options) as Promise<DispatchPlan>;
}

interface Decisions {
  readonly commitments: readonly Commitment[];
  readonly flows: readonly number[][];
}

const rules: Rules<DispatchOptions> = {
  units: required(listOf(record, 1)),
  storage: listOf(record),
  shortageCost: amount,
  surplusCost: amount,
};

export const dispatch: Planner<DispatchOptions, Decisions, Schedule> = {
  name: 'planDispatch',
  rules,
  allowsNegative: true,
  setUp(options, { index }) {
    const units = options.units.map(readUnit);
    const stores = (options.storage ?? []).map(readStore);
    const merit = [...units.keys()].sort((a, b) => units[a].cost - units[b].cost);
    const dearest = units[merit[merit.length - 1]];
    const { shortageCost = dearest.cost, surplusCost = 0 } = options;
    const repeat = firstRepeat([...units, ...stores].map(({ name }) => name));
    if (repeat !== undefined) throw invalid(`the name ${show(repeat)} is used twice. Change one.`);
    if (options.shortageCost === undefined && options.serviceLevel === undefined)
      throw invalid('nothing says what unmet demand is worth. Give shortageCost or serviceLevel.');
    if (shortageCost < dearest.cost)
      throw invalid(
        `shortageCost is below the cost of ${show(dearest.name)}, which would never run. Change one.`,
      );
    const labels = index.toStrings();
    const levelsOf = (flows: readonly number[][]): number[][] =>
      stores.map(({ level, efficiency, capacity }, k) =>
        flows[k].map((flow) => {
          level = Math.min(Math.max(level - flow * (flow < 0 ? efficiency : 1), 0), capacity);
          return level;
        }),
      );
    return {
      wantsFewPaths: true,
      build(model, stakes, paths) {
        const bands = units.map((unit) => addUnit(model.part(unit.name), stakes, unit, labels));
        const flows = stores.map((store) => addStore(model.part(store.name), store, labels));
        for (const [t, label] of labels.entries()) {
          const needs = paths.map(([demand]) => demand[t]);
          // Demand above what the cheaper units can give pays the step up in cost to the next.
          let supply = sum([...bands.map(({ low }) => low[t]), ...flows.map((flow) => flow[t])]);
          let rate = 0;
          for (const u of merit) {
            const over = u === merit[0] ? surplusCost : 0;
            stakes.payMismatch(`${units[u].name}.above[${label}]`, supply, needs, over, units[u].cost - rate);
            supply = supply.plus(bands[u].high[t]).minus(bands[u].low[t]);
            rate = units[u].cost;
          }
          stakes.payShortfall(`unmet[${label}]`, supply, needs, shortageCost - rate);
          stakes.serve(label, supply, needs);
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
      play({ commitments, flows }, [demand]) {
        const periods = demand.length;
        const costs = ledger(periods, 'starts', 'running', 'output', 'shortage', 'surplus');
        const met = new Uint8Array(periods);
        const trace = units.map(() => new Float64Array(periods));
        const states = units.map(({ on, since, output }) => ({ on, since, output }));
        for (let t = 0; t < periods; t++) {
          const rooms = units.map((unit, u) => roomOf(unit, commitments[u], t, states[u].output));
          let left = demand[t] - total(flows.map((flow) => flow[t])) - total(rooms.map(([least]) => least));
          for (const u of merit) {
            const [[least, most], was, on] = [rooms[u], states[u], commitments[u].on[t] === 1];
            trace[u][t] = Math.min(least + Math.max(left, 0), most);
            left -= trace[u][t] - least;
            costs.starts[t] += on && !was.on ? units[u].startCost : 0;
            costs.running[t] += on ? units[u].runningCost : 0;
            costs.output[t] += units[u].cost * trace[u][t];
            states[u] = { on, since: on === was.on ? was.since + 1 : 1, output: trace[u][t] };
          }
          met[t] = covers(demand[t] - left, demand[t]);
          costs.shortage[t] = shortageCost * Math.max(left, 0);
          costs.surplus[t] = surplusCost * Math.max(-left, 0);
        }
        const next = {
          units: units.map((unit, u) => ({ ...unit, ...states[u] })),
          storage: levelsOf(flows).map((levels, k) => ({ ...stores[k], level: levels[periods - 1] })),
        };
        return { costs, met: [met], trace, next };
      },
      show: ({ commitments, flows }, traces) => ({
        on: frameOf(
          index,
          units,
          commitments.map(({ on }) => on),
        ),
        output: frameOf(index, [...units, ...stores], [...meanPath(traces), ...flows]),
        levels: frameOf(index, stores, levelsOf(flows)),
      }),
    };
  },
};

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_OPTION', `planDispatch: ${message}`);
}
