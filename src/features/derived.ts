// Covariates that are made of other columns: those of exog, or of covariates earlier in the list.
import { Configured } from '../core/configured.js';
import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { checkOptions, integer, listOf, oneOf, required, text } from '../core/options.js';
import { register } from '../core/state.js';
import type { Frame } from '../series/frame.js';
import type { TimeIndex } from '../series/time-index.js';
import { type Covariate, type CovariateContext, frameOf } from './covariate.js';
import { rolling } from './windows.js';

export interface RollingCovariatesOptions {
  readonly columns: readonly string[];
  /** In steps. Default: a day and a week, or for daily data a week. */
  readonly windows?: readonly number[];
  /** Default: all three. */
  readonly statistics?: readonly ('mean' | 'min' | 'max')[];
}

export interface InteractionsOptions {
  /** At least two. */
  readonly columns: readonly string[];
}

/** Statistics of columns over windows that end at, and include, each time. The names are like `temp_mean_24`. */
export function rollingCovariates(options: RollingCovariatesOptions): Covariate {
  const rules = {
    columns: required(listOf(text, 1)),
    windows: listOf(integer(2, LIMITS.season), 1),
    statistics: listOf(oneOf('mean', 'min', 'max'), 1),
  };
  return new RollingCovariates(checkOptions('rollingCovariates', options, rules));
}

/** The product of each pair of columns. The names are like `temp_x_hour`. */
export function interactions(options: InteractionsOptions): Covariate {
  const columns = required({ ...listOf(text, 2), expected: 'a list of two or more names' });
  return new Interactions(checkOptions('interactions', options, { columns }));
}

class RollingCovariates extends Configured<RollingCovariatesOptions> implements Covariate {
  compute(index: TimeIndex, context?: CovariateContext): Frame {
    const { columns, windows = defaultWindows(index), statistics = ['mean', 'min', 'max'] } = this.options;
    const back = Math.max(...windows) - 1;
    const derived = columns.flatMap((name) => {
      // One row too many, because a window feature gives each window to the row after it.
      const values = new Float64Array(back + index.length + 1);
      values.set(needed('rollingCovariates', context).column(name, index.span(-back, back + index.length)));
      return windows.flatMap((window) =>
        statistics.map((statistic) => {
          const column = rolling(statistic, { window, minSamples: 1 }).compute(values);
          return [`${name}_${statistic}_${window}`, column.subarray(back + 1)] as const;
        }),
      );
    });
    return frameOf(index, derived);
  }
}

class Interactions extends Configured<InteractionsOptions> implements Covariate {
  compute(index: TimeIndex, context?: CovariateContext): Frame {
    const columns = this.options.columns.map((name) => ({
      name,
      values: needed('interactions', context).column(name, index),
    }));
    return frameOf(
      index,
      columns.flatMap((a, i) =>
        columns
          .slice(i + 1)
          .map(
            (b) => [`${a.name}_x_${b.name}`, a.values.map((value, row) => value * b.values[row])] as const,
          ),
      ),
    );
  }
}

register('RollingCovariates', RollingCovariates);
register('Interactions', Interactions);

function defaultWindows({ freq }: TimeIndex): number[] {
  const seasons = freq && !freq.spansDays ? freq.seasons : [];
  if (seasons.length > 0) return seasons;
  throw new LagcastError(
    'INVALID_OPTION',
    `rollingCovariates has no default windows at frequency ${freq}. Set windows.`,
  );
}

function needed(owner: string, context: CovariateContext | undefined): CovariateContext {
  if (context) return context;
  throw new LagcastError('UNSUPPORTED', `${owner} reads other columns. Put it in a forecaster's covariates.`);
}
