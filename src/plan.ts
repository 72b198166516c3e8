// The public API of lagcast/plan.

import { schedulePage } from './report/pages/schedule.js';
import { provideSchedulePage } from './report/schedule-slot.js';

export type * from './plan-types.js';
export { allSolutions, type EnumerateOptions, type Enumeration } from './planning/cpsat/enumerate.js';
export { checkModel, type Finding } from './planning/explain/check.js';
export { compareRuns, type Difference } from './planning/explain/compare.js';
export { type Conflict, type ConflictOptions, findConflict } from './planning/explain/conflict.js';
export { type Relaxation, type RelaxOptions, relax } from './planning/explain/relax.js';
export { type ModelSummary, summarizeModel } from './planning/explain/summary.js';
export { readModel, writeModel } from './planning/formats/files.js';
export { parseModel, printModel } from './planning/formats/text.js';
export type {
  ConstraintData,
  ModelData,
  ObjectiveData,
  Values,
  VariableData,
} from './planning/model/data.js';
export {
  allDifferent,
  allowed,
  among,
  and,
  circuit,
  count,
  cumulative,
  element,
  forbidden,
  type Interval,
  interval,
  noOverlap,
  noOverlap2d,
  not,
  onlyIf,
  or,
  product,
  quotient,
  remainder,
  xor,
} from './planning/model/discrete.js';
export { type Evaluation, evaluate } from './planning/model/evaluate.js';
export {
  type Expression,
  type Operand,
  type Relation,
  sum,
  type Variable,
} from './planning/model/expression.js';
export type { Family } from './planning/model/family.js';
export { abs, max, min, piecewise } from './planning/model/functions.js';
export { anyOf, sos, unless, when } from './planning/model/logic.js';
export { Model, type ObjectiveOptions, type VariableOptions } from './planning/model/model.js';
export { choose, flow, goal } from './planning/model/patterns.js';
export { chance, cvar, expectedValue, nonAnticipative } from './planning/model/risk.js';
export {
  backtestPlan,
  type PlanBacktest,
  type PlanBacktestOptions,
} from './planning/planners/backtest.js';
export { type DispatchOptions, type DispatchPlan, planDispatch } from './planning/planners/dispatch.js';
export type { Figures } from './planning/planners/figures.js';
export type { Grid } from './planning/planners/grid.js';
export { type InventoryOptions, type InventoryPlan, planInventory } from './planning/planners/inventory.js';
export type { PlanSettings } from './planning/planners/planner.js';
export type { Store, Unit } from './planning/planners/plant.js';
export type { PlanProblem } from './planning/planners/problem.js';
export type { Queue } from './planning/planners/queue.js';
export { planReorder, type ReorderOptions, type ReorderPlan } from './planning/planners/reorder.js';
export type { Shift } from './planning/planners/shifts.js';
export {
  planStaffing,
  type StaffingOptions,
  type StaffingPlan,
} from './planning/planners/staffing.js';
export { checkSchedule, type Violation as ScheduleViolation } from './planning/scheduling/check.js';
export type { ScheduleRule, ScheduleTerms } from './planning/scheduling/decisions.js';
export { readSchedule } from './planning/scheduling/formats.js';
export type { Neighborhood } from './planning/scheduling/neighborhoods.js';
export type {
  Mode,
  Overload,
  Placement,
  Precedence,
  Resource,
  Schedule,
  ScheduledTask,
  ScheduleProblem,
  Setup,
  Task,
  Zone,
} from './planning/scheduling/problem.js';
export {
  type ScheduleOptions,
  type ScheduleResult,
  type SearchControl,
  schedule,
} from './planning/scheduling/schedule.js';
export { readItems, readShifts } from './planning/sheets/read.js';
export { writePlan } from './planning/sheets/write.js';
export { type ParetoFront, type ParetoOptions, paretoFront } from './planning/solve/pareto.js';
export { type ScenarioRun, solveScenarios, withScenarios } from './planning/solve/scenarios.js';
export type { RunOptions } from './planning/solve/session.js';
export { type Solution, type SolveOptions, type SolveResult, solve } from './planning/solve/solve.js';
export type { Status } from './planning/solve/solver.js';
export { writePlanReport } from './report/plan-report.js';

provideSchedulePage(schedulePage);
