// Which occasions the residuals of a regression point to.
import { dot } from '../../core/numeric.js';
import { nameOf, type Occasion, type Placed } from './occasions.js';
import type { Solution } from './regression.js';

/**
 * The standard errors by which an occasion must stand out. Each is about what the best of its kind reaches by chance in one
 * series of a few hundred, with tails somewhat heavier than normal ones: there are 366 dates, and only three counts.
 */
export const THRESHOLDS: Record<Occasion['kind'], number> = {
  count: 3.3,
  feast: 4.5,
  holiday: 4.5,
  monthDay: 4.5,
  date: 5,
};

/** A candidate's share of the threshold. Other terms have absorbed some of it, which only a refit shows. */
const SCREEN = 0.65;

/** At most `most` occasions, the strongest first. Each is judged on what those before it leave. */
export function likelyOccasions(
  all: ReadonlyMap<string, Placed>,
  solution: Solution,
  skipped: ReadonlySet<string>,
  most: number,
): Placed[] {
  const residuals = solution.residuals.slice();
  const found: Placed[] = [];
  let open = [...all.values()].filter(({ occasion }) => !skipped.has(nameOf(occasion)));
  while (found.length < most) {
    const scored = open
      .map((placed) => ({ placed, ...strengthOf(placed, residuals, solution) }))
      .filter(({ strength }) => strength > SCREEN);
    if (scored.length === 0) break;
    const best = scored.reduce((a, b) => (b.strength > a.strength ? b : a));
    found.push(best.placed);
    const { rows, values, contrast } = best.placed;
    if (contrast) for (const [row, value] of contrast.entries()) residuals[row] -= best.effect * value;
    else for (const [k, row] of rows.entries()) residuals[row] -= best.effect * values[k];
    open = scored.flatMap(({ placed }) => (placed === best.placed ? [] : [placed]));
  }
  return found;
}

function strengthOf(
  placed: Placed,
  residuals: Float64Array,
  solution: Solution,
): { strength: number; effect: number } {
  const { contrast, occasion } = placed;
  if (!contrast) return recurringStrength(placed, residuals, solution);
  // The season has taken what is usual, so only the years that differ have a say.
  const weighted = contrast.map((value, row) => value * solution.precisions[row]);
  const [score, information] = [dot(weighted, residuals), dot(weighted, contrast)];
  return {
    strength: information > 1e-9 ? Math.abs(score) / Math.sqrt(information) / THRESHOLDS[occasion.kind] : 0,
    effect: score / information,
  };
}

/** An occasion must recur: its strength is what remains without its strongest visit, scaled back to all of them. */
function recurringStrength(
  { occasion, rows, values, visits }: Placed,
  residuals: Float64Array,
  { precisions, persistence }: Solution,
): { strength: number; effect: number } {
  let [score, information, visitScore, visitInformation, count, known] = [0, 0, 0, 0, 0, 0];
  let [highest, lowest] = [
    [0, 0],
    [0, 0],
  ];
  for (let k = 0; k < rows.length; k++) {
    const weight = precisions[rows[k]] * values[k];
    visitScore += weight * residuals[rows[k]];
    visitInformation += weight * values[k];
    if (weight > 0) known++;
    if (visits[k + 1] === visits[k] || visitInformation === 0) continue;
    if (visitScore > highest[0]) highest = [visitScore, visitInformation];
    if (visitScore < lowest[0]) lowest = [visitScore, visitInformation];
    score += visitScore;
    information += visitInformation;
    visitScore = visitInformation = 0;
    count++;
  }
  if (count < (occasion.kind === 'monthDay' ? 3 : 2)) return { strength: 0, effect: 0 };
  // Neighbouring errors are alike, so a long visit says less than its rows would.
  const inflation = Math.min(known / count, (1 + persistence) / (1 - persistence));
  const effect = score / information;
  const [top, topInformation] = score > 0 ? highest : lowest;
  const lasting = Math.min(1, (score - top) / (information - topInformation) / effect);
  const strength =
    (lasting * Math.abs(score)) / Math.sqrt(information * inflation) / THRESHOLDS[occasion.kind];
  return { strength: lasting > 0.5 ? strength : 0, effect };
}
