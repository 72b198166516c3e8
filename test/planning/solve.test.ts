import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { evaluate, findConflict, Model, relax, solve, sum, when } from '../../src/plan.js';
import { Session } from '../../src/planning/solve/session.js';
import { expectClose, expectRejection, times } from '../support/helpers.js';
import { hardModel, wholeFrom } from './random.js';

function workshop(type = 'continuous') {
  const model = new Model();
  const [x, y] = ['x', 'y'].map((name) => model.variable(name, { type }));
  model.add('one', x.atMost(4)).add('two', y.times(2).atMost(12));
  return model.add('three', x.times(3).plus(y.times(2)).atMost(18)).maximize(x.times(3).plus(y.times(5)));
}

describe('solve', () => {
  test("gives the shadow prices of Hillier and Lieberman's example, and none with whole numbers", async () => {
    const result = await solve(workshop());
    expect(result).toMatchObject({ status: 'optimal', objective: 36, values: { x: 2, y: 6 }, gap: 0 });
    expectClose(Object.values(result.duals), [0, 1.5, 1]);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
    expect(await solve(workshop('integer'))).not.toHaveProperty('duals');
  });

  test.each(['continuous', 'integer'])('a run that found nothing has no numbers (%s)', async (type) => {
    const model = new Model();
    const x = model.variable('x', { type });
    const seconds = expect.any(Number);
    expect(await solve(model.maximize(x))).toEqual({ status: 'unbounded', seconds });
    expect(await solve(model, { signal: AbortSignal.abort() })).toEqual({ status: 'unknown', seconds });
    model.add('never', model.variable('y').atMost(-1));
    expect(await solve(model, { explain: false })).toEqual({ status: 'infeasible', seconds });
  });

  test('takes a model with nothing in it, or with only constants', async () => {
    expect(await solve(new Model().minimize(3))).toMatchObject({ status: 'optimal', objective: 3 });
    expect((await solve(new Model().add('c', sum([]).atLeast(1)))).conflict).toEqual(['c']);
  });

  test.each([1e-12, 1e-9, 1e9, 1e12])('is right in units of %d, duals too', async (size) => {
    const model = new Model();
    const [w, gw] = [model.variable('w'), model.variable('gw', { min: 2, max: 5 })];
    const { values, reducedCosts } = await solve(model.add('same', w.equals(gw.times(size))).minimize(w));
    expectClose([values.w / size, reducedCosts.gw / size], [2, 1]);
  });

  test('a big-M that leaks through the tolerance gives no false answer', async () => {
    const model = new Model();
    const [x, open] = [model.variable('x'), model.variable('open', { type: 'binary' })];
    model.add('link', x.atMost(open.times(5e6))).add('need', x.plus(model.variable('y')).atLeast(1));
    const result = await solve(model.minimize(open.times(100).plus(model.find('y').times(7))));
    expect(result).toMatchObject({ status: 'optimal', objective: 7 });
  });

  test('what a solver gets wrong is not passed on', async () => {
    const { variables, constraints } = workshop().toJSON();
    const problem = { variables, constraints, cost: { variables: [], coefficients: [], constant: 0 } };
    const liar = async () => ({ status: 'optimal', values: Float64Array.of(4, 6) });
    expect(await new Session({}, liar).run(problem)).toEqual({ status: 'unknown' });
  });

  test('reports as it goes, leaves the main thread free, and stops on a signal with the best so far', async () => {
    const model = hardModel();
    const controller = new AbortController();
    const [found, bounds, lines] = [[], [], []];
    const result = await solve(model, {
      signal: controller.signal,
      onSolution: (event) => found.push(event) > 1 && bounds.length > 0 && controller.abort(),
      onBound: ({ bound }) => bounds.push(bound),
      onLog: (line) => lines.push(line),
    });
    expect(result).toMatchObject({ status: 'feasible', objective: found.at(-1).objective });
    expect(found[1].objective).toBeLessThan(found[0].objective);
    expect(evaluate(model, result.values).feasible).toBe(true);
    expect(bounds.at(-1)).toBeLessThan(result.objective);
    expect(lines.join()).toMatch(/Presolving/);
  });

  test('ends at its time limit no worse than its start, and at a wide gap', async () => {
    const model = hardModel();
    const start = Object.fromEntries(times(50, (j) => [`x[${j}]`, j % 2]));
    const seen = [];
    const result = await solve(model, {
      start,
      maxSeconds: 0.05,
      onSolution: ({ objective }) => seen.push(objective),
    });
    expect([result.status, seen[0]]).toEqual(['feasible', evaluate(model, start).objectives.objective]);
    expect(result.objective).toBeLessThanOrEqual(seen[0]);
    const rough = await solve(model.minimize(10_000, { name: 'fixed' }), { gap: 0.5 });
    expect(rough.status).toBe('optimal');
    expect(rough.gap).toBeLessThanOrEqual(0.5);
  });

  test("a listener's error ends the run and is thrown", async () => {
    const onSolution = () => {
      throw new RangeError('mine');
    };
    await expect(solve(hardModel(), { onSolution })).rejects.toThrow('mine');
  });
});

describe('why not', () => {
  const clash = () => {
    const model = new Model();
    const [x, y] = [model.variable('x', { max: 3 }), model.variable('y', { max: 4 })];
    model
      .add('cap', x.plus(y).atMost(6), { group: 'limits' })
      .add('spare', x.minus(y).atMost(9), { group: 'limits' });
    return model.add('need', x.plus(y).atLeast(9));
  };
  const namesIn = async (options) => (await findConflict(clash(), options))?.members.map(({ name }) => name);

  test('each conflict is infeasible, and feasible without any one member', async () => {
    // Limits lie within 4 of 0 and rows are differences, so listing from -12 to 12 is as good as listing all.
    const grid = times(625, (i) => [(i % 25) - 12, Math.floor(i / 25) - 12]);
    let conflicts = 0;
    for (const seed of times(20)) {
      const random = seededRandom('conflict', seed);
      const model = new Model();
      const [x, y] = ['x', 'y'].map((name) => model.variable(name, { type: 'integer', max: 3 }));
      const rules = {
        'x >= 0': (p) => p[0] >= 0,
        'x <= 3': (p) => p[0] <= 3,
        'y >= 0': (p) => p[1] >= 0,
        'y <= 3': (p) => p[1] <= 3,
      };
      for (const i of times(4)) {
        const [a, b, limit] = [wholeFrom(random, -1, 1), wholeFrom(random, -1, 1), wholeFrom(random, -4, 4)];
        model.add(`c${i}`, x.times(a).plus(y.times(b)).atMost(limit));
        rules[`c${i}`] = (p) => a * p[0] + b * p[1] <= limit;
      }
      const holds = (names) => grid.some((point) => names.every((name) => rules[name](point)));
      const { conflict } = await solve(model);
      expect(conflict === undefined).toBe(holds(Object.keys(rules)));
      if (!conflict) continue;
      conflicts++;
      expect(holds(conflict)).toBe(false);
      for (const member of conflict) expect(holds(conflict.filter((name) => name !== member))).toBe(true);
    }
    expect(conflicts).toBeGreaterThan(8);
  });

  test('a bound that only sizes a big-M is not blamed', async () => {
    const model = new Model();
    const [x, on] = [model.variable('x', { max: 50 }), model.variable('on', { type: 'binary', min: 1 })];
    model.add('low', when(on, x.atMost(2))).add('high', x.atLeast(5));
    expect(await findConflict(model)).toEqual({
      minimal: true,
      members: [
        { kind: 'constraint', name: 'low', text: 'if on = 1 then x <= 2' },
        { kind: 'constraint', name: 'high', text: 'x >= 5' },
        { kind: 'bound', name: 'on >= 1', text: 'on >= 1' },
      ],
    });
  });

  test('preferences and groups choose among conflicts', async () => {
    expect(await namesIn({})).toEqual(['cap', 'need']);
    expect(await namesIn({ preferences: { x: 2, y: 2, need: 2 } })).toEqual(['need', 'x <= 3', 'y <= 4']);
    expect(await namesIn({ preferences: { limits: -1 } })).toEqual(['need', 'x <= 3', 'y <= 4']);
    expect(await namesIn({ preferences: { spare: 0 } })).toEqual(['spare', 'cap', 'need']);
    expect(await namesIn({ preferences: { need: -1 } })).toBeUndefined();
    expect(await namesIn({ groups: true })).toEqual(['limits', 'need']);
    expect(await namesIn({ groups: { sizes: ['x', 'y'] }, preferences: { cap: 0.5 } })).toEqual([
      'need',
      'sizes',
    ]);
    await expectRejection(namesIn({ preferences: { nede: 2 } }), 'INVALID_OPTION', /Did you mean "need"/);
  });

  test('the smallest relaxation follows its weights', async () => {
    expect((await solve(clash())).relaxation).toMatchObject({ total: 3, smallest: true });
    const { changes, total } = await relax(clash(), { weights: { need: Infinity, y: 5 } });
    expect([total, changes]).toEqual([
      5,
      [
        { name: 'cap', from: 6, to: 9 },
        { name: 'x <= 3', from: 3, to: 5 },
      ],
    ]);
    expect(await relax(clash(), { weights: { need: Infinity, limits: Infinity } })).toBeUndefined();
  });
});
