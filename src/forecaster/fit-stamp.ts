/** That of package.json, which a browser cannot read. A test keeps the two the same. */
const VERSION = '0.1.0';

/** When a fit was made, and by what. A model that was saved without them has neither. */
export interface FitStamp {
  /** In UTC, as ISO 8601. */
  readonly fittedAt?: string;
  /** The version of lagcast that made the fit. */
  readonly version?: string;
}

export interface FitInfo extends FitStamp {
  /** The forecaster's `id` option. */
  readonly id: string | undefined;
}

export function stampNow(): FitStamp {
  return { fittedAt: new Date().toISOString(), version: VERSION };
}
