import { range } from '../core/numeric.js';
import { check, checkOptions, integer } from '../core/options.js';
import type { Estimator } from '../estimators/estimator.js';
import { FeatureMatrix } from '../estimators/feature-matrix.js';
import type { DanfoObject } from '../series/foreign.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import { featureNames } from './engine/design.js';
import { needsClone } from './engine/estimator-use.js';
import type { LagMethod, LagModel } from './engine/lag-method.js';
import { TrainingGrid } from './engine/training-grid.js';
import { type Explanation, explainOrigins } from './explain.js';
import { type Each, Forecaster, type Importance, rankImportances } from './forecaster.js';
import { type InspectedMatrix, inspect, type TrainingMatrix } from './inspect.js';
import type { LagOptions } from './lag-options.js';
import { type Horizon, type PredictOptions, predictRules } from './origins.js';
import { type DataOptions, dataRules, toEach } from './tracks.js';

/** Which of a direct forecaster's models is meant, from 1. Default 1. */
interface StepOption {
  readonly step?: number;
}

/** A forecaster that gives lags and windows to an estimator. Its features and its estimator are open to inspection. */
export abstract class LagForecaster<
  Data extends Series | Panel,
  Options extends LagOptions,
> extends Forecaster<Data, Options> {
  /** The columns of the training matrix. */
  get featureNames(): string[] {
    return featureNames(this.lagModel.design);
  }

  /** The estimator as it was fitted. The one in `options` is never fitted. */
  fittedEstimator(options: StepOption = {}): Estimator {
    return this.lagModel.estimators[
      this.#step(checkOptions('fittedEstimator', options, { step: integer(1) })) - 1
    ];
  }

  /** The estimator's own measure of each feature, the most important first. */
  override featureImportances(options: StepOption = {}): Importance[] {
    const step = this.#step(checkOptions('featureImportances', options, { step: integer(1) }));
    return rankImportances(this.lagMethod.importances(this.lagModel, step));
  }

  /** Changes options of the estimator, such as `learningRate`, and forgets the fit. */
  setParams(changes: object): this {
    const estimator = this.lagMethod.recipe.estimator.clone?.(changes);
    if (!estimator) throw needsClone('Changing its options');
    return this.setOptions({ estimator } as Partial<Options>);
  }

  /** What `fit` would give the estimator. It needs no earlier fit and changes nothing. */
  trainingMatrix(data: Data | DanfoObject, options: DataOptions & StepOption = {}): TrainingMatrix {
    const checked = checkOptions('trainingMatrix', options, { ...dataRules, step: integer(1) });
    const { lagMethod } = this;
    const tracks = this.tracksOf(data, checked);
    const design = lagMethod.design(tracks);
    const grid = new TrainingGrid(lagMethod.recipe, design, tracks);
    const { X, y, positions, options: fitOptions } = grid.rows(this.#step(checked), lagMethod.directSteps);
    let segment = 0;
    const rows = Array.from(positions, (position) => {
      while (position >= grid.segments[segment].to) segment++;
      const { track, first, from } = grid.segments[segment];
      return { track, position: first + position - from };
    });
    return {
      ...inspect(X, rows, design),
      y,
      sampleWeight: fitOptions.sampleWeight as Float64Array | undefined,
      categoricalFeatures: (fitOptions.categoricalFeatures ?? []) as number[],
    };
  }

  /** What `predict` gives the estimator, series by series and step by step. */
  predictionMatrix(steps: Horizon, options: PredictOptions<Data> = {}): InspectedMatrix {
    const origins = this.originsOf(steps, checkOptions('predictionMatrix', options, predictRules));
    const features = new Map(origins.map(({ track }): [string, Float64Array[]] => [track.id, []]));
    this.lagMethod.forecast(this.lagModel, origins, {
      before(X, step, batch) {
        for (const [path, origin] of batch.entries())
          if (step < origin.steps) features.get(origin.track.id)?.push(X.row(path));
        return X;
      },
    });
    const X = FeatureMatrix.fromRows([...features.values()].flat(), { names: this.featureNames });
    const rows = origins.flatMap(({ track, end, steps }) =>
      range(steps).map((step) => ({ track, position: end + step })),
    );
    return inspect(X, rows, this.lagModel.design);
  }

  /** How much each feature contributes to each step of a forecast: TreeSHAP values for trees, and terms for linear models. */
  explain(steps: Horizon, options: PredictOptions<Data> = {}): Each<Data, Explanation> {
    const origins = this.originsOf(steps, checkOptions('explain', options, predictRules));
    const tracks = origins.map(({ track }) => track);
    return toEach(tracks, explainOrigins(this.lagMethod, this.lagModel, origins)) as Each<Data, Explanation>;
  }

  /** @internal */
  get lagMethod(): LagMethod {
    return this.setup.method as LagMethod;
  }

  /** @internal */
  protected get lagModel(): LagModel {
    return this.fitted.model as LagModel;
  }

  #step({ step = 1 }: StepOption): number {
    check('step', step, integer(1, this.lagMethod.directSteps ?? 1));
    return step;
  }
}
