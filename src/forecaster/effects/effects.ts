// What drives one series: a regression that multiplies or adds, as the data shows.
import { mean, observed, sum, variance } from '../../core/numeric.js';
import type { Track } from '../../evaluation/track.js';
import { periodsOf, rowsInYear } from '../../inputs/periods.js';
import { likelyOccasions, THRESHOLDS } from './occasion-search.js';
import { nameOf, type Occasion, occasionsIn } from './occasions.js';
import { addTerm, type Estimate, type Prior, type Problem, regress, type Solution } from './regression.js';
import {
  type EffectInputs,
  type EffectTerm,
  effectTerms,
  type Form,
  levelTerms,
  occasionTerm,
  reachesOf,
} from './terms.js';

export interface Effects extends Form {
  /** Where effects add, they are in this unit. */
  readonly unit: number;
  /** The mean size of the values. */
  readonly size: number;
  /** By label, how far its part lay from its mean in training, as a share of `size`. */
  readonly sizes: ReadonlyMap<string, number>;
  /** By term. */
  readonly coefficients: ReadonlyMap<string, Float64Array>;
  /** The steady change in each step, on the scale of the effects. */
  readonly drift: number;
}

/** What the other series of a panel suggest. */
export interface PanelPrior {
  /** Whether effects multiply, if nearly all series agree. */
  readonly isLog: boolean | undefined;
  /** By term, where effects add and where they multiply. */
  readonly terms: readonly [ReadonlyMap<string, Prior>, ReadonlyMap<string, Prior>];
  readonly occasions: readonly Occasion[];
}

export interface EffectSettings extends EffectInputs {
  readonly seasons: readonly number[];
  readonly weights?: Float64Array | undefined;
  readonly prior?: PanelPrior | undefined;
}

export interface EffectsFit {
  readonly effects: Effects;
  readonly solution: Solution;
}

/** Without a panel, a term that the data does not ask for shrinks to nothing. */
const SCEPTICAL: Prior = { variance: 1e-8, strength: 0.05 };
/** A term is dropped if it amounts to less than this share of a parameter. */
const LEAST_FREEDOM = 0.05;
const [FIRST_ROUNDS, LATER_ROUNDS] = [4, 3];
/** Occasions are added in at most so many waves of so many. */
const [WAVES, WAVE_SIZE] = [3, 12];
/** Among mostly zeros any sale stands out, so occasions are sought only from so many sales. */
const LEAST_SALES = 100;
/** Most quantities swing in proportion to their level, so effects add only if that leaves this share of the error or less. */
const ADDING_GAIN = 0.98;

/** `like` is a fit to the same times with a few values more, whose link and occasions are kept. */
export function fitEffects(track: Track, settings: EffectSettings, like?: Effects): EffectsFit {
  const { values, length, index } = track.series;
  const { prior, seasons } = settings;
  const known = observed(values);
  const size = mean(known.map(Math.abs)) || 1;
  // Returns and corrections make a few values negative, and they count as zeros.
  const canMultiply =
    sum(known.map((value) => Number(value < 0))) <= 0.02 * known.length && mean(known) > 0.9 * size;
  const year = rowsInYear(index);
  const base = {
    seasons,
    hasYear:
      year !== undefined &&
      !seasons.includes(year) &&
      (length >= 1.75 * year || (prior?.terms.some((all) => all.has('season_year')) ?? false)),
    reaches: like?.reaches ?? reachesOf(track, settings.drivers),
    occasions: like?.occasions ?? prior?.occasions ?? [],
  };
  const levels = levelTerms(length, seasons);
  const attempt = (isLog: boolean): { problem: Problem; solution: Solution; unit: number; error: number } => {
    // A large offset would otherwise leave the swings below what the fit resolves.
    const unit = isLog ? size : Math.min(size, 10 * Math.sqrt(variance(known))) || size;
    const centre = isLog ? 0 : mean(known);
    const problem = {
      isLog,
      y: values.map((value) => (isLog ? Math.max(value, 0) : value - centre) / unit),
      weights: settings.weights,
      terms: [...levels, ...effectTerms(track, { ...base, isLog }, settings, length)],
      priorOf: ({ name }: { name: string }) => prior?.terms[Number(isLog)].get(name) ?? SCEPTICAL,
    };
    const solution = regress(problem, like ? FIRST_ROUNDS + 1 : FIRST_ROUNDS);
    const misses = observed(problem.y.map((value, t) => Math.abs(value - solution.fitted[t])));
    const freedom = sum(Array.from(solution.estimates.values(), (estimate) => estimate.freedom));
    return {
      problem,
      solution,
      unit,
      error: (unit * mean(misses)) / Math.max(1 - freedom / known.length, 0.1),
    };
  };
  const settled = like?.isLog ?? (canMultiply ? prior?.isLog : false);
  const tried = (settled === undefined ? [true, false] : [settled]).map(attempt);
  const best = tried.reduce((log, plain) => (plain.error < ADDING_GAIN * log.error ? plain : log));
  const sales = sum(known.map((value) => Number(value !== 0)));
  const { solution, added } =
    like || sales < Math.min(LEAST_SALES, 0.8 * known.length)
      ? { solution: best.solution, added: [] }
      : withOccasions(track, settings, best.problem, best.solution, base.occasions);
  const kept = [...solution.estimates].filter(
    ([name, { freedom }]) =>
      name !== 'level' && (freedom > LEAST_FREEDOM || best.problem.priorOf({ name } as EffectTerm).means),
  );
  const coefficients = new Map(kept.map(([name, estimate]) => [name, estimate.coefficients]));
  const drift = (coefficients.get('drift')?.[0] ?? 0) / Math.max(length - 1, 1);
  const { isLog } = best.problem;
  const sizes = new Map<string, number>();
  for (const term of [...(best.problem.terms as EffectTerm[]), ...added.map(({ term }) => term)]) {
    const own = coefficients.get(term.name);
    if (!own) continue;
    const part = addTerm(new Float64Array(length), term, own);
    const centre = mean(part);
    sizes.set(
      term.label,
      (sizes.get(term.label) ?? 0) + (mean(part.map((value) => Math.abs(value - centre))) * best.unit) / size,
    );
  }
  const occasions = [...base.occasions, ...added.map(({ occasion }) => occasion)];
  return {
    solution,
    effects: { ...base, occasions, isLog, unit: best.unit, size, sizes, coefficients, drift },
  };
}

/** Adds the occasions that the residuals point to, and keeps those that still stand out beside all other terms. */
function withOccasions(
  { series: { index, length } }: Track,
  { holidays }: EffectInputs,
  problem: Problem,
  first: Solution,
  given: readonly Occasion[],
): { solution: Solution; added: { occasion: Occasion; term: EffectTerm }[] } {
  const periods = periodsOf(index);
  const all = periods ? occasionsIn(periods, holidays) : new Map();
  const tried = new Set(given.map(nameOf));
  let kept: { occasion: Occasion; term: EffectTerm }[] = [];
  let solution = first;
  const refit = (rounds = LATER_ROUNDS): Solution =>
    regress({ ...problem, terms: [...problem.terms, ...kept.map(({ term }) => term)] }, rounds, solution);
  for (let wave = 0; wave < WAVES; wave++) {
    const likely = likelyOccasions(all, solution, tried, WAVE_SIZE);
    if (likely.length === 0) break;
    for (const { occasion } of likely) tried.add(nameOf(occasion));
    const [before, earlier] = [kept, solution];
    kept = [
      ...kept,
      ...likely.map((placed) => ({
        occasion: placed.occasion,
        term: occasionTerm(placed.occasion, placed, length),
      })),
    ];
    solution = refit();
    const count = kept.length;
    kept = kept.filter(({ occasion, term }) => {
      const [value, uncertainty] = (solution.estimates.get(term.name) as Estimate).alone;
      return Math.abs(value) > THRESHOLDS[occasion.kind] * Math.sqrt(uncertainty);
    });
    if (kept.length === before.length && kept.every((one, k) => one === before[k])) {
      solution = earlier;
      break;
    }
    if (kept.length < count) solution = refit();
  }
  // The variances of the first rounds are still settling.
  return { solution: solution === first ? refit(2) : solution, added: kept };
}
