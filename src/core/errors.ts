/** What went wrong. Codes are stable; messages may be reworded. */
export type ErrorCode =
  | 'INVALID_OPTION'
  | 'UNKNOWN_OPTION'
  | 'UNSUPPORTED'
  | 'INVALID_VALUE'
  | 'INVALID_TIME'
  | 'DUPLICATE_TIME'
  | 'IRREGULAR_TIME'
  | 'UNKNOWN_COLUMN'
  | 'UNKNOWN_SERIES'
  | 'SHAPE_MISMATCH'
  | 'TOO_SHORT'
  | 'TOO_LARGE'
  | 'MISSING_EXOG'
  | 'MISSING_VALUE'
  | 'DIVERGED'
  | 'NOT_FITTED'
  | 'NOT_SAVEABLE'
  | 'NOT_REGISTERED'
  | 'INVALID_MODEL'
  | 'NEWER_FORMAT'
  | 'LOCKED'
  | 'INVALID_FILE'
  | 'FILE_ACCESS'
  | 'NETWORK'
  | 'WORKER_FAILED'
  | 'INFEASIBLE'
  | 'ALL_TRIALS_FAILED';

/** Bad input. The message names the argument, the offending value and the remedy. */
export class LagcastError extends Error {
  override readonly name = 'LagcastError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Runs `action`, and puts `context` in front of the message of a LagcastError that it throws. */
export function withContext<T>(context: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw inContext(context, error);
  }
}

export function inContext(context: string, error: unknown): unknown {
  if (!(error instanceof LagcastError)) return error;
  return new LagcastError(error.code, `${context}: ${error.message}`, { cause: error.cause });
}

/** The error for a model that is used before `fit`. */
export function notFitted(owner: string): LagcastError {
  return new LagcastError('NOT_FITTED', `This ${owner} is not fitted. Call fit() first.`);
}
