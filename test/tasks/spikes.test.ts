import { expect, test } from 'vitest';
import { clean, Series, spikes } from '../../src/index.js';
import { expectError, times, viaState } from '../support/helpers.js';

/** The positions that are marked among values from 0 to 9, so that the fences are -9 and 18. */
function marked(changes, step = spikes()) {
  const values = times(1000, (i) => changes[i] ?? i % 10);
  return clean(Series.from(values), [step]).changes.map(({ position }) => position);
}

test.each([
  ['lone values past the fences', { 100: 18.1, 200: -9.1 }, [100, 200]],
  ['values on the fences', { 100: 18, 200: -9 }, []],
  ['a peak that builds up', { 100: 10, 101: 90 }, []],
  ['a trough that dies down', { 100: -90, 101: -1 }, []],
  ['a spike beside one of the other sign', { 100: 90, 101: -90 }, [100, 101]],
  ['a spike between gaps', { 99: NaN, 100: 90, 101: NaN }, [100]],
  ['the first and last value', { 0: 90, 999: 90 }, [0, 999]],
])('spikes and %s', (_, changes, expected) => {
  expect(marked(changes)).toEqual(expected);
  expect(marked(changes, viaState(spikes()))).toEqual(expected);
});

test('spikes marks nothing at contamination 0, or where the usual range has no width', () => {
  expect(marked({ 100: 1e9 }, spikes({ contamination: 0 }))).toEqual([]);
  for (const usual of [0, NaN])
    expect(clean(Series.from(times(500, (i) => (i === 9 ? 5 : usual))), [spikes()]).changes).toEqual([]);
  expectError(() => spikes({ contamination: 0.6 }), 'INVALID_OPTION', /contamination/);
});
