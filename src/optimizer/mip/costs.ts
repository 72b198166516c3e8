// HiGHS tells costs apart only to an absolute tolerance, and loses digits on large ones. So it sees a window of sizes, and
// would call any answer optimal that differs from the best only by costs below that window.
import { clamp, dot } from '../../core/numeric.js';
import type { RunOutcome } from './highs.js';
import type { Program } from './program.js';
import { extent, powerNear, type Scaled } from './scaling.js';

/** The sizes of cost that HiGHS works well with. Those below `seen` are near its dual tolerance of 1e-7, and may be ignored. */
const WINDOW = { seen: 1e-4, least: 1e-2, most: 1e9 };
/** The search drops whatever cannot beat the best solution by this much: its `mip_feasibility_tolerance`. */
const RESOLUTION = 1e-6;
/** An error of this share is rounding, and no loss. */
const ROUNDING = 1e-9;
/** A column with no bound is taken to reach this many times the program's largest number. */
const FAR = 1e3;

interface Sizes {
  /** Of the costs that are not negligible. */
  readonly least: number;
  readonly most: number;
  /** A total cost that counts as none. */
  readonly negligible: number;
  readonly reach: number;
}

/** Solves a program whose costs fit the window. With `isPartial` they are not quite the true ones, so its bounds prove nothing. */
type Run = (scaled: Scaled, isPartial: boolean) => RunOutcome;

/**
 * Solves a program in a unit of cost that suits HiGHS. If no unit suits all the costs, the window moves down from the
 * largest. Those above it are cut to fit, which can only lower the cost of a solution, and leaves that of a solution which
 * does not incur them as it was. So an optimum that incurs none is the true one.
 */
export function solveAtAnyCosts(scaled: Scaled, gap: number, run: Run): RunOutcome {
  const { program } = scaled;
  const reach = reachOf(program);
  const most = Math.max(extent(program.cost)[1], extent(program.hessian?.values ?? [])[1]);
  const negligible = ROUNDING * Math.min(most, 1);
  // Terms that should cancel leave costs such as 1e-17.
  const least = Math.min(extent(program.cost.filter((cost) => Math.abs(cost) * reach > negligible))[0], most);
  if (most * WINDOW.least <= least * WINDOW.most) {
    const wanted = least < WINDOW.least ? WINDOW.least / least : Math.min(WINDOW.most / most, 1);
    return run(withCosts(scaled, program, most > 0 ? powerNear(wanted) : 1), false);
  }
  return solveInWindows(scaled, { least, most, negligible, reach }, gap, run);
}

function solveInWindows(
  scaled: Scaled,
  { least, most, negligible, reach }: Sizes,
  gap: number,
  run: Run,
): RunOutcome {
  const { program, columnFactors } = scaled;
  const ends = cheapEnds(program);
  const [, uncut] = extent([
    ...program.cost.filter((_, j) => !Number.isFinite(ends[j])),
    ...(program.hessian?.values ?? []),
  ]);
  const highest = powerNear(Math.min(WINDOW.least / least, WINDOW.most / uncut));
  let best: { values: Float64Array; cost: number } | undefined;
  let bound = -Infinity;
  for (let factor = powerNear(WINDOW.most / most); ; ) {
    const limit = (2 * WINDOW.most) / factor;
    const cut = program.cost.map((cost) => clamp(cost, -limit, limit));
    const overCut = (value: (j: number) => number): number =>
      cut.reduce(
        (total, cost, j) => (cost === program.cost[j] ? total : total + (program.cost[j] - cost) * value(j)),
        0,
      );
    const offset = program.offset + overCut((j) => ends[j]);
    const outcome = run(withCosts(scaled, { ...program, cost: cut, offset }, factor), true);
    if (!outcome.values) {
      if (!best) return outcome;
      break;
    }
    // A huge cost would magnify the rounding that keeps a value from its bound.
    const own = outcome.values
      .map((value, j) => value / columnFactors[j])
      .map((value, j) =>
        Math.abs(value - ends[j]) <= 1e-12 * Math.max(1, Math.abs(value)) ? ends[j] : value,
      );
    const values = own.map((value, j) => value * columnFactors[j]);
    const cost = costOf(program, own);
    if (!best || cost <= best.cost) best = { values, cost };
    if (outcome.status !== 'optimal') return { status: 'feasible', values: best.values, bound };
    // The most that the run can have lost through its tolerance, the costs that it did not see, and terms that cancel.
    const blur = program.cost.reduce((total, one, j) => {
      const isSeen = Math.abs(one) * factor >= WINDOW.seen;
      const doubt = isSeen ? Number.EPSILON * own[j] : Math.min(Math.abs(own[j] - ends[j]), FAR * reach);
      return total + Math.abs(one * doubt);
    }, RESOLUTION / factor);
    const incurred = overCut((j) => own[j] - ends[j]);
    const allowed = Math.max(Math.max(gap, ROUNDING) * Math.abs(cost), negligible);
    if (
      incurred <= allowed &&
      (blur + incurred <= allowed || (incurred === 0 && least * factor >= WINDOW.least / 2))
    ) {
      const duals = outcome.duals && uncutDuals(outcome.duals, scaled, cut, own);
      return {
        status: 'optimal',
        values,
        bound: Math.min(outcome.bound ?? cost, cost),
        ...(duals && { duals }),
      };
    }
    bound = Math.max(bound, (outcome.bound ?? -Infinity) - blur);
    if (incurred > allowed || factor >= highest) break;
    // Far enough to see what matters beside this cost, and at least 16 times as far.
    factor = Math.min(
      powerNear(Math.max((WINDOW.most * WINDOW.least) / Math.abs(cost), 16 * factor)),
      highest,
    );
  }
  return { status: 'feasible', values: best.values, bound, imprecise: true };
}

/** For each column, the value at which it costs least: its bound, or that of a row in which it stands alone. */
function cheapEnds({ cost, lower, upper, whole, rows, rowLower, rowUpper }: Program): Float64Array {
  const ends = cost.map((one, j) => (one > 0 ? lower[j] : upper[j]));
  for (let i = 0; i < rowLower.length; i++) {
    const k = rows.starts[i];
    if (rows.starts[i + 1] !== k + 1 || rows.values[k] === 0) continue;
    const j = rows.indices[k];
    const end = (cost[j] > 0 === rows.values[k] > 0 ? rowLower[i] : rowUpper[i]) / rows.values[k];
    ends[j] = (cost[j] > 0 ? Math.max : Math.min)(ends[j], end);
  }
  return ends.map((end, j) =>
    !whole[j] ? end : cost[j] > 0 ? Math.ceil(end - RESOLUTION) : Math.floor(end + RESOLUTION),
  );
}

/** What was cut from the cost of a column at its bound belongs to that bound. Of one that a row holds, it is not told here. */
function uncutDuals(
  duals: NonNullable<RunOutcome['duals']>,
  { program: { cost, lower, upper }, columnFactors }: Scaled,
  cut: Float64Array,
  values: Float64Array,
): RunOutcome['duals'] {
  if (cut.some((one, j) => one !== cost[j] && values[j] !== (one > 0 ? lower : upper)[j])) return undefined;
  return { ...duals, columns: duals.columns.map((dual, j) => dual + (cost[j] - cut[j]) / columnFactors[j]) };
}

function costOf({ cost, offset, hessian }: Program, values: Float64Array): number {
  let total = offset + dot(cost, values);
  if (!hessian) return total;
  for (let j = 0; j < values.length; j++)
    for (let k = hessian.starts[j]; k < hessian.starts[j + 1]; k++) {
      const i = hessian.indices[k];
      total += (i === j ? 0.5 : 1) * hessian.values[k] * values[i] * values[j];
    }
  return total;
}

/** The largest bound or limit, and at least 1. */
function reachOf({ lower, upper, rowLower, rowUpper }: Program): number {
  return Math.max(
    1,
    ...[lower, upper, rowLower, rowUpper].map((ends) => extent(ends.filter(Number.isFinite))[1]),
  );
}

function withCosts(scaled: Scaled, program: Program, costFactor: number): Scaled {
  const { cost, offset, hessian } = program;
  const times = (values: Float64Array): Float64Array => values.map((value) => value * costFactor);
  return {
    ...scaled,
    costFactor,
    program: {
      ...program,
      cost: times(cost),
      offset: offset * costFactor,
      hessian: hessian && { ...hessian, values: times(hessian.values) },
    },
  };
}
