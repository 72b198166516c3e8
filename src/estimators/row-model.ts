import { LagcastError, notFitted } from '../core/errors.js';
import { arrayLike, boolean, callable, check, checkOptions } from '../core/options.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import type { Estimator, EstimatorFitOptions } from './estimator.js';
import type { FeatureMatrix } from './feature-matrix.js';
import { checkMatrix, checkTrainingSet } from './inputs.js';

/** A model that learns from arrays of rows, as those of mljs do. It has `fit` or `train`, which must be synchronous. */
export interface RowModel {
  fit?(rows: number[][], targets: number[], weights?: number[]): unknown;
  train?(rows: number[][], targets: number[], weights?: number[]): unknown;
  predict(rows: number[][]): ArrayLike<number>;
}

export interface RowModelOptions {
  /** Whether the model takes row weights as a third argument. Default false. */
  readonly weights?: boolean;
  /** Whether the model takes NaN. Default false. */
  readonly missing?: boolean;
  /** To save it: rebuilds a trained model from its JSON. Register this and `create`. */
  readonly load?: (json: never) => RowModel;
}

/** Makes an Estimator of a row-based model. `create` returns a new, untrained model for every fit. */
export function fromRowModel(
  create: (params: Record<string, unknown>) => RowModel,
  options: RowModelOptions = {},
): RowModelEstimator {
  check('The first argument of fromRowModel, as in () => new Model(),', create, callable);
  return new RowModelEstimator(
    create,
    checkOptions('fromRowModel', options, { weights: boolean, missing: boolean, load: callable }),
    {},
  );
}

const NAME = 'The row model';

export class RowModelEstimator implements Estimator {
  readonly capabilities: RowModelOptions;
  readonly #create: (params: Record<string, unknown>) => RowModel;
  readonly #params: Record<string, unknown>;
  #fitted: { model: RowModel; names: readonly string[] } | undefined;

  /** @internal */
  constructor(
    create: (params: Record<string, unknown>) => RowModel,
    capabilities: RowModelOptions,
    params: Record<string, unknown>,
  ) {
    this.#create = create;
    this.capabilities = capabilities;
    this.#params = params;
  }

  /** The trained model. */
  get model(): RowModel {
    if (!this.#fitted) throw notFitted('row model');
    return this.#fitted.model;
  }

  fit(X: FeatureMatrix, y: ArrayLike<number>, options: EstimatorFitOptions = {}): this {
    const { y: targets, weights } = checkTrainingSet(NAME, this.capabilities, X, y, options);
    const model = synchronous(this.#create({ ...this.#params }), 'creation');
    const learn = model?.fit ?? model?.train;
    if (typeof learn !== 'function' || typeof model.predict !== 'function') {
      throw new LagcastError(
        'INVALID_OPTION',
        `fromRowModel got ${show(model)}. Return a model that has fit or train, and predict.`,
      );
    }
    const data: [number[][], number[]] = [X.toRows(), Array.from(targets)];
    synchronous(
      weights ? learn.call(model, ...data, Array.from(weights)) : learn.call(model, ...data),
      'training',
    );
    this.#fitted = { model, names: X.names };
    return this;
  }

  predict(X: FeatureMatrix): Float64Array {
    const { model } = this;
    checkMatrix(NAME, this.capabilities, X, this.#fitted?.names);
    const predictions = synchronous(model.predict(X.toRows()), 'prediction');
    check("The row model's predictions", predictions, arrayLike);
    return Float64Array.from(predictions);
  }

  /** An unfitted copy. `changes` reach `create` as its argument. */
  clone(changes: object = {}): RowModelEstimator {
    return new RowModelEstimator(this.#create, this.capabilities, { ...this.#params, ...changes });
  }

  /** @internal */
  toState(): {
    parts: ConstructorParameters<typeof RowModelEstimator>;
    fitted: { json: string; names: readonly string[] } | undefined;
  } {
    if (this.#fitted && !this.capabilities.load) {
      throw new LagcastError(
        'NOT_SAVEABLE',
        'A trained row model cannot be stored without a way back. Give fromRowModel a load function.',
      );
    }
    const fitted = this.#fitted && { json: JSON.stringify(this.#fitted.model), names: this.#fitted.names };
    return { parts: [this.#create, this.capabilities, this.#params], fitted };
  }

  /** @internal */
  static fromState({ parts, fitted }: ReturnType<RowModelEstimator['toState']>): RowModelEstimator {
    const estimator = new RowModelEstimator(...parts);
    const { load } = estimator.capabilities;
    estimator.#fitted = fitted &&
      load && { model: load(JSON.parse(fitted.json) as never), names: fitted.names };
    return estimator;
  }
}

register('RowModel', RowModelEstimator);

function synchronous<T>(result: T, what: string): T {
  if (!(result instanceof Promise)) return result;
  throw new LagcastError(
    'UNSUPPORTED',
    `${NAME}'s ${what} returned a promise, but estimators are synchronous. Await any set-up beforehand.`,
  );
}
