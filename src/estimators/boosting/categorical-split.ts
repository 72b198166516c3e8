import { EPSILON, leafScore } from './leaf-math.js';
import type { BoostingSettings } from './options.js';
import type { LeafSplit, LeafSums } from './split.js';

/**
 * The best split of a categorical feature, if any has a positive gain. `histogram` holds a gradient and a hessian for
 * each bin. Bin 0 always goes right.
 */
export function findCategoricalSplit(
  feature: number,
  histogram: Float64Array,
  leaf: LeafSums,
  settings: BoostingSettings,
): LeafSplit | undefined {
  const { minChildSamples, minChildWeight, minDataPerGroup, catSmooth, regAlpha, maxDeltaStep } = settings;
  const binCount = histogram.length / 2;
  const hessian = leaf.hessian + 2 * EPSILON;
  const rowsIn = (bin: number): number =>
    Math.floor(histogram[2 * bin + 1] * (leaf.rowCount / hessian) + 0.5);
  const oneHot = binCount <= settings.maxCatToOnehot;
  const penalties = { regAlpha, maxDeltaStep, regLambda: settings.regLambda + (oneHot ? 0 : settings.catL2) };
  const floor = leafScore(leaf.gradient, hessian, settings) + settings.minSplitGain;

  let best: LeafSplit | undefined;
  let bestScore = floor;
  const allowed = (rows: number, weight: number): boolean =>
    rows >= minChildSamples && weight >= minChildWeight;
  const consider = (bins: number[], count: number, leftGradient: number, leftHessian: number): void => {
    const score =
      leafScore(leftGradient, leftHessian, penalties, leaf.limits) +
      leafScore(leaf.gradient - leftGradient, hessian - leftHessian, penalties, leaf.limits);
    if (!(score > bestScore)) return;
    bestScore = score;
    const left = bins.slice(0, count);
    best = { feature, gain: score - floor, left, missingLeft: false, leftGradient, leftHessian, penalties };
  };

  const candidates: number[] = [];
  for (let bin = 1; bin < binCount; bin++) if (oneHot || rowsIn(bin) >= catSmooth) candidates.push(bin);
  if (oneHot) {
    for (const bin of candidates) {
      const weight = histogram[2 * bin + 1];
      if (allowed(rowsIn(bin), weight) && allowed(leaf.rowCount - rowsIn(bin), hessian - weight - EPSILON)) {
        consider([bin], 1, histogram[2 * bin], weight + EPSILON);
      }
    }
    return best;
  }

  const ratio = (bin: number): number => histogram[2 * bin] / (histogram[2 * bin + 1] + catSmooth);
  candidates.sort((a, b) => ratio(a) - ratio(b));
  const longest = Math.min(settings.maxCatThreshold, Math.ceil(candidates.length / 2));
  for (const bins of [candidates, candidates.toReversed()]) {
    let [gradient, weight, rows, sinceCandidate] = [0, EPSILON, 0, 0];
    for (let count = 1; count <= longest; count++) {
      const bin = bins[count - 1];
      gradient += histogram[2 * bin];
      weight += histogram[2 * bin + 1];
      rows += rowsIn(bin);
      sinceCandidate += rowsIn(bin);
      if (!allowed(rows, weight)) continue;
      if (!allowed(leaf.rowCount - rows, hessian - weight) || leaf.rowCount - rows < minDataPerGroup) break;
      if (sinceCandidate < minDataPerGroup) continue;
      sinceCandidate = 0;
      consider(bins, count, gradient, weight);
    }
  }
  return best;
}
