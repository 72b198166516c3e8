// Residuals of a recursive lag model, and paths that add them back in.
import { tabulate } from '../../core/numeric.js';
import type { Recursion } from '../../evaluation/model.js';
import { unless } from '../../evaluation/scoring.js';
import type { LagEngine, LagFit } from './lag-fit.js';

export function lagRecursion(model: LagEngine): Recursion<LagFit> {
  return {
    inSampleResiduals(fit, track) {
      const { predictions, targets } = model.inSample(fit, [track]);
      return Array.from(predictions, (predicted, i) => ({
        predicted,
        residual: targets[i] - predicted,
      })).filter(({ residual }) => !Number.isNaN(residual));
    },

    residualOf(fit, origin, forecast) {
      const start = model.prepare({ ...fit.design, inputs: [], covariates: [] }, origin);
      const predicted = start.toModelScale(forecast);
      return { predicted, residual: start.toModelScale(origin.track.series.values[origin.end]) - predicted };
    },

    simulate(fit, origin, count, draw) {
      const starts = new Array(count).fill(model.prepare(fit.design, origin));
      const after = (values: ArrayLike<number>, step: number): Float64Array =>
        tabulate(count, (path) => values[path] + draw(values[path], path, step));
      const restorers = model.run(fit, starts, { after }, true);
      // A rare path may leave what a transform can undo. The path before it takes its place.
      const paths = restorers.map((restore) => unless(['INVALID_VALUE'], restore));
      let sound = paths.find(Boolean) ?? restorers[0]();
      return paths.map((path) => {
        sound = path ?? sound.slice();
        return sound;
      });
    },
  };
}
