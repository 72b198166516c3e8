// The series of a file that have stopped, and those that can be forecast.
import { groupBy } from '../../core/numeric.js';
import { warn } from '../../core/warnings.js';
import { plural, type Track } from '../../evaluation/track.js';
import { describeEnded, endedAmong, latestOf } from '../../forecaster/ended.js';
import { checkFutureExog } from '../../forecaster/held-tables.js';
import type { ModelFlags } from '../flags/model.js';
import type { Target } from './input.js';

/** Where fewer than this share of the series reach the latest time, the file is a collection with no common present. */
const LEAST_RUNNING = 0.1;

function trackOf({ series, exog }: Target): Track {
  return { id: series.name, series, exog, statics: undefined };
}

/**
 * The targets that have stopped while others of their frequency go on. In a collection, and in rows without dates, there
 * is no present to stop before, so they count only with `all`.
 */
export function endedOf(targets: readonly Target[], which: 'all' | 'ofPanels' = 'ofPanels'): Set<Target> {
  return new Set(
    [...groupBy(targets, ({ series }) => String(series.index.freq)).values()].flatMap((own) => {
      const byTrack = new Map(own.map((target) => [trackOf(target), target]));
      const ended = endedAmong([...byTrack.keys()]);
      const isPanel = own[0].series.index.zone && ended.length <= (1 - LEAST_RUNNING) * own.length;
      return isPanel || which === 'all' ? ended.map((track) => byTrack.get(track) as Target) : [];
    }),
  );
}

/** The targets that go on, with a warning of the others. */
export function withoutEnded(targets: readonly Target[], { keepEnded }: ModelFlags): Target[] {
  const gone = keepEnded ? new Set<Target>() : endedOf(targets);
  if (gone.size > 0) {
    const ended = [...gone].map(trackOf);
    const advice = plural(
      ended,
      'It is left out. To forecast it from its own end',
      'They are left out. To forecast each from its own end',
    );
    warn(
      'SERIES_ENDED',
      `${describeEnded(ended, latestOf(targets.map(trackOf)))}. ${advice}, use --keep-ended.`,
    );
  }
  return targets.filter((target) => !gone.has(target));
}

/** Refuses, before any fit, covariates that do not reach through the horizon. */
export function checkFutures(targets: readonly Target[], horizon: number, { method }: ModelFlags): void {
  if (method === 'naive') return;
  const tracks = targets.map(trackOf).filter(({ series }) => series.length > 0);
  const ended = new Set(tracks.length > 1 ? endedAmong(tracks) : []);
  for (const track of tracks) if (!ended.has(track)) checkFutureExog(track, horizon, tracks);
}
