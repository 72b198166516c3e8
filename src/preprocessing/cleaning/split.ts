import { LagcastError } from '../../core/errors.js';
import { checkOptions, either, integer, number, required } from '../../core/options.js';
import { show } from '../../core/text.js';
import type { DanfoObject } from '../../series/foreign.js';
import { dateRule } from '../../series/time.js';
import { type Tabular, toTabular } from './tabular.js';

export interface SplitOptions {
  /** A share of the rows below 1, a count of rows, or the date that the part runs through. */
  readonly train: number | string | Date;
  /** Likewise. Default: none. */
  readonly validation?: number | string | Date;
}

/** Cuts data into consecutive parts. `test` is whatever follows the other two. */
export function split<Data extends Tabular>(
  data: Data | DanfoObject,
  options: SplitOptions,
): Record<'train' | 'validation' | 'test', Data> {
  const table = toTabular('split', data);
  const size = either(number({ min: 0, below: 1 }), integer(1), dateRule);
  const { train, validation = 0 } = checkOptions('split', options, {
    train: required(size),
    validation: size,
  });
  const endOf = (part: SplitOptions['train'], from: number): number => {
    if (typeof part !== 'number') return table.index.positionThrough(part) + 1;
    return from + (part < 1 ? Math.floor(part * table.length + 1e-9) : part);
  };
  const trainEnd = endOf(train, 0);
  const validationEnd = endOf(validation, trainEnd);
  if (trainEnd < 1 || validationEnd < trainEnd || validationEnd > table.length) {
    throw new LagcastError(
      'INVALID_OPTION',
      `train ${show(train)} and validation ${show(validation)} do not fit, in order, into the ${table.length} rows from ${table.index}.`,
    );
  }
  const part = (from: number, to?: number): Data => table.slice(from, to) as Data;
  return { train: part(0, trainEnd), validation: part(trainEnd, validationEnd), test: part(validationEnd) };
}
