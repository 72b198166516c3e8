import type { Random } from '../../core/random.js';
import type { Table } from './encoding.js';
import type { PlacedLayer } from './parameters.js';
import { padded, type Workspace } from './workspace.js';

export interface Dropout {
  readonly rate: number;
  readonly random: Random;
}

/** Rectified layers and a linear last one, run on a batch of the rows of a table. */
export class Perceptron {
  /** The address of the positions in the table of the batch's rows. */
  readonly picks: number;
  /** Addresses of the last layer's values, and of the loss's derivatives by them. */
  readonly outputs: number;
  readonly outputDeltas: number;
  readonly #space: Workspace;
  readonly #layers: readonly PlacedLayer[];
  readonly #table: Table;
  /** The inputs of each layer, and then the outputs. */
  readonly #values: number[];
  readonly #deltas: number[];
  readonly #transposed: number;
  /** The bytes in a row of each of `#values`. */
  readonly #strides: number[];

  constructor(space: Workspace, layers: readonly PlacedLayer[], table: Table, rows: number, trains: boolean) {
    const widths = [layers[0].inputs, ...layers.map(({ units }) => units)].map((width) => padded(width));
    const matrix = (width: number): number => space.allocate(padded(rows, 4) * width);
    this.#space = space;
    this.#layers = layers;
    this.#table = table;
    this.#strides = widths.map((width) => 4 * width);
    this.#values = widths.map(matrix);
    this.#deltas = trains ? widths.slice(1).map(matrix) : [];
    this.#transposed = trains
      ? space.allocate(Math.max(...layers.map((_, k) => widths[k] * widths[k + 1])))
      : 0;
    this.picks = space.allocate(rows);
    this.outputs = this.#values[layers.length];
    this.outputDeltas = this.#deltas[layers.length - 1];
  }

  /** With `lead`, each row's inputs start with that row of another matrix, and the table's follow. */
  forward(rows: number, dropout?: Dropout, lead?: { address: number; columns: number }): void {
    const { kernels } = this.#space;
    const { values, width, codes, codeCount } = this.#table;
    const [inputs, strides] = [this.#values, this.#strides];
    if (lead) kernels.gatherRows(inputs[0], strides[0], lead.address, lead.columns, 0, rows);
    kernels.gatherRows(inputs[0] + 4 * (lead?.columns ?? 0), strides[0], values, width, this.picks, rows);
    this.#layers.forEach(({ weights, levels, biases, inputs: depth, levelCount }, k) => {
      const isHidden = k < this.#layers.length - 1;
      const [out, columns, floor] = [inputs[k + 1], strides[k + 1] / 4, isHidden ? 0 : -Infinity];
      kernels.multiply(
        out,
        inputs[k],
        strides[k],
        4,
        weights,
        biases,
        rows,
        depth,
        columns,
        levelCount ? -Infinity : floor,
      );
      if (levelCount) kernels.addLevels(out, levels, codes, codeCount, this.picks, rows, columns, floor);
      if (isHidden && dropout) kernels.dropOut(out, rows * columns, dropout.rate, dropout.random() * 2 ** 32);
    });
  }

  /** Turns `outputDeltas` into the gradient. With `lead`, it also writes there the derivatives by the leading inputs. */
  backward(
    rows: number,
    toGradient: number,
    dropout?: Dropout,
    lead?: { address: number; columns: number },
  ): void {
    const { kernels } = this.#space;
    const { codes, codeCount } = this.#table;
    for (let k = this.#layers.length - 1; k >= 0; k--) {
      const { weights, levels, biases, inputs, levelCount, units } = this.#layers[k];
      const [deltas, stride] = [this.#deltas[k], this.#strides[k + 1]];
      const columns = stride / 4;
      kernels.multiply(
        weights + toGradient,
        this.#values[k],
        4,
        this.#strides[k],
        deltas,
        0,
        inputs,
        rows,
        columns,
        -Infinity,
      );
      kernels.sumRows(biases + toGradient, deltas, rows, columns);
      if (levelCount) {
        this.#space.floats(levels + toGradient, levelCount * columns).fill(0);
        kernels.spreadToLevels(deltas, levels + toGradient, codes, codeCount, this.picks, rows, columns);
      }
      const below = k > 0 ? { address: this.#deltas[k - 1], columns: padded(inputs) } : lead;
      if (!below) return;
      kernels.transpose(this.#transposed, weights, below.columns, columns);
      kernels.multiply(
        below.address,
        deltas,
        stride,
        4,
        this.#transposed,
        0,
        rows,
        units,
        below.columns,
        -Infinity,
      );
      if (k > 0)
        kernels.gateDeltas(
          below.address,
          this.#values[k],
          rows * below.columns,
          1 / (1 - (dropout?.rate ?? 0)),
        );
    }
  }
}
