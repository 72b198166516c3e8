// What passes between this process and one that runs CP-SAT. The names are those of OR-Tools' cp_model.proto.

export interface Expression {
  readonly vars: readonly number[];
  readonly coeffs: readonly number[];
  readonly offset: number;
}

/** One of the constraints of cp_model.proto, under its field's name. */
export type Constraint = Readonly<Record<string, object>>;

export interface CpModel {
  readonly variables: readonly { readonly domain: readonly number[] }[];
  readonly constraints: readonly Constraint[];
  readonly objective?: Omit<Expression, 'offset'> & { readonly domain?: readonly number[] };
  readonly solutionHint?: { readonly vars: readonly number[]; readonly values: readonly number[] };
  readonly assumptions?: readonly number[];
}

/** The fields of sat_parameters.proto that are used here. CP-SAT ignores a misspelt one. */
export interface Parameters {
  readonly randomSeed?: number;
  readonly maxTimeInSeconds?: number;
  readonly maxDeterministicTime?: number;
  readonly stopAfterFirstSolution?: boolean;
  readonly enumerateAllSolutions?: boolean;
  readonly linearizationLevel?: number;
  readonly cpModelPresolve?: boolean;
  readonly cpModelProbingLevel?: number;
  readonly symmetryLevel?: number;
  readonly useSatInprocessing?: boolean;
  readonly usePrecedencesInDisjunctiveConstraint?: boolean;
  readonly useDynamicPrecedenceInDisjunctive?: boolean;
  readonly logSearchProgress?: boolean;
}

export interface Request {
  readonly model: CpModel;
  readonly parameters: Parameters;
}

export interface Reply {
  readonly status: 'optimal' | 'feasible' | 'infeasible' | 'unknown';
  /** The best solution, or all that were enumerated. */
  readonly solutions: readonly (readonly number[])[];
  /** Of the objective. */
  readonly bound: number;
  /** Assumptions that cannot all hold. */
  readonly core: readonly number[];
  /** CP-SAT's deterministic time: a count of operations, the same on every machine. */
  readonly work: number;
  /** Without the time that the process took to start. */
  readonly seconds: number;
  readonly log: string;
}

/** Of a run that ended before it had anything to say. */
export const STOPPED: Reply = {
  status: 'unknown',
  solutions: [],
  bound: -Infinity,
  core: [],
  work: 0,
  seconds: 0,
  log: '',
};
