// The features that do not come from the target: exog columns, covariates, static features and the series id.
import { LagcastError } from '../../core/errors.js';
import { concat, distinct, tabulate } from '../../core/numeric.js';
import { show, sortNames, suggest } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import type { Covariate } from '../../features/covariate.js';
import { LocalMinMaxScaler, LocalStandardScaler, type Scaling } from '../../preprocessing/scalers.js';
import { joinRows } from '../../series/align.js';
import { type Column, takeRows } from '../../series/column.js';
import type { TimeIndex } from '../../series/time-index.js';
import { computeCovariates } from './covariates.js';
import { describeTrack, firstKnown, type Track } from './method.js';

export const EXOG_TRANSFORMS = ['standard', 'minMax', 'category', 'oneHot'] as const;

/** Scale a numeric column, or treat a column as categories: natively if the estimator can, or else one-hot. */
export type ExogTransform = (typeof EXOG_TRANSFORMS)[number];

/** The categories of a feature, in the order of their codes. */
export type Levels = readonly (string | number)[];

const SERIES_ID = 'series_id';

export interface InputSettings {
  readonly exogTransforms: Readonly<Record<string, ExogTransform>>;
  readonly covariates: readonly Covariate[];
  readonly seriesId: boolean;
  readonly nativeCategories: boolean;
}

interface InputSource {
  readonly name: string;
  /** A number is a position among the covariates' columns. */
  readonly source: 'exog' | 'static' | 'id' | number;
}

/** What was learnt about one input in training. */
export interface Input extends InputSource {
  readonly isText: boolean;
  readonly hadMissing: boolean;
  /** The categories seen, if it is treated as categories. */
  readonly levels: Levels | undefined;
  readonly oneHot: boolean;
  readonly scaling: Scaling | undefined;
}

export interface FittedInputs {
  readonly inputs: readonly Input[];
  readonly covariates: readonly Covariate[];
}

/** Rows `from` to `to` of a track. In training, rows whose target is missing need no inputs. */
export interface Span {
  readonly track: Track;
  readonly from: number;
  readonly to: number;
  readonly training: boolean;
}

export function trainingSpan(track: Track, warmUp: number): Span {
  return { track, from: firstKnown(track) + warmUp, to: track.series.length, training: true };
}

export function fitInputs(spans: readonly Span[], settings: InputSettings): Input[] {
  const namesOf = (list: (track: Track) => string[]): string[] => [
    ...new Set(spans.flatMap(({ track }) => list(track))),
  ];
  const exogNames = namesOf(({ exog }) => exog?.columns ?? []);
  const { track, from } = spans[0];
  const stepOf = (index: TimeIndex): number => index.timeAt(1) - index.timeAt(0);
  if (track.exog?.index.freq && stepOf(track.exog.index) < 0.6 * stepOf(track.series.index)) {
    warn(
      'INPUT_ADJUSTED',
      `exog (${track.exog.index.freq}) is finer than the target (${track.series.index.freq}), and only its rows at the ` +
        "target's times are used. To use all of them, gather them with resample() first.",
    );
  }
  const sources: InputSource[] = [
    ...exogNames.map((name) => ({ name, source: 'exog' as const })),
    // A table often has its own `hour` or `holiday`.
    ...computeCovariates(settings.covariates, track, track.series.index.span(from, 1)).map(
      ({ name }, source) => ({
        name: exogNames.includes(name) ? `${name}_covariate` : name,
        source,
      }),
    ),
    ...namesOf(({ statics }) => Object.keys(statics ?? {})).map((name) => ({
      name,
      source: 'static' as const,
    })),
    ...(settings.seriesId ? [{ name: SERIES_ID, source: 'id' as const }] : []),
  ];
  const names = sources.map(({ name }) => name);
  const transforms = new Map(Object.entries(settings.exogTransforms));
  for (const name of transforms.keys()) {
    if (names.includes(name)) continue;
    const remedy = names.length > 0 ? suggest(name, names) : 'Pass exog to fit.';
    throw new LagcastError(
      'UNKNOWN_COLUMN',
      `exogTransforms names ${show(name)}, which is not a column. ${remedy}`,
    );
  }
  const raw = spans.map((span) => readSpan(sources, settings.covariates, span));
  return sources.map((source, j) =>
    fitInput(
      source,
      raw.map((columns) => columns[j]),
      transforms.get(source.name),
      settings.nativeCategories,
    ),
  );
}

/** The name of each feature that the inputs give, and its categories if it holds codes. */
export function inputFeatures(inputs: readonly Input[]): { name: string; levels?: Levels | undefined }[] {
  return inputs.flatMap(({ name, levels, oneHot }) =>
    levels && oneHot ? levels.map((level) => ({ name: `${name}_${level}` })) : [{ name, levels }],
  );
}

/** One array for each of `inputFeatures`, over the rows of a span. */
export function encodeInputs({ inputs, covariates }: FittedInputs, span: Span): Float64Array[] {
  return readSpan(inputs, covariates, span).flatMap(({ values, categories }, j) => {
    const { name, levels, oneHot, scaling, isText, hadMissing } = inputs[j];
    if (isText !== (categories !== undefined) && !values.every(Number.isNaN)) {
      throw new LagcastError(
        'INVALID_VALUE',
        `${show(name)} holds ${isText ? 'numbers' : 'text'} for ${describeTrack(span.track)}, but ` +
          `${isText ? 'text' : 'numbers'} in training. Use one type throughout.`,
      );
    }
    if (levels) {
      const codeOf = levelCodes(levels);
      const codes = values.map((value) => codeOf.get(categories ? categories[value] : value) ?? NaN);
      return oneHot ? levels.map((_, code) => codes.map((value) => Number(value === code))) : [codes];
    }
    // A model that never saw this column missing would read the gap as 0.
    const gap = hadMissing || span.training ? -1 : values.findIndex(Number.isNaN);
    if (gap >= 0) {
      throw new LagcastError(
        'MISSING_EXOG',
        `There is no value of ${show(name)} at ${span.track.series.index.label(span.from + gap)}. Fill it in.`,
      );
    }
    return [scaling ? values.map((value) => (value - scaling.offset) / scaling.scale) : values];
  });
}

const codeTables = new WeakMap<object, Map<string | number, number>>();

/** Cached, because with a series id there are as many levels as there are calls. */
function levelCodes(levels: Levels): Map<string | number, number> {
  const codes = codeTables.get(levels) ?? new Map(levels.map((level, code) => [level, code]));
  codeTables.set(levels, codes);
  return codes;
}

function fitInput(
  source: InputSource,
  parts: Column[],
  transform: ExogTransform | undefined,
  native: boolean,
): Input {
  const isText = parts.some(({ categories }) => categories);
  const values = concat(parts.map((part) => part.values));
  const base = {
    ...source,
    isText,
    hadMissing: values.some(Number.isNaN),
    oneHot: transform === 'oneHot' || !native,
  };
  if (transform === 'standard' || transform === 'minMax') {
    if (isText) {
      throw new LagcastError(
        'INVALID_OPTION',
        `${show(source.name)} is text and cannot be scaled. Use "oneHot".`,
      );
    }
    const scaler = transform === 'standard' ? new LocalStandardScaler() : new LocalMinMaxScaler();
    return { ...base, levels: undefined, scaling: scaler.fit(values) };
  }
  if (!isText) return { ...base, levels: transform && distinct(values), scaling: undefined };
  const seen = parts.flatMap((part) =>
    distinct(part.values).map((code) => part.categories?.[code] ?? String(code)),
  );
  return { ...base, levels: sortNames(new Set(seen)), scaling: undefined };
}

function readSpan(sources: readonly InputSource[], covariates: readonly Covariate[], span: Span): Column[] {
  const { track, from, to } = span;
  const rows = sources.some(({ source }) => source === 'exog') ? joinExog(span) : undefined;
  const computed = computeCovariates(covariates, track, track.series.index.span(from, to - from));
  return sources.map(({ name, source }) => {
    if (typeof source === 'number') return computed[source];
    if (source === 'exog' && track.exog?.columns.includes(name))
      return takeRows(track.exog.series(name), rows);
    const known = source === 'static' && Object.hasOwn(track.statics ?? {}, name);
    const value = source === 'id' ? track.id : known ? track.statics?.[name] : undefined;
    if (typeof value === 'string') return { values: new Float64Array(to - from), categories: [value] };
    if (value !== undefined) return { values: tabulate(to - from, () => value) };
    throw new LagcastError(
      'MISSING_EXOG',
      `${describeTrack(track)} has no ${show(name)} in ${source === 'exog' ? 'exog' : 'staticFeatures'}. Add it.`,
    );
  });
}

function joinExog({ track, from, to, training }: Span): Int32Array {
  const { series, exog } = track;
  const wanted = series.index.span(from, to - from);
  if (!exog) {
    throw new LagcastError(
      'MISSING_EXOG',
      `${describeTrack(track)} needs exog for ${wanted}. Pass the exog option.`,
    );
  }
  const rows = joinRows(exog.index, wanted);
  const absent = rows.findIndex((row, i) => row < 0 && !(training && Number.isNaN(series.values[from + i])));
  if (absent < 0) return rows;
  throw new LagcastError(
    'MISSING_EXOG',
    `exog has no row at ${wanted.label(absent)}. It covers ${exog.index}, and ${describeTrack(track)} needs ` +
      `${wanted}. Add the missing rows.`,
  );
}
