// The types that the signatures of lagcast/plan name, beyond those that plan.ts exports beside their functions.

export type { Row } from './optimizer/mip/program.js';
export type { ConflictMember } from './planning/explain/conflict.js';
export type { ModelFormat } from './planning/formats/files.js';
export type {
  Body,
  ChoiceBody,
  CvarBody,
  ExtremeBody,
  IndicatorBody,
  Linear,
  LinearBody,
  PiecewiseBody,
  Product,
  SosBody,
} from './planning/model/data.js';
export type { Truth } from './planning/model/discrete.js';
export type {
  AllDifferentBody,
  ArithmeticBody,
  CircuitBody,
  ConditionalBody,
  CumulativeBody,
  DiscreteBody,
  DomainBody,
  ElementBody,
  IntervalData,
  LogicBody,
  NoOverlapBody,
  TableBody,
} from './planning/model/discrete-data.js';
export type { Violation } from './planning/model/evaluate.js';
export type { Axes, Key, KeyOf } from './planning/model/family.js';
export type { Range } from './planning/model/linear.js';
export type { Condition } from './planning/model/logic.js';
export type { ConstraintOptions } from './planning/model/model.js';
export type { Arc, ChoiceOptions, FlowOptions, GoalOptions } from './planning/model/patterns.js';
export type { ScenarioWeights } from './planning/model/risk.js';
export type { Realised } from './planning/planners/backtest.js';
export type { ByItem } from './planning/planners/by-item.js';
export type { Demand } from './planning/planners/demand.js';
export type { Measures } from './planning/planners/figures.js';
export type { Item } from './planning/planners/item.js';
export type { Plan, PlanInput } from './planning/planners/planner.js';
export type { Price } from './planning/planners/prices.js';
export type { Policy, ReorderItem } from './planning/planners/reorder.js';
export type { AnyPlan, AnyPolicy, Planned } from './planning/planners/results.js';
export type { Break } from './planning/planners/shifts.js';
export type { Attitude } from './planning/planners/stakes.js';
export type { Weekdays } from './planning/planners/weekdays.js';
export type { ReadScheduleOptions, ScheduleFormat } from './planning/scheduling/formats.js';
export type { Moment, Objective, OverTime, Requirement } from './planning/scheduling/problem.js';
export type { NeighborhoodName } from './planning/scheduling/search.js';
export type { ItemColumns, SheetOptions } from './planning/sheets/read.js';
export type { Overrides } from './planning/solve/scenarios.js';
export type { Progress } from './planning/solve/solve.js';
