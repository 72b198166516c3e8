import { range, sum, variance } from '../../core/numeric.js';
import { seededRandom, shuffled } from '../../core/random.js';
import { FeatureMatrix } from '../../estimators/feature-matrix.js';
import { isHard, penaltyOf, slackOf } from '../../optimizer/constraints/linear.js';
import { decodePoint, encodeParams, type Point } from '../../optimizer/space.js';
import type { History } from './bind.js';
import { evolve, POPULATION } from './evolve.js';
import { Experience } from './experience.js';
import { fitOutcome, type OutcomeModel } from './outcome-model.js';
import { type Costed, compromiseOf } from './pareto.js';
import { type ProblemDefinition, predictedColumns } from './problem.js';
import type { Prediction, Recommendation, ScenarioResult } from './result.js';
import type { SettingsSpace } from './settings-space.js';
import type { Scenario } from './spec.js';

export interface SolverSettings {
  readonly seed: number;
  readonly level: number;
  readonly generations: number;
}

type Values = Record<string, number>;

interface Candidate extends Costed {
  readonly point: Point;
  /** Of every variable and predicted column. */
  readonly values: Values;
  readonly slack: Values;
}

/** A problem with its surrogates, ready to search any scenario. */
export class Solver {
  readonly models: ReadonlyMap<string, OutcomeModel>;
  readonly #problem: ProblemDefinition;
  readonly #space: SettingsSpace;
  readonly #settings: SolverSettings;
  readonly #experience: Experience;
  readonly #starts: readonly Point[];
  /** Each predicted column's standard deviation, which makes violations in different units comparable. */
  readonly #spreads: ReadonlyMap<string, number>;

  /** `feasible` holds values that satisfy the hard linear constraints, for the variables that those name. */
  constructor(
    problem: ProblemDefinition,
    space: SettingsSpace,
    history: History,
    feasible: Values,
    settings: SolverSettings,
  ) {
    this.#problem = problem;
    this.#space = space;
    this.#settings = settings;
    this.#experience = new Experience(problem.variables, history);
    this.models = new Map(
      predictedColumns(problem).map((column) => [
        column,
        fitOutcome(problem, history, column, settings.seed),
      ]),
    );
    this.#spreads = new Map([...history.outcomes].map(([column, y]) => [column, Math.sqrt(variance(y))]));
    // Past settings come first, and so win ties: trees are flat beyond the data, where nothing is gained by going.
    const past = shuffled(range(history.rowCount), seededRandom(settings.seed, 'starts'))
      .slice(0, POPULATION)
      .map((row) =>
        Object.fromEntries(
          problem.variables.flatMap(({ name, role }, j) =>
            role === 'context' ? [] : [[name, history.inputs[j][row]]],
          ),
        ),
      );
    this.#starts = [...past, { ...past[0], ...feasible }]
      .map((params) => space.constraints.repair(encodeParams(space.axes, params)))
      .filter((point) => point !== undefined);
  }

  solve({ name, context }: Scenario): ScenarioResult {
    const { seed, generations } = this.#settings;
    const fixed = Object.fromEntries(
      this.#problem.variables
        .filter(({ role }) => role === 'context')
        .map(({ name, categories }) => [
          name,
          categories?.indexOf(context[name] as string) ?? (context[name] as number),
        ]),
    );
    // Whole numbers and categories bring the same points up again and again.
    const seen = new Map<string, Candidate>();
    const front = evolve({
      ...this.#space,
      starts: this.#starts,
      generations,
      random: seededRandom(seed, 'search'),
      evaluate: (points) => {
        const fresh = new Map(
          points.map((point) => [point.join(), point] as const).filter(([key]) => !seen.has(key)),
        );
        for (const candidate of this.#evaluate([...fresh.values()], fixed))
          seen.set(candidate.point.join(), candidate);
        return points.map((point) => ({ ...(seen.get(point.join()) as Candidate) }));
      },
    }).sort((a, b) => a.costs[0] - b.costs[0]);
    const described = front.map((candidate) => this.#describe(candidate));
    return { name, context, best: described[front.indexOf(compromiseOf(front))], front: described };
  }

  #evaluate(points: readonly Point[], context: Values): Candidate[] {
    if (points.length === 0) return [];
    const rows = points.map((point) => ({ ...context, ...(decodePoint(this.#space.axes, point) as Values) }));
    const X = FeatureMatrix.fromColumns(
      this.#problem.variables.map(({ name }) => rows.map((row) => row[name])),
    );
    const predicted = [...this.models].map(([column, model]) => [column, model.predict(X)] as const);
    return points.map((point, i) =>
      this.#judge(point, {
        ...rows[i],
        ...Object.fromEntries(predicted.map(([column, y]) => [column, y[i]])),
      }),
    );
  }

  #judge(point: Point, values: Values): Candidate {
    const { objectives, linearConstraints, dataConstraints } = this.#problem;
    const limits = dataConstraints.map((one) => {
      const margin = one.margin === undefined ? 0 : this.#margin(one.column, one.margin);
      const slack = slackOf(one.operator, values[one.column], one.limit) + (one.tolerance ?? 0) - margin;
      return [one, slack] as const;
    });
    const all = [
      ...linearConstraints.map((one) => [one, this.#space.constraints.region.slack(one, values)] as const),
      ...limits,
    ];
    const penalty = sum(all.map(([one, slack]) => penaltyOf(one, slack)));
    const misses = limits.map(([one, slack]) =>
      isHard(one) ? Math.max(0, -slack) / (this.#spreads.get(one.column) || 1) : 0,
    );
    return {
      point,
      values,
      slack: Object.fromEntries(all.map(([{ name }, slack]) => [name, slack])),
      costs: objectives.map(({ column, direction }) => SIGN[direction] * values[column] + penalty),
      violation: sum(misses),
    };
  }

  /** A variable is known exactly, and has none. */
  #margin(column: string, level: number): number {
    return this.models.get(column)?.marginAt(level) ?? 0;
  }

  #describe({ values, slack, violation }: Candidate): Recommendation {
    const { variables, objectives, dataConstraints } = this.#problem;
    const predict = (column: string): Prediction => {
      const [value, margin] = [values[column], this.#margin(column, this.#settings.level)];
      const objective = objectives.find((one) => one.column === column);
      return {
        value,
        low: value - margin,
        high: value + margin,
        ...(objective?.referenceValue !== undefined && {
          improvement: SIGN[objective.direction] * (objective.referenceValue - value),
        }),
      };
    };
    return {
      settings: Object.fromEntries(
        variables
          .filter(({ role }) => role !== 'context')
          .map(({ name, categories }) => [name, categories?.[values[name]] ?? values[name]]),
      ),
      predictions: Object.fromEntries(
        [...objectives, ...dataConstraints].map(({ column }) => [column, predict(column)]),
      ),
      objectives: Object.fromEntries(objectives.map(({ column, name = column }) => [name, values[column]])),
      slack,
      feasible: violation === 0,
      extrapolation: this.#experience.doubts(variables.map(({ name }) => values[name])),
    };
  }
}

/** What turns an objective into a cost. */
const SIGN = { minimize: 1, maximize: -1 };
