import { LagcastError, withContext } from '../../core/errors.js';
import { range } from '../../core/numeric.js';
import { spareThreads } from '../../core/platform.js';
import { show } from '../../core/text.js';
import type { TrainingSet } from '../inputs.js';
import { describeCut } from './binning.js';
import { binCategories, tallyCodes } from './category-bins.js';
import type { Cut } from './cut.js';
import { BINNING_ROW_BYTES, binNumbers } from './numeric-bins.js';
import type { BoostingSettings } from './options.js';
import { type BinnedData, FEATURES_A_THREAD, slotCount } from './search.js';
import { Workspace } from './workspace.js';

/** Below this many cells, a second thread saves less than starting it costs. */
const MIN_CELLS_FOR_THREADS = 200_000;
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
  const wide = settings.maxBin > 256 || [...tallies.values()].some(({ values }) => values.length > 255);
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
  const bins = workspace.allocate<Uint8Array | Uint16Array>(
    wide ? Uint16Array : Uint8Array,
    columnCount * rowCount,
  );
  workspace.kernels.setMatrix(rowCount, columnCount, bins.byteOffset, wide, threads);

  const numeric = range(columnCount).filter((feature) => !tallies.has(feature));
  const room = Math.max(rowCount * (rowBytes + (wide ? 0 : columnCount)), BINNING_ALLOWANCE);
  const atOnce = Math.min(threads, Math.floor(room / (rowCount * BINNING_ROW_BYTES)));
  const numericCuts = binNumbers(workspace, X, numeric, settings, atOnce).values();
  const features = range(columnCount).map((feature) => {
    const tally = tallies.get(feature);
    const cut = tally
      ? binCategories(X, feature, tally, settings, bins.subarray(feature * rowCount))
      : numericCuts.next().value;
    return describeCut(cut as Cut, rowCount, settings.minChildSamples);
  });
  const gradients = workspace.allocate(Float32Array, (unitHessians ? 1 : 2) * rowCount);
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
