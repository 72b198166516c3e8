import { sum } from '../../core/numeric.js';
import { type Instance, peakOf, type Supply, unitsOf } from './instance.js';
import type { Overload } from './problem.js';
import { choicesOf, lastStepOf, leastUse, windowsOf } from './windows.js';
import { overloadOf } from './wording.js';

/** Each pair of these is tried as a window, so a large problem gets an even sample of them. */
const MOST_EDGES = 60;

/**
 * A moment, or else the shortest window, in which the tasks need more of a resource than it has wherever they are put.
 * A task counts for the part of it that lies inside both when it is earliest and when it is latest (energetic
 * reasoning: Baptiste, Le Pape and Nuijten, 1999).
 */
export function findOverload(instance: Instance): Overload | undefined {
  const { tasks, resources } = instance;
  const choices = choicesOf(instance);
  const lastStep = lastStepOf(instance);
  const { earliestStart, latestEnd, shortest } = windowsOf(instance, choices, lastStep);
  let found: Overload | undefined;
  resources.forEach((supply, r) => {
    if (peakOf(supply) === Infinity) return;
    const users = [...tasks.keys()].filter((t) => leastUse(tasks[t], choices[t], r).energy > 0);
    const needOf = (t: number, from: number, to: number): number =>
      choices[t].reduce((least, m) => {
        const mode = tasks[t].modes[m];
        const inside = Math.min(
          to - from,
          mode.duration,
          earliestStart[t] + mode.duration - from,
          to - latestEnd[t] + mode.duration,
        );
        return Math.min(least, Math.max(inside, 0) * unitsOf(mode, r));
      }, Infinity);
    const changes = supply.levels.map(([from]) => from);
    const starts = sample([
      ...changes,
      ...users.flatMap((t) => [earliestStart[t], latestEnd[t] - shortest[t]]),
    ]);
    const ends = sample([
      ...changes,
      ...users.flatMap((t) => [latestEnd[t], earliestStart[t] + shortest[t]]),
    ]);
    for (const from of starts) {
      for (const to of [from + 1, ...ends]) {
        if (from < 0 || to <= from || to > lastStep || (found && to - from >= found.to - found.from))
          continue;
        const needs = users.map((t) => needOf(t, from, to));
        if (sum(needs) <= unitsBetween(supply, from, to)) continue;
        const figures = {
          from,
          to,
          needed: sum(needs) / supply.scale,
          available: unitsBetween(supply, from, to) / supply.scale,
        };
        found = overloadOf(
          instance,
          r,
          users.filter((_, k) => needs[k] > 0),
          figures,
        );
      }
    }
  });
  return found;
}

function sample(steps: readonly number[]): number[] {
  const sorted = [...new Set(steps)].sort((a, b) => a - b);
  const stride = Math.ceil(sorted.length / MOST_EDGES);
  return sorted.filter((_, k) => k % stride === 0 || k === sorted.length - 1);
}

function unitsBetween({ levels }: Supply, from: number, to: number): number {
  return levels.reduce(
    (total, [first, units], k) =>
      total + units * Math.max(Math.min(to, levels[k + 1]?.[0] ?? to) - Math.max(from, first), 0),
    0,
  );
}
