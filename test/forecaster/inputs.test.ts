import { describe, expect, test } from 'vitest';
import * as lagcast from '../../src/index.js';
import {
  average,
  expectClose,
  expectError,
  normals,
  takeWarnings,
  times,
  viaState,
} from '../support/helpers.js';
import { KINDS } from '../support/kinds.js';

const { ForecasterEts, ForecasterHierarchy, ForecasterRecursiveMultiSeries, Frame, Panel, Ridge, Series } =
  lagcast;
const DAILY = { start: '2024-01-01', freq: 'D' };
const daily = (length, value) => Series.from(times(length, value), DAILY);
const warned = (pattern) => expect(takeWarnings()).toContainEqual(expect.stringMatching(pattern));
const noise = normals(400, 3);
const hierarchy = (options, ids = 'ab') =>
  new ForecasterHierarchy({
    forecaster: new ForecasterEts({ model: 'ANN' }),
    groups: Object.fromEntries([...ids].map((id) => [id, {}])),
    ...options,
  });

describe('update', () => {
  // A random walk, and 80 more under a promotion. The five new days all have one, and the days after them none.
  const promo = times(158, (i) => (i >= 155 ? 0 : Number(i >= 150 || (i * i) % 11 === 3)));
  const levels = times(155, (i) => noise.slice(0, i + 1).reduce((level, step) => level + 2 * step, 100));
  const y = daily(155, (i) => levels[i] + 80 * promo[i]);
  const exog = Frame.from({ promo }, DAILY);
  const [old, fresh, future] = [exog.slice(0, 150), exog.slice(150, 155), exog.slice(155)];

  test.each(['ets', 'arima', 'theta', 'mstl', 'default'])(
    '%s takes the effect out of the new values',
    (kind) => {
      const fit = () => KINDS[kind]({}).fit(y.slice(0, 150), { exog: old });
      const updated = viaState(fit().update(y.slice(150), { exog: fresh }));
      expectClose(updated.predict(1, { exog: future }).values, [levels[154]], 8);
      const bare = viaState(fit().update(y.slice(150)));
      expect(bare.predict(3, { exog })).toEqual(updated.predict(3, { exog: future }));
      expectError(
        () => bare.predict(3, { exog: future }),
        'MISSING_EXOG',
        /Series "y" has a value at 2024-05-30, but/,
      );
      takeWarnings();
    },
  );

  test('refuses exog that lacks a row, and keeps what it had', () => {
    const model = new ForecasterEts().fit(y.slice(0, 150), { exog: old });
    expectError(
      () => model.update(y.slice(150), { exog: fresh.slice(0, 3) }),
      'MISSING_EXOG',
      /at 2024-06-02/,
    );
    expect(model.futureIndex(1).label(0)).toBe('2024-05-30');
    const without = new ForecasterEts().fit(y.slice(0, 150));
    expectError(() => without.update(y.slice(150), { exog }), 'INVALID_OPTION', /fitted without exog/);
  });

  test('a model over lags needs no exog of the past', () => {
    const model = new lagcast.ForecasterRecursive({ lags: 1, estimator: new Ridge() }).fit(y.slice(0, 150), {
      exog,
    });
    const expected = model.predict(2, { exog, lastWindow: y });
    const copy = model.clone().fit(y.slice(0, 150), { exog: old }).update(y.slice(150));
    expect(copy.predict(2, { exog: future })).toEqual(expected);
  });

  test.each(['topDown', 'bottomUp', 'mint'])(
    'a hierarchy by %s carries the exog of its sums on',
    (method) => {
      const both = (from, to) => Panel.from({ a: y.slice(from, to), b: y.slice(from, to) });
      const byId = (table) => ({ exog: { a: table, b: table.slice(0) } });
      const model = hierarchy({ method }).fit(both(0, 150), byId(old)).update(both(150), byId(fresh));
      expectClose(model.predict(1, byId(future)).series('total').values, [2 * levels[154]], 8);
    },
  );

  test('a part of a hierarchy that was behind catches up', () => {
    const model = hierarchy().fit(Panel.from({ a: y.slice(0, 150), b: y.slice(0, 148) }));
    warned(/"b" has no value/);
    model.update(Panel.from({ a: y.slice(150), b: y.slice(148) }));
    expectClose(
      model.fitted.current[0].series.values,
      y.values.map((value) => 2 * value),
    );
  });
});

describe('gaps in inputs', () => {
  const x = times(83, (i) => (i === 20 || i === 81 ? NaN : i % 3));
  const y = daily(80, (i) => 50 + 10 * (x[i] || 0) + 0.1 * noise[i]);

  test('a column that had gaps in training may have them in the future, and its median stands in', () => {
    const exog = Frame.from({ x }, DAILY);
    const forecast = new ForecasterEts({ model: 'ANN' }).fit(y, { exog }).predict(3, { exog });
    expectClose(forecast.values, [70, 60, 60], 1.5);
    warned(/MISSING_VALUE: Series "y": There is no value of "x" at 2024-03-22/);
    const complete = Frame.from({ x: x.with(20, 2) }, DAILY);
    expectError(
      () =>
        new ForecasterEts().fit(Panel.from({ north: y }), { exog: complete }).predict(3, { exog: complete }),
      'MISSING_EXOG',
      /Series "north": There is no value of "x" at 2024-03-22/,
    );
  });

  test.each([new Ridge(), undefined])('a series may lack a static feature', (estimator) => {
    const panel = Panel.from(
      Object.fromEntries([...'abcd'].map((id) => [id, daily(60, (i) => 50 + noise[i])])),
    );
    const staticFeatures = {
      a: { size: 1, kind: 'x' },
      b: { size: 2, kind: null },
      c: { size: NaN, kind: 'y' },
    };
    const model = new ForecasterRecursiveMultiSeries({ lags: 2, estimator }).fit(panel, { staticFeatures });
    warned(/Series "c", "d" have no "size"/);
    expectClose(
      [...'abcd'].map((id) => model.predict(1).series(id).values[0]),
      [50, 50, 50, 50],
      2,
    );
  });
});

describe('an input with no effect', () => {
  const y = daily(60, (i) => 50 + noise[i]);
  const exog = Frame.from({ strike: times(62, (i) => Number(i === 61)) }, DAILY);

  test('gets a warning that names the series', () => {
    new lagcast.ForecasterSeasonalNaive({ seasonLength: 1 }).fit(y, { exog });
    warned(/INPUT_IGNORED: Series "y": this model does not read exog/);
    new ForecasterEts().fit(Panel.from({ a: y }), { staticFeatures: { a: { size: 1 } } });
    warned(/INPUT_IGNORED: Series "a".*"size"/);
    const model = new ForecasterEts().fit(y, { exog });
    model.predict(1, { exog });
    expect(takeWarnings()).toEqual([]);
    model.predict(2, { exog });
    warned(/INPUT_IGNORED: Series "y": "strike" was always 0/);
  });

  test('such as the folds of a one-step search', async () => {
    const forecaster = new lagcast.ForecasterRecursive({ lags: 3, estimator: new Ridge() });
    await lagcast.tune(forecaster, y, { oneStep: true, steps: 14, gap: 7, maxEvaluations: 1 });
    warned(/INPUT_IGNORED: tune: oneStep .* steps or gap/);
  });

  test('options are copied, and the limits of members and of a custom model hold', () => {
    const limits = { min: 0 };
    const model = new ForecasterEts({ limits }).fit(y);
    limits.min = 500;
    expectClose(model.predict(1).values, [50], 1);
    const forecasters = [
      new ForecasterEts({ limits: { max: 50.5 } }),
      new lagcast.ForecasterTheta({ limits: { max: 50.5 } }),
    ];
    expect(
      new lagcast.ForecasterEnsemble({ forecasters }).fit(y).predictInterval(1).toRecords()[0].hi95,
    ).toBe(50.5);
    const forecast = (_, origins) => origins.map(() => ({ values: [50], limits: { min: 49.5, max: 50.5 } }));
    const custom = new lagcast.ForecasterCustom({ model: { learn: () => null, forecast } }).fit(y);
    expect(custom.predictInterval(1).toRecords()[0]).toMatchObject({ lo95: 49.5, hi95: 50.5 });
  });
});

describe('parts that are closed, have ended or are promoted', () => {
  const steady = (level, length = 140) => daily(length, (i) => level + noise[i + level]);

  test.each(['bottomUp', 'ols', 'mint'])('by %s, a closed day adds nothing to a sum', (method) => {
    const a = daily(140, (i) => (i % 7 === 6 ? NaN : 100 + noise[i]));
    const forecaster = new ForecasterEts();
    const totals = hierarchy({ method, forecaster })
      .fit(Panel.from({ a, b: steady(50) }))
      .predictTotal(7);
    const [own, other, total] = ['a', 'b', 'total'].map((id) => totals.get(id).forecast);
    expectClose([total], [own + other]);
    expectClose([own, other], [6 * 100, 7 * 50], 6);
  });

  test.each(['bottomUp', 'topDown', 'ols', 'mint'])(
    'by %s, an item that has ended is not revived',
    (method) => {
      const price = (length) => Frame.from({ price: times(length, (i) => i % 2) }, DAILY);
      const exog = { a: price(143), b: price(70) };
      const model = hierarchy({ method }).fit(Panel.from({ a: steady(50), b: steady(60, 70) }), { exog });
      warned(/"b" ended early, at 2024-03-10.*counts as 0/);
      const frames = model.predictInterval(3, { exog });
      expect(frames.get('b').series('hi95').toArray()).toEqual([0, 0, 0]);
      expectClose(frames.get('total').series('forecast').values, [50, 50, 50], 2);
    },
  );

  test('in a panel, an ended series without exog is left out and stops no other', () => {
    const price = (length) => Frame.from({ price: times(length, (i) => i % 2) }, DAILY);
    const exog = { a: price(143), b: price(70) };
    const model = new ForecasterEts().fit(Panel.from({ a: steady(50), b: steady(60, 70) }), { exog });
    expect(model.predict(3, { exog }).ids).toEqual(['a']);
    warned(/"b" ended early.*it is left out/);
    expectError(() => model.predict(3, { exog, ids: ['b'] }), 'MISSING_EXOG', /Series "b"/);
  });

  test('a sum gets the exog of its parts', () => {
    const promos = times(3, (k) => times(141, (i) => Number(i === 140 || noise[i + 99 * k] > 0.8)));
    const byId = (value) => Object.fromEntries([...'abc'].map((id, k) => [id, value(k)]));
    const exog = byId((k) => Frame.from({ promo: promos[k] }, DAILY));
    const panel = Panel.from(byId((k) => daily(140, (i) => 100 + 100 * promos[k][i] + noise[i + 50 * k])));
    const forecast = hierarchy({ method: 'ols' }, 'abc').fit(panel, { exog }).predict(1, { exog });
    expectClose(
      forecast.ids.map((id) => forecast.series(id).values[0]),
      [600, 200, 200, 200],
      4,
    );
  });

  test('top-down follows shares that have moved', () => {
    const panel = Panel.from({
      a: daily(80, (i) => 200 * (i < 50) + 1),
      b: daily(80, (i) => 200 * (i >= 50) + 1),
    });
    const forecast = hierarchy({ method: 'topDown' }).fit(panel).predict(1);
    expectClose([average(forecast.series('a').values), average(forecast.series('b').values)], [1, 201], 1e-6);
    takeWarnings();
  });
});
