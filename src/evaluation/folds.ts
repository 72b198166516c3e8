import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { boolean, either, integer, oneOf, type Rules, required, rule } from '../core/options.js';
import { show } from '../core/text.js';
import { meanStep, type Timeline } from '../series/align.js';
import { DAY } from '../series/civil.js';
import { elapsedStep, stepsOnClock } from '../series/local-clock.js';
import { periodOf } from '../series/periods.js';
import { dateRule } from '../series/time.js';
import type { TimeIndex } from '../series/time-index.js';
import { type Split, testOrigins } from './scoring.js';
import { sliceTrack, type Track } from './track.js';

export interface FoldOptions {
  /** Values scored in each fold. */
  readonly steps: number;
  /** Values in the first training set, or the date that it runs through. */
  readonly initialTrainSize: number | string | Date;
  /**
   * Steps from one fold's origin to the next, or days, weeks or months such as `1D`, `W` or `M`. With those, `gap` and
   * `steps` are counted on the local clock too. Default `steps`.
   */
  readonly stride?: number | string;
  /** Steps after each origin that are forecast but not scored. Default 0. */
  readonly gap?: number;
  /** false fits once (the default), true fits for every fold, and n for every nth. */
  readonly refit?: boolean | number;
  /** Whether a refit's training set grows (the default) or keeps its first length. */
  readonly window?: 'expanding' | 'fixed';
  /** Whether folds that run past the end of the data are scored as far as it goes. Default true. */
  readonly allowIncompleteFold?: boolean;
}

export const CALENDAR_STRIDE = /^(?:(?:[1-9]\d*)?(?:D|W|MS)|M)$/;

export const foldRules: Rules<FoldOptions> = {
  steps: required(integer(1, LIMITS.horizon)),
  initialTrainSize: required(either(integer(1), dateRule)),
  stride: either(
    integer(1),
    rule(
      'days, weeks or months such as "1D"',
      (value) => typeof value === 'string' && CALENDAR_STRIDE.test(value),
    ),
  ),
  gap: integer(0, LIMITS.horizon),
  refit: either(boolean, integer(0)),
  window: oneOf('expanding', 'fixed'),
  allowIncompleteFold: boolean,
};

/** A fold, as positions on the timeline. Ends are exclusive. */
export interface Fold {
  readonly number: number;
  /** The first position that its forecast does not know. */
  readonly origin: number;
  readonly testFrom: number;
  readonly testTo: number;
}

/** One fit, and the folds that use it. Groups do not depend on each other. */
export interface FoldGroup {
  readonly trainFrom: number;
  readonly trainTo: number;
  readonly folds: Fold[];
}

export function planFolds(index: TimeIndex, options: FoldOptions): FoldGroup[] {
  const { steps, initialTrainSize, gap = 0, window, allowIncompleteFold = true } = options;
  const initial =
    typeof initialTrainSize === 'number' ? initialTrainSize : index.positionThrough(initialTrainSize) + 1;
  const needed = gap + (allowIncompleteFold ? 1 : steps);
  if (initial < 1 || initial + needed > index.length) {
    throw new LagcastError(
      'TOO_SHORT',
      `initialTrainSize ${show(initialTrainSize)} must leave some values to train on and ${needed} to test on, but the ` +
        `data has ${index.length}, from ${index}. Choose one that does.`,
    );
  }
  const every = Number(options.refit ?? 0) || Infinity;
  const groups: FoldGroup[] = [];
  const foldAt = foldLayout(index, initial, options);
  for (let number = 0; ; number++) {
    const { origin, testFrom, testTo } = foldAt(number);
    if ((allowIncompleteFold ? testFrom + 1 : testTo) > index.length) break;
    if (number % every === 0)
      groups.push({ trainFrom: window === 'fixed' ? origin - initial : 0, trainTo: origin, folds: [] });
    groups[groups.length - 1].folds.push({
      number,
      origin,
      testFrom,
      testTo: Math.min(testTo, index.length),
    });
  }
  if (groups.length === 0)
    throw new LagcastError(
      'TOO_SHORT',
      `initialTrainSize ${show(initialTrainSize)} leaves no whole fold. Choose an earlier one.`,
    );
  return groups;
}

/** Where each fold lies, had the data no end. */
function foldLayout(
  index: TimeIndex,
  initial: number,
  { steps, stride = steps, gap = 0 }: FoldOptions,
): (number: number) => Omit<Fold, 'number'> {
  if (typeof stride === 'number') {
    // Whole days after a gap are delivery days, which start at one local time all year. Without a gap, folds go end to end.
    const isDayAhead = gap > 0 && (stride * (elapsedStep(index) ?? NaN)) % DAY === 0;
    return (number) => {
      const origin =
        initial + (isDayAhead ? stepsOnClock(index, initial + gap, number * stride) : number * stride);
      return { origin, testFrom: origin + gap, testTo: origin + gap + steps };
    };
  }
  const { zone } = index;
  const freq = periodOf(stride);
  const first = zone?.toWall(index.timeAt(initial)) ?? NaN;
  if (!zone || !freq.canStartAt(first) || meanStep(index) > (1.1 * (freq.advance(first, 12) - first)) / 12)
    throw new LagcastError(
      'INVALID_OPTION',
      `A stride of ${stride} does not suit origins from ${index.label(initial)} at frequency ${index.freq}. Give a number of steps.`,
    );
  return (number) => {
    const origin = index.floorPosition(zone.toInstant(freq.advance(first, number)) - 1) + 1;
    return {
      origin,
      testFrom: origin + stepsOnClock(index, origin, gap),
      testTo: origin + stepsOnClock(index, origin, gap + steps),
    };
  };
}

/** A group of folds in terms of the tracks. Nothing after `trainTo` is in its training, and nothing before `trainFrom` in sight. */
export function splitOf(
  { trainFrom, trainTo, folds }: FoldGroup,
  tracks: readonly Track[],
  { offsets }: Timeline,
): Split {
  const views = tracks.map((whole, i) => ({
    track: sliceTrack(whole, trainFrom - offsets[i], whole.series.length),
    offset: Math.max(offsets[i], trainFrom),
  }));
  return {
    training: views.map(({ track, offset }) => sliceTrack(track, 0, trainTo - offset)),
    origins: folds.flatMap(({ number, origin, testFrom, testTo }) =>
      views.flatMap(({ track, offset }) =>
        testOrigins(track, [origin - offset], testTo - origin, { fold: number, gap: testFrom - origin }),
      ),
    ),
  };
}
