import { LagcastError } from '../core/errors.js';
import { mean, range, sum, tabulate } from '../core/numeric.js';
import {
  arrayLike,
  checkOptions,
  instanceOf,
  listOf,
  oneOf,
  recordOf,
  required,
  text,
} from '../core/options.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import { checkWeights } from '../estimators/inputs.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { Forecast, Method, Origin, Track } from './engine/method.js';
import { Forecaster, type Setup } from './forecaster.js';

export interface EnsembleOptions<Data extends Series | Panel = Series | Panel> {
  /** Only their settings are used: the ensemble fits models of its own. */
  readonly forecasters: readonly Forecaster<Data>[];
  /** One for each forecaster, in any scale. Default: equal. */
  readonly weights?: readonly number[];
  /** Default `mean`. Both are weighted. */
  readonly combine?: 'mean' | 'median';
  /** By id, weights that take the place of `weights` for that series. */
  readonly seriesWeights?: Readonly<Record<string, readonly number[]>>;
  /** Text to keep with the model, such as why these forecasters were chosen. */
  readonly notes?: readonly string[];
}

/** The weighted mean or median of several forecasters. Its intervals come from the errors of the combination. */
export class ForecasterEnsemble<Data extends Series | Panel = Series> extends Forecaster<
  Data,
  EnsembleOptions<Data>
> {
  constructor(options: EnsembleOptions<Data>) {
    super(options, configure);
  }

  get notes(): readonly string[] {
    return this.options.notes ?? [];
  }
}

const NAME = 'ForecasterEnsemble';
register(NAME, ForecasterEnsemble);

function configure<Data extends Series | Panel>(given: EnsembleOptions<Data>): Setup<EnsembleOptions<Data>> {
  const rules = {
    forecasters: required(listOf(instanceOf(Forecaster), 1)),
    weights: arrayLike,
    combine: oneOf('mean', 'median'),
    seriesWeights: recordOf(arrayLike),
    notes: listOf(text),
  };
  const options = checkOptions(NAME, given, rules);
  const forecasters = options.forecasters.map((forecaster) => forecaster.clone());
  const weights = options.weights ?? forecasters.map(() => 1);
  if (weights.length !== forecasters.length) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `${NAME} has ${forecasters.length} forecasters and ${weights.length} weights. Give one weight for each.`,
    );
  }
  const setups = forecasters.map(({ setup }) => setup);
  const kinds = new Set(setups.map(({ accepts }) => accepts).filter((accepts) => accepts !== 'either'));
  if (kinds.size > 1 || setups.some(({ method }) => method.classifies)) {
    throw new LagcastError(
      'INVALID_OPTION',
      `The forecasters of a ${NAME} must all forecast numbers, and all take a Series or all a Panel.`,
    );
  }
  const method = new EnsembleMethod(
    setups.map((setup) => setup.method),
    checkWeights(`${NAME}: weights`, weights, weights.length),
    new Map(
      Object.entries(options.seriesWeights ?? {}).map(([id, own]) => [
        id,
        checkWeights(`${NAME}: seriesWeights of ${show(id)}`, own, weights.length),
      ]),
    ),
    COMBINERS[options.combine ?? 'mean'],
  );
  return { options: { ...options, forecasters }, accepts: [...kinds][0] ?? 'either', method };
}

type Combine = (values: Float64Array, weights: Float64Array) => number;

export const COMBINERS: Record<'mean' | 'median', Combine> = { mean, median: weightedMedian };

class EnsembleMethod implements Method<unknown[]> {
  readonly minHistory: number;
  readonly minLength: number;
  readonly classifies = false;
  readonly canCopy: boolean;
  readonly cleans: boolean;
  readonly #members: readonly Method[];
  readonly #weights: Float64Array;
  readonly #seriesWeights: ReadonlyMap<string, Float64Array>;
  readonly #combine: Combine;

  constructor(
    members: readonly Method[],
    weights: Float64Array,
    seriesWeights: ReadonlyMap<string, Float64Array>,
    combine: Combine,
  ) {
    this.#seriesWeights = seriesWeights;
    this.#members = members;
    this.#weights = weights;
    this.#combine = combine;
    this.minHistory = Math.max(...members.map(({ minHistory }) => minHistory));
    this.minLength = Math.max(...members.map(({ minLength }) => minLength));
    this.cleans = members.some(({ cleans }) => cleans);
    this.canCopy = members.every(({ canCopy }) => canCopy);
  }

  learn(tracks: readonly Track[]): unknown[] {
    return this.#members.map((member) => member.learn(tracks));
  }

  forecast(models: unknown[], origins: readonly Origin[]): Forecast[] {
    const byMember = this.#members.map((member, k) =>
      member.forecast(models[k], origins).map(({ values }) => values),
    );
    return this.#merge(
      byMember,
      origins.map(({ track }) => track),
    ).map((values) => ({ values }));
  }

  fitted(models: unknown[], tracks: readonly Track[]): Float64Array[] {
    return this.#merge(
      this.#members.map((member, k) => member.fitted(models[k], tracks)),
      tracks,
    );
  }

  /** The members measure in different units, so each one's importances count as shares. */
  importances(models: unknown[]): Map<string, number> {
    const shares = new Map<string, number>();
    this.#members.forEach((member, k) => {
      const own = [...member.importances(models[k])];
      const scale =
        this.#weights[k] / sum(this.#weights) / (sum(own.map(([, value]) => Math.abs(value))) || 1);
      for (const [name, value] of own) shares.set(name, (shares.get(name) ?? 0) + scale * Math.abs(value));
    });
    return shares;
  }

  weightsOf(track: Track): Float64Array | undefined {
    const given = this.#members.flatMap((member) => member.weightsOf?.(track) ?? []);
    return given[0]?.map((_, i) => mean(given.map((weights) => weights[i])));
  }

  #merge(byMember: Float64Array[][], tracks: readonly Track[]): Float64Array[] {
    return byMember[0].map((first, i) =>
      first.map((_, step) => {
        const values = tabulate(byMember.length, (k) => byMember[k][i][step]);
        return values.includes(NaN)
          ? NaN
          : this.#combine(values, this.#seriesWeights.get(tracks[i].id) ?? this.#weights);
      }),
    );
  }
}

/** The value with half the weight on each side. Where the halves meet between two values, it is their midpoint. */
function weightedMedian(values: Float64Array, weights: Float64Array): number {
  const half = sum(weights) / 2;
  const reach = (order: number[]): number => {
    let passed = 0;
    const position = order.find((k) => {
      passed += weights[k];
      return passed >= half * (1 - 1e-12);
    });
    return values[position as number];
  };
  const ascending = range(values.length).sort((a, b) => values[a] - values[b]);
  return (reach(ascending) + reach(ascending.toReversed())) / 2;
}
