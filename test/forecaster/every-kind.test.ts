import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { expectClose, normals, takeWarnings, times, viaState } from '../support/helpers.js';
import { KINDS } from '../support/kinds.js';

const { Frame, Panel, Series } = lagcast;
const DAILY = { start: '2024-01-01', freq: 'D' };
const exog = Frame.from({ x: normals(90, 99) }, DAILY);

/** Two series, the second of which starts late. `change` may alter any value, by its day. */
function panelOf(length, seed, change = (value) => value) {
  const one = (k) => {
    const noise = normals(length, seed + k);
    const values = times(length, (i) =>
      change(30 + 10 * k + 0.2 * i + 6 * Math.sin(0.9 * i) + 3 * exog.series('x').values[i] + noise[i], i),
    );
    return Series.from(values, DAILY).slice(9 * k);
  };
  return Panel.from({ a: one(0), b: one(1) });
}

test('every exported forecaster of numbers is among the kinds', () => {
  const names = Object.values(KINDS).map((make) => make({}).constructor.name);
  const others = ['ForecasterRecursive', 'ForecasterRecursiveClassifier'];
  expect(
    Object.keys(lagcast).filter(
      (name) => name.startsWith('Forecaster') && ![...names, ...others].includes(name),
    ),
  ).toEqual([]);
});

describe.each(Object.entries(KINDS))('%s', (name, make) => {
  const options = fc.record({
    cleaning: fc.constantFrom([], [lagcast.hampel(), lagcast.impute('linear')]),
    targetTransforms: fc.subarray([new lagcast.LogTransform(), new lagcast.Differences([1])]),
    covariates: fc.subarray([lagcast.calendar({ fields: ['weekend'] })]),
  });

  test('later values never change an earlier forecast, or its interval', async () => {
    await fc.assert(
      fc.asyncProperty(
        options,
        fc.nat(999),
        fc.integer({ min: 60, max: 72 }),
        fc.constantFrom(false, 2),
        async (given, seed, from, refit) => {
          const early = async (factor) => {
            const data = panelOf(76, seed, (value, i) =>
              i === from - 2 ? NaN : i < from ? value : factor * value,
            );
            const { predictions } = await lagcast.backtest(make(given), data, {
              steps: 4,
              initialTrainSize: 60,
              refit,
              exog,
              levels: [50],
            });
            return predictions
              .select(['series', 'fold', 'forecast', 'hi50'])
              .toRecords()
              .filter(({ fold }) => 60 + 4 * fold <= from);
          };
          expect(await early(9)).toEqual(await early(1));
          takeWarnings();
        },
      ),
      { numRuns: name === 'default' ? 2 : 3 },
    );
  });

  test('limits hold for points, quantiles and paths, and quantiles are in order', () => {
    fc.assert(
      fc.property(
        fc.nat(999),
        fc.integer({ min: 38, max: 46 }),
        fc.constantFrom(undefined, 'conformal', 'bootstrap'),
        (seed, min, method) => {
          const max = min + 12;
          const model = make({ limits: { min, max } }).fit(panelOf(70, seed));
          const points = model.predict(6);
          const quantiles = model.predictQuantiles(6, { quantiles: [0.01, 0.3, 0.5, 0.99], method });
          const [paths, intervals] = [
            model.predictPaths(6, { paths: 20, method }),
            model.predictInterval(6, { method }),
          ];
          for (const id of ['a', 'b']) {
            const cells = (frame) => frame.toRecords().map(({ time: _, ...row }) => Object.values(row));
            const all = [
              ...points.series(id).values,
              ...cells(quantiles.get(id)).flat(),
              ...cells(paths.get(id)).flat(),
            ];
            expect(all.filter((value) => !(value >= min && value <= max))).toEqual([]);
            for (const row of cells(quantiles.get(id))) expect(row).toEqual(row.toSorted((a, b) => a - b));
            for (const [forecast, lo80, hi80, lo95, hi95] of cells(intervals.get(id)))
              expect([lo95, lo80, forecast, hi80, hi95]).toEqual(
                [lo95, lo80, forecast, hi80, hi95].sort((a, b) => a - b),
              );
            expect(intervals.get(id).series('forecast').values).toEqual(points.series(id).values);
          }
          takeWarnings();
        },
      ),
      { numRuns: 3 },
    );
  });

  test('survives saving, and update is the same as a longer window', () => {
    const all = panelOf(76, 5);
    const part = (from, to) =>
      Panel.from(Object.fromEntries(all.ids.map((id) => [id, all.series(id).slice(from, to)])));
    const model = make({}).fit(part(0, -6), { exog });
    const copy = viaState(model);
    expect(copy.predictInterval(5, { exog })).toEqual(model.predictInterval(5, { exog }));
    expect(copy.update(part(-6)).predict(5, { exog })).toEqual(model.predict(5, { exog, lastWindow: all }));
    expect(model.fittedValues().series('b').length).toBe(61);
    takeWarnings();
  });

  test.skipIf(['naive', 'custom', 'hierarchy', 'intermittent'].includes(name))(
    'an explanation adds up to the forecast',
    () => {
      const model = make({}).fit(panelOf(76, 5), { exog });
      const { contributions, base } = model.explain(5, { exog }).get('a');
      const sums = contributions
        .toRecords()
        .map(({ time: _, ...row }, step) => Object.values(row).reduce((a, b) => a + b, base.values[step]));
      expectClose(sums, model.predict(5, { exog }).series('a').values, 1e-6);
      expect(contributions.columns).toContain('x');
      takeWarnings();
    },
  );
});

test('toEqual tells Series, Frames and Panels apart', () => {
  const [a, b] = [Series.from([1, 2]), Series.from([1, 3])];
  expect(a).not.toEqual(b);
  expect(a).not.toEqual(Series.from([1, 2], { start: 5 }));
  expect(Frame.from({ x: [1, 2] })).not.toEqual(Frame.from({ x: [1, 3] }));
  expect(Panel.from({ a })).not.toEqual(Panel.from({ a: b }));
  expect(Panel.from({ a })).toEqual(Panel.from({ a: Series.from([1, 2]) }));
});
