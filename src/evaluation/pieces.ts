import { concat, distinct } from '../core/numeric.js';
import type { Track } from '../forecaster/engine/method.js';
import { isPanel } from '../forecaster/tracks.js';
import { boundsOf } from '../forecaster/uncertainty/distribution.js';
import type { Column } from '../series/column.js';
import { Frame } from '../series/frame.js';
import { TimeIndex } from '../series/time-index.js';
import type { ScoredRows } from './metrics.js';
import type { Piece } from './stage.js';

/** The columns of the pieces, without the rows whose actual is missing. */
export function scoredRows(pieces: readonly Piece[]): ScoredRows {
  const actual = joined(pieces, 'actual');
  const complete = !actual.includes(NaN);
  return (column) =>
    complete ? joined(pieces, column) : joined(pieces, column).filter((_, i) => !Number.isNaN(actual[i]));
}

export function joined(pieces: readonly Piece[], column: string): Float64Array {
  return concat(pieces.map(({ columns }) => columns[column]));
}

export function groupBy<Key>(pieces: readonly Piece[], keyOf: (piece: Piece) => Key): Map<Key, Piece[]> {
  const groups = new Map<Key, Piece[]>();
  for (const piece of pieces) {
    if (!groups.has(keyOf(piece))) groups.set(keyOf(piece), []);
    groups.get(keyOf(piece))?.push(piece);
  }
  return groups;
}

/** The predictions table. Its index is regular if the folds follow each other without gap or overlap. */
export function toFrame(
  pieces: readonly Piece[],
  tracks: readonly Track[],
  levels: readonly number[],
): Frame {
  const { values, categories, index } = tracks[0].series;
  const repeated = (value: (piece: Piece) => number): Float64Array =>
    concat(pieces.map((piece) => piece.columns.step.map(() => value(piece))));
  const columns = new Map<string, Column>();
  if (isPanel(tracks)) {
    const codes = new Map(tracks.map(({ id }, code) => [id, code]));
    columns.set('series', {
      values: repeated(({ id }) => codes.get(id) as number),
      categories: [...codes.keys()],
    });
  }
  columns.set('fold', { values: repeated(({ fold }) => fold) });
  columns.set('step', { values: joined(pieces, 'step') });
  for (const name of ['actual', 'forecast']) columns.set(name, { values: joined(pieces, name), categories });
  for (const [name] of levels.flatMap(boundsOf)) columns.set(name, { values: joined(pieces, name) });
  for (const label of pieces[0].probabilities ? distinct(values) : []) {
    const parts = pieces.map(
      ({ probabilities, columns: { step } }) => probabilities?.get(label) ?? step.map(() => 0),
    );
    columns.set(`p_${categories?.[label] ?? label}`, { values: concat(parts) });
  }
  const times = joined(pieces, 'time');
  const regular = index.span(index.floorPosition(times[0]), times.length);
  const isRegular = times.every((time, i) => time === regular.timeAt(i));
  return new Frame(isRegular ? regular : TimeIndex.list(times, index.zone), columns);
}
