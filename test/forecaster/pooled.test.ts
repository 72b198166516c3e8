import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { defaultForecaster, ForecasterPooled, Frame, Panel, Series } from '../../src/index.js';
import { csv, forecastsOf, lagcast } from '../support/command.js';
import {
  average,
  expectClose,
  expectError,
  normals,
  takeWarnings,
  times,
  viaState,
} from '../support/helpers.js';

const DAILY = { start: '2024-01-01', freq: 'D' };
const SHAPES = { office: [1.2, 1.2, 1.2, 1.2, 1.2, 0.5, 0.5], beach: [0.7, 0.7, 0.7, 0.7, 1, 1.6, 1.6] };
const random = seededRandom(3);
const shops = times(12, (k) => ({
  id: `shop${k}`,
  size: 10 ** (1 + (k % 4)),
  kind: k % 2 ? 'beach' : 'office',
  campaign: times(217, () => (random() < 0.15 ? 'radio' : null)),
}));
const truth = ({ size, kind, campaign }, i) => size * (SHAPES[kind][i % 7] + (campaign[i] ? 0.5 : 0));
const byId = (make) => Object.fromEntries(shops.map((shop, k) => [shop.id, make(shop, k)]));
const panel = Panel.from(
  byId((shop, k) =>
    Series.from(
      normals(210, k).map((z, i) => truth(shop, i) + 0.05 * shop.size * z),
      DAILY,
    ),
  ),
);
const exog = byId(({ campaign }) => Frame.from({ campaign }, DAILY));
const staticFeatures = byId(({ kind, size }) => ({ kind, size }));
const model = new ForecasterPooled({ steps: 7, rows: 8000 }).fit(panel, { exog, staticFeatures });

test('series of any size share one model, which learns their weeks, a text column and the noise', () => {
  const frames = viaState(model).predictQuantiles(7, { exog });
  const rows = shops.flatMap((shop) =>
    frames
      .get(shop.id)
      .toRecords()
      .map((row, step) => ({ ...row, shop, truth: truth(shop, 210 + step) })),
  );
  // Half a deviation of the noise.
  expect(average(rows.map((row) => Math.abs(row['q0.5'] - row.truth) / row.shop.size))).toBeLessThan(0.025);
  expectClose(
    [average(rows.map((row) => (row['q0.9'] - row['q0.1']) / row.shop.size))],
    [2 * 1.2816 * 0.05],
    0.025,
  );
});

test('an explanation adds up to the forecast, and gives a campaign its worth', () => {
  const [shop] = shops;
  const withCampaign = (name) => ({
    shop0: Frame.from({ campaign: [...shop.campaign.slice(0, 210), name] }, DAILY),
  });
  const [on, off] = ['radio', null].map((name) =>
    model.explain(1, { exog: withCampaign(name), ids: ['shop0'] }).get('shop0'),
  );
  expectClose(
    on.total.values,
    model.predict(1, { exog: withCampaign('radio'), ids: ['shop0'] }).series('shop0').values,
    1e-9,
  );
  expectClose(
    [on.contributions.series('campaign').values[0] - off.contributions.series('campaign').values[0]],
    [0.5 * shop.size],
    0.6,
  );
  expect(
    model
      .featureImportances()
      .slice(0, 2)
      .map(({ feature }) => feature)
      .sort(),
  ).toEqual(['campaign', 'season_7']);
});

test.each([
  ['pooled', () => model],
  ['default', () => defaultForecaster({ horizon: 7 }).fit(panel, { exog, staticFeatures })],
])(
  'under the %s model, an item with no history is like another, or like those with its static features',
  (_, make) => {
    const fitted = make();
    const options = {
      exog: { fresh: Frame.from({ campaign: times(217, () => null) }, DAILY).slice(210) },
      ids: ['fresh'],
      levels: [80],
    };
    const named = fitted.predictInterval(7, { ...options, like: { fresh: 'shop2' } }).get('fresh');
    expectClose(
      named.series('forecast').values,
      SHAPES.office.map((share) => 1000 * share),
      60,
    );
    expect(named.series('hi80').values[0] / named.series('forecast').values[0]).toBeGreaterThan(1.3);
    const found = fitted.predictInterval(7, {
      ...options,
      like: { fresh: 'staticFeatures' },
      staticFeatures: { fresh: { kind: 'beach', size: 100 } },
    });
    expectClose(
      found.get('fresh').series('forecast').values,
      SHAPES.beach.map((share) => 100 * share),
      6,
    );
    expect(takeWarnings()).toContainEqual(
      expect.stringMatching(/"fresh" has no history, and is forecast as like "shop1", "shop5", "shop9"/),
    );
    expectError(() => fitted.predict(7, { like: { fresh: 'shop99' } }), 'UNKNOWN_SERIES', /shop99/);
    expectError(
      () => fitted.predict(7, { like: { fresh: 'staticFeatures' } }),
      'MISSING_EXOG',
      /no static feature/,
    );
    expectError(() => fitted.predict(7, { like: { shop1: 'shop2' } }), 'INVALID_OPTION', /has a history/);
  },
);

test('too little data and too many steps are refused', () => {
  expectError(
    () => new ForecasterPooled({ steps: 3 }).fit(Series.from([1, 2, 3, 4])),
    'TOO_SHORT',
    /Give more data/,
  );
  expectError(
    () => model.predict(8, { exog: byId(() => Frame.from({ campaign: times(220, () => 'radio') }, DAILY)) }),
    'INVALID_OPTION',
    /steps/,
  );
});

test('--method pooled follows a trend under a week', () => {
  const value = (i) => 100 + i + 10 * (i % 7);
  const result = lagcast(
    ['forecast', '-', '--horizon', '7', '--method', 'pooled'],
    csv('date,sales', 200, value),
  );
  expectClose(
    forecastsOf(result),
    times(7, (step) => value(200 + step)),
    1.5,
  );
});
