// Inputs that a model cannot use, or has had no way to learn from.
import { LagcastError } from '../core/errors.js';
import { show, showList } from '../core/text.js';
import { warn } from '../core/warnings.js';
import type { Model } from '../evaluation/model.js';
import { describeTracks, type Origin, plural, type Track } from '../evaluation/track.js';
import { joinRows } from '../series/align.js';
import type { TimeIndex } from '../series/time-index.js';

/** Refuses `pastExog` that the model would ignore, and warns of other inputs that it ignores or lacks. */
export function checkInputsAreUsed(model: Model, tracks: readonly Track[]): void {
  if (!model.pastExogSteps && tracks.some(({ pastExog }) => pastExog)) {
    throw new LagcastError(
      'UNSUPPORTED',
      'This forecaster cannot use pastExog. Use a forecaster over lags, such as ForecasterDirect, or an ensemble that has one.',
    );
  }
  const withExog = tracks.filter(({ exog }) => exog);
  if (!model.usesExog && withExog.length > 0)
    warn('INPUT_IGNORED', `${describeTracks(withExog)}: this model does not read exog, so it has no effect.`);
  const names = [...new Set(tracks.flatMap(({ statics }) => Object.keys(statics ?? {})))];
  if (names.length > 0 && (model.isLocal || !model.usesExog)) {
    warn(
      'INPUT_IGNORED',
      `${describeTracks(tracks)}: this model learns from each series alone, so staticFeatures (${showList(names, 5)}) have no effect.`,
    );
    return;
  }
  for (const name of names) {
    const lacking = tracks.filter(({ statics }) => statics?.[name] === undefined);
    if (lacking.length === 0) continue;
    warn(
      'MISSING_VALUE',
      `${describeTracks(lacking)} ${plural(lacking, 'has', 'have')} no ${show(name)} in staticFeatures. It counts as missing.`,
    );
  }
}

/** Warns of each exog column that had one value throughout training, and has another in a forecast. */
export function warnOfUnlearnt(training: readonly Track[], origins: readonly Origin[]): void {
  for (const name of new Set(origins.flatMap(({ track }) => track.exog?.columns ?? []))) {
    const only = onlyValue(training, name);
    if (only === undefined) continue;
    const moved = origins.flatMap(({ track, end, steps }) =>
      cellsOf(track, name, track.series.index.span(end, steps)).some((cell) => cell !== only) ? [track] : [],
    );
    if (moved.length === 0) continue;
    warn(
      'INPUT_IGNORED',
      `${describeTracks(moved)}: ${show(name)} was always ${show(only)} in training, so its other values have no effect on the forecast.`,
    );
  }
}

function onlyValue(training: readonly Track[], name: string): string | number | undefined {
  let only: string | number | undefined;
  for (const track of training) {
    const cells = cellsOf(track, name, track.series.index);
    only ??= cells[0];
    if (cells.some((cell) => cell !== only)) return undefined;
  }
  return only;
}

/** The known values of an exog column at some times. */
function cellsOf({ exog }: Track, name: string, times: TimeIndex): (string | number)[] {
  if (!exog?.columns.includes(name)) return [];
  const { values, categories } = exog.series(name);
  return Array.from(
    joinRows(exog.index, times).filter((row) => row >= 0 && !Number.isNaN(values[row])),
    (row) => categories?.[values[row]] ?? values[row],
  );
}
