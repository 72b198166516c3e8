/** Something the caller should know about a result that was still computed. */
export interface LagcastWarning {
  readonly code:
    | 'ROWS_DROPPED'
    | 'SERIES_SKIPPED'
    | 'MISSING_VALUE'
    | 'WEIGHTS_IGNORED'
    | 'FEW_ERRORS'
    | 'METRIC_UNDEFINED'
    | 'NOT_CONVERGED'
    | 'INPUT_ADJUSTED';
  readonly message: string;
}

const listeners = new Set<(warning: LagcastWarning) => void>();

/** Sends warnings to `listener` and not to `process.emitWarning`. Returns a function that undoes it. */
export function onWarning(listener: (warning: LagcastWarning) => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

export function warn(code: LagcastWarning['code'], message: string): void {
  if (listeners.size === 0) process.emitWarning(message, { type: 'LagcastWarning', code });
  for (const listener of listeners) listener({ code, message });
}
