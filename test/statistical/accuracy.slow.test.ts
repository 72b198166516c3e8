import { expect, test } from 'vitest';
import { geometricMean, mase, published, readSet, SETS } from '../../bench/competitions.js';
import { arima, fitArima } from '../../src/statistical/arima/arima.js';
import { ets, fitEts } from '../../src/statistical/ets/ets.js';
import { fitTheta, theta } from '../../src/statistical/theta.js';
import { describeShared } from '../support/shared.js';
import { forecastAfter } from './support.js';

describeShared('accuracy on the M3 and tourism sets', () => {
  test.each([
    ['auto_ets', ets, fitEts],
    // The full search scores about the same, but takes too long for a test.
    ['auto_arima', arima, (values, options) => fitArima(values, { ...options, search: 'quick' })],
    ['auto_theta', theta, fitTheta],
  ])("the MASE is at most 1.03 times that of statsforecast's %s", (peer, model, fitTo) => {
    const ratios = Object.entries(SETS)
      .filter(([name]) => name !== 'car-parts')
      .map(([name, { season, horizon }]) => {
        const set = readSet(name);
        const forecasts = set.map(
          ({ train }) => forecastAfter(model, fitTo(train, { seasonLength: season }), train, horizon).mean,
        );
        return mase(set, forecasts, season) / published(name)[peer].mase;
      });
    expect(geometricMean(ratios)).toBeLessThan(1.03);
  });
});
