import { LagcastError, withContext } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { spareThreads } from '../../core/platform.js';
import { show } from '../../core/text.js';
import type { TrainingSet } from '../inputs.js';
import { type BinColumn, type BinnedData, describeCut } from './binning.js';
import { binCategories, tallyCodes } from './category-bins.js';
import { BINNING_ROW_BYTES, binNumbers } from './numeric-bins.js';
import type { BoostingSettings } from './options.js';
import { slotCount } from './search.js';
import { Workspace } from './workspace.js';

/** Below this many cells, a second thread saves less than starting it costs. */
const MIN_CELLS_FOR_THREADS = 200_000;
/** A thread needs about this many features to be worth its own pass over the rows. */
const FEATURES_A_THREAD = 8;
/** Binning borrows the memory that training will use next, or this much if that is less. */
const BINNING_ALLOWANCE = 2 ** 28;

/** Bins a training set into a new workspace, after checking that the whole run will fit in it. */
export function prepareData(
  { X, categorical }: TrainingSet,
  settings: BoostingSettings,
  outputs: number,
  unitHessians: boolean,
): { workspace: Workspace; data: BinnedData } {
  const { rowCount, columnCount } = X;
  const monotone = monotoneDirections(X, categorical, settings);
  const tallies = new Map(categorical.map((feature) => [feature, tallyCodes(X, feature)]));
  // Besides two bytes a cell, a row has a gradient pair (8), a target (4), its place in a leaf (8) and its scores.
  const rowBytes = 20 + 8 * outputs;
  const histogramBytes =
    16 * slotCount(rowCount, settings) * columnCount * Math.min(settings.maxBin, rowCount + 2);
  Workspace.checkSize(
    rowCount * (2 * columnCount + rowBytes) + histogramBytes,
    `${rowCount} rows of ${columnCount} features`,
  );

  const worthThreads = rowCount * columnCount >= MIN_CELLS_FOR_THREADS;
  const threads =
    settings.threads ??
    (worthThreads ? Math.min(spareThreads(), Math.ceil(columnCount / FEATURES_A_THREAD)) : 1);
  const workspace = new Workspace();
  workspace.useThreads(threads);
  workspace.kernels.setSize(rowCount, threads);
  const columns = range(columnCount).map((feature) => {
    const codes = tallies.get(feature)?.values.length;
    const mostBins = codes === undefined ? settings.maxBin : codes + 1;
    return workspace.allocate<BinColumn>(mostBins > 256 ? Uint16Array : Uint8Array, rowCount);
  });

  const numeric = range(columnCount).filter((feature) => !tallies.has(feature));
  const room = Math.max(
    rowCount * (rowBytes + (settings.maxBin > 256 ? 0 : numeric.length)),
    BINNING_ALLOWANCE,
  );
  const atOnce = Math.min(threads, Math.floor(room / (rowCount * BINNING_ROW_BYTES)));
  const cuts = binNumbers(workspace, X, numeric, columns, settings, atOnce);
  for (const [feature, tally] of tallies)
    cuts[feature] = binCategories(X, feature, tally, settings, columns[feature]);
  const features = cuts.map((cut) => describeCut(cut, rowCount, settings.minChildSamples));
  const gradients = workspace.allocate(Float32Array, (unitHessians ? 1 : 2) * rowCount);
  return { workspace, data: { rowCount, features, columns, gradients, monotone, unitHessians, threads } };
}

function monotoneDirections(
  X: TrainingSet['X'],
  categorical: readonly number[],
  settings: BoostingSettings,
): number[] {
  const { monotoneConstraints: given = {} } = settings;
  const directions = new Array<number>(X.columnCount).fill(0);
  if (Array.isArray(given) && given.length > 0 && given.length !== X.columnCount) {
    throw new LagcastError(
      'SHAPE_MISMATCH',
      `monotoneConstraints has ${given.length} entries for ${X.columnCount} features. Give one each, or give them by name.`,
    );
  }
  for (const [key, direction] of Object.entries(given)) {
    const feature = withContext('monotoneConstraints', () =>
      X.positionOf(Array.isArray(given) ? Number(key) : key),
    );
    if (direction !== 0 && categorical.includes(feature)) {
      throw new LagcastError(
        'INVALID_OPTION',
        `monotoneConstraints names ${show(X.names[feature])}, whose categories have no order. Set it to 0.`,
      );
    }
    directions[feature] = direction;
  }
  return directions;
}
