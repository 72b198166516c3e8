import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FeatureMatrix, fromLightGbmText, LagcastError } from '../../src/index.js';
import { expectClose, expectError, fixtureText } from '../support/helpers.js';
import { boostingCase, outputs, reference } from './reference.js';

const textOf = (name) => fixtureText(`lightgbm-models/${name}.txt`);

test.each(Object.keys(reference.cases))("LightGBM's %s model predicts the same here", (name) => {
  const { testX, expected } = boostingCase(name);
  expectClose(outputs(fromLightGbmText(textOf(name)), testX), expected, 1e-12);
});

test('our file has the header and the splits that LightGBM wrote for the same fit', () => {
  const fields =
    /^(version|num_\w+|max_feature_idx|objective|feature_names|split_feature|\w+_child|\w+_count|cat_\w+)=.*/gm;
  for (const name of ['categorical', 'binary']) {
    expect(boostingCase(name).fit().toLightGbmText().match(fields)).toEqual(textOf(name).match(fields));
  }
  // One multiclass split sets two categories against each other, and its mirror image ties with it.
  const shape = /^(num_\w+|objective|split_feature|internal_count)=.*/gm;
  expect(boostingCase('multiclass').fit().toLightGbmText().match(shape)).toEqual(
    textOf('multiclass').match(shape),
  );
});

test('tree_sizes are the byte lengths that LightGBM seeks by', () => {
  const text = boostingCase('categorical').fit().toLightGbmText();
  const blocks = text.slice(text.indexOf('Tree=0'), text.indexOf('end of trees')).split(/(?=Tree=)/);
  expect(text.match(/tree_sizes=(.*)/)[1]).toBe(blocks.map((block) => Buffer.byteLength(block)).join(' '));
});

test('a loaded model trains further with its own settings', () => {
  const { X, y, testX, fit } = boostingCase('regularised');
  expectClose(
    fromLightGbmText(textOf('regularised')).fitMore(X, y, 5).predict(testX),
    fit({ nEstimators: 25 }).predict(testX),
  );
});

test('a byte-order mark and Windows line ends change nothing', () => {
  expect(fromLightGbmText(`\uFEFF${textOf('binary').replaceAll('\n', '\r\n')}`).model).toEqual(
    fromLightGbmText(textOf('binary')).model,
  );
});

test('zero as missing follows the default direction', () => {
  const stump = (decision) =>
    fromLightGbmText(`tree\nversion=v4\nnum_tree_per_iteration=1\nmax_feature_idx=0\nobjective=regression\nfeature_names=a\nfeature_infos=[0:9]
Tree=0\nnum_leaves=2\nnum_cat=0\nsplit_feature=0\nsplit_gain=1\nthreshold=5\ndecision_type=${decision}\nleft_child=-1\nright_child=-2
leaf_value=1 2\nleaf_count=1 1\nend of trees`);
  const X = FeatureMatrix.fromColumns([[0, NaN, 1, 9]]);
  expect([0, 4, 8].map((decision) => [...stump(decision).predict(X)])).toEqual([
    [1, 1, 1, 2],
    [2, 2, 1, 2],
    [1, 2, 1, 2],
  ]);
});

test('damaged and unsupported files get a clear error', () => {
  const text = textOf('l2');
  const load = (from, to) => () => fromLightGbmText(text.replace(from, to));
  expectError(() => fromLightGbmText(text.slice(0, 9000)), 'INVALID_MODEL', /cut short/);
  expectError(() => fromLightGbmText('model.txt'), 'INVALID_MODEL', /"model.txt"/);
  expectError(load(/left_child=\d+/, 'left_child=0'), 'INVALID_MODEL', /Tree 0.*cycle/);
  expectError(load(/split_feature=\d+/, 'split_feature=99'), 'INVALID_MODEL', /split_feature holds 99/);
  expectError(load(/Tree=3[\s\S]*?(?=Tree=4)/, ''), 'INVALID_MODEL', /tree_sizes/);
  expectError(load('is_linear=0', 'is_linear=1'), 'UNSUPPORTED', /linear trees/);
  expectError(load('objective=regression', 'objective=regression sqrt'), 'UNSUPPORTED', /sqrt/);
});

test('no change of one number makes it hang, crash or predict NaN', () => {
  const text = textOf('categorical');
  const numbers = [...text.slice(0, 4000).matchAll(/-?[\d.]+/g)];
  const { testX } = boostingCase('categorical');
  fc.assert(
    fc.property(
      fc.constantFrom(...numbers),
      fc.constantFrom('', '0', '-1', '3', '1e9', '-99', 'nan', '0.5'),
      (match, value) => {
        try {
          const model = fromLightGbmText(
            text.slice(0, match.index) + value + text.slice(match.index + match[0].length),
          );
          expect(model.predict(testX).every(Number.isFinite)).toBe(true);
        } catch (error) {
          if (!(error instanceof LagcastError)) throw error;
        }
      },
    ),
    { numRuns: 300 },
  );
});
