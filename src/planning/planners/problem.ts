// A planner's name and options as one piece of plain data, as backtests and the command take them.
import { LagcastError } from '../../core/errors.js';
import { check, checkOptions, oneOf } from '../../core/options.js';
import { show, showList, suggest } from '../../core/text.js';
import { type DispatchOptions, dispatch } from './dispatch.js';
import { type InventoryOptions, inventory } from './inventory.js';
import { type AnySettings, type Planner, type PlanSettings, settingsRules } from './planner.js';
import type { Price } from './prices.js';
import { type ReorderOptions, reorderRules } from './reorder.js';
import { type StaffingOptions, staffing } from './staffing.js';

const PLANNERS = { inventory, staffing, dispatch } as Readonly<Record<string, Planner<object>>>;

/** A planner's name, with its options other than `demand` and `forecast`. */
export type PlanProblem =
  | ({ readonly planner: 'reorder' } & ReorderOptions)
  | ({ readonly planner: 'inventory' } & InventoryOptions & Omit<PlanSettings, 'serviceLevel'>)
  | ({ readonly planner: 'staffing' } & StaffingOptions & PlanSettings)
  | ({ readonly planner: 'dispatch' } & DispatchOptions & PlanSettings);

/** A reorder policy needs no solver, and so has no `planner` here. */
export type ReadProblem = { readonly prices: Readonly<Record<string, Price>> } & (
  | { readonly planner: Planner<object>; readonly options: AnySettings }
  | { readonly planner: undefined; readonly options: ReorderOptions }
);

export function checkPlanner(name: unknown): void {
  check('planner', name, oneOf('reorder', ...Object.keys(PLANNERS)));
}

export function readProblem({ planner: name, ...rest }: PlanProblem): ReadProblem {
  checkPlanner(name);
  if (name === 'reorder')
    return {
      planner: undefined,
      options: checkOptions('planReorder', rest as ReorderOptions, reorderRules),
      prices: {},
    };
  const planner = PLANNERS[name];
  const options = checkOptions(planner.name, rest as AnySettings, { ...settingsRules, ...planner.rules });
  return { planner, options, prices: planner.pricesOf?.(options) ?? {} };
}

/** Of the names of some series, those that are demand. The others are prices that the problem names. */
export function demandAmong(names: readonly string[], { planner, prices }: ReadProblem): string[] {
  for (const [option, price] of Object.entries(prices))
    if (typeof price === 'string' && !names.includes(price))
      throw new LagcastError(
        'UNKNOWN_COLUMN',
        `${option} names ${show(price)}, which is no series of the data. ${suggest(price, names)}`,
      );
  const demand = names.filter((name) => !Object.values(prices).includes(name));
  if (demand.length <= 1 || !planner || planner.takesItems) return demand;
  throw new LagcastError(
    'INVALID_OPTION',
    `${planner.name} is for one series of demand, and there are ${showList(demand)}. Choose one.`,
  );
}
