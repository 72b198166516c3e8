import { expect, test } from 'vitest';
import { SurrogateOptimizer, testFunctions } from '../../src/index.js';
import { times } from '../support/helpers.js';

const gapOf = async ({ minimum, ...problem }, options) =>
  (await new SurrogateOptimizer({ ...problem, ...options }).optimize()).best.value - minimum;

test('the lowest of the 16 valleys of Styblinski-Tang is found in most seeds', async () => {
  const problem = testFunctions.styblinskiTang(4);
  const gaps = await Promise.all(times(3, (seed) => gapOf(problem, { maxEvaluations: 100, seed })));
  // The next valleys lie 14.1 higher.
  expect(gaps.filter((gap) => gap < 1).length).toBeGreaterThanOrEqual(2);
});
