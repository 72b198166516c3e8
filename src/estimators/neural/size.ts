// Networks and runs that are far more likely a mistake than a need.
import { LagcastError } from '../../core/errors.js';
import { sum } from '../../core/numeric.js';
import type { NeuralSettings } from './options.js';

/** Training keeps about ten copies of each weight, so this is most of a gigabyte. */
const MOST_WEIGHTS = 20_000_000;
/** Of the epochs that are sure to run: their number, and that times rows and weights, which is about a day of one core. */
const [MOST_EPOCHS, MOST_WORK] = [1_000_000, 2e14];

export function checkSize(
  { hidden, epochs, patience, optimizer }: NeuralSettings,
  inputs: number,
  outputs: number,
  rows: number,
  stopsEarly: boolean,
): void {
  const widths = [inputs, ...hidden, outputs];
  const weights = sum(widths.slice(1).map((width, k) => width * (widths[k] + 1)));
  if (weights > MOST_WEIGHTS) {
    throw new LagcastError(
      'TOO_LARGE',
      `NeuralRegressor would have ${weights} weights, past the limit of ${MOST_WEIGHTS}. Lower hidden.`,
    );
  }
  const sure = stopsEarly ? Math.min(epochs, patience) : epochs;
  // L-BFGS ends when it has converged.
  if (optimizer === 'LBFGS' || (sure <= MOST_EPOCHS && sure * rows * weights <= MOST_WORK)) return;
  throw new LagcastError(
    'TOO_LARGE',
    `NeuralRegressor would run at least ${sure} epochs over ${rows} rows and ${weights} weights, with nothing to stop it early. ` +
      `Lower ${stopsEarly ? 'patience' : 'epochs'} or hidden.`,
  );
}
