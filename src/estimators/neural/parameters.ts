import type { Random } from '../../core/random.js';
import { padded, type Workspace } from './workspace.js';

/** A layer as it is stored. Matrices have a column for each unit. */
export interface Layer {
  /** A row for each input. */
  readonly weights: Float32Array;
  /** A row for each level of each category. Only a first layer has any. */
  readonly levels: Float32Array;
  readonly biases: Float32Array;
}

/** A layer's size, and the addresses of its padded matrices. */
export interface PlacedLayer extends Record<keyof Layer, number> {
  readonly inputs: number;
  readonly levelCount: number;
  readonly units: number;
}

const PARTS = ['weights', 'levels', 'biases'] as const;

/** Glorot and Bengio's (2010) uniform start. Each category counts as one input, since one of its levels is on. */
export function randomLayers(
  first: { inputs: number; categories: number; levels: number },
  widths: readonly number[],
  random: Random,
): Layer[] {
  return widths.map((units, k) => {
    const { inputs, categories, levels } =
      k === 0 ? first : { inputs: widths[k - 1], categories: 0, levels: 0 };
    const bound = Math.sqrt(6 / (inputs + categories + units));
    const draw = (rows: number): Float32Array =>
      new Float32Array(rows * units).map(() => bound * (2 * random() - 1));
    return { weights: draw(inputs), levels: draw(levels), biases: draw(1) };
  });
}

/** The layers of some perceptrons as one vector in a workspace, with the biases last because they do not decay. */
export class Parameters {
  readonly placed: readonly (readonly PlacedLayer[])[];
  /** In training, the gradient and the optimizer's two running values follow the vector. */
  readonly address: number;
  readonly count: number;
  readonly weightCount: number;
  readonly #space: Workspace;

  constructor(space: Workspace, perceptrons: readonly (readonly Layer[])[], trains: boolean) {
    const rowsOf = ({ weights, levels, biases }: Layer): [inputs: number, levels: number] => [
      weights.length / biases.length,
      levels.length / biases.length,
    ];
    let [weightCount, biasCount] = [0, 0];
    for (const layer of perceptrons.flat()) {
      const [inputs, levelCount] = rowsOf(layer);
      weightCount += (padded(inputs) + levelCount) * padded(layer.biases.length);
      biasCount += padded(layer.biases.length);
    }
    this.#space = space;
    this.weightCount = weightCount;
    this.count = weightCount + biasCount;
    this.address = space.allocate(this.count * (trains ? 4 : 1));

    const next = { weights: this.address, biases: this.address + 4 * weightCount };
    const vector = this.vector();
    this.placed = perceptrons.map((layers) =>
      layers.map((layer) => {
        const [inputs, levelCount] = rowsOf(layer);
        const units = layer.biases.length;
        const stride = 4 * padded(units);
        const placed = { inputs, levelCount, units, ...next, levels: next.weights + padded(inputs) * stride };
        next.weights = placed.levels + levelCount * stride;
        next.biases += stride;
        for (const part of PARTS)
          copyRows(
            layer[part],
            0,
            units,
            vector,
            this.#indexOf(placed[part]),
            padded(units),
            layer[part].length / units,
            units,
          );
        return placed;
      }),
    );
  }

  /** What to add to a parameter's address to reach its gradient. */
  get toGradient(): number {
    return 4 * this.count;
  }

  vector(): Float32Array {
    return this.#space.floats(this.address, this.count);
  }

  gradient(): Float32Array {
    return this.#space.floats(this.address + this.toGradient, this.count);
  }

  /** Copies of the layers that `vector` holds. */
  toLayers(vector: Float32Array): Layer[][] {
    return this.placed.map((layers) =>
      layers.map(({ inputs, levelCount, units, weights, levels, biases }) => {
        const read = (address: number, rows: number): Float32Array =>
          copyRows(
            vector,
            this.#indexOf(address),
            padded(units),
            new Float32Array(rows * units),
            0,
            units,
            rows,
            units,
          );
        return { weights: read(weights, inputs), levels: read(levels, levelCount), biases: read(biases, 1) };
      }),
    );
  }

  #indexOf(address: number): number {
    return (address - this.address) / 4;
  }
}

/** The layer with only `count` of its units. */
export function sliceUnits(layer: Layer, first: number, count: number): Layer {
  const units = layer.biases.length;
  const [weights, levels, biases] = PARTS.map((part) => {
    const rows = layer[part].length / units;
    return copyRows(layer[part], first, units, new Float32Array(rows * count), 0, count, rows, count);
  });
  return { weights, levels, biases };
}

function copyRows(
  source: Float32Array,
  from: number,
  sourceWidth: number,
  target: Float32Array,
  to: number,
  targetWidth: number,
  rows: number,
  columns: number,
): Float32Array {
  if (sourceWidth === targetWidth) target.set(source.subarray(from, from + rows * columns), to);
  else {
    for (let i = 0; i < rows; i++)
      for (let j = 0; j < columns; j++) target[to + i * targetWidth + j] = source[from + i * sourceWidth + j];
  }
  return target;
}
