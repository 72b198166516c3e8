// One step of a backtest: plan from each forecast, and carry the plans out against what happened.
import type { SolveResult } from '../solve/solve.js';
import { type Layout, type Path, splitPaths } from './demand.js';
import { countedPeriods, onlyCounted, type Played } from './figures.js';
import {
  type AnySettings,
  admitted,
  decisionsOf,
  mostPaths,
  optimize,
  type Planner,
  type PlanSettings,
} from './planner.js';

/** What is known at an origin, and what came after it. */
export interface Origin {
  readonly layout: Layout;
  readonly paths: readonly Path[];
  readonly point: Path;
  readonly naive: Path;
  /** All the values before it, which may have gaps. */
  readonly past: Path;
  readonly happened: Path;
}

/** Gives the outcome of each way of planning, by name. It is called for each origin in turn, and keeps how things stand. */
export type Replay = (origin: Origin) => Promise<Record<string, Played>>;

export function solverReplay(
  planner: Planner<object>,
  problem: AnySettings,
  quietly: <T>(action: () => T) => T,
): Replay {
  let before: Record<string, Played> = {};
  return async ({ layout, paths, point, naive, happened }) => {
    const counted = countedPeriods([happened, ...paths.map((path) => admitted(planner, path))]);
    const played: Record<string, Played> = {};
    const follow = async (
      source: string,
      futures: readonly Path[],
      like?: SolveResult,
    ): Promise<SolveResult> => {
      const setting = quietly(() =>
        planner.setUp({ ...(problem as PlanSettings), ...before[source]?.next }, layout),
      );
      const [planned] = splitPaths(
        futures,
        Math.min(futures.length, mostPaths(setting, futures, problem).served),
      );
      const made = await optimize(
        setting,
        planned.map((path) => admitted(planner, path)),
        problem,
        like,
      );
      played[source] = onlyCounted(setting.play(decisionsOf(made), happened), counted);
      return made.result;
    };
    await Promise.all([
      follow('point', [point]).then((like) => follow('paths', paths, like)),
      follow('naive', [naive]),
    ]);
    before = { paths: played.paths, point: played.point, naive: played.naive };
    return before;
  };
}
