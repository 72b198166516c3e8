import { type Rule, withMethods } from '../../core/options.js';

/**
 * One step of cleaning. Like a target transform it holds only settings, and what it learns is the data that `fit`
 * returns. So a forecaster can fit it inside each fold.
 */
export interface Cleaner<Params = unknown> {
  /** How its changes are labelled in a report. */
  readonly name: string;
  /** How many earlier values a result normally depends on. Default 0. */
  readonly reach?: number;
  /** Whether training rows that touch a value it has filled in get weight 0. */
  readonly zeroWeight?: boolean;
  fit(values: Float64Array): Params;
  /** A new array of the same length. An outlier is marked by making it NaN. */
  apply(values: Float64Array, params: Params): Float64Array;
}

export const cleanerRule: Rule = withMethods("a cleaning step such as impute('linear')", 'fit', 'apply');

/** The parameters of each step, each fitted on what the ones before it leave. */
export function fitCleaners(cleaners: readonly Cleaner[], values: Float64Array): unknown[] {
  let current = values;
  return cleaners.map((cleaner) => {
    const params = cleaner.fit(current);
    current = cleaner.apply(current, params);
    return params;
  });
}

/** Applies the steps in order, telling `onChange` of each value that one of them changes. */
export function applyCleaners(
  cleaners: readonly Cleaner[],
  params: readonly unknown[],
  values: Float64Array,
  onChange?: (cleaner: Cleaner, position: number, before: number, after: number) => void,
): Float64Array {
  return cleaners.reduce((before, cleaner, k) => {
    const after = cleaner.apply(before, params[k]);
    for (let i = 0; onChange && i < after.length; i++) {
      if (!Object.is(before[i], after[i])) onChange(cleaner, i, before[i], after[i]);
    }
    return after;
  }, values);
}

/** The values, with NaN for each that a step marks or replaces. */
export function untouched(
  cleaners: readonly Cleaner[],
  params: readonly unknown[],
  values: Float64Array,
): Float64Array {
  const kept = values.slice();
  applyCleaners(cleaners, params, values, (_, position) => kept.fill(NaN, position, position + 1));
  return kept;
}

/** 0 at each marked position and the `window` after it, and 1 elsewhere. */
export function weightsAround(marked: Iterable<number>, length: number, window: number): Float64Array {
  const weights = new Float64Array(length).fill(1);
  for (const position of marked) weights.fill(0, position, position + window + 1);
  return weights;
}
