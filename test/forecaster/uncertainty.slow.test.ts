import { test } from 'vitest';
import * as lagcast from '../../src/index.js';
import { expectClose } from '../support/helpers.js';
import { describeShared, sharedPath } from '../support/shared.js';

describeShared('coverage of the default intervals', () => {
  test.each([
    ['bike-sharing.csv', 'users', { lags: 24 }, { steps: 36, initialTrainSize: 14616 }],
    ['vic-electricity.csv', 'Demand', { lags: 48 }, { steps: 48, initialTrainSize: 35088 }],
  ])('%s is within 5 points of nominal', async (file, target, options, folds) => {
    const y = (await lagcast.readFrame(sharedPath(`data/${file}`))).series(target);
    const { metrics } = await lagcast.backtest(new lagcast.ForecasterRecursive(options), y, {
      ...folds,
      levels: [80, 95],
    });
    expectClose([metrics.coverage80, metrics.coverage95], [0.8, 0.95], 0.05);
  });
});
