import { describe, expect, test } from 'vitest';
import {
  decide,
  FeatureMatrix,
  Frame,
  forecastScenarios,
  ProblemDefinition,
  Series,
} from '../../src/index.js';
import { tableOfRecords } from '../../src/io/formats/json.js';
import { bind } from '../../src/planning/decisions/bind.js';
import { fitOutcome } from '../../src/planning/decisions/outcome-model.js';
import { average, expectError, expectRejection, takeWarnings, times } from '../support/helpers.js';
import { hypervolume, KNOWN, linear, minimize, sample, TRADE_OFF, unit } from './known.js';

const simple = { variables: [unit('x')], objectives: [minimize('f')] };
const slope = sample(simple.variables, { f: ({ x }) => x, g: ({ x }) => 2 * x }, { rows: 300, noise: 0.01 });
const bestOf = async (changes, rows = slope, options = { generations: 8 }) =>
  (await decide({ ...simple, ...changes }, rows, options)).scenarios[0].best;

describe('solving', () => {
  test.each(Object.keys(KNOWN))('%s: within a twentieth of the range from the true optimum', async (name) => {
    const { outcomes, holds, optimum, range, ...spec } = KNOWN[name];
    const { settings } = await bestOf(spec, sample(spec.variables, outcomes), {});
    expect(holds(settings)).toBe(true);
    expect(Math.abs(outcomes.f(settings) - optimum)).toBeLessThan(0.05 * range);
  });

  test('a front reaches 90% of the true hypervolume, and the compromise is in its middle', async () => {
    const { variables, outcomes } = TRADE_OFF;
    const result = await decide(
      { variables, objectives: [minimize('f'), minimize('g')] },
      sample(variables, outcomes),
    );
    const [{ front, best }] = result.scenarios;
    const truths = front.map(({ settings }) => [outcomes.f(settings), outcomes.g(settings)]);
    expect(hypervolume(truths)).toBeGreaterThan(0.9 * TRADE_OFF.hypervolume);
    const g = front.map(({ predictions }) => predictions.g.value);
    expect(g).toEqual([...new Set(g)].sort((a, b) => b - a));
    // x² + (1 - √x)² is least at 0.348.
    expect(Math.abs(best.settings.x - 0.348)).toBeLessThan(0.1);
  });

  test('each scenario gets its own optimum, and one beyond the data gets a warning', async () => {
    const variables = [unit('x'), unit('load', { role: 'context' })];
    const rows = sample(variables, { f: ({ x, load }) => -Math.abs(x - load) }, { noise: 0.01 });
    const { scenarios } = await decide(
      {
        variables: [variables[0], { ...variables[1], high: 9 }],
        objectives: [{ column: 'f', direction: 'maximize' }],
      },
      rows,
      { generations: 3, scenarios: [0.2, 0.8, 3].map((load) => ({ name: `at ${load}`, context: { load } })) },
    );
    expect(Math.abs(scenarios[0].best.settings.x - 0.2)).toBeLessThan(0.1);
    expect(Math.abs(scenarios[1].best.settings.x - 0.8)).toBeLessThan(0.1);
    expect(scenarios.map(({ best }) => best.extrapolation.length)).toEqual([0, 0, 1]);
    expect(takeWarnings()).toEqual([expect.stringMatching(/^EXTRAPOLATION: For "at 3".*"load" is 3/)]);
  });

  test('a combination that was never tried is outside the data, though each value was', async () => {
    const variables = [unit('x'), unit('y')];
    const rows = sample(variables, { f: ({ x }) => x }).filter(({ x, y }) => Math.abs(x - y) < 0.2);
    const best = await bestOf(
      { variables, linearConstraints: [linear('apart', { y: 1, x: -1 }, '>=', 0.7)] },
      rows,
    );
    expect(best.extrapolation).toEqual(['no row is near this combination of values']);
    expect(takeWarnings()).toHaveLength(1);
  });

  test('a soft constraint is broken only when that pays', async () => {
    const soft = (penaltyWeight) => ({
      linearConstraints: [linear('floor', { x: 1 }, '>=', 0.5, { severity: 'soft', penaltyWeight })],
    });
    const cheap = await bestOf(soft(0.2));
    expect(cheap.settings.x).toBeLessThan(0.1);
    expect([cheap.slack.floor, cheap.feasible]).toEqual([cheap.settings.x - 0.5, true]);
    expect((await bestOf(soft(5))).settings.x).toBeCloseTo(0.5, 1);
  });

  test('an equality on a predicted column holds within its tolerance', async () => {
    const best = await bestOf({
      objectives: [{ ...minimize('x'), referenceValue: 1 }],
      dataConstraints: [{ name: 'aim', column: 'g', operator: '==', limit: 1, tolerance: 0.2 }],
    });
    const { x } = best.settings;
    expect(x).toBeCloseTo(0.4, 1);
    expect(best.predictions.x).toEqual({ value: x, low: x, high: x, improvement: 1 - x });
    expect(best.slack.aim).toBeCloseTo(0.2 - Math.abs(best.predictions.g.value - 1), 12);
  });

  test('a limit that cannot be met gives the closest point, and says so', async () => {
    const best = await bestOf({ dataConstraints: [{ name: 'much', column: 'g', operator: '>=', limit: 5 }] });
    expect(best.feasible).toBe(false);
    expect(best.slack.much).toBeCloseTo(-3, 1);
    expect(takeWarnings()).toEqual([expect.stringMatching(/^CONSTRAINT_UNMET/)]);
  });

  test('an outcome that is only noise gets a warning', async () => {
    await bestOf({}, sample(simple.variables, { f: () => 0 }, { rows: 200 }));
    expect(takeWarnings()).toEqual([expect.stringMatching(/^WEAK_SURROGATE.*"f"/)]);
  });

  test('records, a Frame and a file give the same result', async () => {
    const expected = await decide(simple, slope);
    const frame = Frame.from({ x: slope.map(({ x }) => x), f: slope.map(({ f }) => f) });
    const file = Buffer.from(`x,f\n${slope.map(({ x, f }) => `${x},${f}`).join('\n')}`);
    expect(await decide(new ProblemDefinition(simple), frame)).toEqual(expected);
    expect(await decide(simple, file)).toEqual(expected);
  });
});

describe('a surrogate', () => {
  const fit = (spec, rows) => {
    const problem = new ProblemDefinition(spec);
    return fitOutcome(problem, bind(problem, tableOfRecords(rows), {}), 'f', 0);
  };
  const noisy = (seed, rows) => sample(simple.variables, { f: ({ x }) => x }, { noise: 0.3, seed, rows });

  test('reports the noise as its error, and its intervals cover new rows at their level', () => {
    const [model, fresh] = [fit(simple, noisy(1, 1000)), noisy(2, 3000)];
    const predicted = model.predict(FeatureMatrix.fromColumns([fresh.map(({ x }) => x)]));
    const covered = average(
      fresh.map(({ f }, i) => Number(Math.abs(f - predicted[i]) <= model.marginAt(80))),
    );
    expect(Math.abs(model.error.rmse - 0.3)).toBeLessThan(0.025);
    expect(Math.abs(covered - 0.8)).toBeLessThan(0.04);
  });

  test('is monotonic only when told to be', () => {
    const grid = FeatureMatrix.fromColumns([times(500, (i) => i / 499)]);
    const rises = (spec) =>
      fit(spec, noisy(1, 300))
        .predict(grid)
        .every((y, i, all) => i === 0 || y >= all[i - 1]);
    const monotonicRelations = [{ variable: 'x', column: 'f', direction: 'increasing' }];
    expect([rises(simple), rises({ ...simple, monotonicRelations })]).toEqual([false, true]);
  });
});

describe('a definition', () => {
  test('is a frozen copy, and survives JSON', () => {
    const spec = structuredClone(simple);
    const problem = new ProblemDefinition(spec);
    spec.variables[0].high = 2;
    expect(problem.variables[0].high).toBe(1);
    expect(() => Object.assign(problem.variables[0], { high: 3 })).toThrow(TypeError);
    expect(new ProblemDefinition(JSON.parse(JSON.stringify(problem)))).toEqual(problem);
  });

  test('reports every fault at once, each by its path', async () => {
    const error = await decide(
      {
        variables: [
          unit('x', { high: 0 }),
          unit('x'),
          { name: 'n', type: 'integer', low: 0.5 },
          { name: 'mode', type: 'categorical', categories: ['a', 'b'], low: 0 },
          unit('load', { role: 'context' }),
          null,
        ],
        objectives: [{ column: 'f', direction: 'down' }, minimize('load')],
        linearConstraints: [linear('c', { load: 1, x: '1' }, '<=', 1, { severity: 'soft' })],
        dataConstraints: [{ name: 'c', column: 'g', operator: '==', limit: 1, penaltyWeight: 1 }],
        monotonicRelations: [{ variable: 'mode', column: 'h', direction: 'increasing' }],
        scenarios: [
          { name: 's', context: { x: 1 } },
          { name: 's', context: { load: 2 } },
        ],
        scenario: [],
      },
      [],
    ).catch((caught) => caught);
    const paths = error.message
      .split('\n')
      .slice(1)
      .map((line) => line.trim().split(' ')[0]);
    expect(paths.join(' ')).toBe(
      'scenario variables[5] variables[1].name variables[0].high variables[2].low variables[2].high variables[3].low ' +
        'objectives[0].direction linearConstraints[0].penaltyWeight linearConstraints[0].coefficients.load ' +
        'linearConstraints[0].coefficients.x dataConstraints[0].penaltyWeight dataConstraints[0].tolerance ' +
        'dataConstraints[0].name objectives[1].column monotonicRelations[0].variable monotonicRelations[0].column ' +
        'scenarios[1].name scenarios[0].context.x scenarios[0].context.load scenarios[1].context.load',
    );
  });

  test('with context needs scenarios', () =>
    expectRejection(
      bestOf({ variables: [unit('x'), unit('g', { role: 'context' })] }),
      'INVALID_OPTION',
      /"g"\. Add scenarios/,
    ));
});

describe('binding', () => {
  const { variables, outcomes } = KNOWN['every type of variable'];
  const spoiled = (change) =>
    sample(variables, outcomes, { rows: 200 }).map((row, i) => (i === 6 ? { ...row, ...change } : row));

  test.each([
    [{ x: 1.5 }, 'INVALID_VALUE', /"x" holds 1.5 on record 7, above its bound 1/],
    [{ x: 'lots' }, 'INVALID_VALUE', /"x" holds "lots" on record 7.*naValues\.$/],
    [{ n: 2.5 }, 'INVALID_VALUE', /record 7, which is not a whole number/],
    [{ grade: 'hihg' }, 'INVALID_VALUE', /record 7.*Did you mean "high"/],
    [
      { mode: 'NA', f: null },
      'MISSING_VALUE',
      /"mode" has no value on record 7.*\n.*"f" has no value on record 7/,
    ],
  ])('names the row of %o', (change, code, message) =>
    expectRejection(bestOf({ variables }, spoiled(change)), code, message),
  );

  test('refuses an absent column and a short table', async () => {
    await expectRejection(bestOf({ objectives: [minimize('ff')] }), 'UNKNOWN_COLUMN', /"ff"/);
    await expectRejection(bestOf({}, slope.slice(0, 29)), 'TOO_SHORT', /29 complete/);
  });

  test('matches a category across case, spaces and spellings of a number', () => {
    const kind = { name: 'kind', type: 'categorical', categories: ['by hand', '1', 'NA'] };
    const rows = times(30, (i) => ({ kind: ['By\u00a0hand', '1.0', 'NA'][i % 3], f: i }));
    const { inputs } = bind(
      new ProblemDefinition({ ...simple, variables: [kind] }),
      tableOfRecords(rows),
      {},
    );
    expect([...inputs[0]]).toEqual(times(30, (i) => i % 3));
  });

  test('leaves out incomplete rows on request', async () => {
    const rows = [...slope, { x: 0.5 }];
    expect((await decide(simple, rows, { dropMissing: true })).rows).toBe(300);
    expect(takeWarnings()).toEqual([expect.stringMatching(/^ROWS_DROPPED: 1 row/)]);
  });
});

describe('forecastScenarios', () => {
  const days = { start: '2024-01-02', freq: 'D' };
  const sky = Series.from(['rain', 'sun', 'fog', 'snow'], { ...days, start: '2024-01-01' });

  test('makes one of each step, joining on time', () => {
    expect(forecastScenarios({ sky, load: Series.from([5, 6], days), site: 'north' })).toEqual([
      { name: '2024-01-02', context: { sky: 'sun', load: 5, site: 'north' } },
      { name: '2024-01-03', context: { sky: 'fog', load: 6, site: 'north' } },
    ]);
  });

  test.each([
    { 'q0.9': [9], 'q0.25': [3], 'q0.1': [1], 'q0.5': [5] },
    { forecast: [5], lo80: [3], hi80: [7], lo95: [1], hi95: [9] },
  ])('makes three of each step of %o', (columns) => {
    const made = forecastScenarios({ load: Frame.from(columns, days) });
    expect(made.map(({ name, context }) => `${name} ${context.load}`)).toEqual([
      '2024-01-02 low 1',
      '2024-01-02 middle 5',
      '2024-01-02 high 9',
    ]);
  });

  test('refuses a step that is not covered, and a Frame that is no forecast', () => {
    const load = Series.from([1, 2], { ...days, start: '2024-01-04' });
    expectError(() => forecastScenarios({ sky, load }), 'MISSING_VALUE', /"sky" has no value at 2024-01-05/);
    expectError(
      () => forecastScenarios({ load: Frame.from({ a: [1] }) }),
      'INVALID_OPTION',
      /predictQuantiles/,
    );
  });
});
