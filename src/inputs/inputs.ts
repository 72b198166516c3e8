// The features that do not come from the target: exog columns, covariates, pastExog, static features and the series id.

import { LagcastError } from '../core/errors.js';
import { argMax, concat, distinct, median, observed, tabulate } from '../core/numeric.js';
import { show, sortNames, suggest } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { describeTrack, firstKnown, type Origin, type Track } from '../evaluation/track.js';
import type { Covariate } from '../features/covariate.js';
import { LocalMinMaxScaler, LocalStandardScaler, type Scaling } from '../preprocessing/scalers.js';
import { joinRows } from '../series/align.js';
import { type Column, takeRows } from '../series/column.js';
import type { TimeIndex } from '../series/time-index.js';
import { computeCovariates } from './covariates.js';
import { type PastFeature, type PastSettings, pastFeatures, readPast } from './past-inputs.js';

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
  readonly past?: PastSettings;
}

interface InputSource {
  readonly name: string;
  /** A number is a position among the covariates' columns. */
  readonly source: 'exog' | 'past' | 'static' | 'id' | number;
  readonly past?: PastFeature;
}

/** What was learnt about one input in training. */
export interface Input extends InputSource {
  readonly isText: boolean;
  readonly hadMissing: boolean;
  /** The categories seen, if it is treated as categories. */
  readonly levels: Levels | undefined;
  readonly oneHot: boolean;
  readonly scaling: Scaling | undefined;
  /** As it is encoded: the median, or the most frequent category. */
  readonly typical?: number;
}

export interface FittedInputs {
  readonly inputs: readonly Input[];
  readonly covariates: readonly Covariate[];
}

/** Rows `from` to `to` of a track. */
export interface Span {
  readonly track: Track;
  readonly from: number;
  readonly to: number;
  /**
   * In `training`, rows whose target is missing need no inputs. A missing input that training never lacked is an error
   * in a `forecast`. In a `test` on the past, which nobody can fill in any more, a typical value stands in.
   */
  readonly use: 'training' | 'test' | 'forecast';
  /** Whether the model may be given NaN. */
  readonly takesMissing?: boolean;
}

export function trainingSpan(track: Track, warmUp: number): Span {
  return { track, from: firstKnown(track) + warmUp, to: track.series.length, use: 'training' };
}

/** Refuses `exog` of which the model would use nothing. A covariate such as the weather may be replaced through it. */
export function refuseStrayExog({ inputs }: FittedInputs, origins: readonly Origin[]): void {
  const isUsed = (name: string): boolean => inputs.some((input) => input.name === name);
  if (inputs.some(({ source }) => source === 'exog')) return;
  if (origins.every(({ track: { exog }, isTest }) => !exog || isTest || exog.columns.some(isUsed))) return;
  throw strayExog();
}

export function strayExog(): LagcastError {
  return new LagcastError(
    'INVALID_OPTION',
    'The forecaster was fitted without exog. Leave it out, or fit with it.',
  );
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
      `${describeTrack(track)}: exog (${track.exog.index.freq}) is finer than the target (${track.series.index.freq}), and only its rows at the ` +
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
    ...(settings.past
      ? pastFeatures(
          spans.map((span) => span.track),
          settings.past,
        )
      : []
    ).map((feature) => ({ ...feature, source: 'past' as const })),
    ...namesOf(({ statics }) => Object.keys(statics ?? {})).map((name) => ({
      name,
      source: 'static' as const,
    })),
    ...(settings.seriesId ? [{ name: SERIES_ID, source: 'id' as const }] : []),
  ];
  const names = sources.map(({ name, past }) => (past && !past.window ? past.column : name));
  const transforms = new Map(Object.entries(settings.exogTransforms));
  for (const name of transforms.keys()) {
    if (names.includes(name)) continue;
    const remedy = names.length > 0 ? suggest(name, [...new Set(names)]) : 'Pass exog to fit.';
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
      transforms.get(names[j]),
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
    const { name, levels, oneHot, scaling, isText, hadMissing, typical = 0, past, source } = inputs[j];
    if (isText !== (categories !== undefined) && !values.every(Number.isNaN)) {
      throw new LagcastError(
        'INVALID_VALUE',
        `${show(name)} holds ${isText ? 'numbers' : 'text'} for ${describeTrack(span.track)}, but ` +
          `${isText ? 'text' : 'numbers'} in training. Use one type throughout.`,
      );
    }
    const codeOf = levels && levelCodes(levels);
    let encoded = values.slice();
    if (codeOf) encoded = values.map((value) => codeOf.get(categories ? categories[value] : value) ?? NaN);
    else if (scaling) encoded = values.map((value) => (value - scaling.offset) / scaling.scale);
    // A model that never saw this column missing would read the gap as 0, or as some category.
    const knowsGaps = hadMissing && (span.takesMissing || (levels && oneHot));
    // No row of a series may be lost to a static feature that it lacks.
    const fills = source === 'static' ? !(hadMissing && levels) : span.use !== 'training' && !knowsGaps;
    const gap = fills ? values.findIndex(Number.isNaN) : -1;
    for (let row = gap; row >= 0 && row < values.length; row++)
      if (Number.isNaN(values[row])) encoded[row] = typical;
    if (gap >= 0 && span.use === 'forecast' && (source !== 'static' || !hadMissing)) {
      const time = span.track.series.index.label(span.from + gap - (past?.lag ?? 0));
      const fault = past
        ? `pastExog has no value of ${show(past.column)} ${past.window ? 'in the window that ends ' : ''}at ${time}`
        : `There is no value of ${show(name)} at ${time}`;
      if (!hadMissing && source !== 'static') {
        const remedy = past ? 'Give it one, or use longer lags' : 'Fill it in';
        throw new LagcastError('MISSING_EXOG', `${describeTrack(span.track)}: ${fault}. ${remedy}.`);
      }
      warn('MISSING_VALUE', `${describeTrack(span.track)}: ${fault}. Its typical value stands in.`);
    }
    return levels && oneHot
      ? levels.map((_, code) => encoded.map((value) => Number(value === code)))
      : [encoded];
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
    const scaling = scaler.fit(values);
    return {
      ...base,
      levels: undefined,
      scaling,
      typical: (typicalOf(values) - scaling.offset) / scaling.scale,
    };
  }
  if (!isText && !transform)
    return { ...base, levels: undefined, scaling: undefined, typical: typicalOf(values) };
  const seen = parts.flatMap((part) =>
    distinct(part.values).map((code) => part.categories?.[code] ?? String(code)),
  );
  const levels = isText ? sortNames(new Set(seen)) : distinct(values);
  const counts = new Float64Array(levels.length);
  const codeOf = levelCodes(levels);
  for (const { values, categories } of parts)
    for (const value of observed(values)) counts[codeOf.get(categories ? categories[value] : value) ?? 0]++;
  return { ...base, levels, scaling: undefined, typical: argMax(counts) };
}

/** The median of a sample, which is quicker to find than that of millions of rows. */
function typicalOf(values: Float64Array): number {
  const stride = Math.ceil(values.length / 997);
  return median(tabulate(Math.floor(values.length / stride), (i) => values[i * stride])) || 0;
}

function readSpan(sources: readonly InputSource[], covariates: readonly Covariate[], span: Span): Column[] {
  const { track, from, to } = span;
  const rows = sources.some(({ source }) => source === 'exog') ? joinExog(span) : undefined;
  const computed = computeCovariates(covariates, track, track.series.index.span(from, to - from));
  return sources.map(({ name, source, past }) => {
    if (past) return readPast(past, span);
    if (typeof source === 'number') return computed[source];
    if (source === 'exog' && track.exog?.columns.includes(name))
      return takeRows(track.exog.series(name), rows);
    const known = source === 'static' && Object.hasOwn(track.statics ?? {}, name);
    const value = source === 'id' ? track.id : known ? track.statics?.[name] : undefined;
    if (typeof value === 'string') return { values: new Float64Array(to - from), categories: [value] };
    if (source === 'static') return { values: new Float64Array(to - from).fill(value ?? NaN) };
    throw new LagcastError('MISSING_EXOG', `${describeTrack(track)} has no ${show(name)} in exog. Add it.`);
  });
}

function joinExog({ track, from, to, use }: Span): Int32Array {
  const { series, exog } = track;
  const wanted = series.index.span(from, to - from);
  if (!exog) {
    throw new LagcastError(
      'MISSING_EXOG',
      `${describeTrack(track)} needs exog for ${wanted}. Pass the exog option.`,
    );
  }
  const rows = joinRows(exog.index, wanted);
  const absent = rows.findIndex(
    (row, i) => row < 0 && !(use !== 'forecast' && Number.isNaN(series.values[from + i])),
  );
  if (absent < 0) return rows;
  throw new LagcastError(
    'MISSING_EXOG',
    `exog has no row at ${wanted.label(absent)}. It covers ${exog.index}, and ${describeTrack(track)} needs ` +
      `${wanted}. Add the missing rows.`,
  );
}
