import { range, sum } from '../core/numeric.js';
import type { Space } from './space.js';

/** A problem whose answer is known. Spread `space` and `objective` into an optimizer's options. */
export interface TestFunction {
  readonly space: Readonly<
    Record<string, { readonly type: 'float'; readonly low: number; readonly high: number }>
  >;
  readonly objective: (params: Readonly<Record<string, number>>) => number;
  readonly minimum: number;
}

type Bounds = Record<string, readonly [number, number]>;

const HARTMANN = [
  { depth: 1, steepness: [10, 3, 17, 3.5, 1.7, 8], centre: [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886] },
  {
    depth: 1.2,
    steepness: [0.05, 10, 17, 0.1, 8, 14],
    centre: [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
  },
  { depth: 3, steepness: [3, 3.5, 1.7, 10, 17, 8], centre: [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665] },
  {
    depth: 3.2,
    steepness: [17, 8, 0.05, 10, 0.1, 14],
    centre: [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
  },
];

/** Standard problems for trying an optimizer. The variables are `x1`, `x2` and so on, except for the wing's. */
export const testFunctions = {
  sphere: (dimensions = 3): TestFunction =>
    problem(cube(dimensions, -1, 1), 0, (x) => sum(x.map((v) => v * v))),
  cubed: (dimensions = 3): TestFunction =>
    problem(cube(dimensions, -1, 1), -dimensions, (x) => sum(x.map((v) => v ** 3))),
  runge: (dimensions = 3): TestFunction =>
    problem(cube(dimensions, -5, 5), 1 / (1 + 25 * dimensions), (x) => 1 / (1 + sum(x.map((v) => v * v)))),
  rosenbrock: (dimensions = 2): TestFunction =>
    problem(cube(dimensions, -2, 2), 0, (x) =>
      sum(x.slice(1).map((next, i) => 100 * (next - x[i] ** 2) ** 2 + (1 - x[i]) ** 2)),
    ),
  styblinskiTang: (dimensions = 4): TestFunction =>
    problem(cube(dimensions, -5, 5), -39.16616570377141 * dimensions, (x) =>
      sum(x.map((v) => (v ** 4 - 16 * v * v + 5 * v) / 2)),
    ),
  branin: (): TestFunction =>
    problem({ x1: [-5, 10], x2: [0, 15] }, 5 / (4 * Math.PI), ([a, b]) => {
      const valley = b - (5.1 * a * a) / (4 * Math.PI ** 2) + (5 * a) / Math.PI - 6;
      return valley ** 2 + 10 * (1 - 1 / (8 * Math.PI)) * Math.cos(a) + 10;
    }),
  hartmann6: (): TestFunction =>
    problem(cube(6, 0, 1), -3.32236801141551, (x) =>
      sum(
        HARTMANN.map(
          ({ depth, steepness, centre }) =>
            -depth * Math.exp(-sum(x.map((v, j) => steepness[j] * (v - centre[j]) ** 2))),
        ),
      ),
    ),
  /** The weight of a light aircraft's wing, in pounds (Forrester, Sóbester and Keane, 2008). */
  wingWeight: (): TestFunction => {
    const bounds: Bounds = {
      ...{ area: [150, 200], fuel: [220, 300], aspect: [6, 10], sweep: [-10, 10], pressure: [16, 45] },
      ...{
        taper: [0.5, 1],
        thickness: [0.08, 0.18],
        load: [2.5, 6],
        gross: [1700, 2500],
        paint: [0.025, 0.08],
      },
    };
    return problem(bounds, wingWeight([150, 220, 6, 0, 16, 0.5, 0.18, 2.5, 1700, 0.025]), wingWeight);
  },
};

function wingWeight([
  area,
  fuel,
  aspect,
  sweep,
  pressure,
  taper,
  thickness,
  load,
  gross,
  paint,
]: number[]): number {
  const cosine = Math.cos((sweep * Math.PI) / 180);
  const shape = (aspect / cosine ** 2) ** 0.6 * taper ** 0.04 * ((100 * thickness) / cosine) ** -0.3;
  return (
    0.036 * area ** 0.758 * fuel ** 0.0035 * pressure ** 0.006 * shape * (load * gross) ** 0.49 + area * paint
  );
}

function cube(dimensions: number, low: number, high: number): Bounds {
  return Object.fromEntries(range(dimensions).map((j) => [`x${j + 1}`, [low, high] as const]));
}

function problem(bounds: Bounds, minimum: number, formula: (x: number[]) => number): TestFunction {
  const space = Object.fromEntries(
    Object.entries(bounds).map(([name, [low, high]]) => [name, { type: 'float', low, high } as const]),
  ) satisfies Space;
  return { space, minimum, objective: (params) => formula(Object.keys(bounds).map((name) => params[name])) };
}
