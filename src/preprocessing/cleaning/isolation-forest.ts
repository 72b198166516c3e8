import { Configured } from '../../core/configured.js';
import { gather, lowerBound, observed } from '../../core/numeric.js';
import { checkOptions, integer, number } from '../../core/options.js';
import { type Random, sampleInto, seededRandom } from '../../core/random.js';
import { register } from '../../core/state.js';
import type { Cleaner } from './cleaner.js';

export interface IsolationForestOptions {
  /** The most of the fitted values to mark, as a share that is rounded up. Default 0.01. */
  readonly contamination?: number;
  /** Default 100. */
  readonly trees?: number;
  /** Default 0. */
  readonly seed?: number;
}

/** Marks as missing the values that random cuts isolate soonest (Liu, Ting and Zhou, 2008). It ignores their times. */
export function isolationForest(options: IsolationForestOptions = {}): Cleaner {
  const rules = { contamination: number({ min: 0, max: 0.5 }), trees: integer(1, 10_000), seed: integer() };
  return new IsolationForest({
    contamination: 0.01,
    trees: 100,
    seed: 0,
    ...checkOptions('isolationForest', options, rules),
  });
}

const SAMPLE_SIZE = 256;

/** On one variable a forest is a step function, so all that is kept is where it crosses the threshold. */
interface Verdicts {
  /** Ascending. The verdict flips just above each. */
  readonly edges: readonly number[];
  readonly startsAsOutlier: boolean;
}

/** A stretch of values up to and including `upper`, and the path length of a value in it. */
interface Leaf {
  readonly upper: number;
  readonly depth: number;
}

class IsolationForest extends Configured<Required<IsolationForestOptions>> implements Cleaner<Verdicts> {
  readonly name = 'isolation forest';

  fit(values: Float64Array): Verdicts {
    const { contamination, trees, seed } = this.options;
    const sorted = observed(values).sort();
    const size = Math.min(SAMPLE_SIZE, sorted.length);
    const random = seededRandom(seed, 'isolation');
    const steps: { at: number; change: number }[] = [];
    let depth = 0;
    for (let tree = 0; tree < trees; tree++) {
      const sample = gather(sorted, sampleInto(new Int32Array(size), sorted.length, random));
      const leaves = isolate(sample, Infinity, 0, Math.ceil(Math.log2(size)), random);
      depth += leaves[0].depth;
      for (let k = 1; k < leaves.length; k++)
        steps.push({ at: leaves[k - 1].upper, change: leaves[k].depth - leaves[k - 1].depth });
    }
    steps.sort((a, b) => a.at - b.at);
    const cuts = steps.map(({ at }) => at);
    const depths = [depth];
    for (const { change } of steps) depths.push(depths[depths.length - 1] + change);

    // Strictly shallower than the first value to keep, so that ties never mark more than was asked for.
    const threshold = sorted.map((value) => depths[lowerBound(cuts, value)]).sort()[
      Math.min(Math.ceil(contamination * sorted.length - 1e-9), sorted.length - 1)
    ];
    const isOutlier = depths.map((total) => total < threshold - 1e-9);
    return { edges: cuts.filter((_, k) => isOutlier[k] !== isOutlier[k + 1]), startsAsOutlier: isOutlier[0] };
  }

  apply(values: Float64Array, { edges, startsAsOutlier }: Verdicts): Float64Array {
    return values.map((value) => ((lowerBound(edges, value) % 2 === 0) === startsAsOutlier ? NaN : value));
  }
}

register('IsolationForest', IsolationForest);

/** The leaves, in order, of a random tree over ascending values. */
function isolate(sample: Float64Array, upper: number, depth: number, limit: number, random: Random): Leaf[] {
  const [low, high] = [sample[0], sample[sample.length - 1]];
  if (depth >= limit || !(low < high)) return [{ upper, depth: depth + expectedDepth(sample.length) }];
  const cut = low + random() * (high - low);
  const split = lowerBound(sample, cut);
  return [
    ...isolate(sample.subarray(0, split), cut, depth + 1, limit, random),
    ...isolate(sample.subarray(split), upper, depth + 1, limit, random),
  ];
}

/** The mean depth still to go among n values: 2·H(n - 1) - 2(n - 1)/n, with H the harmonic number. */
function expectedDepth(n: number): number {
  let harmonic = 0;
  for (let k = 1; k < n; k++) harmonic += 1 / k;
  return n > 1 ? 2 * harmonic - (2 * (n - 1)) / n : 0;
}
