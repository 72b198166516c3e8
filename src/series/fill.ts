import { LagcastError } from '../core/errors.js';
import { either, number, type Rule, recordOf } from '../core/options.js';
import { findName, show, suggest } from '../core/text.js';
import { type Column, takeRows } from './column.js';

/** The value of a time that has no row: one for every numeric column, or one for each column that is named. */
export type FillValue = number | Readonly<Record<string, number>>;

export const fillValueRule: Rule = either(number(), recordOf(number()));

/** A function from a column's name to its fill value, if it has one. */
export function fillValuesOf(
  fillValue: FillValue | undefined,
  names: readonly string[],
): (name: string) => number | undefined {
  if (typeof fillValue !== 'object') return () => fillValue;
  const known = new Set(names);
  const byName = new Map(
    Object.entries(fillValue).map(([given, value]) => {
      const name = known.has(given) ? given : findName(given, names);
      if (name !== undefined) return [name, value];
      throw new LagcastError('UNKNOWN_COLUMN', `fillValue names ${show(given)}. ${suggest(given, names)}`);
    }),
  );
  return (name) => byName.get(name);
}

/**
 * `takeRows`, with `value` in the gaps. Only those between two known values are filled, so that rows which hold just
 * future covariates do not make a series longer.
 */
export function takeFilled(column: Column, rows: Int32Array | undefined, value: number | undefined): Column {
  const taken = takeRows(column, rows);
  if (value === undefined || !rows || column.categories) return taken;
  const { values } = taken;
  const isKnown = (cell: number): boolean => !Number.isNaN(cell);
  const last = values.findLastIndex(isKnown);
  for (let i = values.findIndex(isKnown); i < last; i++) if (rows[i] < 0) values[i] = value;
  return taken;
}
