// What a sample of a panel suggests for any one of its series: the members' weights, the spread, and whom to skip.
import { mean } from '../core/numeric.js';
import { type Calibration, calibrate, scoresOf, UNMEASURED } from './calibration.js';
import { blendErrors, type Evidence, lossOf, panelTilts, seriesWeights, type Tilts } from './weights.js';

export interface Consensus {
  readonly tilts: Tilts;
  readonly calibration: Calibration;
  /** Members that the series beyond the sample skip. */
  readonly dropped: readonly string[];
}

/** The tests at which measured errors count as much as what was assumed of the spread, for a panel and then for a series. */
const HALF_SPREAD = { panel: 20, series: 20 };
/** Members are dropped for as long as the blend's loss on the sample stays within this share without them. */
const LEAST_GAIN = 0.003;

/** `costly` are the members that may be dropped. */
export function consensusOf(
  sample: readonly Evidence[],
  horizon: number,
  isMedian: boolean,
  costly: readonly string[],
): Consensus {
  const evidence = sample.filter(({ trials }) => trials.size > 0);
  const tilts = panelTilts(evidence, isMedian);
  if (evidence.length < 2) return { tilts, calibration: UNMEASURED, dropped: [] };
  // The spread is judged under the panel's weights. A series' own were chosen on these very values.
  const weights = evidence.map((one) => seriesWeights({ ...one, tests: 0 }, tilts, isMedian));
  const tests = mean(evidence.map((one) => one.tests)) * Math.sqrt(evidence.length);
  const scores = evidence.map((one, i) => scoresOf(one, blendErrors(one, weights[i]), horizon));
  const calibration = calibrate(scores, UNMEASURED, tests / (tests + HALF_SPREAD.panel));
  return { tilts, calibration, dropped: droppable(costly, evidence, weights, isMedian) };
}

export function seriesCalibration(
  evidence: Evidence,
  weights: ReadonlyMap<string, number>,
  { calibration }: Consensus,
  horizon: number,
): Calibration {
  const scores =
    evidence.trials.size > 0 ? [scoresOf(evidence, blendErrors(evidence, weights), horizon)] : [];
  return calibrate(scores, calibration, evidence.tests / (evidence.tests + HALF_SPREAD.series));
}

function droppable(
  names: readonly string[],
  evidence: readonly Evidence[],
  weights: readonly Map<string, number>[],
  isMedian: boolean,
): string[] {
  const lossesWithout = (gone: readonly string[]): number[] =>
    evidence.map((one, i) => {
      const left = [...weights[i]].filter(([name]) => !gone.includes(name) && one.trials.has(name));
      return left.length > 0
        ? lossOf(blendErrors(one, new Map(left)), isMedian, one.ordinary).loss
        : Infinity;
    });
  const whole = lossesWithout([]);
  const dropped: string[] = [];
  while (dropped.length < names.length) {
    const left = names.filter((name) => !dropped.includes(name));
    const rises = left.map((name) =>
      mean(lossesWithout([...dropped, name]).map((loss, i) => Math.min(loss / whole[i], 2) - 1 || 0)),
    );
    if (Math.min(...rises) > LEAST_GAIN) break;
    dropped.push(left[rises.indexOf(Math.min(...rises))]);
  }
  return dropped;
}
