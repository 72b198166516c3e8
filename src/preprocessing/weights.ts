import { Configured } from '../core/configured.js';
import { LagcastError } from '../core/errors.js';
import { tabulate } from '../core/numeric.js';
import {
  callable,
  check,
  checkOptions,
  either,
  instanceOf,
  number,
  type Rule,
  required,
  withMethods,
} from '../core/options.js';
import { register } from '../core/state.js';
import { show } from '../core/text.js';
import { joinRows } from '../series/align.js';
import { type DanfoObject, fromDanfo } from '../series/foreign.js';
import { Series } from '../series/series.js';
import { type TimeLike, timeRule } from '../series/time.js';
import type { TimeIndex } from '../series/time-index.js';

/** What a weighting may know besides the times. */
export interface WeightContext {
  /** The id of the series in a panel. */
  readonly id: string;
  /** The last time of any series in the training data. */
  readonly latest: number;
}

/** Gives each training row a weight by the time of its target. */
export interface Weighting {
  weightsAt(index: TimeIndex, context: WeightContext): ArrayLike<number>;
}

/** A Weighting, or just its function. */
export type WeightingLike = Weighting | Weighting['weightsAt'];

export const weightingRule: Rule = either(withMethods('a WeightFunction', 'weightsAt'), callable);

/** Weights from a table by time. */
export class WeightFunction implements Weighting {
  readonly table: Series;
  readonly otherwise: number;

  /** Times that `weights` lacks get the weight `otherwise`, by default 1. */
  constructor(weights: Series | DanfoObject, options: { readonly otherwise?: number } = {}) {
    const table = fromDanfo(weights);
    check('The table of WeightFunction', table, instanceOf(Series));
    const bad = table.categories ? 0 : table.values.findIndex((weight) => !(weight >= 0));
    if (bad >= 0)
      throw badWeight(table.categories?.[table.values[bad]] ?? table.values[bad], table.index.label(bad));
    this.table = table;
    this.otherwise =
      checkOptions('WeightFunction', options, { otherwise: number({ min: 0 }) }).otherwise ?? 1;
  }

  weightsAt(index: TimeIndex): Float64Array {
    const rows = joinRows(this.table.index, index);
    return tabulate(rows.length, (i) => (rows[i] < 0 ? this.otherwise : this.table.values[rows[i]]));
  }

  /** @internal */
  toState(): { table: Series; otherwise: number } {
    return { ...this };
  }

  /** @internal */
  static fromState({ table, otherwise }: ReturnType<WeightFunction['toState']>): WeightFunction {
    return new WeightFunction(table, { otherwise });
  }
}

/** Weight 0 from `from` through `to`, and 1 elsewhere. A date alone stands for that whole day. */
export function excludePeriod(period: { readonly from: TimeLike; readonly to: TimeLike }): Weighting {
  return new WeightRule(
    checkOptions('excludePeriod', period, { from: required(timeRule), to: required(timeRule) }),
  );
}

/** Weight 1 at the latest time, halving with every `halfLife` steps before it. */
export function exponentialDecay(options: { readonly halfLife: number }): Weighting {
  return new WeightRule(
    checkOptions('exponentialDecay', options, { halfLife: required(number({ above: 0 })) }),
  );
}

/** The product of the weightings at each time. */
export function combineWeights(
  weightings: readonly WeightingLike[],
  index: TimeIndex,
  context: WeightContext,
): Float64Array {
  const product = new Float64Array(index.length).fill(1);
  for (const weighting of weightings) {
    const weights =
      typeof weighting === 'function' ? weighting(index, context) : weighting.weightsAt(index, context);
    if (weights?.length !== index.length) {
      throw new LagcastError(
        'SHAPE_MISMATCH',
        `weightFunction returned ${show(weights)} for ${index.length} times. Return one weight for each.`,
      );
    }
    for (let i = 0; i < product.length; i++) {
      if (!Number.isFinite(weights[i]) || weights[i] < 0) throw badWeight(weights[i], index.label(i));
      product[i] *= weights[i];
    }
  }
  return product;
}

type WeightFormula = { readonly from: TimeLike; readonly to: TimeLike } | { readonly halfLife: number };

class WeightRule extends Configured<WeightFormula> implements Weighting {
  weightsAt(index: TimeIndex, context?: WeightContext): Float64Array {
    const formula = this.options;
    if ('halfLife' in formula) {
      const latest = context ? index.floorPosition(context.latest) : index.length - 1;
      return tabulate(index.length, (i) => 0.5 ** ((latest - i) / formula.halfLife));
    }
    const before = index.floorPosition(index.resolve(formula.from) - 1);
    const last = index.positionThrough(formula.to);
    if (last >= before) return tabulate(index.length, (i) => Number(i <= before || i > last));
    throw new LagcastError(
      'INVALID_OPTION',
      `excludePeriod runs backward, from ${show(formula.from)} to ${show(formula.to)}. Swap them.`,
    );
  }
}

register('WeightFunction', WeightFunction);
register('WeightRule', WeightRule);

function badWeight(weight: unknown, time: string): LagcastError {
  return new LagcastError(
    'INVALID_VALUE',
    `The weight at ${time} is ${show(weight)}. Use a finite number of 0 or more.`,
  );
}
