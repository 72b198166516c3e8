import { range } from '../../core/numeric.js';
import { check, checkOptions, integer } from '../../core/options.js';
import type { Estimator } from '../../estimators/estimator.js';
import { FeatureMatrix } from '../../estimators/feature-matrix.js';
import type { DanfoObject } from '../../series/foreign.js';
import type { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import { type Importance, rankImportances } from '../explanation.js';
import { Forecaster } from '../forecaster.js';
import { type Horizon, type PredictOptions, predictRules } from '../origins.js';
import type { Setup } from '../setup.js';
import { type Accepts, type DataOptions, dataRules } from '../tracks.js';
import { withBiasAdjustment } from '../wrappers/bias-adjustment.js';
import { limited, withLimits } from '../wrappers/limits.js';
import { needsClone } from './estimator-use.js';
import { type InspectedMatrix, inspect, type TrainingMatrix } from './inspect.js';
import { estimatorAt, type LagFit } from './lag-fit.js';
import type { LagModel } from './lag-model.js';
import type { LagOptions } from './lag-options.js';
import { TrainingGrid } from './training-grid.js';

/** Which of a direct forecaster's models is meant, from 1. Default 1. */
interface StepOption {
  readonly step?: number;
}

interface LagSetup<Options> extends Setup<Options> {
  /** The model without its limits and its correction to the mean. */
  readonly lagModel: LagModel;
}

export function lagSetup<Options extends LagOptions>(
  options: Options,
  rules: object,
  accepts: Accepts,
  lagModel: LagModel,
): LagSetup<Options> {
  return {
    options,
    accepts,
    lagModel,
    model: withLimits(withBiasAdjustment(lagModel, options.targetTransforms), options.limits),
    part: { option: 'estimator', value: lagModel.settings.estimator, ownOptions: Object.keys(rules) },
  };
}

/** A forecaster that gives lags and windows to an estimator. Its features and its estimator are open to inspection. */
export abstract class LagForecaster<
  Data extends Series | Panel,
  Options extends LagOptions,
> extends Forecaster<Data, Options> {
  /** The estimator as it was fitted. The one in `options` is never fitted. */
  fittedEstimator(options: StepOption = {}): Estimator {
    const step = this.#step(checkOptions('fittedEstimator', options, { step: integer(1) }));
    return estimatorAt(this.lagFit, step - 1);
  }

  /** The estimator's own measure of each feature, the most important first. */
  override featureImportances(options: StepOption = {}): Importance[] {
    const step = this.#step(checkOptions('featureImportances', options, { step: integer(1) }));
    return rankImportances(this.lagModel.importances(this.lagFit, step));
  }

  /** Changes options of the estimator, such as `learningRate`, and forgets the fit. */
  setParams(changes: object): this {
    const estimator = this.lagModel.settings.estimator.clone?.(changes);
    if (!estimator) throw needsClone('Changing its options');
    return this.setOptions({ estimator } as Partial<Options>);
  }

  /** What `fit` would give the estimator. It needs no earlier fit and changes nothing. */
  trainingMatrix(data: Data | DanfoObject, options: DataOptions & StepOption = {}): TrainingMatrix {
    const checked = checkOptions('trainingMatrix', options, { ...dataRules, step: integer(1) });
    const { lagModel } = this;
    const tracks = this.tracksOf(data, checked);
    const design = lagModel.design(tracks);
    const grid = new TrainingGrid(lagModel.settings, design, tracks);
    const { X, y, positions, options: fitOptions } = grid.rows(this.#step(checked), lagModel.maxSteps);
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
    const checked = checkOptions('predictionMatrix', options, predictRules);
    const origins = this.originsOf(steps, checked).map((origin) => limited(origin, this.options.limits));
    const features = new Map(origins.map(({ track }): [string, Float64Array[]] => [track.id, []]));
    this.lagModel.forecast(this.lagFit, origins, {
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
    return inspect(X, rows, this.lagFit.design);
  }

  /** @internal */
  get lagModel(): LagModel {
    return (this.setup as LagSetup<Options>).lagModel;
  }

  /** @internal */
  protected get lagFit(): LagFit {
    return this.fitted.fit as LagFit;
  }

  #step({ step = 1 }: StepOption): number {
    check('step', step, integer(1, this.lagModel.maxSteps ?? 1));
    return step;
  }
}
