// A problem once it has been checked: names are positions, dates are steps, and every alternative is a mode.
import type { TimeIndex } from '../../series/time-index.js';
import type { OpenSteps, StepRange } from './open-steps.js';
import type { Objective } from './problem.js';

export interface Instance {
  readonly tasks: readonly Job[];
  readonly links: readonly Link[];
  readonly resources: readonly Supply[];
  readonly objectives: readonly Objective[];
  /** Infinity if the problem sets none. */
  readonly horizon: number;
  /** The dates of the steps. */
  readonly index: TimeIndex | undefined;
  /** Where modes have hours: the step up to which those are known, and by which some best schedule has ended. */
  readonly laidOut?: number;
}

export interface Job {
  readonly name: string;
  readonly modes: readonly Way[];
  readonly release: number;
  /** Infinity if it has none, as for `due`. */
  readonly deadline: number;
  readonly due: number;
  readonly weight: number;
  readonly optional: boolean;
  readonly pauses: boolean;
  /** By position among the kinds, or -1. */
  readonly kind: number;
  readonly penalty: number | undefined;
}

export interface Way {
  /** Modes that differ only in their pauses share this object. */
  readonly label: { readonly mode?: string; readonly on?: string };
  /** From its start to its end, for all of which it holds its resources. */
  readonly duration: number;
  /** The same without its pauses. */
  readonly work: number;
  /** If it has hours: the starts that give this duration, and the steps in which it can work. */
  readonly starts?: readonly StepRange[];
  readonly open?: OpenSteps;
  readonly uses: readonly Use[];
  readonly cost: number;
}

export interface Use {
  readonly resource: number;
  readonly amount: number;
  /** The amount times the resource's scale, which is whole. */
  readonly units: number;
}

export interface Link {
  readonly before: number;
  readonly after: number;
  readonly lag: number;
  readonly maxLag: number;
  readonly fromEnd: boolean;
}

/** A resource or a zone. */
export interface Supply {
  readonly name: string;
  readonly isZone: boolean;
  /** A list has a value for each step of the horizon. */
  readonly capacity: number | readonly number[];
  readonly price: number | readonly number[];
  readonly total: number;
  /** Units to an amount of 1. */
  readonly scale: number;
  /** The capacity in whole units, from each step at which it changes. The last is the highest, and holds for ever. */
  readonly levels: readonly (readonly [from: number, units: number])[];
  readonly open?: OpenSteps;
  readonly setup?: Setups;
}

export interface Setups {
  /** By the kind of one task and that of the next. */
  readonly steps: readonly (readonly number[])[];
  readonly longest: number;
}

/** A schedule by position. */
export interface Assignment {
  readonly starts: readonly number[];
  /** `SKIPPED` for a task that is left out. */
  readonly modes: readonly number[];
}

export const SKIPPED = -1;

export const peakOf = ({ levels }: Supply): number => levels[levels.length - 1][1];

export const unitsOf = (way: Way | undefined, resource: number): number =>
  way?.uses.find((use) => use.resource === resource)?.units ?? 0;

export const atStep = (values: number | readonly number[], step: number): number =>
  typeof values === 'number' ? values : values[step];

export const endOf = ({ tasks }: Instance, { starts, modes }: Assignment, task: number): number =>
  starts[task] + (tasks[task].modes[modes[task]]?.duration ?? 0);

/** A mode and those that differ from it only in their pauses. */
export function modesLike({ modes }: Job, mode: number): number[] {
  return mode === SKIPPED ? [mode] : [...modes.keys()].filter((m) => modes[m].label === modes[mode].label);
}

/** The stretches in which a task works, between its pauses. */
export function workOf({ open, duration }: Way, start: number): [from: number, to: number][] {
  return open?.within(start, start + duration) ?? [[start, start + duration]];
}

/** Whether a mode has a start, and asks for no more than each resource has at its highest, and in all. */
export function isUsable(
  { resources }: Pick<Instance, 'resources'>,
  { uses, duration, starts }: Way,
): boolean {
  if (starts?.length === 0) return false;
  return uses.every(({ resource, units, amount }) => {
    return (duration === 0 || units <= peakOf(resources[resource])) && amount <= resources[resource].total;
  });
}

/** The tasks, each after those that precede it. Those on a cycle or behind one are missing. */
export function topologicalOrder(count: number, links: readonly Link[]): number[] {
  const waiting = new Int32Array(count);
  const successors = Array.from({ length: count }, (): number[] => []);
  for (const { before, after } of links) {
    waiting[after]++;
    successors[before].push(after);
  }
  const order = [...waiting.keys()].filter((task) => waiting[task] === 0);
  for (const task of order) for (const next of successors[task]) if (--waiting[next] === 0) order.push(next);
  return order;
}
