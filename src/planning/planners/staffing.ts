import { LagcastError } from '../../core/errors.js';
import { range, tabulate, sum as total } from '../../core/numeric.js';
import {
  checkOptions,
  either,
  instanceOf,
  integer,
  listOf,
  number,
  type Rules,
  record,
  required,
} from '../../core/options.js';
import { firstRepeat, show } from '../../core/text.js';
import type { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import { sum } from '../model/expression.js';
import { frameOf, meanPath, seriesOf, valuesOn } from './demand.js';
import { covers, ledger } from './figures.js';
import { amount, makePlan, type Plan, type PlanInput, type Planner, type PlanSettings } from './planner.js';
import { Erlang, type Queue } from './queue.js';
import { readShift, type Shift } from './shifts.js';
import { amountText } from './stakes.js';

/** Costs of cover are for one person for one period, and any fraction of that can be called on. */
export interface StaffingOptions {
  readonly shifts: readonly Shift[];
  /** The demand that one person handles in a period. Default 1. */
  readonly perPerson?: number;
  /** In place of that: demand counts contacts that wait, and the roster meets a target for the wait in each period. */
  readonly queue?: Queue;
  /** Extra work by those on duty, up to `share` of their number (default 0.25). */
  readonly overtime?: { readonly cost: number; readonly share?: number };
  /** People from outside, up to `max` at a time (default: no limit). */
  readonly agency?: { readonly cost: number; readonly max?: number };
  /** Of work that is left undone. Default: the cost of the dearest cover. */
  readonly shortageCost?: number;
  /** The fewest and the most on duty in a period. */
  readonly minStaff?: number | Series;
  readonly maxStaff?: number | Series;
  /** How many are already rostered for each period, from the first. */
  readonly rostered?: readonly number[];
}

interface Roster {
  /** For each shift, how many start it in each period. */
  readonly starts: Frame;
  /** At work, so without those on a break. */
  readonly onDuty: Series;
  /** The demand that those on duty can handle with no cover. The service level is measured against this. */
  readonly capacity: Series;
  /** With a queue, for each period: the people `required` for its target, and the share that is `answered` in time. */
  readonly queue?: Frame;
}

export type StaffingPlan = Plan<Roster>;

/** How many start each shift. The roster is fixed now, and cover is called on as demand turns out. */
export function planStaffing(options: StaffingOptions & PlanSettings & PlanInput): Promise<StaffingPlan> {
  return makePlan(staffing, options) as Promise<StaffingPlan>;
}

/** A source of cover. It can do the work of `share` times those on duty, plus `max`. */
interface Cover {
  readonly part: 'overtime' | 'agency' | 'shortage';
  readonly cost: number;
  readonly share: number;
  readonly max: number;
}

const rules: Rules<StaffingOptions> = {
  shifts: required(listOf(record, 1)),
  perPerson: number({ above: 0 }),
  queue: record,
  overtime: record,
  agency: record,
  shortageCost: amount,
  minStaff: either(integer(0), instanceOf(Series)),
  maxStaff: either(integer(0), instanceOf(Series)),
  rostered: listOf(amount),
};

interface Decisions {
  /** For each shift and period. */
  readonly starts: readonly number[][];
  /** For each period, the people that a queue's target calls for. */
  readonly required: readonly number[];
}

export const staffing: Planner<StaffingOptions, Decisions, Roster> = {
  name: 'planStaffing',
  rules,
  setUp(options, { index }) {
    const { perPerson = 1, rostered = [], minStaff = 0, maxStaff = Infinity, serviceLevel } = options;
    const shifts = options.shifts.map((shift, k) => readShift(shift, k, index));
    const repeat = firstRepeat(shifts.map(({ name }) => name));
    if (repeat !== undefined) throw invalid(`two shifts are named ${show(repeat)}. Change one.`);
    const queue = options.queue && new Erlang(options.queue, index);
    if (queue && options.perPerson !== undefined)
      throw invalid('a queue says how much a person handles. Leave perPerson out.');
    const cover = coverOf(options);
    const hasPrice = cover[cover.length - 1].cost > 0;
    if (!queue && serviceLevel === undefined && !hasPrice)
      throw invalid(
        'nothing says what being short is worth. Give overtime, agency, shortageCost, serviceLevel or queue.',
      );
    const [fewest, most] = [valuesOn(index, minStaff, 'minStaff'), valuesOn(index, maxStaff, 'maxStaff')];
    const labels = index.toStrings();
    const needOf = (demand: number): number => (queue ? queue.staffFor([demand]) : demand / perPerson);
    // For each period, also after the plan: the shift, the start and the share of each duty in it.
    const duties = range(index.length + Math.max(...shifts.map(({ length }) => length))).map(
      (): [number, number, number][] => [],
    );
    shifts.forEach((shift, k) => {
      for (const [start, duty = []] of shift.duties.entries())
        for (const [t, share] of duty) duties[t].push([k, start, share]);
    });
    const onDuty = (starts: Decisions['starts'], t: number, until = t + 1): number =>
      (duties[t] ?? []).reduce(
        (people, [k, start, share]) => people + (start < until ? share * starts[k][start] : 0),
        rostered[t] ?? 0,
      );
    return {
      build(model, stakes, { costed, served }) {
        const starts = shifts.map(({ name, max, cost, duties: own }) =>
          labels.map((label, t) => {
            if (!own[t]) return undefined;
            const words = `at most ${max} start the shift ${show(name)} at ${label}`;
            const people = stakes.limited(model, `starts[${name},${label}]`, { type: 'integer', max }, words);
            stakes.pay(people.times(cost));
            return people;
          }),
        );
        const required = labels.map((label, t) => {
          const given = rostered[t] ?? 0;
          const staff = model.variable(`onDuty[${label}]`);
          const roster = staff.equals(
            sum(duties[t], ([k, start, share]) => starts[k][start]?.times(share) ?? 0).plus(given),
          );
          if (duties[t].length === 0)
            stakes.require(
              model,
              staff.name,
              roster,
              `no shift works at ${label}${given ? `, when ${given} are rostered` : ''}`,
            );
          else if (given > 0)
            stakes.require(
              model,
              staff.name,
              roster,
              `${amountText(given)} are already rostered at ${label}`,
            );
          else model.add(staff.name, roster);
          if (fewest[t] > 0)
            stakes.require(
              model,
              `minStaff[${label}]`,
              staff.atLeast(fewest[t]),
              `minStaff is ${amountText(fewest[t])} at ${label}`,
            );
          if (most[t] < Infinity)
            stakes.require(
              model,
              `maxStaff[${label}]`,
              staff.atMost(most[t]),
              `maxStaff is ${amountText(most[t])} at ${label}`,
            );
          const isWhole = [given, ...duties[t].map(([, , share]) => share)].every(Number.isInteger);
          const people = (need: number): number => (isWhole ? Math.ceil(need - 1e-9) + 0 : need);
          const words = (count: string): string => `${count} must be on duty at ${label}`;
          const demands = served.map(([demand]) => demand[t]);
          if (serviceLevel !== undefined)
            stakes.serve(
              label,
              [{ supply: staff, needs: demands.map(needOf).map(people), words }],
              serviceLevel,
            );
          const floor = people(queue?.staffFor(demands) ?? 0);
          if (floor > 0)
            stakes.require(
              model,
              `queue[${label}]`,
              staff.atLeast(floor),
              `${words(amountText(floor))}, to ${queue?.target}`,
            );
          // Work beyond what the cheaper sources can do pays the step up in cost to the next.
          const needs = hasPrice ? costed.map(([demand]) => needOf(demand[t])) : [];
          let [factor, extra, rate] = [1, 0, 0];
          for (const { part, cost, share, max } of cover) {
            if (extra === Infinity) break;
            const beyond = needs.map((need) => Math.max(need - extra, 0) / factor);
            stakes.payShortfall(`${part}[${label}]`, staff, beyond, (cost - rate) * factor, isWhole);
            [factor, extra, rate] = [factor + share, extra + max, cost];
          }
          return floor;
        });
        return (values) => ({
          required,
          starts: starts.map((own) => own.map((people) => people?.valueIn(values) ?? 0)),
        });
      },
      play({ starts }, [demand]) {
        const periods = demand.length;
        const costs = ledger(periods, 'shifts', 'overtime', 'agency', 'shortage');
        const met = new Uint8Array(periods);
        const staff = tabulate(periods, (t) => onDuty(starts, t));
        for (let t = 0; t < periods; t++) {
          let left = Math.max(needOf(demand[t]) - staff[t], 0);
          met[t] = covers(0, left);
          costs.shifts[t] = shifts.reduce((all, { cost }, k) => all + cost * starts[k][t], 0);
          for (const { part, cost, share, max } of cover) {
            const done = Math.min(left, share * staff[t] + max);
            costs[part][t] = cost * done;
            left -= done;
          }
        }
        const reach = Math.max(rostered.length - periods, ...shifts.map(({ length }) => length - 1));
        const played = {
          costs,
          met: [met],
          trace: [],
          next: { rostered: range(reach).map((t) => onDuty(starts, periods + t, periods)) },
        };
        if (!queue) return played;
        const inTime = demand.map((contacts, t) => contacts * queue.answered(contacts, staff[t]));
        const busy = demand.map((contacts, t) => queue.busy(contacts, staff[t]));
        const agents = staff.map((people) => queue.agentsOf(people));
        return {
          ...played,
          trace: [inTime, demand],
          tallies: { answered: [total(inTime), total(demand)], occupancy: [total(busy), total(agents)] },
        };
      },
      show({ starts, required }, traces) {
        const staff = tabulate(index.length, (t) => onDuty(starts, t));
        const [inTime, contacts] = meanPath(traces);
        const columns = [{ name: 'required' }, { name: 'answered' }];
        return {
          starts: frameOf(index, shifts, starts),
          onDuty: seriesOf(index, 'onDuty', staff),
          capacity: seriesOf(
            index,
            'capacity',
            staff.map((people) => queue?.capacityOf(people) ?? people * perPerson),
          ),
          // A period with no contacts has no share.
          ...(queue && {
            queue: frameOf(index, columns, [required, inTime.map((count, t) => count / contacts[t])]),
          }),
        };
      },
    };
  },
};

/** From the cheapest. The last is leaving work undone. */
function coverOf({ overtime, agency, shortageCost }: StaffingOptions): Cover[] {
  const cover: Cover[] = [];
  if (overtime) {
    const { cost, share = 0.25 } = checkOptions('planStaffing: overtime', overtime, {
      cost: required(amount),
      share: amount,
    });
    cover.push({ part: 'overtime', cost, share, max: 0 });
  }
  if (agency) {
    const { cost, max = Infinity } = checkOptions('planStaffing: agency', agency, {
      cost: required(amount),
      max: amount,
    });
    cover.push({ part: 'agency', cost, share: 0, max });
  }
  const dearest = cover.sort((a, b) => a.cost - b.cost).at(-1);
  if (dearest && shortageCost !== undefined && shortageCost < dearest.cost)
    throw invalid(
      `shortageCost is below the cost of ${dearest.part}, which would never be used. Change one.`,
    );
  return [...cover, { part: 'shortage', cost: shortageCost ?? dearest?.cost ?? 0, share: 0, max: Infinity }];
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_OPTION', `planStaffing: ${message}`);
}
