import { expect, test } from 'vitest';
import { sampleInto, seededRandom } from '../../src/core/random.js';
import { fromState, register, toState } from '../../src/core/state.js';
import { sortNames } from '../../src/core/text.js';
import { ForecasterRecursive, Ridge } from '../../src/index.js';
import { average, expectError, times, viaState } from '../support/helpers.js';

test('an unknown option suggests the nearest name', () => {
  expectError(() => new Ridge({ aplha: 1 }), 'UNKNOWN_OPTION', /no option "aplha". Did you mean "alpha"/);
  expectError(() => new ForecasterRecursive({ window_features: [] }), 'UNKNOWN_OPTION', /"windowFeatures"/);
  expectError(() => new Ridge({ constructor: 1 }), 'UNKNOWN_OPTION', /Choose from "alpha"/);
});

test('a bad option names itself, its value and what is allowed', () => {
  expectError(
    () => new Ridge({ alpha: -1 }),
    'INVALID_OPTION',
    /alpha must be a finite number of at least 0, but got -1/,
  );
  for (const alpha of [NaN, Infinity, '1', null])
    expectError(() => new Ridge({ alpha }), 'INVALID_OPTION', /alpha/);
  expectError(() => new Ridge(1), 'INVALID_OPTION', /plain object/);
  expect(new Ridge({ alpha: undefined }).options.alpha).toBe(1);
});

test('random streams depend on their keys alone, and are uniform', () => {
  const draw = (...keys) => times(20_000, seededRandom(...keys));
  expect(draw(1, 'a')).toEqual(draw(1, 'a'));
  expect(draw(1, 'a')[0]).not.toBe(draw(1, 'b')[0]);
  expect(average(draw(2))).toBeCloseTo(1 / 2, 1.7);
  expect(average(draw(2).map((u) => u * u))).toBeCloseTo(1 / 3, 1.7);
  const hits = times(10, () => 0);
  for (let seed = 0; seed < 3000; seed++)
    for (const k of sampleInto(new Int32Array(3), 10, seededRandom(seed))) hits[k]++;
  for (const count of hits) expect(Math.abs(count - 900)).toBeLessThan(100);
});

test('names sort by their numbers', () => {
  expect(sortNames(['s10', 's2', 's02', 'a', 's1'])).toEqual(['a', 's1', 's02', 's2', 's10']);
});

test('state carries data, keys that look like markers, and registered code only', () => {
  const data = {
    $class: 'Ridge',
    map: new Map([['a', Float64Array.of(NaN)]]),
    when: new Date(5),
    list: [undefined, Infinity],
  };
  expect(viaState(data)).toEqual(data);
  const double = (x) => 2 * x;
  expectError(() => toState({ double }), 'NOT_SAVEABLE', /"double".*register/);
  register('double', double);
  expect(viaState({ double }).double(2)).toBe(4);
  expectError(() => fromState({ $function: 'eval' }), 'NOT_REGISTERED', /"eval".*not registered/);
});
