// The public API of lagcast/plan.

export type { Row } from './optimizer/mip/program.js';
export { checkModel, type Finding } from './planning/explain/check.js';
export { compareRuns, type Difference } from './planning/explain/compare.js';
export type { ConflictMember } from './planning/explain/conflict.js';
export { type Conflict, type ConflictOptions, findConflict } from './planning/explain/conflict.js';
export { type Relaxation, type RelaxOptions, relax } from './planning/explain/relax.js';
export { type ModelSummary, summarizeModel } from './planning/explain/summary.js';
export type { ModelFormat } from './planning/formats/files.js';
export { readModel, writeModel } from './planning/formats/files.js';
export type {
  Body,
  ChoiceBody,
  ConstraintData,
  CvarBody,
  ExtremeBody,
  IndicatorBody,
  Linear,
  LinearBody,
  ModelData,
  ObjectiveData,
  PiecewiseBody,
  Product,
  SosBody,
  Values,
  VariableData,
} from './planning/model/data.js';
export type { Violation } from './planning/model/evaluate.js';
export { type Evaluation, evaluate } from './planning/model/evaluate.js';
export {
  type Expression,
  type Operand,
  type Relation,
  sum,
  type Variable,
} from './planning/model/expression.js';
export type { Axes, Family, Key, KeyOf } from './planning/model/family.js';
export { abs, max, min, piecewise } from './planning/model/functions.js';
export type { Condition } from './planning/model/logic.js';
export { anyOf, sos, unless, when } from './planning/model/logic.js';
export type { ConstraintOptions } from './planning/model/model.js';
export { Model, type ObjectiveOptions, type VariableOptions } from './planning/model/model.js';
export type { Arc, ChoiceOptions, FlowOptions, GoalOptions } from './planning/model/patterns.js';
export { choose, flow, goal } from './planning/model/patterns.js';
export type { ScenarioWeights } from './planning/model/risk.js';
export { chance, cvar, expectedValue, nonAnticipative } from './planning/model/risk.js';
export type { Realised } from './planning/planners/backtest.js';
export {
  backtestPlan,
  type PlanBacktest,
  type PlanBacktestOptions,
  type PlanProblem,
} from './planning/planners/backtest.js';
export type { Demand } from './planning/planners/demand.js';
export { type DispatchOptions, type DispatchPlan, planDispatch } from './planning/planners/dispatch.js';
export { type InventoryOptions, type InventoryPlan, planInventory } from './planning/planners/inventory.js';
export type { Item } from './planning/planners/item.js';
export type { Figures, Plan, PlanInput, PlanSettings } from './planning/planners/planner.js';
export type { Store, Unit } from './planning/planners/plant.js';
export {
  planStaffing,
  type Shift,
  type StaffingOptions,
  type StaffingPlan,
} from './planning/planners/staffing.js';
export type { Attitude } from './planning/planners/stakes.js';
export { type ParetoFront, type ParetoOptions, paretoFront } from './planning/solve/pareto.js';
export type { Overrides } from './planning/solve/scenarios.js';
export { type ScenarioRun, solveScenarios, withScenarios } from './planning/solve/scenarios.js';
export type { RunOptions } from './planning/solve/session.js';
export type { Progress } from './planning/solve/solve.js';
export { type Solution, type SolveOptions, type SolveResult, solve } from './planning/solve/solve.js';
export type { Status } from './planning/solve/solver.js';
export type { AnyPlan } from './report/pages/plan.js';
export { writePlanReport } from './report/plan-report.js';
