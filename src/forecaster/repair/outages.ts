// Zeros that are not demand: those before a launch, and those of a closure or a stock-out.
import { median, observed, quantileOf } from '../../core/numeric.js';
import { lastKnown, type Track } from '../../evaluation/track.js';
import { rowsInYear } from '../../inputs/periods.js';
import { meanStep } from '../../series/align.js';
import { DAY } from '../../series/civil.js';

export interface Run {
  readonly from: number;
  readonly to: number;
}

/** A run is out of the ordinary if it is so many times as long as the others mostly are. */
const LONGER = 3;
/** Zeros at the end that outlast so many values, or days, are believed: the item has stopped. */
const LONGEST_DOUBTED = 7;

/** The position of the first sale, if the zeros before it are a wait for the launch, and else 0. */
export function launchOf({ series: { values } }: Track): number {
  const [first, ...later] = zeroRuns(values);
  if (!first || observed(values.subarray(0, first.from)).length > 0) return 0;
  const sales = values.subarray(first.to).filter((value) => value > 0).length;
  const longest = later.reduce((most, { from, to }) => Math.max(most, to - from), 1);
  const isDense = sales > 0.8 * (values.length - first.to);
  return sales >= 3 && first.to - first.from > (isDense ? 1 : LONGER * longest) ? first.to : 0;
}

/** The runs of zeros before `end` that were no lack of demand. */
export function outagesOf(track: Track, end: number): Run[] {
  const found = oddRuns(track, end).filter(({ isStop }) => !isStop);
  return found.length <= Math.max(3, end / 250) ? found.map(({ from, to }) => ({ from, to })) : [];
}

/** Whether a series that sold steadily has sold nothing for too long to be merely out of stock. */
export function hasStopped(track: Track, end: number): boolean {
  return track.series.values[lastKnown(track, end)] === 0 && oddRuns(track, end).some(({ isStop }) => isStop);
}

/** The runs of zeros that neither chance, the week nor the time of year explains. */
function oddRuns(track: Track, end: number): (Run & { readonly isStop: boolean })[] {
  const { index } = track.series;
  const values = track.series.values.subarray(0, end);
  const runs = zeroRuns(values);
  const isRare = runs.length <= Math.max(3, end / 100);
  const usual = isRare
    ? 0
    : LONGER *
      quantileOf(
        Float64Array.from(runs, ({ from, to }) => to - from),
        0.8,
      );
  const cycles = [...(index.freq?.seasons ?? []), rowsInYear(index) ?? Infinity];
  const odd = runs.filter((run) => {
    const { from, to } = run;
    if (to - from <= usual) return false;
    const before = observed(values.subarray(Math.max(0, from - 28), from));
    const level = median(before);
    const noise = 1.48 * median(before.map((value) => Math.abs(value - level)));
    // As far below the level, over the whole run, as a break must be.
    const isFar = before.length >= 5 && level * Math.sqrt(to - from) > 6 * noise && level > 0;
    return isFar && !recurs(run, runs, cycles);
  });
  const doubted = LONGEST_DOUBTED * (index.zone ? Math.max(1, DAY / meanStep(index)) : 1);
  return odd.map((run) => ({
    ...run,
    isStop: run.to > lastKnown(track, end) && run.to - run.from > doubted + usual,
  }));
}

/** Whether another run of like length overlaps this one when it is moved by one of `cycles`, or nearly so. */
export function recurs(run: Run, all: readonly Run[], cycles: readonly number[]): boolean {
  const meets = ({ from, to }: Run, lag: number): boolean =>
    from - Math.abs(lag) / 50 < run.to + lag && to + Math.abs(lag) / 50 > run.from + lag;
  return all.some(
    (other) =>
      other !== run &&
      LONGER * (other.to - other.from) > run.to - run.from &&
      cycles.some((lag) => lag < Infinity && (meets(other, lag) || meets(other, -lag))),
  );
}

/** A missing value neither ends a run nor starts one. */
function zeroRuns(values: Float64Array): Run[] {
  const runs: { from: number; to: number }[] = [];
  for (let t = 0, isOpen = false; t < values.length; t++) {
    if (Number.isNaN(values[t])) continue;
    if (values[t] === 0 && isOpen) runs[runs.length - 1].to = t + 1;
    else if (values[t] === 0) runs.push({ from: t, to: t + 1 });
    isOpen = values[t] === 0;
  }
  return runs;
}
