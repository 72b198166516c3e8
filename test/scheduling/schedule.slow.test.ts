import { expect, test } from 'vitest';
import { checkSchedule, schedule } from '../../src/plan.js';
import { bestOf, jobShop, judge, placesOf, randomProblem } from './random.js';

const exactly = { maxWork: 5 };
const shop = jobShop(9);

test('random problems get the best schedule, or are found impossible', async () => {
  const statuses = new Set();
  for (let seed = 0; seed < 200; seed++) {
    const problem = randomProblem(seed);
    const [best, result] = [bestOf(problem), await schedule(problem, { ...exactly, explain: false })];
    statuses.add(result.status);
    expect(result.status, `seed ${seed}`).toBe(best ? 'optimal' : 'infeasible');
    if (!best) continue;
    const places = placesOf(problem).map((all) =>
      all.find((one) =>
        result.tasks.some(
          ({ name, mode, start }) => one?.name === name && one.mode === mode && one.start === start,
        ),
      ),
    );
    expect(judge(problem, places), `seed ${seed}`).toEqual(best);
    expect([result.objective, result.bound]).toEqual([best[0], best[0]]);
  }
  expect(statuses.size).toBe(2);
});

test('it is repeatable with two workers, and every event is better than the last', async () => {
  const run = async () => {
    const [found, bounds] = [[], []];
    const { seconds: _, ...result } = await schedule(shop, {
      ...{ maxWork: 0.05, workers: 2, seed: 3 },
      onSolution: ({ makespan, tasks }) => found.push([makespan, checkSchedule(shop, tasks).length]),
      onBound: ({ bound }) => bounds.push(bound),
    });
    return { result, found, bounds };
  };
  const { result, found, bounds } = await run();
  expect(await run()).toEqual({ result, found, bounds });
  expect(
    found.every(([makespan, faults], k) => faults === 0 && makespan < (found[k - 1]?.[0] ?? Infinity)),
  ).toBe(true);
  expect(bounds).toEqual([...new Set(bounds)].sort((a, b) => a - b));
  expect([result.makespan, result.bound]).toEqual([found.at(-1)[0], bounds.at(-1)]);
  // A neighbourhood that has been searched through proves nothing of the whole.
  expect(result.status).toBe('feasible');
  expect(result.makespan).toBeLessThan((await schedule(shop, { workers: 0, seed: 3 })).makespan);
});
