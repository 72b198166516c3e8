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

export function bestOf<T extends Pick<Trial, 'status' | 'value'>>(
  trials: readonly T[],
): (T & { value: number }) | undefined {
  const complete = trials.filter((trial): trial is T & { value: number } => trial.status === 'complete');
  return complete.length > 0 ? complete.reduce((a, b) => (b.value < a.value ? b : a)) : undefined;
}
