import { LagcastError, withContext } from '../../core/errors.js';
import { spareThreads } from '../../core/platform.js';
import { show } from '../../core/text.js';
import type { TrainingSet } from '../inputs.js';
import { binMatrix, needsWideBins } from './binning.js';
import type { BoostingSettings } from './options.js';
import { type BinnedData, BLOCK, slotCount } from './search.js';
import { Workspace } from './workspace.js';

/** Below this many cells, a second thread saves less than starting it costs. */
const MIN_CELLS_FOR_THREADS = 200_000;

/** Bins a training set into a new workspace, after checking that the whole run will fit in it. */
export function prepareData(
  { X, categorical }: TrainingSet,
  settings: BoostingSettings,
  outputs: number,
  unitHessians: boolean,
): { workspace: Workspace; data: BinnedData } {
  const { rowCount, columnCount } = X;
  const monotone = monotoneDirections(X, categorical, settings);
  const blocks = Math.ceil(columnCount / BLOCK);
  const wide = needsWideBins(X, categorical, settings.maxBin);
  // Besides two bytes a cell, a row has a gradient pair (8), a target (4), four row numbers (16) and its scores.
  const rowBytes = 2 * blocks * BLOCK + 28 + 8 * outputs;
  const histogramBytes =
    16 * slotCount(rowCount, settings) * columnCount * Math.min(settings.maxBin, rowCount + 2);
  Workspace.checkSize(rowCount * rowBytes + histogramBytes, `${rowCount} rows of ${columnCount} features`);

  const worthThreads = rowCount * columnCount >= MIN_CELLS_FOR_THREADS;
  const threads = settings.threads ?? (worthThreads ? Math.min(spareThreads(), blocks) : 1);
  const workspace = new Workspace();
  workspace.useThreads(threads);
  const bins = workspace.allocate<Uint8Array | Uint16Array>(
    wide ? Uint16Array : Uint8Array,
    columnCount * rowCount,
  );
  const features = binMatrix(X, categorical, settings, bins);
  const gradients = workspace.allocate(Float32Array, 2 * rowCount);
  return { workspace, data: { rowCount, features, bins, gradients, monotone, unitHessians, threads } };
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
