import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rankValues } from '../../src/estimators/boosting/ranks.js';

test('ranks agree with a plain sort, however close the values are', () => {
  const near = fc
    .tuple(fc.constantFrom(-3.5, 1.5, 1e9), fc.nat(400))
    .map(([base, k]) => base * (1 + k * 1e-12));
  const value = fc.oneof({ arbitrary: near, weight: 8 }, fc.integer({ min: -5, max: 5 }), fc.constant(NaN));
  fc.assert(
    fc.property(fc.array(value, { maxLength: 1200, size: 'max' }), (values) => {
      const sorted = [...new Set(values.filter((one) => !Number.isNaN(one)))].sort((a, b) => a - b);
      const { distinct, ranks } = rankValues(Float64Array.from(values));
      expect([...distinct]).toEqual(sorted);
      expect([...ranks]).toEqual(
        values.map((one) => (Number.isNaN(one) ? sorted.length : sorted.indexOf(one))),
      );
    }),
  );
});
