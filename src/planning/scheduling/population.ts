import type { Random } from '../../core/random.js';
import type { Board, Scored } from './board.js';
import type { Greedy } from './greedy.js';
import type { Assignment } from './instance.js';
import type { Paced } from './placer.js';
import { compareScores } from './scores.js';

const SIZE = 80;
/** Two schedules are alike if their tasks start this share of the makespan apart on average. */
const ALIKE = 0.06;

/**
 * Good schedules that differ from each other, from which new ones are blended. A blend is repaired greedily, which is
 * hundreds of times quicker than by the solver. That pays most where many tasks share each resource at once.
 */
export class Population {
  readonly #board: Board;
  readonly #greedy: Greedy;
  readonly #members: Scored[] = [];

  constructor(board: Board, greedy: Greedy) {
    this.#board = board;
    this.#greedy = greedy;
  }

  /** Takes in a schedule, makes so many new ones, and returns the best that it holds. */
  *evolve(current: Scored, count: number, random: Random): Paced<Scored> {
    const members = this.#members;
    const any = (): Scored => members[Math.floor(random() * members.length)];
    this.#admit(current);
    for (let made = 0; made < count; made++) {
      const fresh = members.length < SIZE ? yield* this.#greedy.build(random) : undefined;
      const built = fresh ?? (yield* this.#greedy.blend(any(), any(), random));
      if (built) this.#admit((yield* this.#greedy.justify(built)) ?? built);
    }
    return members.reduce((a, b) => (compareScores(b.scores, a.scores) < 0 ? b : a));
  }

  /** A newcomer competes with the member that is like it, or else with the worst, so that no one kind takes over. */
  #admit({ starts, modes }: Assignment): void {
    const members = this.#members;
    const scores = this.#board.scores.of({ starts, modes });
    let rival = members.length;
    if (members.length === SIZE) {
      rival = members.reduce(
        (worst, one, k) => (compareScores(one.scores, members[worst].scores) > 0 ? k : worst),
        0,
      );
      if (compareScores(scores, members[rival].scores) > 0) return;
      const distances = members.map((one) => distanceOf(one.starts, starts));
      const least = Math.min(...distances);
      if (least <= ALIKE * starts.reduce((a, b) => Math.max(a, b), 0)) rival = distances.indexOf(least);
      if (compareScores(scores, members[rival].scores) > 0) return;
    }
    members[rival] = { starts, modes, scores };
  }
}

function distanceOf(a: readonly number[], b: readonly number[]): number {
  let total = 0;
  for (let t = 0; t < a.length; t++) total += Math.abs(a[t] - b[t]);
  return total / a.length;
}
