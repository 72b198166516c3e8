import { expect, test } from 'vitest';
import { schedule } from '../../src/plan.js';
import { Board } from '../../src/planning/scheduling/board.js';
import { toInstance } from '../../src/planning/scheduling/compile.js';
import { Limits } from '../../src/planning/scheduling/limits.js';
import { askAround } from '../../src/planning/scheduling/questions.js';
import { times } from '../support/helpers.js';
import { expectWorkshopsRight } from './workshop.js';

test('1,000 random workshops get the best schedule of enumeration', () => expectWorkshopsRight(times(1000)));

test('a neighbourhood of a long sequence with hours and setups holds its own schedule, and only valid ones', async () => {
  const problem = {
    ...{ start: '2025-03-27', freq: 'h', objective: 'lateness' },
    resources: ['MON-FRI 06:00-14:00', 'MON-SAT 08:00-20:00'].map((hours, r) => ({
      name: `m${r}`,
      hours,
      setup: 2,
    })),
    tasks: times(40, (t) => ({
      name: `t${t}`,
      duration: 1 + (t % 5),
      kind: `k${t % 3}`,
      due: 5 * t,
      on: t % 4 ? ['m0', 'm1'] : ['m0'],
    })),
  };
  const board = new Board(toInstance(problem), [], { onSchedule() {}, onBound() {} });
  expect(board.offerByName((await schedule(problem, { workers: 0 })).tasks)).toEqual([]);
  for (const seed of times(8)) {
    const asker = { board, stage: 0, limits: new Limits(Infinity, 5), seed };
    const { status, found } = await askAround(asker, board.current, new Set([seed, seed + 17]));
    expect([status === 'infeasible', found ? board.offer(found) : []], `seed ${seed}`).toEqual([false, []]);
  }
});
