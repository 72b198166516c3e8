import { mean, tabulate } from '../../core/numeric.js';
import { OBJECTIVE_NAMES, type ObjectiveSettings } from './objectives.js';

export const LOSS_NAMES = [...OBJECTIVE_NAMES, 'rmse', 'mape'] as const;
export type LossName = (typeof LOSS_NAMES)[number];

/** The validation loss of predictions that have been through the link, as LightGBM defines it. */
export function meanLoss(
  name: LossName,
  predictions: Float64Array,
  targets: Float64Array,
  weights: Float64Array | undefined,
  settings: ObjectiveSettings,
): number {
  const outputs = predictions.length / targets.length;
  const losses = tabulate(targets.length, (row) => {
    const column = name === 'multiclass' ? targets[row] : 0;
    return rowLoss(name, predictions[row * outputs + column], targets[row], settings);
  });
  const loss = mean(losses, weights);
  return name === 'rmse' ? Math.sqrt(loss) : loss;
}

function rowLoss(name: LossName, predicted: number, target: number, settings: ObjectiveSettings): number {
  const { alpha, tweedieVariancePower: power } = settings;
  const error = target - predicted;
  const rate = Math.max(predicted, 1e-10);
  switch (name) {
    case 'l2':
    case 'rmse':
      return error * error;
    case 'l1':
      return Math.abs(error);
    case 'mape':
      return Math.abs(error) / Math.max(1, Math.abs(target));
    case 'huber':
      return Math.abs(error) <= alpha ? 0.5 * error * error : alpha * (Math.abs(error) - 0.5 * alpha);
    case 'quantile':
      return error < 0 ? (alpha - 1) * error : alpha * error;
    case 'poisson':
      return rate - target * Math.log(rate);
    case 'tweedie':
      if (power === 1) return rowLoss('poisson', predicted, target, settings);
      return rate ** (2 - power) / (2 - power) - (target * rate ** (1 - power)) / (1 - power);
    case 'binary':
      return -Math.log(Math.max(target === 1 ? predicted : 1 - predicted, 1e-15));
    case 'multiclass':
      return -Math.log(Math.max(predicted, 1e-15));
  }
}
