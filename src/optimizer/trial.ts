import type { Params, Point, Space } from './space.js';

export interface Trial<S extends Space = Space> {
  /** From 0, in the order in which they were proposed. */
  readonly id: number;
  readonly params: Params<S>;
  /** A pruned trial was stopped early as hopeless. Its value is an estimate, and it is never the best. */
  readonly status: 'running' | 'complete' | 'pruned' | 'failed';
  /** Undefined while it runs and if it failed. */
  readonly value?: number;
  /** Why it failed. */
  readonly error?: string;
}

/** A trial, and where it lies for the surrogate. */
export interface Attempt extends Trial {
  readonly point: Point;
}

/** When a trial ran. It is kept apart from the trial, which is the same in every run. */
export interface Timing {
  /** ISO 8601, in UTC. */
  readonly startedAt: string;
  readonly seconds: number;
}

/** Starts a clock, and returns the function that reads it. */
export function startTiming(): () => Timing {
  const [startedAt, start] = [new Date().toISOString(), performance.now()];
  return () => ({ startedAt, seconds: Math.round(1000 * (performance.now() - start)) / 1e6 });
}

export function bestOf<T extends Pick<Trial, 'status' | 'value'>>(
  trials: readonly T[],
): (T & { value: number }) | undefined {
  const complete = trials.filter((trial): trial is T & { value: number } => trial.status === 'complete');
  return complete.length > 0 ? complete.reduce((a, b) => (b.value < a.value ? b : a)) : undefined;
}
