import { expect, test } from 'vitest';
import { FeatureMatrix, fromLightGbmText, GradientBoostingRegressor } from '../../src/index.js';
import { expectClose, expectError, fixtureText, takeWarnings, times, viaState } from '../support/helpers.js';

// Trained in Python on ten times the month, which was a pandas category.
const text = fixtureText('lightgbm-pandas-categories.txt');
const months = (...values) => FeatureMatrix.fromColumns([values], { names: ['month'] });

test('a model takes the labels of pandas categories when asked to, also after saving', () => {
  const model = fromLightGbmText(text, { categories: 'labels' });
  for (const copy of [model, viaState(model), fromLightGbmText(model.toLightGbmText())])
    expectClose(copy.predict(months(1, 6, 12)), [10, 60, 120], 0.01);
});

test('otherwise it takes codes, warns, and offers the labels by name', () => {
  const model = fromLightGbmText(text);
  expect(takeWarnings()).toEqual([expect.stringMatching(/"month" as codes.*categories: 'labels'/)]);
  expect(model.categoryLabels).toEqual({ month: times(12, (i) => i + 1) });
  expectClose(model.predict(months(0, 5, 11)), [10, 60, 120], 0.01);
  expect(fromLightGbmText(model.toLightGbmText(), { categories: 'codes' }).categoryLabels).toEqual(
    model.categoryLabels,
  );
});

test('every parameter that LightGBM lists is accepted at its default', () => {
  const listed = [...text.matchAll(/^\[(\w+): (.*)\]$/gm)].filter(
    ([, name]) => name !== 'categorical_feature',
  );
  const options = Object.fromEntries(
    listed.map(([, name, value]) => [
      name,
      value === '' || Number.isNaN(Number(value)) ? value : Number(value),
    ]),
  );
  expect(listed.length).toBeGreaterThan(100);
  expect(new GradientBoostingRegressor(options).options.numLeaves).toBe(31);
  expectError(() => new GradientBoostingRegressor({ top_rate: 0.3 }), 'UNSUPPORTED', /top_rate/);
});

test('a refit says which parameters of the file it goes without', () => {
  fromLightGbmText(text, { categories: 'codes' }).clone();
  expect(takeWarnings()).toEqual([]);
  fromLightGbmText(text.replace('[scale_pos_weight: 1]', '[scale_pos_weight: 4]'), {
    categories: 'codes',
  }).clone();
  expect(takeWarnings()).toEqual([expect.stringMatching(/scale_pos_weight = 4.*classWeight/)]);
});
