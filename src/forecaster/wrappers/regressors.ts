// A track's exog and covariates as the columns of a regression.
import { concat } from '../../core/numeric.js';
import { mapGroups, type Origin, type Track } from '../../evaluation/track.js';
import type { Covariate } from '../../features/covariate.js';
import {
  encodeInputs,
  type FittedInputs,
  fitInputs,
  refuseStrayExog,
  trainingSpan,
} from '../../inputs/inputs.js';
import { Frame } from '../../series/frame.js';
import { exogOver } from './covariate-columns.js';

export function fitRegressors(track: Track, covariates: readonly Covariate[] = []): FittedInputs {
  const settings = { exogTransforms: {}, covariates, seriesId: false, nativeCategories: false };
  return { covariates, inputs: fitInputs([trainingSpan({ ...track, statics: undefined }, 0)], settings) };
}

/**
 * Each column from the start of the track through `steps` after `end`. A value that the past lacks is the typical one.
 * One that the future lacks is an error, except in a test.
 */
export function regressorsOf(fitted: FittedInputs, origin: Omit<Origin, 'limits'>): Float64Array[] {
  const { track, end, steps, isTest } = origin;
  if (steps > 0) refuseStrayExog(fitted, [origin]);
  if (fitted.inputs.length === 0) return [];
  const past = track.series.index.span(0, end);
  const before = encodeInputs(fitted, {
    track: { ...track, exog: new Frame(past, exogOver(track, past)) },
    from: 0,
    to: end,
    use: 'test',
  });
  if (steps === 0) return before;
  const after = encodeInputs(fitted, {
    track,
    from: end,
    to: end + steps,
    use: isTest ? 'test' : 'forecast',
  });
  return before.map((column, j) => concat([column, after[j]]));
}

/** The columns of `regressorsOf` for each origin, worked out once for those that share a track. */
export function regressorsAt(
  fittedOf: (origin: Origin) => FittedInputs,
  origins: readonly Origin[],
): Float64Array[][] {
  return mapGroups(
    origins,
    ({ track }) => track,
    (group) => {
      const end = group.reduce((first, origin) => Math.min(first, origin.end), Infinity);
      const last = group.reduce((most, origin) => Math.max(most, origin.end + origin.steps), 0);
      const columns = regressorsOf(fittedOf(group[0]), { ...group[0], end, steps: last - end });
      return group.map(() => columns);
    },
  );
}

/** The columns as departures from the typical value or category, which so has no effect of its own. */
export function fromTypical({ inputs }: FittedInputs, columns: readonly Float64Array[]): Float64Array[] {
  const moves = inputs.flatMap(({ levels, typical = 0 }) =>
    levels
      ? levels.map((_, code) => (value: number) => (code === typical ? 0 : value))
      : [(value: number) => value - typical],
  );
  return columns.map((column, j) => column.map(moves[j]));
}
