// A network is one perceptron, the trunk, with an output for each step. If some features differ from step to step,
// the trunk gives each step a short summary of the origin instead, and a second perceptron, the head, which all steps
// share, turns that summary and the step's own features into the forecast (as in TiDE: Das and others, 2023).
import type { Random } from '../../core/random.js';
import { type Encoding, inputCount, levelCount, type Table } from './encoding.js';
import { type Layer, Parameters, randomLayers, sliceUnits } from './parameters.js';
import { type Dropout, Perceptron } from './perceptron.js';
import { padded, type Workspace } from './workspace.js';

/** The length of a summary. At the width of a tile, the trunk's row of outputs is also the head's rows of inputs. */
const SUMMARY = 8;

/** The untrained layers of the trunk and, if there are two encodings, of the head. */
export function randomNetwork(
  encodings: readonly Encoding[],
  hidden: readonly number[],
  steps: number,
  random: Random,
): Layer[][] {
  const [trunk, head] = encodings.map((encoding, k) => ({
    inputs: inputCount(encoding) + k * SUMMARY,
    categories: encoding.categories.length,
    levels: levelCount(encoding),
  }));
  if (!head) return [randomLayers(trunk, [...hidden, steps], random)];
  return [
    randomLayers(trunk, [...hidden, steps * SUMMARY], random),
    randomLayers(head, [...hidden.slice(-1), 1], random),
  ];
}

/** The network of one step alone. */
export function networkOfStep(
  [trunk, ...head]: readonly (readonly Layer[])[],
  step: number,
): (readonly Layer[])[] {
  const width = head.length > 0 ? SUMMARY : 1;
  return [trunk.with(-1, sliceUnits(trunk[trunk.length - 1], step * width, width)), ...head];
}

/** A network in a workspace, with room for a batch of `capacity` origins. */
export class Network {
  readonly parameters: Parameters;
  readonly steps: number;
  readonly capacity: number;
  /** The output for row i and a step is at `i * rowStride + step * stepStride` of what `forward` returns. */
  readonly rowStride: number;
  readonly stepStride: number;
  readonly #space: Workspace;
  readonly #trunk: Perceptron;
  readonly #head: Perceptron | undefined;

  constructor(
    space: Workspace,
    layers: readonly (readonly Layer[])[],
    tables: readonly Table[],
    { steps, capacity, trains }: { steps: number; capacity: number; trains: boolean },
  ) {
    this.parameters = new Parameters(space, layers, trains);
    this.steps = steps;
    this.capacity = capacity;
    this.#space = space;
    [this.#trunk, this.#head] = this.parameters.placed.map(
      (placed, k) => new Perceptron(space, placed, tables[k], capacity * (k === 0 ? 1 : steps), trains),
    );
    this.stepStride = this.#head ? padded(1) : 1;
    this.rowStride = padded(steps * this.stepStride);
  }

  /** Runs the origins at these positions of the tables. */
  forward(origins: Int32Array, dropout?: Dropout): Float32Array {
    const { steps } = this;
    const [trunk, head, rows] = [this.#trunk, this.#head, origins.length];
    this.#space.integers(trunk.picks, rows).set(origins);
    trunk.forward(rows, dropout);
    if (head) {
      const picks = this.#space.integers(head.picks, rows * steps);
      for (let i = 0; i < rows; i++)
        for (let step = 0; step < steps; step++) picks[i * steps + step] = origins[i] * steps + step;
      head.forward(rows * steps, dropout, { address: trunk.outputs, columns: SUMMARY });
    }
    return this.#space.floats((head ?? trunk).outputs, rows * this.rowStride);
  }

  /** Where to write the loss's derivative by each output, before `backward`. */
  outputDeltas(rows: number): Float32Array {
    return this.#space.floats((this.#head ?? this.#trunk).outputDeltas, rows * this.rowStride);
  }

  backward(rows: number, dropout?: Dropout): void {
    const { toGradient } = this.parameters;
    const lead = { address: this.#trunk.outputDeltas, columns: SUMMARY };
    this.#head?.backward(rows * this.steps, toGradient, dropout, lead);
    this.#trunk.backward(rows, toGradient, dropout);
  }
}
