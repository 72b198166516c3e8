import type { Model } from '../../evaluation/model.js';
import { mapGroups, type Origin, type Track } from '../../evaluation/track.js';
import type { Covariate } from '../../features/covariate.js';
import { computeCovariates } from '../../inputs/covariates.js';
import { strayExog } from '../../inputs/inputs.js';
import { joinRows, overlay } from '../../series/align.js';
import { type Column, takeRows } from '../../series/column.js';
import { Frame } from '../../series/frame.js';
import type { TimeIndex } from '../../series/time-index.js';
import { type Passage, wrapper } from './wrapper.js';

interface ColumnsFit {
  readonly hadExog: boolean;
  readonly inner: unknown;
}

/** A model that reads exog, with the columns of `covariates` added to that of each track. */
export function withCovariateColumns(model: Model, covariates: readonly Covariate[]): Model<ColumnsFit> {
  const whole = (track: Track): Track => withColumns(track, covariates, track.series.length);
  const ahead = ({ hadExog }: ColumnsFit, origins: readonly Origin[]): Passage[] =>
    mapGroups(
      origins,
      ({ track }) => track,
      (group, track) => {
        if (track.exog && !hadExog && !group[0].isTest) throw strayExog();
        const extended = withColumns(
          track,
          covariates,
          group.reduce((last, { end, steps }) => Math.max(last, end + steps), 0),
        );
        return group.map((origin) => ({ origin: { ...origin, track: extended } }));
      },
    );
  return wrapper<ColumnsFit>(model, {
    innerFit: ({ inner }) => inner,
    learn: (tracks, like) => ({
      hadExog: tracks.some(({ exog }) => exog),
      inner: model.learn(tracks.map(whole), like?.inner),
    }),
    join:
      model.join &&
      ((fits) => ({
        hadExog: fits.some(({ hadExog }) => hadExog),
        inner: model.join?.(fits.map(({ inner }) => inner)),
      })),
    originsIn: ahead,
    trackIn: (_, track) => ({ track: whole(track) }),
  });
}

/** The track with the covariates among its exog, for `length` times from its start. */
export function withColumns(track: Track, covariates: readonly Covariate[], length: number): Track {
  const index = track.series.index.span(0, length);
  const own = exogOver(track, index);
  const taken = new Set(own.map(([name]) => name));
  const added = computeCovariates(covariates, track, index).map((column): [string, Column] => [
    taken.has(column.name) ? `${column.name}_covariate` : column.name,
    column,
  ]);
  return { ...track, exog: new Frame(index, [...own, ...added]), trainingExog: undefined };
}

/** The columns of a track's exog at the times of `index`. Rows that it lacks come from the exog of training, or are missing. */
export function exogOver({ exog, trainingExog }: Track, index: TimeIndex): [string, Column][] {
  const [now, before] = [exog, trainingExog].map(
    (table) =>
      table &&
      new Frame(
        index,
        table.columns.map((name) => [name, takeRows(table.series(name), joinRows(table.index, index))]),
      ),
  );
  const merged = now && before ? overlay(before, now) : (now ?? before);
  return merged?.columns.map((name) => [name, merged.series(name)]) ?? [];
}
