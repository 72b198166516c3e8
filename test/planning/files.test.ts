import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { loadHighs } from '../../src/optimizer/mip/highs.js';
import { evaluate, Model, readModel, solve, sum, writeModel } from '../../src/plan.js';
import { expectRejection, scratchDir, takeWarnings, times } from '../support/helpers.js';
import { randomModel } from './random.js';

const read = (text) => readModel(Buffer.from(text));

/** The optimum that HiGHS finds when it reads the file itself, or null. */
async function byHighs(format, data) {
  const highs = await loadHighs();
  return highs.withModel((model) => {
    model.options.set({ output_flag: false, mip_rel_gap: 0, mip_heuristic_run_feasibility_jump: false });
    model.readModel({ format, data });
    return model.run().modelStatus === highs.constants.modelStatus.optimal ? model.getObjectiveValue() : null;
  });
}

describe('writing', () => {
  test.each(['lp', 'mps'])(
    'HiGHS and readModel find the enumerated optimum in a written %s file',
    async (format) => {
      const path = join(scratchDir(), `model.${format}`);
      for (const seed of times(8)) {
        const { model, term, allowed } = randomModel(seed);
        const [objective, gainAt] = term(1);
        await writeModel(model.maximize(objective.plus(0.5)), path);
        const expected =
          allowed.length > 0 ? expect.closeTo(Math.max(...allowed.map(gainAt)) + 0.5, 4) : null;
        expect(await byHighs(format, readFileSync(path))).toEqual(expected);
        expect((await solve(await readModel(path), { explain: false })).objective ?? null).toEqual(expected);
      }
    },
  );

  test.each(['lp', 'mps', 'json'])(
    '%s keeps odd names apart, every digit, and a quadratic objective',
    async (format) => {
      const model = new Model();
      const names = ['a b', 'a_b', 'end', '2x', 'inf', 'Größe\n: >= 3', '__proto__'];
      const x = names.map((name) => model.variable(name, { min: -Infinity }));
      model.add('st', sum(x).between(1 / 3, 2 / 3));
      model.minimize(sum(x, (one) => one.times(one)).plus(x[0].times(x[1])));
      const path = join(scratchDir(), `model.${format}`);
      await writeModel(model, path);
      const back = await readModel(gzipSync(readFileSync(path)));
      expect(back.variables).toHaveLength(7);
      expect(back.constraints.map(({ min }) => min)).toContain(1 / 3);
      // The least of x'Ax with a sum of s is s² / (1'A⁻¹1), and here 1'A⁻¹1 is 4/3 + 5.
      expect((await solve(back)).objective).toBeCloseTo(1 / 9 / (19 / 3), 7);
      if (format === 'json') expect(back).toEqual(model.toJSON());
      else expect(await byHighs(format, readFileSync(path))).toBeCloseTo(1 / 9 / (19 / 3), 7);
    },
  );

  test('refuses what a file cannot hold', async () => {
    const model = new Model().minimize(1, { name: 'a', priority: 1 }).minimize(2);
    await expectRejection(writeModel(model, join(scratchDir(), 'm.lp')), 'UNSUPPORTED', /priority/);
    await expectRejection(writeModel(model, join(scratchDir(), 'm.csv')), 'UNSUPPORTED', /\.lp, \.mps/);
  });
});

describe('reading', () => {
  test('LP with constants, ranges, indicators, semi-continuous variables and sets', async () => {
    const model = await read(`\\ A comment
      MAX gain: 2x + 3 y[a,1] - z + s
        + u + 2 v + 1
      s.t.
       x + x + 3 <= 10.5
       both: -1 <= y[a,1] - x =< 0.5e0
       link: b = 0 -> z >= -2
       cap: s < 1.5
      Bounds
       -5 <= z <= +inf  u <= 4
       v <= 3
       2 <= s <= 6
       b = 0
      Generals x
      Binary b
      Semi-continuous s
      SOS
       pick: S1:: u:1 v:2
      End`);
    expect(await solve(model)).toMatchObject({
      objective: 25.5,
      values: { x: 3, 'y[a,1]': 3.5, z: -2, s: 0, u: 0, v: 3 },
    });
  });

  test('MPS in fixed columns, with ranges and the customs for bounds', async () => {
    const fixed = (...fields) =>
      [3, 10, 10, 15, 10, 12].reduce((line, width, k) => line + (fields[k] ?? '').padEnd(width), ' ');
    const model = await read(
      [
        ...['NAME', 'ROWS', fixed('N', 'COST'), fixed('E', 'ROW 1'), fixed('L', 'ROW 2'), 'COLUMNS'],
        fixed('', 'M', "'MARKER'", '', "'INTORG'"),
        fixed('', 'COL 1', 'COST', '1', 'ROW 1', '1'),
        fixed('', 'M', "'MARKER'", '', "'INTEND'"),
        fixed('', 'COL 2', 'ROW 2', '1D1'),
        ...[
          'RHS',
          fixed('', '', 'ROW 1', '4', 'COST', '7'),
          'RANGES',
          fixed('', 'R', 'ROW 1', '-3', 'ROW 2', '50'),
        ],
        ...['BOUNDS', fixed('UP', 'B', 'COL 2', '-1'), 'ENDATA'],
      ].join('\r\n'),
    );
    expect(model.variables).toEqual([
      { name: 'COL 1', type: 'binary', min: 0, max: 1 },
      { name: 'COL 2', type: 'continuous', max: -1 },
    ]);
    expect(model.constraints).toMatchObject([
      { min: 1, max: 4 },
      { min: -50, max: 0, coefficients: [10] },
    ]);
    expect(evaluate(model, { 'COL 1': 1, 'COL 2': -1 }).objectives).toEqual({ COST: -6 });
  });

  test.each(['end', 'bin', 'gen', 'st', 'max', 'bounds', 'sos', 'semi', 'General'])(
    'LP with a variable named %s',
    async (name) => {
      const text = `Maximize\n o: a + z +\n ${name}\nSubject To\n ${name} + ${name} <= 7\n 2 a <= 5\n z <= 9.5\nBounds\n ${name} >= 1\nGenerals\n a\n ${name}\n z\nEnd`;
      expect((await solve(await read(text))).values).toEqual({ a: 2, z: 9, [name]: 3 });
    },
  );

  test('LP with no indentation: end is told by what follows it, and bin is refused', async () => {
    const text = (name) =>
      `Maximize\no: ${name} + z\nSubject To\nc: 2 ${name} <= 7\nd: z <= 9.5\nempty: >= -1\nGenerals\n${name}\nz\nEnd\n`;
    expect((await solve(await read(text('end')))).objective).toBe(12);
    await expectRejection(
      read(text('bin')),
      'INVALID_FILE',
      /line 8, "bin" could be a variable or a heading/,
    );
  });

  test('MPS: of several sets of limits the first counts', async () => {
    const model = await read(
      'NAME\nROWS\n N obj\n G c\nCOLUMNS\n x obj 1 c 1\nRHS\n base c 4\n peak c 9\nRANGES\n r c 1\n s c 2\nBOUNDS\n UP a x 7\n UP b x 8\nENDATA',
    );
    expect([model.constraints[0], model.variables[0]]).toMatchObject([{ min: 4, max: 5 }, { max: 7 }]);
    expect(takeWarnings()).toEqual(
      ['peak', 's', 'b'].map((name) => expect.stringContaining(`not "${name}"`)),
    );
  });

  test("MPS with PuLP's sense, a named objective and a semi-integer", async () => {
    const model = await read(
      '*SENSE:Maximize\nNAME\nOBJNAME\n gain\nROWS\n N other\n N gain\n L c\nCOLUMNS\n x other -1 gain 3\n x c 1\nRHS\n R c 4.5\nBOUNDS\n LO B x 2\n SI B x 9\nENDATA',
    );
    expect([model.variables[0].min, (await solve(model)).objective]).toEqual([0, 12]);
  });

  test.each([' x y 1', ' x y 1\n y x 1'])(
    'MPS with a QSECTION of one triangle or of both: %j',
    async (mixed) => {
      const model = await read(
        `NAME\nROWS\n N obj\nCOLUMNS\n x obj 0\n y obj 0\nQSECTION obj\n x x 2\n${mixed}\n y y 4\nENDATA`,
      );
      expect(evaluate(model, { x: 2, y: 3 }).objectives.obj).toBe(4 + 6 + 18);
    },
  );

  const lp = (rows) => `Minimize\n x\nSubject To\n${rows}\nEnd`;
  const mps = (columns) => `NAME\nROWS\n N obj\n L c\nCOLUMNS\n${columns}\nENDATA`;

  test.each([
    ['time,value\n1,2', 'INVALID_FILE', /no model/],
    ['', 'INVALID_FILE', /no model/],
    ['Minimize\n x\nSubject To\n x >= 1', 'INVALID_FILE', /cut short/],
    ['Minimize\n x\nSubjct To\n x >= 1\nEnd', 'INVALID_FILE', /Line 3 .* "Subjct"/],
    [lp('c: x y <= 1'), 'INVALID_FILE', /Line 4 .* "y"/],
    [lp('c: x + nan y <= 1'), 'INVALID_FILE', /Line 4 .* "nan"/],
    [lp('x <= 2 y\n + z <= 1'), 'INVALID_FILE', /only a number after/],
    [lp('c: [ x^2 ] <= 1'), 'INVALID_FILE', /only the objective may be quadratic/],
    [lp('c: x >= inf'), 'INVALID_MODEL', /"c"/],
    [lp('Bounds\n 5 <= x <= 2'), 'INVALID_MODEL', /"x": min 5 is above max 2/],
    [mps(' x obj 1 d 2'), 'INVALID_FILE', /Line 6 .* "d"/],
    [mps(' x obj abc'), 'INVALID_FILE', /Line 6 should have a number/],
    [mps(' x obj 1\nQCMATRIX'), 'INVALID_FILE', /Line 7 .* "QCMATRIX"/],
    ['{"variables": 3}', 'INVALID_OPTION', /lists variables/],
  ])('refuses %j', (text, code, message) => expectRejection(read(text), code, message));

  test('refuses a file that is not there', () =>
    expectRejection(readModel('absent.lp'), 'FILE_ACCESS', /no such file/));
});
