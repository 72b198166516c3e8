// A model as plain data, which survives JSON. Variables are referred to by position, and an absent limit is no limit.
import type { Row } from '../../optimizer/mip/program.js';
import type { DiscreteBody } from './discrete-data.js';

export type { Row };

export interface ModelData {
  readonly variables: readonly VariableData[];
  readonly constraints: readonly ConstraintData[];
  readonly objectives: readonly ObjectiveData[];
}

export interface VariableData {
  readonly name: string;
  readonly type: 'continuous' | 'integer' | 'binary';
  readonly min?: number;
  readonly max?: number;
  readonly unit?: string;
}

/** A constant, plus each coefficient times its variable. No variable is named twice. */
export interface Linear {
  readonly variables: readonly number[];
  readonly coefficients: readonly number[];
  readonly constant: number;
}

export type Product = readonly [first: number, second: number, coefficient: number];

export interface ObjectiveData extends Linear {
  readonly name: string;
  readonly sense: 'minimize' | 'maximize';
  readonly products?: readonly Product[];
  readonly weight?: number;
  readonly priority?: number;
  readonly target?: number;
  readonly tolerance?: number;
  /** As of a constraint. */
  readonly units?: readonly string[];
}

export type ConstraintData = Body & {
  readonly name: string;
  readonly group?: string;
  /** The units that it adds together, if there is more than one. */
  readonly units?: readonly string[];
};

/** What a constraint says. Each kind has its entry in `KINDS`. */
export type Body =
  LinearBody | IndicatorBody | ChoiceBody | SosBody | ExtremeBody | PiecewiseBody | CvarBody | DiscreteBody;

export interface LinearBody extends Row {
  readonly kind: 'linear';
}

/** The rows hold whenever the binary variable has this value. */
export interface IndicatorBody {
  readonly kind: 'indicator';
  readonly variable: number;
  readonly value: 0 | 1;
  readonly rows: readonly Row[];
}

/** The options whose rows all hold weigh at least `least` together. Either-or and chance constraints are both this. */
export interface ChoiceBody {
  readonly kind: 'choice';
  readonly options: readonly (readonly Row[])[];
  readonly weights: readonly number[];
  readonly least: number;
}

/** At most `order` of the variables are other than 0, and those are neighbours. */
export interface SosBody {
  readonly kind: 'sos';
  readonly order: 1 | 2;
  readonly variables: readonly number[];
}

/** A definition: it gives the variable `result` its value, and comes before every constraint that uses that. */
interface Definition {
  readonly result: number;
}

export interface ExtremeBody extends Definition {
  readonly kind: 'extreme';
  readonly which: 'max' | 'min';
  readonly of: readonly Linear[];
}

/** Straight lines between points of ascending x. The argument stays between the first and the last. */
export interface PiecewiseBody extends Definition {
  readonly kind: 'piecewise';
  readonly of: Linear;
  readonly points: readonly (readonly [x: number, y: number])[];
}

/** The mean of the highest outcomes, which together have the probability `tail`. */
export interface CvarBody extends Definition {
  readonly kind: 'cvar';
  readonly of: readonly Linear[];
  readonly probabilities: readonly number[];
  readonly tail: number;
}

/** A value for each variable, by name. */
export type Values = Readonly<Record<string, number>>;
