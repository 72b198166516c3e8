import { printWarning } from './platform.js';

/** Something the caller should know about a result that was still computed. */
export interface LagcastWarning {
  readonly code:
    | 'ROWS_DROPPED'
    | 'SERIES_SKIPPED'
    | 'SERIES_ENDED'
    | 'FELL_BACK'
    | 'HISTORY_DISCOUNTED'
    | 'WEAK_FORECAST'
    | 'MISSING_VALUE'
    | 'WEIGHTS_IGNORED'
    | 'FEW_ERRORS'
    | 'METRIC_UNDEFINED'
    | 'NOT_CONVERGED'
    | 'WEAK_SURROGATE'
    | 'CONSTRAINT_UNMET'
    | 'EXTRAPOLATION'
    | 'INPUT_ADJUSTED'
    | 'INPUT_IGNORED'
    | 'INCOMPLETE_HOLIDAYS'
    | 'SOLVER_MISSING'
    | 'STALE_CACHE'
    | 'DAMAGED_MODEL';
  readonly message: string;
}

const listeners = new Set<(warning: LagcastWarning) => void>();

/** Sends warnings to `listener` and not to `process.emitWarning`. Returns a function that undoes it. */
export function onWarning(listener: (warning: LagcastWarning) => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

let admits = (_code: string): boolean => true;

/**
 * Returns a function that runs actions while letting through at most `most` warnings of each code between them. For
 * work that repeats a fit, and would repeat its warnings.
 */
export function warningLimit(most: number): <T>(action: () => T) => T {
  const counts = new Map<string, number>();
  return (action) => {
    const outer = admits;
    admits = (code) => {
      counts.set(code, (counts.get(code) ?? 0) + 1);
      return (counts.get(code) as number) <= most && outer(code);
    };
    try {
      return action();
    } finally {
      admits = outer;
    }
  };
}

/** Runs `action` without the warnings of one code, which the caller has given in its own words. */
export function withoutWarning<T>(code: LagcastWarning['code'], action: () => T): T {
  const outer = admits;
  admits = (other) => other !== code && outer(other);
  try {
    return action();
  } finally {
    admits = outer;
  }
}

const taps = new Set<(warning: LagcastWarning) => void>();

/** Collects the messages of one code until `stop` is called. They go where they would have gone, too. */
export function tapWarnings(code: LagcastWarning['code']): {
  readonly messages: readonly string[];
  stop(): void;
} {
  const messages: string[] = [];
  const tap = (warning: LagcastWarning): unknown => warning.code === code && messages.push(warning.message);
  taps.add(tap);
  return { messages, stop: () => void taps.delete(tap) };
}

export function warn(code: LagcastWarning['code'], message: string): void {
  if (!admits(code)) return;
  if (listeners.size === 0) printWarning(message, code);
  for (const listener of [...listeners, ...taps]) listener({ code, message });
}
