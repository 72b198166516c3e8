import { LagcastError } from '../core/errors.js';
import { concat, distinct, range } from '../core/numeric.js';
import { checkOptions, either, number, oneOf, rule } from '../core/options.js';
import { show, showList } from '../core/text.js';
import { warn } from '../core/warnings.js';
import { frameOf } from '../features/covariate.js';
import { type Covariance, diagonalCovariance, shrunkCovariance } from '../forecaster/hierarchy/covariance.js';
import { byForecastShares } from '../forecaster/hierarchy/forecast-shares.js';
import { MOST_SUMS, projection } from '../forecaster/hierarchy/projection.js';
import { type Structure, structures, TOTAL, withSums } from '../forecaster/hierarchy/structure.js';
import type { Frame } from '../series/frame.js';
import { isBound, levelsIn, quantilesIn, spreadColumns } from './columns.js';
import { checkLevels, type LevelOptions, levelRules, levelsOf } from './levels.js';
import { floorOf, moved, Parts } from './parts.js';
import {
  type Forecasts,
  type ForecastTable,
  inFormOf,
  type SameForm,
  singleIssueOf,
  valuesOf,
  withColumns,
} from './table.js';

export const RECONCILE_METHODS = ['bottomUp', 'topDown', 'forecastShares', 'ols', 'wls', 'mint'] as const;

export interface ReconcileOptions extends LevelOptions {
  /** With no history to take shares from, `topDown` is `forecastShares`. Default `mint` with `errors`, and else `wls`. */
  readonly method?: (typeof RECONCILE_METHODS)[number];
  /** Past errors of the forecasts, a series for each id. Without them, `wls` weighs a sum by the number of its parts. */
  readonly errors?: Forecasts;
  /** The least that a bottom series can be. Default: 0, unless a forecast or a bound of it is lower. */
  readonly min?: number;
}

/** Makes forecasts from anywhere add up. It needs those of the bottom series, uses those of any sums, and adds the other sums. */
export function reconcile<Given extends Forecasts>(
  forecasts: Given,
  options: ReconcileOptions = {},
): SameForm<Given> {
  const checked = checkOptions('reconcile', options, {
    ...levelRules(),
    method: oneOf(...RECONCILE_METHODS),
    errors: rule('a series for each id', (value) => typeof value === 'object' && value !== null),
    min: either(number(), oneOf(-Infinity)),
  });
  const table = singleIssueOf('reconcile', forecasts);
  if (table.size < 2)
    throw new LagcastError('TOO_SHORT', 'One series has nothing to add up to. Give several.');
  const structure = levelsOf(forecasts, [...table.keys()], checked);
  checkLevels(structure, [...table.keys()]);
  const sums = structure.sums.filter(({ id }) => table.has(id));
  const present = { ...structure, sums, ids: [...sums.map(({ id }) => id), ...structure.bottom] };
  const frames = present.ids.map((id) => table.get(id) as Frame<number>);
  const index = sharedIndex(present.ids, frames);
  const toBottom = reconciler(present, checked);
  const floors = frames.slice(sums.length).map((frame) => checked.min ?? floorOf(frame));
  /** A column of every series, in the order of the hierarchy. */
  const coherent = (name: string): Float64Array[] => {
    const columns = frames.map((frame, k) => valuesOf(frame, name) ?? sumOfParts(k, name));
    const rows = range(index.length).map((row) => {
      const bottom = toBottom(Float64Array.from(columns, (column) => column[row]));
      return withSums(
        structure,
        bottom.map((value, part) => Math.max(value, floors[part])),
      );
    });
    return structure.ids.map((_, k) => Float64Array.from(rows, (row) => row[k]));
  };
  const parts = new Parts(table, structure);
  const sumOfParts = (k: number, name: string): Float64Array =>
    parts.adder(present.ids[k], index)(parts.column(name));
  const points = coherent('forecast');
  const paths = parts.paths.map((name) => [name, coherent(name)] as const);
  const [levels, quantiles] = [levelsIn, quantilesIn].map((read) => read(parts.frames[0].columns));
  const result = new Map(
    structure.ids.map((id, k) => {
      const own = paths.map(([name, columns]) => [name, columns[k]] as const);
      const frame = table.get(id);
      if (!frame) {
        const bounds = spreadColumns(
          own.map(([, path]) => path),
          points[k],
          levels,
          quantiles,
        );
        const steps = valuesOf(frames[0], 'step');
        return [
          id,
          frameOf(index, [
            ['forecast', points[k]],
            ...bounds,
            ...own,
            ...(steps ? [['step', steps] as const] : []),
          ]),
        ];
      }
      const ends = [frame.series('forecast').values, points[k]] as const;
      const floor = Math.min(checked.min ?? 0, floorOf(frame));
      const bounds = frame.columns
        .filter(isBound)
        .map((name) => [name, moved(frame.series(name).values, ends, () => floor)] as const);
      return [id, withColumns(frame, [['forecast', points[k]], ...bounds, ...own])];
    }),
  );
  const added = structure.ids.filter((id) => !table.has(id));
  if (added.length > 0 && levels.length + quantiles.length > 0 && paths.length === 0)
    warn(
      'INPUT_IGNORED',
      `Bounds do not add up, so ${showList(added, 3)} got none. Give forecasts of the sums too, or paths.`,
    );
  const formed = inFormOf(forecasts, result as ForecastTable);
  structures.set(formed, structure);
  return formed;
}

function sharedIndex(ids: readonly string[], frames: readonly Frame[]): Frame['index'] {
  const { index } = frames[0];
  const times = index.toArray();
  for (const [k, frame] of frames.entries()) {
    if (frame.length !== index.length || times.some((time, row) => frame.index.timeAt(row) !== time))
      throw new LagcastError(
        'SHAPE_MISMATCH',
        `${show(ids[k])} is forecast for ${frame.index}, and ${show(ids[0])} for ${index}. Give all series the same times.`,
      );
    const row = frame.series('forecast').values.findIndex(Number.isNaN);
    if (row >= 0)
      throw new LagcastError(
        'MISSING_VALUE',
        `${show(ids[k])} has no forecast of ${index.label(row)}. Fill it in, with 0 if it has ended.`,
      );
  }
  return index;
}

function reconciler(
  present: Structure,
  { errors, method = errors ? 'mint' : 'wls' }: ReconcileOptions,
): (all: Float64Array) => Float64Array {
  const { sums, bottom, ids } = present;
  if (errors && method !== 'wls' && method !== 'mint')
    throw new LagcastError(
      'INVALID_OPTION',
      `${method} has no use for errors. Leave them out, or use wls or mint.`,
    );
  if (method === 'topDown' || method === 'forecastShares') {
    if (sums[0]?.id === TOTAL) return byForecastShares(present);
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `${method} shares out the forecast of ${show(TOTAL)}, and there is none. Add it.`,
    );
  }
  if (method === 'mint' && !errors)
    throw new LagcastError(
      'INVALID_OPTION',
      'mint weighs the forecasts by their past errors. Give errors, or use wls.',
    );
  if (method === 'bottomUp' || sums.length === 0) return (all) => all.slice(sums.length);
  if (sums.length > MOST_SUMS)
    throw new LagcastError(
      'TOO_LARGE',
      `There are ${sums.length} sums, and ${method} takes at most ${MOST_SUMS}. Use bottomUp or topDown.`,
    );
  const counts = [...sums.map(({ parts }) => (method === 'ols' ? 1 : parts.length)), ...bottom.map(() => 1)];
  const covariance: Covariance = errors
    ? (method === 'mint' ? shrunkCovariance : diagonalCovariance)(errorRows(errors, ids), ids.length)
    : { diagonal: Float64Array.from(counts), rows: [] };
  return projection(present, covariance);
}

/** A row over the series for each time. */
function errorRows(errors: Forecasts, ids: readonly string[]): Float64Array[] {
  const table = singleIssueOf('reconcile', errors);
  const absent = ids.filter((id) => !table.has(id));
  if (absent.length > 0)
    throw new LagcastError(
      'UNKNOWN_SERIES',
      `errors lacks ${showList(absent, 5)}. Give those of every series that has a forecast.`,
    );
  const frames = ids.map((id) => table.get(id) as Frame<number>);
  const times = distinct(concat(frames.map(({ index }) => index.toArray())));
  const rows = new Map(times.map((time) => [time, new Float64Array(ids.length).fill(NaN)]));
  for (const [k, frame] of frames.entries())
    for (const [row, error] of frame.series('forecast').values.entries())
      (rows.get(frame.index.timeAt(row)) as Float64Array)[k] = error;
  return [...rows.values()];
}
