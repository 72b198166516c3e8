// The constraints on whole numbers that have no linear form, and so go to CP-SAT.
import type { Body, Linear, Row } from './data.js';
import type { Range } from './linear.js';

export type DiscreteBody =
  | DomainBody
  | AllDifferentBody
  | TableBody
  | ConditionalBody
  | LogicBody
  | ElementBody
  | ArithmeticBody
  | NoOverlapBody
  | CumulativeBody
  | CircuitBody;

/** The value lies in one of the ranges. */
export interface DomainBody {
  readonly kind: 'domain';
  readonly of: Linear;
  readonly ranges: readonly Range[];
}

export interface AllDifferentBody {
  readonly kind: 'allDifferent';
  readonly of: readonly Linear[];
}

/** The values are one of the tuples, or none of them. */
export interface TableBody {
  readonly kind: 'table';
  readonly which: 'allowed' | 'forbidden';
  readonly of: readonly Linear[];
  readonly tuples: readonly (readonly number[])[];
}

/** `body`, which is no definition, holds whenever all of the rows do. */
export interface ConditionalBody {
  readonly kind: 'conditional';
  readonly rows: readonly Row[];
  readonly body: Body;
}

/** How many of the options hold, or as 0 or 1 whether all, any or an odd number of them do. */
export interface LogicBody {
  readonly kind: 'logic';
  readonly result: number;
  readonly which: 'count' | 'and' | 'or' | 'xor';
  readonly options: readonly (readonly Row[])[];
}

/** The item at a position, which counts from 0 and stays inside the list. */
export interface ElementBody {
  readonly kind: 'element';
  readonly result: number;
  readonly index: Linear;
  readonly of: readonly Linear[];
}

/** A quotient is rounded toward 0, and a remainder has the sign of the dividend. Neither allows a divisor of 0. */
export interface ArithmeticBody {
  readonly kind: 'arithmetic';
  readonly result: number;
  readonly which: 'product' | 'quotient' | 'remainder';
  readonly of: readonly Linear[];
}

/** From `start` up to but not including `start + size`. It counts only where `present`, which is 0 or 1, is 1. */
export interface IntervalData {
  readonly start: Linear;
  readonly size: Linear;
  readonly present?: Linear;
}

/** Each box has one interval, or two. Any two boxes are apart along at least one axis. */
export interface NoOverlapBody {
  readonly kind: 'noOverlap';
  readonly boxes: readonly (readonly IntervalData[])[];
}

/** At no time do the demands of the intervals that cover it add up to more than the capacity. */
export interface CumulativeBody {
  readonly kind: 'cumulative';
  readonly intervals: readonly IntervalData[];
  readonly demands: readonly Linear[];
  readonly capacity: Linear;
}

/** The arcs whose binary is 1 form one tour through every node, except those whose arc to itself is chosen. */
export interface CircuitBody {
  readonly kind: 'circuit';
  readonly arcs: readonly (readonly [from: number, to: number, variable: number])[];
}
