// The inputs of a model that reads gaps: rows that are absent are refused, and values that do not count become missing.
import { LagcastError } from '../../core/errors.js';
import { mean, observed } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import type { Model } from '../../evaluation/model.js';
import {
  describeTrack,
  describeTracks,
  endOf,
  firstKnown,
  lastKnown,
  mapGroups,
  type Origin,
  plural,
  type Track,
  withValues,
} from '../../evaluation/track.js';
import { checkCovered, newGap } from '../../inputs/drivers.js';
import { strayExog } from '../../inputs/inputs.js';
import { combineWeights, type WeightingLike } from '../../preprocessing/weights.js';
import type { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import { exogOver } from './covariate-columns.js';
import { wrapper } from './wrapper.js';

export interface InputChecks {
  readonly weightings: readonly WeightingLike[];
  /** The column of exog that is not 0 while there is no stock. */
  readonly stockOut?: string | undefined;
}

interface CheckedFit {
  /** The columns of exog that a forecast needs, and the last time of training. */
  readonly columns: readonly string[];
  readonly latest: number;
  readonly inner: unknown;
}

export function withCheckedInputs(model: Model, { weightings, stockOut }: InputChecks): Model<CheckedFit> {
  const counted = (track: Track, latest: number): Track => {
    if (weightings.length === 0 && stockOut === undefined) return track;
    const { values, index } = track.series;
    const weights = combineWeights(weightings, index, { id: track.id, latest });
    const flags =
      stockOut === undefined
        ? undefined
        : exogOver(track, index).find(([name]) => name === stockOut)?.[1].values;
    const without = (table: Frame | undefined): Frame | undefined => {
      const rest = table?.columns.filter((name) => name !== stockOut) ?? [];
      return rest.length > 0 ? table?.select(rest) : undefined;
    };
    const usual = mean(weights.filter((weight) => weight > 0));
    return {
      ...withValues(
        track,
        values.map((value, t) => (weights[t] === 0 || flags?.[t] ? NaN : value)),
      ),
      ...(flags && { exog: without(track.exog), trainingExog: without(track.trainingExog) }),
      ...(weightings.length > 0 && {
        weights: new Series('weight', index, { values: weights.map((weight) => weight / usual) }),
      }),
    };
  };
  return wrapper<CheckedFit>(model, {
    innerFit: ({ inner }) => inner,
    learn(given, like) {
      const columns = [...new Set(given.flatMap(({ exog }) => exog?.columns ?? []))];
      for (const track of given) {
        if (stockOut !== undefined) checkStockColumn(track, stockOut);
        checkCovered(track, columns, firstKnown(track), lastKnown(track) + 1, true);
      }
      const latest = endOf(given);
      const tracks = given.map((track) => counted(track, latest));
      warnOfSuddenZeros(tracks);
      return {
        columns: columns.filter((name) => name !== stockOut),
        latest,
        inner: model.learn(tracks, like?.inner),
      };
    },
    originsIn({ columns, latest }, origins) {
      for (const { track, end, steps, isTest } of origins) {
        if (!isTest && track.exog?.columns.some((name) => name !== stockOut) && columns.length === 0)
          throw strayExog();
        checkCovered(track, columns, end, end + steps, isTest);
      }
      for (const name of columns)
        checkGaps(
          origins.filter(({ isTest }) => !isTest),
          name,
        );
      return mapGroups(
        origins,
        ({ track }) => track,
        (group, given) => {
          const track = counted(given, latest);
          return group.map((origin) => ({ origin: { ...origin, track } }));
        },
      );
    },
    trackIn: ({ latest }, track) => ({ track: counted(track, latest) }),
  });
}

/** A column that no forecast has any value of was most likely forgotten. A gap in one is only warned of. */
function checkGaps(origins: readonly Origin[], name: string): void {
  const gaps = origins.map((origin) => newGap(origin, name));
  const first = gaps.findIndex(Boolean);
  if (first < 0) return;
  const { track, end } = origins[first];
  const fault = `${describeTrack(track)} has no value of ${show(name)} at ${track.series.index.label(end + (gaps[first]?.step ?? 0))}, and had no such gap in training.`;
  if (gaps.every((gap) => gap?.isWhole)) throw new LagcastError('MISSING_EXOG', `${fault} Fill it in.`);
  warn('MISSING_VALUE', `${fault} Its last or its usual value stands in.`);
}

function checkStockColumn(track: Track, name: string): void {
  if (track.exog?.columns.includes(name) && !track.exog.series(name).categories) return;
  throw new LagcastError(
    'MISSING_EXOG',
    `stockOut names ${show(name)}, but ${describeTrack(track)} has no such column of numbers in exog. Add it, with 1 where there was no stock.`,
  );
}

/** Zeros are sudden after so many values that have none. */
const ZERO_FREE = 28;

function warnOfSuddenZeros(tracks: readonly Track[]): void {
  const sudden = tracks.filter(({ series }) => {
    const known = observed(series.values.subarray(-400));
    const run = known.length - 1 - known.findLastIndex((value) => value !== 0);
    const before = known.subarray(0, known.length - run);
    return run > 0 && before.length >= ZERO_FREE && before.every((value) => value > 0);
  });
  if (sudden.length === 0) return;
  warn(
    'WEAK_FORECAST',
    `${describeTracks(sudden)} ${plural(sudden, 'ends', 'end')} in zeros, and had none before. If that is a stock-out or an unfinished ` +
      'period, leave those values out or name a column as stockOut. If sales have stopped, leave the series out.',
  );
}
