import { type Rule, rule } from '../core/options.js';
import type { Frame } from './frame.js';
import type { Series } from './series.js';

/** A DataFrame or Series of danfojs-node. It is accepted wherever a Frame or a Series is. */
export interface DanfoObject {
  readonly $isSeries: boolean;
}

let convert: ((value: DanfoObject) => Frame) | undefined;

/** Finding a table's times is the work of ../io, which lies above this folder and so hands its converter down. */
export function setDanfoConverter(converter: (value: DanfoObject) => Frame): void {
  convert = converter;
}

export function isDanfo(value: unknown): value is DanfoObject {
  return typeof value === 'object' && value !== null && '$isSeries' in value && '$index' in value;
}

export const danfoRule: Rule = rule('a danfo object', isDanfo);

/** `value` itself, unless it is a danfo object: then a Series or a Frame. */
export function fromDanfo<T>(value: T | DanfoObject): T {
  if (!isDanfo(value) || !convert) return value as T;
  const frame = convert(value);
  const converted: Series | Frame = value.$isSeries ? frame.series(frame.columns[0]) : frame;
  return converted as T;
}
