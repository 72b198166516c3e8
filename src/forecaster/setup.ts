import type { Model } from '../evaluation/model.js';
import type { Space } from '../optimizer/space.js';
import type { Structure } from './hierarchy/structure.js';
import type { Accepts } from './tracks.js';

/** A forecaster's checked options, and what they amount to. */
export interface Setup<Options> {
  readonly options: Options;
  readonly model: Model;
  readonly accepts: Accepts;
  /** Whether a series of a panel that has no values is left out with a warning, and not refused. */
  readonly skipsEmpty?: boolean | undefined;
  /** What `tune` searches if it is given no space. Default: that of the part. */
  readonly space?: Space | undefined;
  readonly part?: Part;
  /** Of a hierarchy. */
  readonly structure?: Structure;
}

/** The estimator, model or forecaster inside a forecaster. A name in a search space that is not among `ownOptions` is its. */
export interface Part {
  /** The option that holds it. */
  readonly option: string;
  readonly value: {
    clone?(changes: object): unknown;
    readonly options?: object;
    readonly defaultSpace?: object;
  };
  readonly ownOptions: readonly string[];
}
