import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import {
  defaultForecaster,
  exponentialDecay,
  Frame,
  LogTransform,
  Panel,
  Series,
  WeightFunction,
} from '../../src/index.js';
import {
  average,
  expectClose,
  expectError,
  normals,
  takeWarnings,
  times,
  viaState,
} from '../support/helpers.js';
import { DAILY, poisson, warned, worstShare } from './support.js';

const WEEK = [1, 1, 1, 1, 1.2, 1.5, 1.3];

test('planted effects come back: an elasticity, a promotion and a curve, which multiply', () => {
  fc.assert(
    fc.property(fc.nat(1e6), (seed) => {
      const random = seededRandom(seed);
      const [elasticity, lift] = [-1 - 1.5 * random(), 0.3 + random()];
      const prices = times(40, () => 8 + 4 * random());
      const price = times(414, (i) => prices[Math.floor(i / 11)]);
      const promo = times(414, () => Number(random() < 0.12));
      const heat = normals(414, seed).map((z) => 15 + 5 * z);
      const truth = (i) =>
        200 *
        WEEK[i % 7] *
        (price[i] / 10) ** elasticity *
        (1 + lift * promo[i]) *
        Math.exp(0.003 * (heat[i] - 15) ** 2);
      const y = Series.from(
        normals(400, seed + 1).map((z, i) => truth(i) * (1 + 0.04 * z)),
        DAILY,
      );
      const exog = Frame.from({ price, promo, heat, idle: normals(414, seed + 2) }, DAILY);
      const model = defaultForecaster({ horizon: 14 }).fit(y, { exog });
      const shares = Object.fromEntries(model.effects().map(({ driver, share }) => [driver, share]));
      expectClose(
        [shares.price, shares.promo / lift / 4, shares.idle],
        [1.1 ** elasticity - 1, 0.25, 0],
        0.02,
      );
      const misses = Array.from(model.predict(14, { exog }).values, (value, step) =>
        Math.abs(value / truth(400 + step) - 1),
      );
      expect(average(misses)).toBeLessThan(0.03);
      takeWarnings();
    }),
    { numRuns: 3, endOnFailure: true },
  );
});

test('effects that add are found too, and an explanation names each part once', () => {
  const [driver, noise] = [normals(207, 1), normals(200, 2)];
  const exog = Frame.from({ driver }, DAILY);
  const y = Series.from(
    times(200, (i) => 10 * driver[i] + 20 * (WEEK[i % 7] - 1) + 0.2 * noise[i]),
    DAILY,
  );
  const model = defaultForecaster({ horizon: 7 }).fit(y, { exog });
  const { contributions, total } = model.explain(7, { exog });
  expect(contributions.columns).toEqual(['trend', 'season_7', 'driver']);
  const moves = (values) => Array.from(values, (value) => value - values[0]);
  expectClose(
    moves(contributions.series('driver').values),
    moves(driver.slice(200).map((value) => 10 * value)),
    0.3,
  );
  expectClose(
    moves(contributions.series('season_7').values),
    moves(times(7, (step) => 20 * WEEK[(200 + step) % 7])),
    0.3,
  );
  expectClose(total.values, model.predict(7, { exog }).values, 1e-9);
});

test('beyond the history an effect stays plausible, the band widens, and a warning says so', () => {
  const random = seededRandom(5);
  const weekly = times(52, () => [3.5, 4, 4.5, 5, 5, 5.25][Math.floor(6 * random())]);
  const price = times(364, (i) => weekly[Math.floor(i / 7)]);
  const demand = (at) => 100 * (at / 5) ** -2;
  const y = Series.from(
    normals(364).map((z, i) => demand(price[i]) * (1 + 0.05 * z)),
    DAILY,
  );
  const exogAt = (next) => Frame.from({ price: [...price, next] }, DAILY);
  const model = defaultForecaster({ horizon: 7 }).fit(y, { exog: exogAt(5) });
  const at = (next) => model.predictInterval(1, { exog: exogAt(next), levels: [80] }).toRecords()[0];
  const usual = at(5);
  expect(takeWarnings()).toEqual([]);
  const dear = at(7);
  warned(/EXTRAPOLATION.*"price" is 7 .* was 3.5 to 5.25/);
  expect([dear.lo80 < demand(7), Math.abs(dear.forecast / demand(7) - 1) < 0.15]).toEqual([true, true]);
  expect((dear.hi80 - dear.lo80) / dear.forecast).toBeGreaterThan(
    (2 * (usual.hi80 - usual.lo80)) / usual.forecast,
  );
  expect(at(500).forecast).toBeGreaterThan(0.3 * usual.forecast);
  takeWarnings();
});

test('slow movers share the effect of a promotion, which none shows alone', () => {
  const random = seededRandom(4);
  const plans = times(24, () => times(30, (week) => Number(week < 29 && random() < 0.25)));
  const byId = (make) =>
    Object.fromEntries(plans.map((plan, k) => [k, make(times(210, (i) => plan[Math.floor(i / 7)]))]));
  const panel = Panel.from(
    byId((promo) =>
      Series.from(
        promo.map((on) => poisson(0.5 + on, random)),
        DAILY,
      ),
    ),
  );
  const exogAt = (on) => byId((promo) => Frame.from({ promo: [...promo, ...times(7, () => on)] }, DAILY));
  const model = defaultForecaster({ horizon: 7 }).fit(panel, { exog: exogAt(0) });
  const means = [0, 1].map((on) =>
    average(
      model
        .predict(7, { exog: exogAt(on) })
        .toRecords()
        .map(({ value }) => value),
    ),
  );
  expectClose(means, [0.5, 1.5], 0.15);
  const quantiles = model
    .predictQuantiles(7, { exog: exogAt(1) })
    .get('0')
    .series('q0.9').values;
  expect(quantiles.every(Number.isInteger)).toBe(true);
  takeWarnings();
});

test('drivers that merely wander are not taken for causes', () => {
  const walk = (seed) =>
    normals(143, seed).map((_, i, all) => 100 + all.slice(0, i + 1).reduce((a, b) => a + b));
  const options = { start: '2021-01-04', freq: 'W' };
  const shares = times(10, (seed) => {
    const exog = Frame.from({ one: walk(100 + seed), two: walk(200 + seed) }, options);
    return defaultForecaster({ horizon: 13 })
      .fit(Series.from(walk(seed).slice(0, 90), options), { exog })
      .effects();
  }).flat();
  // Least squares on the levels of two such walks gives a slope of about 0.5 in size, which is 5% for 10%.
  expect(average(shares.map(({ share }) => Math.abs(share)))).toBeLessThan(0.005);
  takeWarnings();
});

describe('inputs', () => {
  const noise = normals(140, 7);
  const sales = (change) =>
    Series.from(
      times(140, (i) => change(50 * WEEK[i % 7] + noise[i], i)),
      DAILY,
    );
  const truth = (step) => 50 * WEEK[(140 + step) % 7];

  test('a column names the stock-outs, and the forecast needs no future for it', () => {
    const isOut = (i) => i >= 120;
    const exog = Frame.from({ out: times(140, (i) => Number(isOut(i))) }, DAILY);
    const model = defaultForecaster({ horizon: 7, stockOut: 'out' }).fit(
      sales((value, i) => (isOut(i) ? 3 : value)),
      { exog },
    );
    expect(worstShare(viaState(model).predict(7).values, truth)).toBeLessThan(0.04);
    expectError(
      () => defaultForecaster({ stockOut: 'gone' }).fit(sales(Number), { exog }),
      'MISSING_EXOG',
      /stockOut names "gone"/,
    );
    takeWarnings();
  });

  test.each([1, 5])('%i sudden zeros at the end warn, and the level holds', (count) => {
    const model = defaultForecaster({ horizon: 7 }).fit(sales((value, i) => (i >= 140 - count ? 0 : value)));
    expect(worstShare(model.predict(7).values, truth)).toBeLessThan(0.04);
    warned(/ends in zeros.*stockOut/);
  });

  test('zeros that go on are believed, and those before a launch are not history', () => {
    expect(
      Math.max(
        ...defaultForecaster({ horizon: 7 })
          .fit(sales((value, i) => (i >= 110 ? 0 : value)))
          .predict(7).values,
      ),
    ).toBeLessThan(3);
    expect(
      worstShare(
        defaultForecaster({ horizon: 7 })
          .fit(sales((value, i) => (i < 105 ? 0 : value)))
          .predict(7).values,
        truth,
      ),
    ).toBeLessThan(0.04);
    takeWarnings();
  });

  test('times of weight 0 are left out, and other weights are taken', () => {
    const weights = Series.from(
      times(140, (i) => Number(i < 126)),
      DAILY,
    );
    const weightFunction = [new WeightFunction(weights), exponentialDecay({ halfLife: 60 })];
    const model = defaultForecaster({ horizon: 7, weightFunction, repair: false }).fit(
      sales((value, i) => (i < 126 ? value : 400)),
    );
    expect(worstShare(model.predict(7).values, truth)).toBeLessThan(0.04);
    takeWarnings();
  });

  test('under a transform the forecast is still the mean, and the median where that is asked for', () => {
    const y = Series.from(
      normals(600, 3).map((z) => Math.exp(3 + 0.8 * z)),
      DAILY,
    );
    const points = ['mean', 'median'].map((point) =>
      Math.log(
        average(
          defaultForecaster({ horizon: 7, point, targetTransforms: [new LogTransform()] })
            .fit(y)
            .predict(7).values,
        ),
      ),
    );
    expectClose(points, [3 + 0.8 ** 2 / 2, 3], 0.13);
    takeWarnings();
  });

  test('a past covariate that leads the target is used', () => {
    const lead = normals(500, 8);
    const y = Series.from(
      times(500, (i) => 100 + 10 * (lead[i - 1] ?? 0) + noise[i % 140]),
      DAILY,
    );
    const model = defaultForecaster({ horizon: 1 }).fit(y, {
      pastExog: Frame.from({ lead: lead.with(499, 2) }, DAILY),
    });
    expectClose(model.predict(1).values, [120], 3);
  });

  test('a lead of several steps is found, and used for each step that it reaches', () => {
    const leader = normals(403, 9).map((_, i, all) => 5 * all.slice(0, i + 1).reduce((a, b) => a + b));
    const y = Series.from(
      times(400, (i) => 500 + (leader[i - 3] ?? 0) + 0.3 * noise[i % 140]),
      DAILY,
    );
    const pastExog = Frame.from({ leader: leader.slice(0, 400) }, DAILY);
    // Without the leader, the third step is unsure by 9.
    expectClose(
      defaultForecaster({ horizon: 3 }).fit(y, { pastExog }).predict(3).values,
      leader.slice(397, 400).map((value) => 500 + value),
      2,
    );
  });

  test('a gap in a covariate is bridged, a new one warns, and a forgotten column is refused', () => {
    const heat = (gaps) => Frame.from({ heat: times(147, (i) => (gaps(i) ? null : 20 + (i % 5))) }, DAILY);
    const y = sales(Number);
    const gappy = heat((i) => i % 9 === 0);
    expect(
      worstShare(
        defaultForecaster({ horizon: 7 }).fit(y, { exog: gappy }).predict(7, { exog: gappy }).values,
        truth,
      ),
    ).toBeLessThan(0.04);
    const model = defaultForecaster({ horizon: 7 }).fit(y, { exog: heat(() => false) });
    takeWarnings();
    model.predict(7, { exog: heat((i) => i === 142) });
    warned(/MISSING_VALUE.*"heat" at 2021-05-26/);
    expectError(() => model.predict(7, { exog: heat((i) => i >= 140) }), 'MISSING_EXOG', /Fill it in/);
  });
});
