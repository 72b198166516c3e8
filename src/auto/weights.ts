// The weights of the members: those that make the blend's held-out loss small, held toward the priors as far as the evidence
// is thin. They minimise `strength * log(loss) + KL(weights, priors)`, by mirror descent.
import { clamp, groupBy, median, sum } from '../core/numeric.js';
import { LEVELS, MEDIAN, type Trial, WIDTH } from './holdout.js';

/** What the holdout showed of one series. */
export interface Evidence {
  readonly trials: ReadonlyMap<string, Trial>;
  /** Of all members that can run, tested or not. */
  readonly priors: ReadonlyMap<string, number>;
  /** For each cell: the place of its origin, its step, and the position of its outcome. */
  readonly origins: Int32Array;
  readonly steps: Int32Array;
  readonly times: Int32Array;
  /** For each cell, 0 if a one-off event came between its origin and its outcome. Those are reported, and teach nothing. */
  readonly ordinary: Uint8Array;
  /** The independent tests that it amounts to. */
  readonly tests: number;
}

/** By member, the logarithm of what the evidence multiplies its prior by. */
export type Tilts = ReadonlyMap<string, number>;

/** The share of the loss that is the error of the point forecast. The rest is quantile loss. */
const POINT_SHARE = 0.2;
/** What a test is worth against the priors. Anything from half to twice these changes real errors by under 0.5%. */
const STRENGTH = { panel: 1.5, series: 0.3, alone: 3 };
/** From this logarithm of its loss over the best member's, a member loses weight at once. */
const FAR_BEHIND = 0.7;
/** The series of a panel share their times, and so much of their luck: they count as so many at most. */
const MOST_SERIES = 30;
/** So much of a series' starting weight ignores the panel, which lets an odd series find a member that no other wants. */
const OPEN_MIND = 0.05;
/** A member with less weight is not fitted. */
const LEAST_SHARE = 0.04;
const ROUNDS = 30;

export function panelTilts(sample: readonly Evidence[], isMedian: boolean): Tilts {
  const others = Math.min(sample.length - 1, MOST_SERIES);
  const tests = median(Float64Array.from(sample, (one) => one.tests));
  return others > 0 ? descend(sample, STRENGTH.panel * Math.sqrt(tests * others), isMedian) : new Map();
}

/** Shares that add up to 1. A member that could not be tested keeps the share that the priors and the panel give it. */
export function seriesWeights(evidence: Evidence, panel: Tilts, isMedian: boolean): Map<string, number> {
  const tilted = shares(evidence.priors, panel);
  const start = new Map(
    Array.from(shares(evidence.priors), ([name, share]) => [
      name,
      OPEN_MIND * share + (1 - OPEN_MIND) * (tilted.get(name) ?? 0),
    ]),
  );
  const tested = new Map([...start].filter(([name]) => evidence.trials.has(name)));
  const losses = Array.from(tested.keys(), (name) =>
    Math.log(lossOf(evidence.trials.get(name)?.errors ?? [], isMedian, evidence.ordinary).loss),
  );
  // A little worse may be chance. Several times worse on the series itself is not, however few the tests.
  const excess = losses.map((loss) => loss - Math.min(...losses));
  const behind = Array.from(
    tested.keys(),
    (name, k) => [name, -Math.min(evidence.tests, 1) * 2 * Math.max(0, excess[k] - FAR_BEHIND) ** 2] as const,
  );
  const strength =
    STRENGTH.series * evidence.tests + (panel.size > 0 ? 0 : STRENGTH.alone * Math.sqrt(evidence.tests));
  const fair = shares(tested, new Map(behind));
  const own = shares(fair, descend([{ ...evidence, priors: fair }], strength, isMedian));
  const all = Array.from(
    start,
    ([name, share]) =>
      [name, own.has(name) ? (own.get(name) as number) * sum([...tested.values()]) : share] as const,
  );
  return shares(new Map(all.filter(([, share]) => share >= Math.min(LEAST_SHARE, 1 / all.length))));
}

/** The errors of a blend, laid out as a trial's are. Members that were not tested are left out. */
export function blendErrors({ trials, steps }: Evidence, weights: ReadonlyMap<string, number>): Float64Array {
  const blend = new Float64Array(steps.length * WIDTH);
  for (const [name, weight] of shares(new Map([...weights].filter(([name]) => trials.has(name))))) {
    const { errors } = trials.get(name) as Trial;
    for (let i = 0; i < blend.length; i++) blend[i] += weight * errors[i];
  }
  return blend;
}

/** The blend's errors: in each half of the held-out times under weights from the other half, unless `weights` are given. */
export function crossErrors(
  evidence: Evidence,
  panel: Tilts,
  isMedian: boolean,
  weights?: ReadonlyMap<string, number>,
): Float64Array {
  const { times, ordinary, trials, tests } = evidence;
  if (weights && [...weights.keys()].some((name) => trials.has(name))) return blendErrors(evidence, weights);
  const middle = median(Float64Array.from(times));
  const priors = new Map([...evidence.priors].filter(([name]) => trials.has(name)));
  const [early, late] = [true, false].map((isEarly) => {
    const others = ordinary.map((counts, cell) => (times[cell] < middle === isEarly ? 0 : counts));
    return blendErrors(
      evidence,
      seriesWeights({ ...evidence, priors, ordinary: others, tests: tests / 2 }, panel, isMedian),
    );
  });
  return early.map((error, i) => (times[Math.floor(i / WIDTH)] < middle ? error : late[i]));
}

export function lossesByOrigin({ origins }: Evidence, errors: Float64Array, isMedian: boolean): number[] {
  return Array.from(
    groupBy(origins.keys(), (cell) => origins[cell]).values(),
    (cells) => lossOf(errors.subarray(cells[0] * WIDTH, (cells[0] + cells.length) * WIDTH), isMedian).loss,
  );
}

/** The mean quantile loss, on the scale of an absolute error, and the error of the point forecast. */
export function lossOf(
  errors: ArrayLike<number>,
  isMedian: boolean,
  counts?: Uint8Array,
): { quantile: number; point: number; loss: number } {
  let [quantile, point] = [0, 0];
  for (let i = 0; i < errors.length; i += WIDTH) {
    if (counts?.[i / WIDTH] === 0) continue;
    for (let j = 0; j < LEVELS.length; j++)
      quantile += errors[i + j] * ((errors[i + j] > 0 ? 1 : 0) - LEVELS[j]);
    point += isMedian ? Math.abs(errors[i + MEDIAN]) : errors[i + WIDTH - 1] ** 2;
  }
  const cells = errors.length / WIDTH;
  [quantile, point] = [
    (2 * quantile) / cells / LEVELS.length,
    isMedian ? point / cells : Math.sqrt(point / cells),
  ];
  return { quantile, point, loss: (1 - POINT_SHARE) * quantile + POINT_SHARE * point + 1e-9 };
}

function shares(priors: ReadonlyMap<string, number>, tilts: Tilts = new Map()): Map<string, number> {
  const highest = Math.max(...Array.from(priors.keys(), (name) => tilts.get(name) ?? 0));
  const raw = Array.from(
    priors,
    ([name, prior]) => [name, prior * Math.exp((tilts.get(name) ?? 0) - highest)] as const,
  );
  const total = sum(raw.map(([, weight]) => weight));
  return new Map(raw.map(([name, weight]) => [name, weight / total]));
}

function descend(sample: readonly Evidence[], strength: number, isMedian: boolean): Tilts {
  const tilts = new Map<string, number>();
  if (strength === 0) return tilts;
  const rate = 0.5 / (1 + strength / 6);
  const series = sample.map((evidence) => ({
    evidence,
    priors: new Map([...evidence.priors].filter(([name]) => evidence.trials.has(name))),
    // In a panel each series counts by its typical member's loss, so that one exact fit does not speak for all.
    usual: median(
      Float64Array.from(
        evidence.trials.values(),
        ({ errors }) => lossOf(errors, isMedian, evidence.ordinary).loss,
      ),
    ),
  }));
  for (let round = 0; round < ROUNDS; round++) {
    const slopes = new Map<string, number[]>();
    for (const { evidence, priors, usual } of series) {
      const blend = blendErrors(evidence, shares(priors, tilts));
      const { loss, point } = lossOf(blend, isMedian, evidence.ordinary);
      const pulls = pullsOf(blend, point, isMedian, evidence.ordinary);
      for (const name of priors.keys()) {
        const { errors } = evidence.trials.get(name) as Trial;
        let slope = 0;
        for (let i = 0; i < blend.length; i++) slope += pulls[i] * (errors[i] - blend[i]);
        if (!slopes.has(name)) slopes.set(name, []);
        slopes.get(name)?.push(sample.length > 1 ? clamp(slope / usual, -2, 2) : slope / loss);
      }
    }
    for (const [name, own] of slopes) {
      const tilt = tilts.get(name) ?? 0;
      // A member that few of the series have is judged on few.
      const push = (strength * sum(own)) / Math.sqrt(own.length * sample.length);
      tilts.set(name, tilt - clamp(rate * (push + tilt), -1.5, 1.5));
    }
  }
  return tilts;
}

/** The gradient of the loss in each of the errors. */
function pullsOf(blend: Float64Array, point: number, isMedian: boolean, counts: Uint8Array): Float64Array {
  const pulls = new Float64Array(blend.length);
  const [ofQuantile, ofPoint] = [
    (2 * (1 - POINT_SHARE)) / LEVELS.length / counts.length,
    POINT_SHARE / counts.length,
  ];
  for (let i = 0; i < blend.length; i += WIDTH) {
    if (counts[i / WIDTH] === 0) continue;
    for (let j = 0; j < LEVELS.length; j++)
      pulls[i + j] = ofQuantile * ((1 + Math.sign(blend[i + j])) / 2 - LEVELS[j]);
    if (isMedian) pulls[i + MEDIAN] += ofPoint * Math.sign(blend[i + MEDIAN]);
    else if (point > 0) pulls[i + WIDTH - 1] = (ofPoint * blend[i + WIDTH - 1]) / point;
  }
  return pulls;
}
