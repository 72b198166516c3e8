import { LagcastError, withContext } from '../core/errors.js';
import { jsonMap } from '../core/json-map.js';
import { lowerBound, observed, sum, tabulate } from '../core/numeric.js';
import { checkOptions, listOf, number } from '../core/options.js';
import { warn } from '../core/warnings.js';
import { frameOf } from '../features/covariate.js';
import { structures } from '../forecaster/hierarchy/structure.js';
import { levelsRule } from '../forecaster/intervals/options.js';
import { periodsFrom } from '../preprocessing/cleaning/resample.js';
import { meanStep } from '../series/align.js';
import { Frame } from '../series/frame.js';
import type { Frequency, FrequencyLike } from '../series/frequency.js';
import { periodOf } from '../series/periods.js';
import { Series } from '../series/series.js';
import { isBound, isPath, levelsIn, quantilesIn, spreadColumns, UNNAMED } from './columns.js';
import { describeId, type Forecasts, type ForecastTable, singleIssueOf } from './table.js';

export interface TotalByOptions {
  /** In percent. Default: those of the forecasts' own bounds. They need paths. */
  readonly levels?: readonly number[];
  /** Between 0 and 1. Default: those that the forecasts have. They need paths too. */
  readonly quantiles?: readonly number[];
}

/** The columns that say something of a row, and do not add up. */
const LABELS = ['step', 'fold', 'partial'];

/**
 * Adds forecasts up by `D`, `W`, `M`, `Q`, `Y` or another frequency. A period is labelled by its first day, and `partial` is
 * 1 where the forecasts cover only some of it. Bounds come from the totals of the paths, since bounds do not add up.
 */
export function totalBy(
  forecasts: Series | Frame,
  period: FrequencyLike,
  options?: TotalByOptions,
): Frame<number>;
export function totalBy(forecasts: Forecasts, period: FrequencyLike, options?: TotalByOptions): ForecastTable;
export function totalBy(
  forecasts: Forecasts,
  period: FrequencyLike,
  options: TotalByOptions = {},
): Frame<number> | ForecastTable {
  const rules = { levels: levelsRule, quantiles: listOf(number({ above: 0, below: 1 }), 1) };
  const checked = checkOptions('totalBy', options, rules);
  const freq = periodOf(period);
  const table = singleIssueOf('totalBy', forecasts);
  if (forecasts instanceof Frame && !table.has(UNNAMED)) return totalsOf(forecasts, freq, checked);
  const totals = jsonMap(
    Array.from(
      table,
      ([id, frame]) => [id, withContext(describeId(id), () => totalsOf(frame, freq, checked))] as const,
    ),
  );
  if ([...table.values()].some(({ columns }) => columns.some(isBound) && !columns.some(isPath)))
    warn('INPUT_IGNORED', 'Bounds do not add up, so the totals have none. Give forecasts with paths.');
  const structure = structures.get(forecasts);
  if (structure) structures.set(totals, structure);
  return forecasts instanceof Series || forecasts instanceof Frame ? [...totals.values()][0] : totals;
}

function totalsOf(frame: Frame, freq: Frequency, options: TotalByOptions): Frame<number> {
  const { index: source, columns } = frame;
  const grid = periodsFrom(freq, source);
  const first = grid.periodAt(source.at(0));
  const index = grid.span(first, grid.periodAt(source.at(-1)) - first + 1);
  const edges = tabulate(index.length + 1, (period) => index.periodStart(period));
  if (source.freq && meanStep(source) > 1.01 * meanStep(index))
    throw new LagcastError(
      'INVALID_OPTION',
      `Forecasts at frequency ${source.freq} cannot be added up by ${freq}. Choose a longer period.`,
    );
  const times = source.toArray();
  const bounds = edges.map((edge) => lowerBound(times, edge));
  const within = (values: Float64Array, period: number): Float64Array =>
    values.subarray(bounds[period], bounds[period + 1]);
  const totalOf = (name: string): Float64Array =>
    tabulate(index.length, (period) => {
      const own = within(frame.series(name).values, period);
      return own.length > 0 && observed(own).length === 0 ? NaN : sum(observed(own));
    });
  const plain = columns.filter(
    (name) => !isBound(name) && !isPath(name) && !LABELS.includes(name) && !frame.series(name).categories,
  );
  const paths = columns.filter(isPath).map((name) => [name, totalOf(name)] as const);
  const { levels = levelsIn(columns), quantiles = quantilesIn(columns) } = options;
  if (paths.length === 0 && (options.levels || options.quantiles))
    throw new LagcastError(
      'INVALID_OPTION',
      'The intervals of totals come from paths. Give forecastTable some paths.',
    );
  const [point, ...others] = plain.map((name) => [name, totalOf(name)] as const);
  // Without a grid, the rows just outside are taken to be as far away as the nearest two are apart.
  const gap = times.reduce((least, time, i) => Math.min(least, time - (times[i - 1] ?? -Infinity)), Infinity);
  const step = Number.isFinite(gap) ? gap : 1;
  const [before, after] = source.freq
    ? [source.timeAt(-1), source.timeAt(source.length)]
    : [times[0] - step, source.at(-1) + step];
  const partial = tabulate(index.length, (period) =>
    Number(
      before >= edges[period] ||
        after < edges[period + 1] ||
        within(frame.series(point[0]).values, period).includes(NaN),
    ),
  );
  return frameOf(index, [
    point,
    ...spreadColumns(
      paths.map(([, values]) => values),
      point[1],
      levels,
      quantiles,
    ),
    ...paths,
    ...others,
    ['partial', partial],
  ]) as Frame<number>;
}
