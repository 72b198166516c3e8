import { expect, test } from 'vitest';
import { decide, ProblemDefinition } from '../../src/index.js';
import { feasiblePoint } from '../../src/optimizer/constraints/feasibility.js';
import { Region } from '../../src/optimizer/constraints/region.js';
import { scenarioTable } from '../../src/planning/decisions/tables.js';
import { expectError } from '../support/helpers.js';
import { KNOWN, linear, minimize, sample } from './known.js';

const {
  variables,
  dataConstraints: [output],
  outcomes,
} = KNOWN['a limit on a predicted column'];

test("a margin binds the interval's end, and an objective goes by its name", async () => {
  const objectives = [{ ...minimize('f'), name: 'spending' }];
  const problem = { variables, objectives, dataConstraints: [{ ...output, margin: 90 }] };
  const result = await decide(problem, sample(variables, outcomes, { rows: 200, noise: 0.05 }));
  const { best } = result.scenarios[0];
  expect(best.slack.output).toBeCloseTo(best.predictions.g.low - 0.25, 12);
  expect([best.feasible, outcomes.g(best.settings) > 0.25]).toEqual([true, true]);
  expect(best.objectives).toEqual({ spending: best.predictions.f.value });
  expect(scenarioTable(result).header).toContain('spending');
});

test('a margin is for a hard constraint, and names differ', () => {
  const problem = {
    variables,
    objectives: [{ ...minimize('f'), name: 'g' }, minimize('g')],
    dataConstraints: [{ ...output, margin: 90, severity: 'soft', penaltyWeight: 1 }],
  };
  expectError(
    () => new ProblemDefinition(problem),
    'INVALID_OPTION',
    /name is the column of another[\s\S]*margin is only for a hard/,
  );
});

test.each(
  [1e-12, 1e-9, 1e9, 1e12, 1e15].flatMap((size) => [
    [size, false],
    [size, true],
  ]),
)('a constraint between units %d apart can hold (whole: %s)', async (size, whole) => {
  const box = (low) => [
    { name: 'w', low: low * size, high: 9 * size, whole: false },
    { name: 'gw', low: 1, high: 5, whole },
  ];
  const same = [linear('same', { w: 1, gw: -size }, '==', 0)];
  const { w, gw } = await feasiblePoint(new Region(box(2), same));
  expect(w / size / gw).toBeCloseTo(1, 10);
  await expect(feasiblePoint(new Region(box(6), same))).rejects.toThrow(
    /"same"\n {2}bound "w" >= \S+\n {2}bound "gw" <= 5$/,
  );
});
