import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  adjust,
  ForecasterEts,
  ForecasterHierarchy,
  ForecasterRecursive,
  Frame,
  forecastTable,
  Panel,
  Ridge,
  reconcile,
  resample,
  Series,
  totalBy,
  whatIf,
} from '../../src/index.js';
import { expectClose, expectError, normals, seasonal, takeWarnings, times } from '../support/helpers.js';

const JUNE = { start: '2024-05-30', freq: 'D' };
const day = (i) => new Date(Date.UTC(2024, 4, 30 + i)).toISOString().slice(0, 10);
const BOTTOM = ['n/tea', 'n/jam', 's/tea', 's/jam'];
const SUMS = {
  total: [0, 1, 2, 3],
  'region=n': [0, 1],
  'region=s': [2, 3],
  'item=tea': [0, 2],
  'item=jam': [1, 3],
};
const IDS = [...Object.keys(SUMS), ...BOTTOM];
const total = (values) => Array.from(values).reduce((a, b) => a + b, 0);
const banded = (values) =>
  Frame.from({ forecast: values, lo80: values.map((v) => 0.8 * v), hi80: values.map((v) => 1.3 * v) }, JUNE);
const coherent = (bottom) =>
  new Map([
    ...Object.entries(SUMS).map(([id, parts]) => [
      id,
      banded(bottom[0].map((_, t) => total(parts.map((k) => bottom[k][t])))),
    ]),
    ...BOTTOM.map((id, k) => [id, banded(bottom[k])]),
  ]);
const flat = () => coherent([10, 20, 30, 40].map((value) => times(4, () => value)));
const at = (table, id, column = 'forecast') => table.get(id).series(column).values;
function expectCoherent(table) {
  for (const [id, parts] of Object.entries(SUMS))
    expectClose(
      at(table, id),
      at(table, id).map((_, t) => total(parts.map((k) => at(table, BOTTOM[k])[t]))),
      1e-7,
    );
  for (const id of IDS) {
    const [low, point, high] = ['lo80', 'forecast', 'hi80'].map((name) => at(table, id, name));
    expect(point.every((value, t) => low[t] >= 0 && low[t] <= value + 1e-9 && value <= high[t] + 1e-9)).toBe(
      true,
    );
  }
}
const matrix = (rows) =>
  fc.array(fc.array(fc.integer({ min: 0, max: 500 }), { minLength: 4, maxLength: 4 }), {
    minLength: rows,
    maxLength: rows,
  });

describe('adjust', () => {
  test('a factor on a group reaches its parts, every sum and the intervals, through the last day named', () => {
    const given = flat();
    const table = adjust(given, [{ series: 'region=n', from: '2024-05-31', to: '2024-06-01', factor: 1.5 }]);
    expectClose(at(table, 'n/tea'), [10, 15, 15, 10]);
    expectClose(at(table, 'n/tea', 'hi80'), [13, 19.5, 19.5, 13]);
    expectClose(at(table, 'total'), [100, 115, 115, 100]);
    expectClose(at(table, 'total', 'unadjusted'), [100, 100, 100, 100]);
    expect(at(table, 's/jam', 'lo80')).toEqual(at(given, 's/jam', 'lo80'));
    expectClose(at(given, 'n/tea'), [10, 10, 10, 10]);
  });

  test('a pinned total is shared among the parts that are not set, in whichever order they are listed', () => {
    const changes = [
      { series: 'total', set: 120 },
      { series: 's/jam', from: '2024-06', set: 0 },
    ];
    for (const own of [changes, changes.toReversed()]) {
      const table = adjust(flat(), own);
      expectClose(at(table, 'n/tea'), [12, 12, 20, 20]);
      expectClose(at(table, 's/jam', 'hi80').slice(2), [0, 0]);
    }
  });

  test('total pins a sum over time, and a month stands for all its days', () => {
    const y = Series.from([1, 3, 5, 5], JUNE);
    expectClose(adjust(y, [{ to: '2024-05', total: 8 }]).values, [2, 6, 5, 5]);
    expectError(
      () => adjust(y, [{ from: '2024-06', to: '2024-06', total: 8 }]),
      'INVALID_OPTION',
      /more than the forecasts/,
    );
  });

  test('an addition shifts the interval, and stops at 0 with a warning', () => {
    const frame = adjust(banded([10, 100]), [{ add: -20 }]);
    expect(frame.toRecords().map(({ forecast, lo80, hi80 }) => [forecast, lo80, hi80])).toEqual([
      [0, 0, 3],
      [80, 60, 110],
    ]);
    expect(takeWarnings()).toEqual([expect.stringMatching(/set min/)]);
    expectClose(adjust(banded([10]), [{ add: -20 }], { min: -Infinity }).series('forecast').values, [-10]);
  });

  test.each([
    [
      [{ series: 'n/tae', factor: 2 }],
      'UNKNOWN_SERIES',
      /Adjustment 1 is for "n\/tae".*Did you mean "n\/tea"/,
    ],
    [[{ series: 'total', factor: 2, add: 1 }], 'INVALID_OPTION', /factor and add/],
    [[{ series: 'total', from: day(2), to: day(1), factor: 2 }], 'INVALID_OPTION', /Swap/],
    [[{ add: 1 }], 'INVALID_OPTION', /names no series/],
    [
      [
        { series: 'n/tea', set: 1 },
        { series: 'n/tea', from: day(3), set: 2 },
      ],
      'INFEASIBLE',
      /1 .* and 2 .* contradict.*2024-06-02/,
    ],
    [
      [
        { series: 'n/tea', set: 1 },
        { series: 'n/tea', factor: 2 },
      ],
      'INFEASIBLE',
      /contradict/,
    ],
    [
      [
        { series: 'total', set: 10 },
        { series: 'region=n', set: 11 },
      ],
      'INFEASIBLE',
      /already 11/,
    ],
    [
      [
        { series: 'total', set: 10 },
        { series: 'region=n', set: 4 },
        { series: 'region=s', set: 4 },
      ],
      'INFEASIBLE',
      /also 8/,
    ],
    [
      ['region=n', 'region=s', 'item=tea', 'item=jam'].map((series, k) => ({ series, set: 10 + k })),
      'INFEASIBLE',
      /contradict/,
    ],
  ])('refuses %j', (changes, code, message) => expectError(() => adjust(flat(), changes), code, message));

  test('any adjustments leave forecasts that add up and hold every pin, or are refused', () => {
    const change = fc
      .tuple(
        fc.constantFrom(...IDS),
        fc.nat(3),
        fc.nat(3),
        fc.constantFrom('factor', 'add', 'set', 'total'),
        fc.nat(600),
      )
      .map(([series, a, b, kind, amount]) => ({
        ...{ series, from: day(Math.min(a, b)), to: day(Math.max(a, b)) },
        [kind]: kind === 'factor' ? amount / 200 : kind === 'add' ? amount - 300 : amount,
      }));
    let done = 0;
    fc.assert(
      fc.property(matrix(4), fc.array(change, { maxLength: 4 }), (bottom, changes) => {
        let table = new Map();
        try {
          table = adjust(coherent(bottom), changes);
        } catch (error) {
          return void expect(error.code).toBe('INFEASIBLE');
        } finally {
          takeWarnings();
        }
        done++;
        expectCoherent(table);
        for (const { series, from, to, set, total: sum } of changes) {
          const own = table
            .get(series)
            .toRecords()
            .filter(({ time }) => time >= from && time <= to)
            .map(({ forecast }) => forecast);
          if (set !== undefined)
            expectClose(
              own,
              own.map(() => set),
              1e-6,
            );
          if (sum !== undefined) expect(total(own)).toBeCloseTo(sum, 5);
        }
      }),
      { seed: 30, numRuns: 300 },
    );
    expect(done).toBeGreaterThan(240);
  });

  test("a hierarchy's own forecasts need no groups, and their paths still add up", () => {
    const groups = { a: { region: 'n' }, b: { region: 'n' }, c: { region: 's' } };
    const data = Panel.from({ a: seasonal(60, 1), b: seasonal(60, 2), c: seasonal(60, 3) });
    const model = new ForecasterHierarchy({
      forecaster: new ForecasterEts(),
      groups,
      method: 'forecastShares',
    }).fit(data);
    const changes = [{ series: 'a', factor: 2 }];
    const panel = adjust(model.predict(3), changes);
    expectClose(
      panel.series('region=n').values,
      panel.series('a').values.map((a, t) => a + panel.series('b').values[t]),
    );
    expect(adjust(model.predictInterval(3), changes).size).toBe(6);
    const table = adjust(forecastTable(model, 3, { paths: 5 }), changes);
    expectClose(
      at(table, 'total', 'path4'),
      times(3, (t) => total(['a', 'b', 'c'].map((id) => at(table, id, 'path4')[t]))),
    );
  });
});

describe('reconcile', () => {
  const one = (values) =>
    Panel.from(
      Frame.from(Object.fromEntries(Object.entries(values).map(([id, value]) => [id, [value]])), JUNE),
    );
  const firsts = (panel) => panel.ids.map((id) => panel.series(id).values[0]);

  test.each([
    ['bottomUp', [70, 30, 40]],
    ['ols', [90, 40, 50]],
    ['wls', [85, 37.5, 47.5]],
    ['topDown', [100, 300 / 7, 400 / 7]],
  ])('%s follows its formula', (method, expected) =>
    expectClose(firsts(reconcile(one({ total: 100, a: 30, b: 40 }), { method })), expected),
  );

  test('top-down goes level by level, and errors say which forecasts to trust', () => {
    const groups = { a: { r: 'x' }, b: { r: 'x' }, c: { r: 'y' } };
    const shared = reconcile(one({ total: 120, 'r=x': 30, 'r=y': 10, a: 1, b: 2, c: 99 }), {
      groups,
      method: 'topDown',
    });
    expectClose(firsts(shared), [120, 90, 30, 30, 60, 30]);
    const errors = Frame.from({ total: [1, -1], a: [2, -2], b: [1, -1] }, JUNE);
    expectClose(
      firsts(reconcile(one({ total: 100, a: 30, b: 40 }), { method: 'wls', errors })),
      [95, 50, 45],
    );
  });

  test('whatever comes in adds up, and what added up already stays', () => {
    fc.assert(
      fc.property(matrix(9), fc.constantFrom('bottomUp', 'topDown', 'ols', 'wls'), (values, method) => {
        const table = reconcile(new Map(IDS.map((id, k) => [id, banded(values[k])])), { method });
        expectCoherent(table);
        const again = reconcile(new Map(table), { method });
        for (const id of IDS) expectClose(at(again, id), at(table, id), 1e-7);
      }),
      { seed: 30, numRuns: 100 },
    );
  });

  test('refuses a stray series, and times that differ', () => {
    expectError(
      () => reconcile(one({ a: 1, b: 2 }), { groups: { a: {} } }),
      'UNKNOWN_SERIES',
      /"b" is neither/,
    );
    expectError(
      () => reconcile(Panel.from({ a: Series.from([1, 2], JUNE), b: Series.from([1], JUNE) })),
      'SHAPE_MISMATCH',
      /same times/,
    );
  });
});

describe('totals', () => {
  test('weeks start on Monday, months on the first, and part periods are marked', () => {
    const y = Series.from(
      times(33, () => 2),
      JUNE,
    );
    expect(totalBy(y, 'W').toRecords().slice(0, 2)).toEqual([
      { time: '2024-05-27', forecast: 8, partial: 1 },
      { time: '2024-06-03', forecast: 14, partial: 0 },
    ]);
    expect(totalBy(y, 'M').toRecords().map(Object.values)).toEqual([
      ['2024-05-01', 4, 1],
      ['2024-06-01', 60, 0],
      ['2024-07-01', 2, 1],
    ]);
  });

  test('a day of 25 hours is whole', () => {
    const y = Series.from(
      times(49, () => 1),
      { start: '2024-10-26', freq: 'h', timeZone: 'Europe/Berlin' },
    );
    expect(totalBy(y, 'D').toRecords().map(Object.values)).toEqual([
      ['2024-10-26', 24, 0],
      ['2024-10-27', 25, 0],
    ]);
  });

  test('independent days give a week an interval √7 times as wide, not 7 times', () => {
    const z = normals(7 * 4000, 3);
    const paths = Frame.from(
      Object.fromEntries(times(4000, (k) => [`path${k}`, times(7, (t) => 10 + z[7 * k + t])])),
      { start: '2024-06-03', freq: 'D' },
    );
    const [{ lo80, hi80 }] = totalBy(paths, 'W', { levels: [80] }).toRecords();
    expect((hi80 - lo80) / (2 * 1.2816 * Math.sqrt(7))).toBeCloseTo(1, 1);
  });

  test('resample gives the series of a panel the same periods', () => {
    const panel = Panel.from({
      a: Series.from(
        times(6, () => 1),
        JUNE,
      ),
      b: Series.from(
        times(5, () => 2),
        { ...JUNE, start: day(1) },
      ),
    });
    const { data, dropped } = resample(panel, { freq: '2D', aggregate: 'sum' });
    expect(data.series('b').toRecords()).toEqual([
      { time: day(2), value: 4 },
      { time: day(4), value: 4 },
    ]);
    expect([data.series('a').toArray(), dropped]).toEqual([[2, 2, 2], [day(0)]]);
  });
});

test('whatIf changes only the future covariates, by what the model learnt of them', () => {
  const price = Array.from(normals(104, 5), (z) => 10 + z);
  const exog = Frame.from({ price }, JUNE);
  const y = Series.from(
    price.slice(0, 100).map((p) => 100 - 3 * p),
    JUNE,
  );
  const model = new ForecasterRecursive({ lags: 1, estimator: new Ridge({ alpha: 1e-9 }) }).fit(y, { exog });
  const scenarios = {
    dear: [{ column: 'price', from: day(102), add: 1 }],
    flat: Frame.from({ price: [10, 10, 10, 10] }, { ...JUNE, start: day(100) }),
  };
  const results = whatIf(model, 4, { exog, scenarios });
  const [base, dear, level] = ['base', 'dear', 'flat'].map((name) => at(results.get(name), 'y'));
  expectClose(
    dear.map((value, t) => value - base[t]),
    [0, 0, -3, -3],
    1e-5,
  );
  expectClose(level, [70, 70, 70, 70], 1e-5);
  expectError(
    () => whatIf(model, 4, { exog, scenarios: { x: [{ column: 'prise', add: 1 }] } }),
    'UNKNOWN_COLUMN',
    /Scenario "x".*"price"/,
  );
});
