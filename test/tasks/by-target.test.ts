import { expect, test } from 'vitest';
import { ForecasterSeasonalNaive, Frame, nToOneWithCovariates } from '../../src/index.js';
import { expectRejection, scratchDir, times } from '../support/helpers.js';

test('limits by target hold each one, and a change of them retrains that one alone', async () => {
  const data = Frame.from(
    { a: times(80, (i) => 50 + (i % 3)), b: times(80, (i) => 70 + (i % 3)) },
    { start: '2024-01-01', freq: 'D' },
  );
  const job = {
    data,
    horizon: 2,
    forecaster: new ForecasterSeasonalNaive({ seasonLength: 1 }),
    modelDir: scratchDir(),
  };
  await nToOneWithCovariates({ ...job, limits: { a: { max: 45 } } });
  const { predictions, models } = await nToOneWithCovariates({ ...job, limits: { a: { max: 40 } } });
  expect(predictions.toRecords()[0]).toMatchObject({ a: 40, b: 71 });
  expect([models.a.reason === 'cached', models.b.reason]).toEqual([false, 'cached']);
  await expectRejection(nToOneWithCovariates({ ...job, limits: { c: { max: 1 } } }), 'UNKNOWN_COLUMN', /"c"/);
});
