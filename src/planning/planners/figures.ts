// What decisions come to when they meet demand, and the figures that sum that up.
import { mean, sum } from '../../core/numeric.js';
import { tailMean } from '../model/kinds/definitions.js';
import type { Path } from './demand.js';
import { type Attitude, WORST_SHARE } from './stakes.js';

/** The figures that only some planners give. */
export interface Measures {
  /** Of stock: the share of the demand that is met at once, and the mean on hand at the end of a period, of all items. */
  readonly fillRate?: number;
  readonly meanStock?: number;
  /** With a queue: the share of contacts that are answered in time, and of the agents' time that goes on them. */
  readonly answered?: number;
  readonly occupancy?: number;
}

/** How a plan fares on paths that were not used to make it. */
export interface Figures extends Measures {
  readonly expectedCost: number;
  /** The mean cost of the costliest tenth of the paths. */
  readonly worstTenthCost: number;
  readonly serviceLevel: number;
  /** For several items, the same by id. */
  readonly serviceLevels?: Record<string, number>;
  /** The parts of `expectedCost`. */
  readonly costs: Record<string, number>;
  /** The cost on each path. */
  readonly pathCosts: number[];
}

/** What happens when decisions meet one path. */
export interface Played<Options = object> {
  /** By part, for each period. */
  readonly costs: Record<string, Float64Array>;
  /** By part, what is still to be paid for these periods if no plan follows. */
  readonly debts?: Record<string, number>;
  /** For each item and period, 1 if demand was met in full. */
  readonly met: readonly Uint8Array[];
  /** Each measure is the sum of its parts over the sum of its wholes. */
  readonly tallies?: { readonly [K in keyof Measures]: readonly [part: number, whole: number] };
  /** What the planner wants to show of it, such as the stock. */
  readonly trace: Path;
  /** The options that describe how things stand afterwards. */
  readonly next: Partial<Options>;
}

/** With its debts paid in its last period. */
export function settled<T extends Played>(played: T): T {
  const { costs, debts = {} } = played;
  const paid = Object.entries(debts).map(([part, debt]) => [
    part,
    costs[part].with(-1, (costs[part].at(-1) as number) + debt),
  ]);
  return { ...played, costs: { ...costs, ...Object.fromEntries(paid) } };
}

/** For each item, whether a period counts toward the service level. One with no demand on any path, as when closed, does not. */
export function countedPeriods(paths: readonly Path[], firstPeriods: readonly number[] = []): Uint8Array[] {
  return paths[0].map((first, item) =>
    Uint8Array.from(first, (_, t) =>
      Number(t >= (firstPeriods[item] ?? 0) && paths.some((path) => path[item][t] !== 0)),
    ),
  );
}

/** Without the periods that do not count. */
export function onlyCounted<T extends Played>(played: T, counted: readonly Uint8Array[]): T {
  return { ...played, met: played.met.map((periods, item) => periods.filter((_, t) => counted[item][t])) };
}

/** The share of some periods that were met. With none, nothing was missed. */
export function shareOf(met: ArrayLike<number>): number {
  return met.length > 0 ? mean(met) : 1;
}

export function measuresOf(played: readonly Played[]): Measures {
  const names = Object.keys(played[0].tallies ?? {}) as (keyof Measures)[];
  return Object.fromEntries(
    names.map((name) => {
      const [part, whole] = [0, 1].map((k) => sum(played.map(({ tallies }) => tallies?.[name]?.[k] ?? 0)));
      return [name, whole > 0 ? part / whole : Number(name === 'fillRate' || name === 'answered')];
    }),
  );
}

export function figuresOf(
  played: readonly Played[],
  { serviceOver }: Attitude<unknown>,
  ids?: readonly string[],
): Figures {
  const pathCosts = played.map(({ costs }) => sum(Object.values(costs).map(sum)));
  const serviceOf = (items: (met: Played['met']) => Played['met']): number => {
    const shares = played.map(({ met }) =>
      shareOf(items(met).flatMap((periods) => (periods.length > 0 ? mean(periods) : []))),
    );
    return mean(serviceOver === 'horizon' ? shares.map(Math.floor) : shares);
  };
  return {
    expectedCost: mean(pathCosts),
    worstTenthCost: tailMean(pathCosts, WORST_SHARE),
    serviceLevel: serviceOf((met) => met),
    ...(ids && {
      serviceLevels: Object.fromEntries(ids.map((id, item) => [id, serviceOf((met) => [met[item]])])),
    }),
    ...measuresOf(played),
    costs: Object.fromEntries(
      Object.keys(played[0].costs).map((part) => [part, mean(played.map(({ costs }) => sum(costs[part])))]),
    ),
    pathCosts,
  };
}

/** Whether a supply covers a need, allowing for the solver's rounding. */
export function covers(supply: number, need: number): 0 | 1 {
  return supply >= need - 1e-6 * Math.max(1, Math.abs(need)) ? 1 : 0;
}

/** An empty account: for each part, a cost for each period. */
export function ledger<Part extends string>(periods: number, ...parts: Part[]): Record<Part, Float64Array> {
  return Object.fromEntries(parts.map((part) => [part, new Float64Array(periods)])) as Record<
    Part,
    Float64Array
  >;
}
