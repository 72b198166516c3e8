/** Sizes past which a request is far more likely a mistake than a need, and is refused before any allocation. */
export const LIMITS = {
  /** Steps in one forecast. */
  horizon: 1_000_000,
  /** Rows of a table, points of a time grid, or values in one forecast of many series. */
  rows: 50_000_000,
  /** Columns of a file, or lags of a forecaster. */
  columns: 100_000,
  /** Series in one file or panel. */
  series: 200_000,
  /** Points of a filled or resampled grid, for each row of data. */
  pointsPerRow: 100,
  /** Steps back of a lag or a difference. */
  lag: 10_000_000,
  /** Steps in a season or a window. A week has 604,800 seconds. */
  season: 1_000_000,
  /** Years in one step of a frequency. */
  stepYears: 1000,
  /** Rounds of boosting, unless it can stop early. */
  rounds: 100_000,
  /** Rows × columns of a table. */
  cells: 250_000_000,
  /** Bytes of a file, after gunzip. Text must fit in one JavaScript string. */
  fileBytes: 530_000_000,
  /** Simulated values or quantiles that are held at once. */
  simulatedValues: 100_000_000,
  /** Their columns over all series, each of which takes some hundreds of bytes. */
  resultColumns: 5_000_000,
  /** Values simulated in one call, a series at a time: 1,000 paths of 28 steps for the largest panel. */
  simulatedInAll: 6_000_000_000,
} as const;
