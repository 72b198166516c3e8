import { warningLimit } from '../core/warnings.js';
import type { Trained } from '../evaluation/scoring.js';
import { type Track, withValues } from '../evaluation/track.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { FitStamp } from './fit-stamp.js';
import type { Calibrations } from './intervals/calibration.js';
import { toData } from './tracks.js';

/** What a forecaster holds once it is fitted. */
export interface Fitted {
  readonly fit: unknown;
  /** Kept for intervals and fitted values, which are worked out on demand. */
  readonly training: readonly Track[];
  /** The training data and whatever `update` has added. */
  readonly current: readonly Track[];
  readonly calibrations: Calibrations;
  readonly stamp?: FitStamp;
}

/** In model files the fit goes by the name `model`. */
export interface ForecasterState<Options> {
  readonly options: Options;
  readonly fitted: (Omit<Fitted, 'fit'> & { readonly model: unknown }) | undefined;
}

/** The one-step forecast of each training value, as a Series or a Panel. */
export function fittedData({ model, fit, training }: Trained): Series | Panel {
  const values = warningLimit(0)(() => model.fitted(fit, training));
  return toData(
    training,
    training.map((track, i) => withValues(track, values[i]).series),
  );
}
