// Whether a stored version is still the model that is asked for.
import type { Track } from '../../evaluation/track.js';
import { settingsOf } from '../../persistence/cache.js';
import type { Version } from '../../persistence/versions.js';
import type { TrainOptions } from './train-version.js';

/** The command hashes its flags, because the options that it makes of them follow the length of the data. */
export function settingsAskedFor({ forecaster, flags }: TrainOptions): string | undefined {
  return forecaster && (flags === undefined ? `options:${settingsOf(forecaster)}` : `flags:${flags}`);
}

/** A version that was stored without its settings is judged by its kind and its columns. */
export function hasChanged(
  { forecaster, settings }: Version,
  tracks: readonly Track[],
  options: TrainOptions,
): boolean {
  const asked = settingsAskedFor(options);
  if (asked === undefined) return false;
  if (settings?.split(':')[0] === asked.split(':')[0] && settings !== asked) return true;
  if (forecaster.constructor !== options.forecaster?.constructor) return true;
  const trained = new Map(forecaster.fitted.training.map((track) => [track.id, columnsOf(track)]));
  return tracks.some((track) => (trained.get(track.id) ?? columnsOf(track)) !== columnsOf(track));
}

function columnsOf({ series, exog, pastExog, statics }: Track): string {
  const names = [exog?.columns, pastExog?.columns, Object.keys(statics ?? {})].map((own = []) =>
    own.toSorted(),
  );
  return JSON.stringify([series.name, series.index.freq?.unit, series.index.freq?.count, names]);
}
