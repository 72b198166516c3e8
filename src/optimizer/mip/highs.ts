// The one place that calls HiGHS. A run blocks its thread.

import type { Highs, HighsCallbackMap, Model, ModelData } from 'highs';
import { requireInstalled } from '../../core/platform.js';
import { solveAtAnyCosts } from './costs.js';
import type { Program } from './program.js';
import { extent, type Scaled, scale } from './scaling.js';

/** `optimal` is within the gap, `feasible` has a solution without that proof, and `unknown` has neither. */
export type Status = 'optimal' | 'feasible' | 'infeasible' | 'unbounded' | 'unknown';

export interface RunSettings {
  readonly maxSeconds?: number;
  readonly gap?: number;
  readonly seed?: number;
  /** NaN for a value that the solver should find. It may leave out the last columns. */
  readonly start?: Float64Array;
  /** Tighter tolerances, for a program whose solution did not survive rounding. */
  readonly strict?: boolean;
}

export interface RunListeners {
  onSolution?(values: Float64Array, bound: number): void;
  onBound?(bound: number): void;
  onLog?(line: string): void;
}

export interface RunOutcome {
  readonly status: Status;
  readonly values?: Float64Array;
  /** No solution costs less. */
  readonly bound?: number;
  /** Only for a solved program without whole numbers: HiGHS gives zeros for the others. */
  readonly duals?: { readonly rows: Float64Array; readonly columns: Float64Array };
  /** Set if the entries differ too much in size for any scaling to help. */
  readonly outOfRange?: boolean;
  /** Set if the search ended, but the costs differ too much in size for it to prove its solution best. */
  readonly imprecise?: boolean;
}

/** The narrowest and widest entries that HiGHS can be told to keep. */
const ENTRY_RANGE = { small_matrix_value: 1e-12, large_matrix_value: 1e15 };

let loading: Promise<Highs> | undefined;

export function loadHighs(): Promise<Highs> {
  loading ??= requireInstalled<() => Promise<Highs>>('highs')();
  return loading;
}

export function runHighs(
  highs: Highs,
  program: Program,
  settings: RunSettings = {},
  listeners: RunListeners = {},
): RunOutcome {
  if (program.cost.length === 0) return withoutColumns(program);
  const scaled = scale(program);
  const [least, most] = extent(scaled.program.rows.values);
  if (least <= ENTRY_RANGE.small_matrix_value || most >= ENTRY_RANGE.large_matrix_value)
    return { status: 'unknown', outOfRange: true };
  const end = performance.now() / 1000 + (settings.maxSeconds ?? Infinity);
  const { onSolution, onLog } = listeners;
  const withoutBounds: RunListeners = { onLog, onSolution: (values) => onSolution?.(values, -Infinity) };
  return solveAtAnyCosts(scaled, settings.gap ?? 0, (costed, isPartial) => {
    const maxSeconds = Math.max(end - performance.now() / 1000, 0);
    return runScaled(highs, costed, { ...settings, maxSeconds }, isPartial ? withoutBounds : listeners);
  });
}

function runScaled(highs: Highs, scaled: Scaled, settings: RunSettings, listeners: RunListeners): RunOutcome {
  const { program } = scaled;
  const [least] = extent(program.rows.values);
  const { maxSeconds, gap = 0, seed = 0, start, strict } = settings;
  const model = highs.createModel();
  try {
    model.options.set({
      output_flag: listeners.onLog !== undefined,
      log_to_console: false,
      mip_rel_gap: gap,
      mip_abs_gap: 1e-9,
      random_seed: seed,
      // This heuristic has a fixed cost that is several times that of solving a tiny program.
      mip_heuristic_run_feasibility_jump: program.cost.length > 40,
      ...(least <= 1e-9 && ENTRY_RANGE),
      ...(maxSeconds !== undefined && maxSeconds < Infinity && { time_limit: maxSeconds }),
      ...(strict && { mip_feasibility_tolerance: 1e-9, primal_feasibility_tolerance: 1e-9 }),
    });
    model.passModel(toHighs(scaled.program));
    if (start && program.whole.includes(1)) setStart(model, scaled, start);
    // HiGHS throws where it gives up on a program's numerics, and its status then says so.
    attempt(highs, () => model.run(callbacksOf(highs, scaled, listeners)));
    return outcomeOf(highs, model, scaled);
  } finally {
    model.dispose();
  }
}

function attempt(highs: Highs, action: () => unknown): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof highs.errors.HighsError)) throw error;
  }
}

function withoutColumns({ rowLower, rowUpper, offset }: Program): RunOutcome {
  const holds = rowLower.every((lower, i) => lower <= 0 && rowUpper[i] >= 0);
  return holds ? { status: 'optimal', values: new Float64Array(), bound: offset } : { status: 'infeasible' };
}

function toHighs({
  cost,
  offset,
  lower,
  upper,
  whole,
  rowLower,
  rowUpper,
  rows,
  hessian,
}: Program): ModelData {
  const size = { numCols: cost.length, numRows: rowLower.length };
  return {
    ...{ ...size, offset, colCost: cost, colLower: lower, colUpper: upper, rowLower, rowUpper },
    matrix: { format: 'csr', ...size, ...rows },
    ...(whole.includes(1) && { integrality: whole }),
    ...(hessian && { hessian: { format: 'triangular', dimension: cost.length, ...hessian } }),
  };
}

function setStart(model: Model, { columnFactors, program }: Scaled, start: Float64Array): void {
  const values = start.map((value, j) => value / columnFactors[j]);
  // HiGHS refuses the whole start for one value out of bounds. NaN fails this test too.
  const indices = [...values.keys()].filter(
    (j) => values[j] >= program.lower[j] && values[j] <= program.upper[j],
  );
  if (indices.length > 0) model.setSolution({ indices, values: indices.map((j) => values[j]) });
}

function callbacksOf(highs: Highs, scaled: Scaled, listeners: RunListeners): HighsCallbackMap {
  const { logging, mipImprovingSolution, mipInterrupt } = highs.constants.callbackType;
  const { onSolution, onBound, onLog } = listeners;
  const callbacks: { -readonly [K in keyof HighsCallbackMap]: HighsCallbackMap[K] } = {};
  let best = -Infinity;
  if (onLog)
    callbacks[logging] = ({ message }) => {
      for (const line of message.split('\n')) if (line.trim() !== '') onLog(line);
    };
  if (onSolution)
    callbacks[mipImprovingSolution] = ({ data: { mip_solution, mip_dual_bound = -Infinity } }) => {
      if (mip_solution) onSolution(unscaled(mip_solution, scaled), mip_dual_bound / scaled.costFactor);
    };
  if (onBound)
    callbacks[mipInterrupt] = ({ data: { mip_dual_bound = -Infinity } }) => {
      if (mip_dual_bound > best) onBound(mip_dual_bound / scaled.costFactor);
      best = Math.max(best, mip_dual_bound);
    };
  return callbacks;
}

function outcomeOf(highs: Highs, model: Model, scaled: Scaled): RunOutcome {
  const { modelStatus, solutionStatus } = highs.constants;
  const { program, costFactor, rowFactors, columnFactors } = scaled;
  const status = model.getModelStatus();
  if (status === modelStatus.infeasible) return { status: 'infeasible' };
  if (status === modelStatus.unbounded) return { status: 'unbounded' };
  if (status === modelStatus.unboundedOrInfeasible) {
    // Without a cost nothing is unbounded, so a second run tells the two apart.
    model.passModel(toHighs({ ...program, cost: program.cost.map(() => 0), hessian: undefined }));
    attempt(highs, () => model.run());
    const second = model.getModelStatus();
    if (second === modelStatus.optimal) return { status: 'unbounded' };
    return { status: second === modelStatus.infeasible ? 'infeasible' : 'unknown' };
  }
  // A run that failed still has numbers.
  const isOptimal = status === modelStatus.optimal;
  if (status < modelStatus.optimal) return { status: 'unknown' };
  if (model.info.get('primal_solution_status') !== solutionStatus.feasible) return { status: 'unknown' };
  const { colValue, colDual, rowDual } = model.getSolution();
  const found = { status: isOptimal ? 'optimal' : 'feasible', values: unscaled(colValue, scaled) } as const;
  if (program.whole.includes(1)) {
    const bound = Number(model.info.get('mip_dual_bound')) / costFactor;
    return { ...found, bound, values: unscaled(polished(highs, model, program) ?? colValue, scaled) };
  }
  if (!isOptimal) return found;
  const duals = {
    rows: rowDual.map((dual, i) => (dual * rowFactors[i]) / costFactor),
    columns: colDual.map((dual, j) => dual / columnFactors[j] / costFactor),
  };
  return { ...found, bound: model.getObjectiveValue() / costFactor, duals };
}

/**
 * The search may lean on its tolerance, and give 6.999999 for 7. Solving again with the whole numbers fixed mends that.
 * If the cost then rises by more than a trifle, the solution was a false one, and is left for the caller to reject.
 */
function polished(highs: Highs, model: Model, program: Program): Float64Array | undefined {
  const misses = ['max_primal_infeasibility', 'max_integrality_violation'].map((name) =>
    Number(model.info.get(name)),
  );
  if (Math.max(...misses) < 1e-10 || !program.whole.includes(0)) return undefined;
  const [{ colValue }, before] = [model.getSolution(), model.getObjectiveValue()];
  const fixed = (bounds: Float64Array): Float64Array =>
    bounds.map((bound, j) => (program.whole[j] ? Math.round(colValue[j]) : bound));
  model.passModel(
    toHighs({
      ...program,
      lower: fixed(program.lower),
      upper: fixed(program.upper),
      whole: new Int32Array(),
    }),
  );
  model.zeroAllClocks();
  attempt(highs, () => model.run());
  const isSound =
    model.getModelStatus() === highs.constants.modelStatus.optimal &&
    model.getObjectiveValue() <= before + 1e-4 * Math.max(1, Math.abs(before));
  return isSound ? model.getSolution().colValue : undefined;
}

/** In the original units, with whole numbers rounded. */
function unscaled(values: Float64Array, { program, columnFactors }: Scaled): Float64Array {
  return values.map((value, j) => (program.whole[j] ? Math.round(value) : value * columnFactors[j]) + 0);
}
