import { tabulate } from '../../core/numeric.js';
import type { FeatureMatrix } from '../../estimators/feature-matrix.js';
import type { Track } from '../../evaluation/track.js';
import { isPanel } from '../../evaluation/track.js';
import { toColumn } from '../../series/column.js';
import { Frame } from '../../series/frame.js';
import { TimeIndex } from '../../series/time-index.js';
import { ClassCodes } from './class-model.js';
import { type Design, featureLevels } from './design.js';

/** Features as the estimator sees them, with the time (and for a panel the series) that each row is for. */
export interface InspectedMatrix {
  readonly X: FeatureMatrix;
  readonly index: TimeIndex;
  /** Undefined for a single series. */
  readonly ids: readonly string[] | undefined;
  /** `X` as a table, with class codes turned back into labels. */
  toFrame(): Frame;
}

export interface TrainingMatrix extends InspectedMatrix {
  /** On the transformed scale. */
  readonly y: Float64Array;
  readonly sampleWeight: Float64Array | undefined;
  /** Positions of the columns that hold category codes. */
  readonly categoricalFeatures: readonly number[];
}

export function inspect(
  X: FeatureMatrix,
  rows: readonly { track: Track; position: number }[],
  design: Design,
): InspectedMatrix {
  const times = tabulate(rows.length, (i) => rows[i].track.series.index.timeAt(rows[i].position));
  const index = TimeIndex.list(times, rows[0].track.series.index.zone);
  return {
    X,
    index,
    ids: isPanel([rows[0].track]) ? rows.map(({ track }) => track.id) : undefined,
    toFrame() {
      const classes = design.transforms[0] instanceof ClassCodes ? design.transforms[0].labels : undefined;
      const labels = featureLevels(design, classes);
      return new Frame(
        index,
        X.names.map((name, j) => {
          const values = X.column(j);
          return [
            name,
            labels[j]
              ? toColumn(
                  name,
                  Array.from(values, (code) => labels[j]?.[code]),
                )
              : { values },
          ];
        }),
      );
    },
  };
}
