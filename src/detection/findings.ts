import { unless } from '../evaluation/scoring.js';
import type { Series } from '../series/series.js';
import { type Anomaly, type AnomalyOptions, anomaliesOf, judgeValues } from './anomalies.js';
import { type ChangePointOptions, type Segmentation, segment } from './change-points.js';
import type { Verdicts } from './monitor.js';

/** All that the command prints and draws of one series. */
export interface Findings {
  readonly verdicts: Verdicts;
  readonly anomalies: readonly Anomaly[];
  /** Undefined if the series is too short for change points. */
  readonly segmentation: Segmentation | undefined;
}

export async function examine(
  series: Series,
  anomalies: AnomalyOptions,
  changes: ChangePointOptions,
): Promise<Findings> {
  const segmentation = unless(['TOO_SHORT'], () => segment(series, changes));
  const [verdicts] = await judgeValues(series, anomalies);
  return { verdicts, anomalies: anomaliesOf(verdicts), segmentation };
}
