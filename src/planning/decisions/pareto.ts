// Ranking points by several costs at once.
import { argMax, range, sum } from '../../core/numeric.js';

export interface Costed {
  /** One for each objective. Lower is better. */
  readonly costs: readonly number[];
  /** How far hard constraints are broken, 0 if none is. Less of this outranks any costs. */
  readonly violation: number;
}

export function isNoWorse(a: Costed, b: Costed): boolean {
  if (a.violation !== b.violation) return a.violation < b.violation;
  return a.costs.every((cost, k) => cost <= b.costs[k]);
}

/** The points that no other beats. Of equal ones, the first. */
export function frontOf<T extends Costed>(points: readonly T[]): T[] {
  return points.filter(
    (point, i) => !points.some((other, k) => isNoWorse(other, point) && (k < i || !isNoWorse(point, other))),
  );
}

/** The best `count` points: front by front, and of the last front those that are least crowded. */
export function survivors<T extends Costed>(points: readonly T[], count: number): T[] {
  const kept: T[] = [];
  for (let rest = points; kept.length < count && rest.length > 0; ) {
    const front = frontOf(rest);
    rest = rest.filter((point) => !front.includes(point));
    while (kept.length + front.length > count) front.splice(argMax(roomOf(front).map((room) => -room)), 1);
    kept.push(...front);
  }
  return kept;
}

/** The point nearest to the ideal of every cost at its least, with each running from 0 to 1 along the front. */
export function compromiseOf<T extends Costed>(front: readonly T[]): T {
  const scaled = range(front[0].costs.length).map((k) => scaledCosts(front, k));
  return front[argMax(front.map((_, i) => -sum(scaled.map((costs) => costs[i] ** 2))))];
}

/** Crowding distances (Deb and others, 2002): the gaps between each point's neighbours, summed over the costs. */
function roomOf(front: readonly Costed[]): number[] {
  const room = front.map(() => 0);
  for (const k of range(front[0].costs.length)) {
    const costs = scaledCosts(front, k);
    const order = range(front.length).sort((a, b) => costs[a] - costs[b]);
    for (const [place, i] of order.entries())
      room[i] += (costs[order[place + 1]] ?? Infinity) - (costs[order[place - 1]] ?? -Infinity);
  }
  return room;
}

function scaledCosts(front: readonly Costed[], k: number): number[] {
  const values = front.map(({ costs }) => costs[k]);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return values.map((value) => (value - least) / (most - least || 1));
}
