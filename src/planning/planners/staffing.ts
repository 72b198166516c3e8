import { LagcastError } from '../../core/errors.js';
import { range, tabulate } from '../../core/numeric.js';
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
  rule,
} from '../../core/options.js';
import { firstRepeat, show } from '../../core/text.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import { DAY, MINUTE, timeOfDay } from '../../series/civil.js';
import type { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import { sum } from '../model/expression.js';
import { frameOf, seriesOf, valuesOn } from './demand.js';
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

export interface Shift {
  readonly name: string;
  /** In periods. */
  readonly length: number;
  /** Of one person for the whole shift. */
  readonly cost: number;
  /** The local times at which it can start, such as `06:00`. Default: any period. */
  readonly starts?: readonly string[];
  /** The most people who can start it at one time. */
  readonly max?: number;
}

/** Costs of cover are for one person for one period, and any fraction of that can be called on. */
export interface StaffingOptions {
  readonly shifts: readonly Shift[];
  /** The demand that one person handles in a period. Default 1. */
  readonly perPerson?: number;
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
  readonly onDuty: Series;
  /** The demand that those on duty can handle with no cover. The service level is measured against this. */
  readonly capacity: Series;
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

const clockRule = rule(
  'a time such as "06:00"',
  (value) => typeof value === 'string' && /^([01]?\d|2[0-3]):[0-5]\d$/.test(value),
);
const shiftRules: Rules<Shift> = {
  name: required(nameRule),
  length: required(integer(1, 100_000)),
  cost: required(amount),
  starts: listOf(clockRule, 1),
  max: integer(0),
};
const rules: Rules<StaffingOptions> = {
  shifts: required(listOf(record, 1)),
  perPerson: number({ above: 0 }),
  overtime: record,
  agency: record,
  shortageCost: amount,
  minStaff: either(integer(0), instanceOf(Series)),
  maxStaff: either(integer(0), instanceOf(Series)),
  rostered: listOf(integer(0)),
};

export const staffing: Planner<StaffingOptions, number[][], Roster> = {
  name: 'planStaffing',
  rules,
  setUp(options, { index }) {
    const { perPerson = 1, rostered = [], minStaff = 0, maxStaff = Infinity } = options;
    const shifts = options.shifts.map((shift, k) =>
      checkOptions(`planStaffing: shifts[${k}]`, shift, shiftRules),
    );
    const repeat = firstRepeat(shifts.map(({ name }) => name));
    if (repeat !== undefined) throw invalid(`two shifts are named ${show(repeat)}. Change one.`);
    const canStart = shifts.map((shift) => startsOf(shift, index));
    const cover = coverOf(options);
    if (options.serviceLevel === undefined && cover[cover.length - 1].cost === 0)
      throw invalid(
        'nothing says what being short is worth. Give overtime, agency, shortageCost or serviceLevel.',
      );
    const [fewest, most] = [valuesOn(index, minStaff, 'minStaff'), valuesOn(index, maxStaff, 'maxStaff')];
    const labels = index.toStrings();
    /** Whatever stands for the starts, before `until`, of the shifts that are running in a period. */
    const running = <T>(starts: readonly (readonly T[])[], t: number, until = t + 1): T[] =>
      shifts.flatMap(({ length }, k) => starts[k].slice(Math.max(t - length + 1, 0), until));
    const onDuty = (starts: number[][], t: number, until?: number): number =>
      running(starts, t, until).reduce((a, b) => a + b, rostered[t] ?? 0);
    return {
      build(model, stakes, paths) {
        const starts = shifts.map(({ name, max, cost }, k) =>
          labels.map((label, t) => {
            if (!canStart[k][t]) return 0;
            const people = model.variable(`starts[${name},${label}]`, { type: 'integer', max });
            stakes.pay(people.times(cost));
            return people;
          }),
        );
        for (const [t, label] of labels.entries()) {
          const staff = model.variable(`onDuty[${label}]`);
          model.add(staff.name, staff.equals(sum(running(starts, t)).plus(rostered[t] ?? 0)));
          if (fewest[t] > 0) model.add(`minStaff[${label}]`, staff.atLeast(fewest[t]));
          if (most[t] < Infinity) model.add(`maxStaff[${label}]`, staff.atMost(most[t]));
          const needs = paths.map(([demand]) => demand[t] / perPerson);
          stakes.serve(
            label,
            staff,
            needs.map((need) => Math.ceil(need - 1e-9)),
          );
          // Work beyond what the cheaper sources can do pays the step up in cost to the next.
          let [factor, extra, rate] = [1, 0, 0];
          for (const { part, cost, share, max } of cover) {
            if (extra === Infinity) break;
            const beyond = needs.map((need) => Math.max(need - extra, 0) / factor);
            stakes.payShortfall(`${part}[${label}]`, staff, beyond, (cost - rate) * factor, true);
            [factor, extra, rate] = [factor + share, extra + max, cost];
          }
        }
        return (values) =>
          starts.map((own) => own.map((people) => (people === 0 ? 0 : people.valueIn(values))));
      },
      play(starts, [demand]) {
        const periods = demand.length;
        const costs = ledger(periods, 'shifts', 'overtime', 'agency', 'shortage');
        const met = new Uint8Array(periods);
        for (let t = 0; t < periods; t++) {
          const staff = onDuty(starts, t);
          let left = Math.max(demand[t] / perPerson - staff, 0);
          met[t] = covers(0, left);
          costs.shifts[t] = shifts.reduce((total, { cost }, k) => total + cost * starts[k][t], 0);
          for (const { part, cost, share, max } of cover) {
            const done = Math.min(left, share * staff + max);
            costs[part][t] = cost * done;
            left -= done;
          }
        }
        const reach = Math.max(rostered.length - periods, ...shifts.map(({ length }) => length - 1));
        return {
          costs,
          met: [met],
          trace: [],
          next: { rostered: range(reach).map((t) => onDuty(starts, periods + t, periods)) },
        };
      },
      show(starts) {
        const staff = tabulate(index.length, (t) => onDuty(starts, t));
        return {
          starts: frameOf(index, shifts, starts),
          onDuty: seriesOf(index, 'onDuty', staff),
          capacity: seriesOf(
            index,
            'capacity',
            staff.map((people) => people * perPerson),
          ),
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

function startsOf({ name, starts }: Shift, index: TimeIndex): boolean[] {
  const { zone } = index;
  if (!starts) return range(index.length).map(() => true);
  if (!zone)
    throw invalid(
      `the shift ${show(name)} starts at times of day, and demand has no dates. Leave starts out.`,
    );
  const minuteOf = (t: number): number => timeOfDay(zone.toWall(index.timeAt(t))) / MINUTE;
  const wanted = starts.map((text) =>
    text.split(':').reduce((minutes, part) => 60 * minutes + Number(part), 0),
  );
  // Two days hold every time of day, even if the plan is shorter or the clocks change.
  const ahead = index.freq ? index.floorPosition(index.timeAt(0) + 2 * DAY) + 1 : index.length;
  const onGrid = new Set(range(Math.max(ahead, index.length)).map(minuteOf));
  const stray = starts.find((_, k) => !onGrid.has(wanted[k]));
  if (stray)
    throw invalid(
      `the shift ${show(name)} starts at ${stray}, and no period does. Choose the start of a period.`,
    );
  return range(index.length).map((t) => wanted.includes(minuteOf(t)));
}

function invalid(message: string): LagcastError {
  return new LagcastError('INVALID_OPTION', `planStaffing: ${message}`);
}
