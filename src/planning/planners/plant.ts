// The units and stores of a dispatch: their options, their part of the model, and how a unit may move.
import { LagcastError } from '../../core/errors.js';
import { boolean, checkOptions, integer, number, type Rules, required } from '../../core/options.js';
import { show } from '../../core/text.js';
import { nameRule } from '../../optimizer/constraints/faults.js';
import { type Expression, sum, toExpression } from '../model/expression.js';
import { sos } from '../model/logic.js';
import type { Model } from '../model/model.js';
import { covers } from './figures.js';
import { amount } from './planner.js';
import { amountText, type Stakes } from './stakes.js';

export interface Unit {
  readonly name: string;
  /** Its output while it is on. `min` defaults to 0. */
  readonly max: number;
  readonly min?: number;
  /** Of each unit of output. */
  readonly cost: number;
  /** Of each start, and of each period on. Default 0. */
  readonly startCost?: number;
  readonly runningCost?: number;
  /** The most that output changes from one period to the next. It starts at, and stops from, at most this or `min`. */
  readonly ramp?: number;
  /** The fewest periods that it stays on, and off. Default 1. */
  readonly minUp?: number;
  readonly minDown?: number;
  /** In the period before the first: its output (default 0), whether it was on, and for how many periods that had been so. */
  readonly output?: number;
  readonly on?: boolean;
  readonly since?: number;
}

/** Amounts are demand times periods, such as MWh for hourly MW. */
export interface Store {
  readonly name: string;
  readonly capacity: number;
  /** The most that goes in or out in a period. Default: the capacity. */
  readonly power?: number;
  /** The share of what goes in that is stored. Default 1. */
  readonly efficiency?: number;
  /** Of each unit that it gives, for wear. Default 0. */
  readonly wearCost?: number;
  /** What it holds at the start (default 0), and the least at the end (default: the same). */
  readonly level?: number;
  readonly finalLevel?: number;
}

/** For each period: whether a unit is on, and a band of output that it can reach from anywhere in the band before. */
export interface Commitment<T = number> {
  readonly on: readonly T[];
  readonly low: readonly T[];
  readonly high: readonly T[];
}

const periods = integer(1, 1_000_000);
const unitRules: Rules<Unit> = {
  ...{ name: required(nameRule), max: required(amount), min: amount, ramp: number({ above: 0 }) },
  ...{ cost: required(amount), startCost: amount, runningCost: amount },
  ...{ minUp: periods, minDown: periods, output: amount, on: boolean, since: integer(1) },
};
const storeRules: Rules<Store> = {
  ...{ name: required(nameRule), capacity: required(amount), power: amount },
  ...{ efficiency: number({ above: 0, max: 1 }), level: amount, finalLevel: amount, wearCost: amount },
};

export function readUnit(given: Unit, position: number): Required<Unit> {
  const own = checkOptions(`planDispatch: units[${position}]`, given, unitRules);
  const { max, min = 0, output = 0, on = output > 0, minUp = 1, minDown = 1 } = own;
  if (min > max) throw invalid(own, 'min is above max. Change one.');
  if (on ? !covers(output, min) || !covers(max, output) : output > 0)
    throw invalid(own, `an output of ${output} is not possible while it is ${on ? 'on' : 'off'}. Change it.`);
  const ramp = Math.min(own.ramp ?? max, max) || 1;
  return {
    startCost: 0,
    runningCost: 0,
    since: Math.max(minUp, minDown),
    ...own,
    min,
    output,
    on,
    minUp,
    minDown,
    ramp,
  };
}

export function readStore(given: Store, position: number): Required<Store> {
  const own = checkOptions(`planDispatch: storage[${position}]`, given, storeRules);
  const { capacity, level = 0, finalLevel = level, efficiency = 1 } = own;
  if (Math.max(level, finalLevel) > capacity)
    throw invalid(own, 'a level is above the capacity. Change one.');
  return { power: capacity, wearCost: 0, ...own, level, finalLevel, efficiency };
}

export function addUnit(
  part: Model,
  stakes: Stakes,
  unit: Required<Unit>,
  labels: readonly string[],
): Commitment<Expression> {
  const { min, max, ramp, minUp, minDown } = unit;
  const name = show(unit.name);
  const wasOn = toExpression(Number(unit.on));
  const heldFor = (unit.on ? minUp : minDown) - unit.since;
  // A unit that costs nothing to keep on is kept on, ready for demand that the paths did not show.
  const isFree = min + unit.startCost + unit.runningCost === 0;
  const on = labels.map((label, t) =>
    t < heldFor ? wasOn : isFree ? toExpression(1) : part.variable(`on[${label}]`, { type: 'binary' }),
  );
  const [starts, low, high] = ['start', 'low', 'high'].map((what) => [...part.variables(what, [labels])]);
  // From off, the step is up to the larger of the ramp and the minimum.
  const step = (isOn: Expression): Expression =>
    isOn.times(ramp - Math.max(min, ramp)).plus(Math.max(min, ramp));
  for (const [t, label] of labels.entries()) {
    const [before, output] = [on[t - 1] ?? wasOn, toExpression(unit.output)];
    const recent = (count: number): Expression => sum(starts.slice(Math.max(t - count + 1, 0), t + 1));
    part.add(`start[${label}]`, starts[t].atLeast(on[t].minus(before)));
    stakes.require(
      part,
      `min[${label}]`,
      low[t].atLeast(on[t].times(min)),
      `${name} gives at least ${amountText(min)} while it is on at ${label}`,
    );
    part.add(`band[${label}]`, low[t].atMost(high[t]));
    const limit =
      t < heldFor && !unit.on
        ? `is still off at ${label}, for its minDown of ${minDown}`
        : `gives at most ${amountText(max)} at ${label}`;
    stakes.require(part, `max[${label}]`, high[t].atMost(on[t].times(max)), `${name} ${limit}`);
    if (ramp < max) {
      const words = `${name} changes by at most ${amountText(ramp)} into ${label}${t === 0 ? `, from ${amountText(unit.output)}` : ''}`;
      stakes.require(
        part,
        `rampUp[${label}]`,
        high[t].minus(low[t - 1] ?? output).atMost(step(before)),
        words,
      );
      stakes.require(
        part,
        `rampDown[${label}]`,
        (high[t - 1] ?? output).minus(low[t]).atMost(step(on[t])),
        words,
      );
    }
    // Rajan and Takriti (2005).
    if (minUp > 1)
      stakes.require(
        part,
        `minUp[${label}]`,
        recent(minUp).atMost(on[t]),
        `${name} stays on for ${minUp} periods`,
      );
    if (minDown > 1)
      stakes.require(
        part,
        `minDown[${label}]`,
        recent(minDown)
          .plus(on[t - minDown] ?? wasOn)
          .atMost(1),
        `${name} stays off for ${minDown} periods`,
      );
    stakes.pay(
      sum([starts[t].times(unit.startCost), on[t].times(unit.runningCost), low[t].times(unit.cost)]),
    );
  }
  return { on, low, high };
}

/** What a store gives in each period. Negative while it is filled. */
export function addStore(
  part: Model,
  stakes: Stakes,
  store: Required<Store>,
  labels: readonly string[],
): Expression[] {
  const name = show(store.name);
  let level = toExpression(store.level);
  const flows = labels.map((label, t) => {
    const [charge, discharge] = ['takes', 'gives'].map((verb) =>
      stakes.limited(
        part,
        `${verb}[${label}]`,
        { max: store.power },
        `${name} ${verb} at most ${amountText(store.power)} in a period`,
      ),
    );
    const after = stakes.limited(
      part,
      `level[${label}]`,
      { max: store.capacity },
      `${name} holds at most ${amountText(store.capacity)}`,
    );
    const balance = after.equals(level.plus(charge.times(store.efficiency)).minus(discharge));
    if (t === 0) stakes.require(part, 'level', balance, `${name} starts with ${amountText(store.level)}`);
    else part.add(after.name, balance);
    stakes.pay(discharge.times(store.wearCost));
    // Both at once would be a way to waste a surplus.
    if (store.efficiency < 1) part.add(`oneWay[${label}]`, sos(1, [charge, discharge]));
    level = after;
    return discharge.minus(charge);
  });
  stakes.require(
    part,
    'finalLevel',
    level.atLeast(store.finalLevel),
    `${name} ends with at least ${amountText(store.finalLevel)}`,
  );
  return flows;
}

/** The outputs open to a unit in a period: within a ramp of the last one, and of all of the next band. */
export function roomOf(
  unit: Required<Unit>,
  { on, low, high }: Commitment,
  t: number,
  last: number,
): [number, number] {
  if (!on[t]) return [0, 0];
  const { min, max, ramp } = unit;
  const edge = Math.max(min, ramp);
  const [fromLast, toLast] = (t === 0 ? unit.on : on[t - 1]) ? [last - ramp, last + ramp] : [0, edge];
  const [fromNext, toNext] =
    t + 1 === on.length ? [0, max] : on[t + 1] ? [high[t + 1] - ramp, low[t + 1] + ramp] : [0, edge];
  const least = Math.max(min, fromLast, fromNext);
  return [least, Math.max(least, Math.min(max, toLast, toNext))];
}

function invalid({ name }: { name: string }, message: string): LagcastError {
  return new LagcastError('INVALID_OPTION', `planDispatch: for ${show(name)}, ${message}`);
}
