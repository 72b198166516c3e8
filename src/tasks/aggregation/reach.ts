import { tabulate } from '../../core/numeric.js';
import { DAY } from '../../series/civil.js';
import { clockSteps, elapsedStep, stepsOnClock } from '../../series/local-clock.js';
import type { TimeIndex } from '../../series/time-index.js';
import { type PipelineOptions, USUAL_HORIZON } from './pipeline-options.js';

/** How far a pipeline forecasts, in steps after the data. */
export interface Reach {
  /** Those that are left out, and all of them. */
  readonly gap: number;
  readonly steps: number;
  /** `steps` on a day when the clocks do not change. Models are trained and cached for these. */
  readonly usual: number;
}

export function reachOf(
  index: TimeIndex,
  { horizon = USUAL_HORIZON, gap = 0, localClock }: PipelineOptions,
): Reach {
  const usual = gap + horizon;
  if (localClock)
    return {
      gap: stepsOnClock(index, index.length, gap),
      steps: stepsOnClock(index, index.length, usual),
      usual,
    };
  const areDays = (steps: number): boolean => (steps * (elapsedStep(index) ?? NaN)) % DAY === 0;
  const onClock = clockSteps(index, index.length + gap, horizon);
  return {
    gap,
    steps: usual,
    usual: onClock > 0 && areDays(onClock) && !areDays(horizon) ? gap + onClock : usual,
  };
}

/** A table of errors for the usual steps as one for all of them. A 25th hour takes those of the 24th. */
export function errorsOver(errors: Float64Array, { steps, usual }: Reach): Float64Array {
  return tabulate(
    (errors.length / usual) * steps,
    (at) => errors[Math.floor(at / steps) * usual + Math.min(at % steps, usual - 1)],
  );
}
