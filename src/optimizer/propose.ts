import { LagcastError } from '../core/errors.js';
import { quantileOfSorted, range, variance } from '../core/numeric.js';
import { normal, type Random, seededRandom, shuffled } from '../core/random.js';
import { worth } from './acquisition.js';
import type { SpaceConstraints } from './constraints/space-constraints.js';
import { gridOf, latinHypercube, randomPoint } from './designs.js';
import { Kriging } from './kriging.js';
import { bestValley, choicePositions, fitModel, type SurrogateModel } from './model.js';
import type { Settings } from './settings.js';
import { type Axis, encodeParams, type Point, squaredDistance } from './space.js';
import type { Attempt } from './trial.js';

/** A finite space up to this size is searched whole. */
const LISTABLE = 2000;
const MAX_GRID = 1_000_000;
const RANDOM_CANDIDATES = 400;
/** Step sizes around the best trials, where each number runs from 0 to 1. */
const SCALES = [0.2, 0.05, 0.01, 0.002];

/**
 * The likeliest improvement is a tiny step beside the best trial, so `pi` asks for one of some size (Jones, 2001). These
 * take turns, as shares of the best trial's lead over the median one.
 */
const MARGINS = [0.5, 0.1, 0.01];

/** An expected improvement this small, in standard deviations of the values, means that a valley is worked out. */
const NEGLIGIBLE = 0.01;
/** For each variable. */
const TRIALS_FOR_TWO_VALLEYS = 10;

/** Chooses the next point. The choice depends only on the settings and on the trials given, so a run can resume. */
export class Proposer {
  readonly #axes: readonly Axis[];
  readonly #settings: Settings;
  readonly #constraints: SpaceConstraints;
  /** The points that are tried in order before any other. */
  readonly #planned: readonly Point[];
  readonly #everyPoint: readonly Point[] | undefined;

  constructor(axes: readonly Axis[], settings: Settings, constraints: SpaceConstraints) {
    const { sampler, gridPoints, initialPoints, startPoints, seed } = settings;
    const random = seededRandom(seed, 'design');
    const grid = sampler === 'grid' ? gridOf(axes, gridPoints, MAX_GRID) : [];
    if (!grid)
      throw new LagcastError(
        'TOO_LARGE',
        `The grid has over ${MAX_GRID} points. Lower gridPoints, or use another sampler.`,
      );
    this.#axes = axes;
    this.#settings = settings;
    this.#constraints = constraints;
    const allowed = (point: Point): boolean => constraints.allows(point);
    this.#everyPoint = gridOf(axes, Infinity, LISTABLE)?.filter(allowed);
    this.#planned = [
      ...startPoints.map((params) => encodeParams(axes, params)),
      // Shuffled, so that a grid that is cut short is not lopsided.
      ...shuffled(grid.filter(allowed), random),
      ...(sampler === 'surrogate'
        ? constraints.admit(latinHypercube(axes, initialPoints, random), random)
        : []),
    ];
  }

  /** A point that no trial has, or undefined if none is left. `finished` are the trials whose results may be used. */
  next(trials: readonly Attempt[], finished: readonly Attempt[]): Point | undefined {
    const { sampler, seed, minDistance, acquisition, maxEvaluations } = this.#settings;
    const isNew = (point: Point): boolean =>
      trials.every((trial) => squaredDistance(this.#axes, point, trial.point) > minDistance ** 2);
    // Each trial so far used up a planned point, or there would be none left.
    const planned = this.#planned.slice(trials.length).find(isNew);
    if (planned) return planned;
    // Trials from an edited experiment may have come from elsewhere, so a grid is checked once more from its start.
    if (sampler === 'grid') return this.#planned.find(isNew);

    const random = seededRandom(seed, 'proposal', trials.length);
    const spread = (): Point[] =>
      this.#everyPoint
        ? shuffled(this.#everyPoint, random)
        : this.#constraints.admit(
            range(RANDOM_CANDIDATES).map(() => randomPoint(this.#axes, random)),
            random,
          );
    const model = sampler === 'surrogate' ? fitModel(this.#axes, finished, this.#settings) : undefined;
    if (!model) return spread().find(isNew);
    const running = trials.filter((trial) => !finished.includes(trial));
    const bestBy = (one: SurrogateModel, allowed?: (point: Point) => boolean): Scored | undefined => {
      const score = this.#scorer(one, running, trials.length, allowed);
      const ranked = this.#everyPoint
        ? score(spread())
        : this.#climb(score, spread(), one.points.slice(0, 5), random);
      return ranked.find(({ point }) => isNew(point));
    };
    const best = bestBy(model);

    // Expected improvement keeps polishing one valley long after that has stopped paying, with length scales that
    // suit only that valley. From then on, five trials in six go to a model of the trials outside it, if the budget
    // allows for a second valley, and until it is time to finish the best one.
    const pays = (candidate: Scored | undefined, { values }: SurrogateModel): boolean =>
      candidate !== undefined && candidate.worth > Math.log(NEGLIGIBLE * Math.sqrt(variance(values)));
    const affordable =
      maxEvaluations >= TRIALS_FOR_TWO_VALLEYS * this.#axes.length && trials.length < 0.85 * maxEvaluations;
    const mayLeave = acquisition === 'ei' && !this.#everyPoint && affordable && trials.length % 6 !== 0;
    if (!mayLeave || pays(best, model)) return best?.point;
    // Every third trial at most, since it takes about as long as the rest of a proposal.
    const additive = trials.length % 3 === 1 ? this.#additiveModel(finished, model) : undefined;
    const combined = additive && bestBy(additive);
    if (additive && pays(combined, additive)) return combined?.point;
    const valley = bestValley(this.#axes, model);
    const outside = finished.filter(({ point }) => model.points.includes(point) && !valley.includes(point));
    const other = fitModel(this.#axes, outside, this.#settings);
    const nearest = (point: Point, to: readonly Point[]): number =>
      Math.min(...to.map((one) => squaredDistance(this.#axes, point, one)));
    const elsewhere =
      other && bestBy(other, (point) => nearest(point, valley) > nearest(point, other.points));
    return (other && pays(elsewhere, other) ? elsewhere : best)?.point;
  }

  /**
   * A model that is a sum over the variables, if the trials are likelier under it than under `model`. It can tell that
   * the best values of several variables make a valley together, though no trial has been near it.
   */
  #additiveModel(finished: readonly Attempt[], model: SurrogateModel): SurrogateModel | undefined {
    if (this.#settings.surrogate || this.#axes.length < 2) return undefined;
    const surrogate = new Kriging({ kernel: 'additive' });
    const additive = fitModel(this.#axes, finished, { ...this.#settings, surrogate });
    return additive && additive.logLikelihood > model.logLikelihood ? additive : undefined;
  }

  /** Takes each running trial to turn out as predicted, but no better than the best, so that it is not proposed again. */
  #assume({ surrogate, points, values }: SurrogateModel, running: readonly Attempt[]): void {
    if (running.length === 0) return;
    const pending = running.map(({ point }) => point);
    const guesses = Array.from(surrogate.predict(pending).mean, (mean) => Math.max(mean, values[0]));
    const [all, known] = [
      [...points, ...pending],
      [...values, ...guesses],
    ];
    if (surrogate.refit) surrogate.refit(all, known);
    else surrogate.fit(all, known, { categorical: choicePositions(this.#axes) });
  }

  /** A function that ranks points, best first, by what they promise. */
  #scorer(
    model: SurrogateModel,
    running: readonly Attempt[],
    turn: number,
    allowed = (_point: Point): boolean => true,
  ): (candidates: Point[]) => Scored[] {
    const { surrogate } = model;
    this.#assume(model, running);
    // With noise, the lowest value seen is partly luck. The lowest that the model believes is the one to beat.
    const believed = Math.min(...Array.from(surrogate.predict(model.points).mean));
    const lead = quantileOfSorted(model.values, 0.5) - model.values[0];
    const toBeat =
      believed - (this.#settings.acquisition === 'pi' ? MARGINS[turn % MARGINS.length] * lead : 0);
    return (candidates) => {
      const { mean, std } = surrogate.predict(candidates);
      const scored = candidates.map((point, i) => ({
        point,
        worth: allowed(point) ? worth(this.#settings.acquisition, mean[i], std[i], toBeat) : -Infinity,
      }));
      if (scored.some((one) => Number.isNaN(one.worth))) {
        throw new LagcastError(
          'INVALID_VALUE',
          'The surrogate predicted NaN. Return a finite mean and std for each point.',
        );
      }
      return scored.sort(byWorth);
    };
  }

  /** Scores the points of `spread` and others near the `anchors`, and then walks uphill from the best few. */
  #climb(
    score: (points: Point[]) => Scored[],
    spread: Point[],
    anchors: readonly Point[],
    random: Random,
  ): Scored[] {
    const nearby = range(40).flatMap((i) =>
      SCALES.map((scale) => this.#nudge(anchors[i % anchors.length], scale, random)),
    );
    const [far, near] = [score(spread), score(nearby)];
    const peaks = [far[0], far[1], near[0], near[1]].filter(Boolean).map((start, k) => {
      let peak = start;
      for (let round = 0, scale = k < 2 ? 0.1 : 0.02; round < 20; round++) {
        const [step] = score(range(8).map(() => this.#nudge(peak.point, scale, random)));
        scale *= step.worth > peak.worth ? 1.2 : 0.55;
        if (step.worth > peak.worth) peak = step;
      }
      return peak;
    });
    return [...peaks, ...near, ...far].sort(byWorth);
  }

  #nudge(point: Point, scale: number, random: Random): Point {
    // In many dimensions, moving a few at a time improves more often than moving all.
    const share = Math.max(random(), 1 / point.length);
    const moved = this.#axes.map(({ at, isChoice, size }, j) => {
      if (random() > share) return point[j];
      if (isChoice) return random() < 0.3 ? at(random()) : point[j];
      // A whole number must be able to reach its neighbour, however small the scale.
      return at(point[j] + normal(random) * Math.max(scale, 0.5 / size));
    });
    return this.#constraints.repair(moved) ?? point;
  }
}

interface Scored {
  readonly point: Point;
  readonly worth: number;
}

function byWorth(a: Scored, b: Scored): number {
  return Number(a.worth < b.worth) - Number(a.worth > b.worth);
}
