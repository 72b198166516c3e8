import { LagcastError } from '../../core/errors.js';
import { normalQuantile } from '../../core/normal.js';
import { concat, mean, range, spreadOver, tabulate } from '../../core/numeric.js';
import type { Forecast, Model } from '../../evaluation/model.js';
import { atScore, meanAt, NODES, widen } from '../../evaluation/quantile-grid.js';
import { checkLength, describeTracks, firstKnown, type Origin } from '../../evaluation/track.js';
import { toTerms } from '../explanation.js';
import { isNonNegative } from '../wrappers/limits.js';
import { partsOf } from './explain.js';
import { type Layout, layoutOf } from './layout.js';
import { type Learnt, learnRows, predictRows } from './learner.js';
import { type Rows, rowsAt, sampleRows, takeRows } from './rows.js';

export interface PooledSettings {
  readonly steps: number;
  readonly rows: number;
  readonly seasons?: readonly number[] | undefined;
}

export interface PooledFit {
  readonly layout: Layout;
  readonly learnt: Learnt;
  readonly rowCount: number;
  /** Some of the training rows, each on its own scale, to measure importances on. */
  readonly examples: Rows;
}

/** Fewer rows cannot fill three folds. */
const LEAST_ROWS = 30;
/** SHAP values are slow, so importances come from so many rows. */
const WEIGHED_ROWS = 100;
/** Forecasts are made so many rows at a time. */
const BATCH_ROWS = 20_000;

export function pooledModel({ steps, rows, seasons }: PooledSettings): Model<PooledFit> {
  return {
    minLength: 1,
    minHistory: 1,
    usesExog: true,
    pastExogSteps: steps,
    learn(tracks) {
      const layout = layoutOf(tracks, steps, seasons);
      const sample = sampleRows(tracks, layout, rows);
      const rowCount = sample.targets.length;
      if (rowCount < LEAST_ROWS)
        throw new LagcastError(
          'TOO_SHORT',
          `${describeTracks(tracks)}: the pooled model needs ${LEAST_ROWS} training rows, and found ${rowCount}. Give more data.`,
        );
      const learnt = learnRows(sample, layout.ids.length);
      const some = spreadOver(range(rowCount), WEIGHED_ROWS);
      return {
        layout,
        learnt,
        rowCount,
        examples: { ...takeRows(sample, some), scales: new Float64Array(some.length).fill(1) },
      };
    },
    forecast: (fit, origins) => gridsAt(fit, origins).map(toForecast),
    fitted: (fit, tracks) =>
      tracks.map((track) => {
        const [first, { length }] = [firstKnown(track) + 1, track.series];
        const origins = range(Math.max(0, length - first)).map((k) => ({
          track,
          end: first + k,
          steps: 1,
          isTest: true,
        }));
        const means = gridsAt(fit, origins).map((grid) => meanAt(grid, 0));
        return concat([new Float64Array(Math.min(first, length)).fill(NaN), means]);
      }),
    explain: (fit, origins) =>
      gridsAt(fit, origins).map((grid, i) =>
        toTerms(toForecast(grid).values, partsOf(fit.learnt, rowsAt([origins[i]], fit.layout))),
      ),
    importances: ({ learnt, examples }) =>
      new Map(Array.from(partsOf(learnt, examples), ([name, part]) => [name, mean(part.map(Math.abs))])),
    featureNames: ({ examples }) => [...new Set(examples.features.map(({ name }) => name))],
    describe: ({ rowCount }) => `pooled ridge and trees on ${rowCount} rows`,
  };
}

function gridsAt({ layout, learnt }: PooledFit, origins: readonly Origin[]): Float64Array[] {
  const grids: Float64Array[] = [];
  while (grids.length < origins.length) {
    const batch: Origin[] = [];
    for (
      let count = 0, i = grids.length;
      i < origins.length && count < BATCH_ROWS;
      count += origins[i++].steps
    )
      batch.push(origins[i]);
    for (const { track, end } of batch) checkLength(track, end, 1, 'forecasting');
    const rows = rowsAt(batch, layout);
    const { levels, scales } = rows;
    const hasFloor = batch.flatMap((origin) => new Array<boolean>(origin.steps).fill(isNonNegative(origin)));
    const floors = levels.map((level, row) => (hasFloor[row] ? -level / scales[row] : -Infinity));
    const all = predictRows(learnt, rows, floors).map((value, i) => {
      const row = Math.floor(i / NODES);
      return value === floors[row] ? 0 : levels[row] + scales[row] * value;
    });
    let from = 0;
    for (const { steps, levelDoubt = 0 } of batch) {
      const grid = all.slice(from, from + steps * NODES);
      for (let step = 0; step < steps && levelDoubt > 0; step++)
        widen(grid, step, 1, levelDoubt * Math.abs(meanAt(grid, step)));
      grids.push(grid);
      from += steps * NODES;
    }
  }
  return grids;
}

function toForecast(grid: Float64Array): Forecast {
  return {
    values: tabulate(grid.length / NODES, (step) => meanAt(grid, step)),
    quantile: (step, p) => atScore(grid, step, normalQuantile(p)),
  };
}
