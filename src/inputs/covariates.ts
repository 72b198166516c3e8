import { LagcastError } from '../core/errors.js';
import { tabulate } from '../core/numeric.js';
import { check, instanceOf } from '../core/options.js';
import { show, suggest } from '../core/text.js';
import { describeTrack, type Track } from '../evaluation/track.js';
import type { Covariate, CovariateContext } from '../features/covariate.js';
import { joinRows } from '../series/align.js';
import { Frame } from '../series/frame.js';
import type { Series } from '../series/series.js';
import type { TimeIndex } from '../series/time-index.js';

/** Every covariate's columns at the times of `index`, in order. Each covariate can read those before it. */
export function computeCovariates(
  covariates: readonly Covariate[],
  track: Track,
  index: TimeIndex,
): Series[] {
  const frames: Frame[] = [];
  const contextFor = (count: number, lookback: boolean): CovariateContext => ({
    exog: track.exog,
    lookback,
    column(name, wanted) {
      const owner = frames.slice(0, count).findIndex(({ columns }) => columns.includes(name));
      if (owner >= 0)
        return numbersOf(covariates[owner].compute(wanted, contextFor(owner, true)).series(name));
      if (track.exog?.columns.includes(name)) return exogColumn(track, name, wanted, index);
      const known = [
        ...(track.exog?.columns ?? []),
        ...frames.slice(0, count).flatMap(({ columns }) => columns),
      ];
      throw new LagcastError(
        'UNKNOWN_COLUMN',
        `A covariate reads ${show(name)}, which is neither in exog nor from an earlier covariate. ${known.length > 0 ? suggest(name, known) : 'Pass exog.'}`,
      );
    },
  });
  for (const covariate of covariates) {
    const frame = covariate.compute(index, contextFor(frames.length, false));
    check("A covariate's result", frame, instanceOf(Frame));
    if (frame.length !== index.length) {
      throw new LagcastError(
        'SHAPE_MISMATCH',
        `A covariate returned ${frame.length} rows for ${index.length} times. Use the index it is given.`,
      );
    }
    frames.push(frame);
  }
  return frames.flatMap((frame) => frame.columns.map((name) => frame.series(name)));
}

/** Rows that the current `exog` lacks come from that of training, so a window need not be passed again. */
function exogColumn(track: Track, name: string, wanted: TimeIndex, current: TimeIndex): Float64Array {
  const { exog, trainingExog } = track;
  const sources = [exog, trainingExog].flatMap((frame) =>
    frame?.columns.includes(name)
      ? [{ values: numbersOf(frame.series(name)), rows: joinRows(frame.index, wanted) }]
      : [],
  );
  return tabulate(wanted.length, (i) => {
    const source = sources.find(({ rows }) => rows[i] >= 0);
    if (source) return source.values[source.rows[i]];
    // At the very start of the data a window is short. Later, a short one would differ from those of training.
    if (!trainingExog || wanted.timeAt(i) < trainingExog.index.at(0)) return NaN;
    throw new LagcastError(
      'MISSING_EXOG',
      `${describeTrack(track)}: exog has no row at ${wanted.label(i)}, which a window of ${show(name)} needs for the forecast from ${current.label(0)}. Add it.`,
    );
  });
}

function numbersOf({ name, values, categories }: Series): Float64Array {
  if (!categories) return values;
  throw new LagcastError(
    'INVALID_VALUE',
    `A covariate needs numbers, but ${show(name)} is text. Choose another column.`,
  );
}
