import { LagcastError, withContext } from '../../core/errors.js';
import { distinct } from '../../core/numeric.js';
import { register } from '../../core/state.js';
import { show, showList } from '../../core/text.js';
import type { Classifier } from '../../estimators/estimator.js';
import type { FeatureMatrix } from '../../estimators/feature-matrix.js';
import { encodeClasses } from '../../estimators/inputs.js';
import type { Forecast } from '../../evaluation/model.js';
import { describeTrack, type Origin, type Track, withValues } from '../../evaluation/track.js';
import type { TargetTransform } from '../../preprocessing/transform.js';
import type { Design, LagSettings } from './design.js';
import { fitEstimator } from './estimator-use.js';
import type { Hooks, LagFit } from './lag-fit.js';
import { LagModel } from './lag-model.js';
import type { PreparedOrigin } from './prepared-origin.js';
import { TrainingGrid } from './training-grid.js';

/** Numbers the classes from 0. As a target transform, it is applied and undone wherever any other would be. */
export class ClassCodes implements TargetTransform<null> {
  /** Each class as the series holds it: the label, or for text its position among the categories. */
  readonly values: readonly number[];
  readonly labels: readonly (string | number)[];

  constructor(values: readonly number[], labels: readonly (string | number)[]) {
    this.values = values;
    this.labels = labels;
  }

  fit(): null {
    return null;
  }

  transform(values: Float64Array): Float64Array {
    const codes = new Map(this.values.map((value, code) => [value, code]));
    return values.map((value) => codes.get(value) ?? NaN);
  }

  inverse(codes: Float64Array): Float64Array {
    return codes.map((code) => this.values[code] ?? NaN);
  }

  /** Refuses a label that training did not have. */
  check({ series }: Track, from: number, to: number): void {
    const at = series.values
      .subarray(from, to)
      .findIndex((value) => !Number.isNaN(value) && !this.values.includes(value));
    if (at < 0) return;
    const value = series.values[from + at];
    throw new LagcastError(
      'INVALID_VALUE',
      `The label ${show(series.categories?.[value] ?? value)} at ${series.index.label(from + at)} was not seen in ` +
        `training, which had ${showList(this.labels)}. Fit again on data that has it.`,
    );
  }

  toState(): Pick<ClassCodes, 'values' | 'labels'> {
    return { ...this };
  }

  static fromState({ values, labels }: ReturnType<ClassCodes['toState']>): ClassCodes {
    return new ClassCodes(values, labels);
  }
}

register('ClassCodes', ClassCodes);

export interface ClassFit extends LagFit {
  /** The classes that occur as targets, and so have a probability. One that only opens the series does not. */
  readonly predicted: readonly number[];
}

export function classesOf({ transforms }: Design): ClassCodes {
  return transforms[0] as ClassCodes;
}

/** The recursion over class labels: the most likely class of each step is fed back. */
export class ClassModel extends LagModel {
  override readonly classifies = true;
  readonly #order: ClassCodes['labels'] | undefined;

  constructor(settings: LagSettings, order?: ClassCodes['labels']) {
    super(settings);
    this.#order = order;
  }

  override learn(tracks: readonly Track[]): ClassFit {
    const design = this.design(tracks);
    const rows = new TrainingGrid(this.settings, design, tracks).rows();
    // The estimator learns labels and not codes, so that its classWeight means what it says.
    const y = classesOf(design).inverse(rows.y);
    return {
      design,
      estimators: [fitEstimator(this.settings, { ...rows, y }, design)],
      predicted: distinct(y),
    };
  }

  /** A label that training did not have counts as missing here, so that one cannot end a backtest. */
  override forecast(fit: LagFit, origins: readonly Origin[], hooks?: Hooks): Forecast[] {
    const classes = classesOf(fit.design);
    const masked = new Map<Track, Track>();
    for (const { track } of origins) {
      if (masked.has(track)) continue;
      masked.set(track, withValues(track, classes.inverse(classes.transform(track.series.values))));
    }
    return super.forecast(
      fit,
      origins.map((origin) => ({ ...origin, track: masked.get(origin.track) as Track })),
      hooks,
    );
  }

  protected override settingsFor([track]: readonly Track[]): LagSettings {
    const { values, categories } = track.series;
    const { classes } = withContext(describeTrack(track), () => encodeClasses(values));
    const labelOf = (value: number): string | number => categories?.[value] ?? value;
    const order = this.#order ?? classes.map(labelOf);
    const stray = classes.map(labelOf).find((label) => !order.includes(label));
    if (stray !== undefined) {
      throw new LagcastError(
        'INVALID_OPTION',
        `${describeTrack(track)} has the label ${show(stray)}, but classOrder has only ${showList(order)}. Add it.`,
      );
    }
    const ordered = classes.toSorted((a, b) => order.indexOf(labelOf(a)) - order.indexOf(labelOf(b)));
    const labels = ordered.map(labelOf);
    const windows = this.settings.windows.flatMap((window) => window.forClasses(labels.map(String)));
    return { ...this.settings, windows, transforms: [new ClassCodes(ordered, labels)] };
  }

  protected override predictRows(fit: LagFit, step: number, X: FeatureMatrix): ArrayLike<number> {
    return classesOf(fit.design).transform(Float64Array.from(super.predictRows(fit, step, X)));
  }

  protected override forecastBatch(
    fit: ClassFit,
    starts: readonly PreparedOrigin[],
    hooks: Hooks,
  ): Forecast[] {
    const batch = this.advance(fit, starts, hooks);
    const table = (fit.estimators[0] as Classifier).predictProba(batch.matrix);
    return starts.map((start, path) => {
      const values = start.restore(batch.path(path, start.origin.steps));
      const column = (k: number): Float64Array =>
        values.map((_, step) => (k < 0 ? 0 : table[step * batch.pathCount + path][k]));
      const classes = classesOf(fit.design).values;
      return {
        values,
        probabilities: new Map(classes.map((value) => [value, column(fit.predicted.indexOf(value))])),
      };
    });
  }
}
