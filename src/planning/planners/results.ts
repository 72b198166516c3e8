// What the planners give, for those who show or write any of it.
import { isRecord } from '../../core/options.js';
import type { PlanBacktest, Realised } from './backtest.js';
import type { Demand } from './demand.js';
import type { DispatchPlan } from './dispatch.js';
import type { Figures } from './figures.js';
import type { InventoryPlan } from './inventory.js';
import type { Policy } from './reorder.js';
import type { StaffingPlan } from './staffing.js';

export type AnyPlan = InventoryPlan<Demand> | StaffingPlan | DispatchPlan;
export type AnyPolicy = Policy | Policy<Record<string, number>>;
export type Planned = AnyPlan | AnyPolicy | PlanBacktest;
export type Source = 'paths' | 'point' | 'naive' | 'textbook';

export function isPlanned(value: unknown): value is Planned {
  return (
    isRecord(value) &&
    ('byPeriod' in value || 'orderUpTo' in value || ('pathCosts' in value && 'demand' in value))
  );
}

/** Each way of planning that a result compares, with its figures. */
export function sourcesOf(result: PlanBacktest): [Source, Realised][];
export function sourcesOf(result: AnyPlan): [Source, Figures][];
export function sourcesOf(result: AnyPlan | PlanBacktest): [Source, Figures | Realised][];
export function sourcesOf(result: AnyPlan | PlanBacktest): [Source, Figures | Realised][] {
  const all = 'byPeriod' in result ? result : { paths: result, point: result.pointPlan };
  return (['paths', 'point', 'naive', 'textbook'] as const).flatMap((source) => {
    const figures = Reflect.get(all, source);
    return figures ? [[source, figures]] : [];
  });
}

/** A record for each item. Of several, each has its id under `item`. */
export function policyRows(policy: AnyPolicy): (Policy & { item?: string })[] {
  if (typeof policy.order === 'number') return [policy as Policy];
  const fields = Object.entries(policy);
  return Object.keys(policy.order).map((item) => ({
    item,
    ...(Object.fromEntries(fields.map(([name, values]) => [name, values[item]])) as unknown as Policy),
  }));
}
