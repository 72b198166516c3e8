// The kinds of constraint that arrange things in time, in space or along a tour.
import { isRecord } from '../../../core/options.js';
import type { Linear } from '../data.js';
import type { CircuitBody, CumulativeBody, IntervalData, NoOverlapBody } from '../discrete-data.js';
import { isLinear, isListOf, isVariable, type Kind } from '../kind.js';
import { formText, type Namer, valueAt } from '../linear.js';
import { areLinear, isSame, roundingAt, variablesIn } from './discrete.js';

interface Span {
  readonly start: number;
  readonly end: number;
  readonly isPresent: boolean;
  /** A presence other than 0 or 1, or a negative size of something that is present. */
  readonly isBroken: boolean;
}

const formsOf = ({ start, size, present }: IntervalData): Linear[] => [
  start,
  size,
  ...(present ? [present] : []),
];
const areIntervals = (intervals: readonly IntervalData[], variables: readonly unknown[]): boolean =>
  isListOf(intervals, (one) => isRecord(one) && areLinear(formsOf(one), variables));
const isAtMost = (a: number, b: number): boolean => a <= b + roundingAt(b);
const intervalText = (interval: IntervalData, nameOf: Namer): string => {
  const [start, size, present] = formsOf(interval).map((form) => formText(form, nameOf, 10));
  return `${start} for ${size}${present ? ` if ${present}` : ''}`;
};

function spanAt(interval: IntervalData, values: ArrayLike<number>): Span {
  const [start, size, present = 1] = formsOf(interval).map((form) => valueAt(form, values));
  const isPresent = isSame(present, 1);
  return {
    start,
    end: start + size,
    isPresent,
    isBroken: isPresent ? !isAtMost(0, size) : !isSame(present, 0),
  };
}

export const noOverlapKind: Kind<NoOverlapBody> = {
  isValid: ({ boxes }, variables) =>
    isListOf(
      boxes,
      (box) => areIntervals(box, variables) && [1, 2].includes(box.length) && box.length === boxes[0].length,
    ),
  variablesOf: ({ boxes }) => variablesIn(boxes.flat().flatMap(formsOf)),
  violation({ boxes }, values) {
    const all = boxes.map((box) => box.map((interval) => spanAt(interval, values)));
    const present = all.filter((box) => box.every(({ isPresent }) => isPresent));
    const areApart = (a: Span, b: Span): boolean => isAtMost(a.end, b.start) || isAtMost(b.end, a.start);
    let faults = all.flat().filter(({ isBroken }) => isBroken).length;
    present.forEach((box, i) => {
      for (let k = 0; k < i; k++) if (!box.some((span, axis) => areApart(span, present[k][axis]))) faults++;
    });
    return faults;
  },
  text: ({ boxes }, nameOf) =>
    `noOverlap(${boxes.map((box) => box.map((one) => intervalText(one, nameOf)).join(' by ')).join(', ')})`,
};

export const cumulativeKind: Kind<CumulativeBody> = {
  isValid: ({ intervals, demands, capacity }, variables) =>
    areIntervals(intervals, variables) &&
    areLinear(demands, variables) &&
    demands.length === intervals.length &&
    isLinear(capacity, variables),
  variablesOf: ({ intervals, demands, capacity }) =>
    variablesIn([...intervals.flatMap(formsOf), ...demands, capacity]),
  violation({ intervals, demands, capacity }, values) {
    const spans = intervals.map((one, k) => ({
      ...spanAt(one, values),
      demand: valueAt(demands[k], values),
    }));
    if (spans.some(({ isBroken, demand }) => isBroken || !isAtMost(0, demand))) return 1;
    const present = spans.filter(({ isPresent }) => isPresent);
    const loadAt = (time: number): number =>
      present.reduce(
        (load, { start, end, demand }) =>
          isAtMost(start, time) && !isAtMost(end, time) ? load + demand : load,
        0,
      );
    // The load rises only where something starts.
    const peak = present.reduce((most, { start }) => Math.max(most, loadAt(start)), 0);
    const limit = valueAt(capacity, values);
    return isAtMost(peak, limit) ? 0 : peak - limit;
  },
  text({ intervals, demands, capacity }, nameOf) {
    const items = intervals.map(
      (one, k) => `${formText(demands[k], nameOf, 10)} from ${intervalText(one, nameOf)}`,
    );
    return `cumulative(${items.join(', ')}) <= ${formText(capacity, nameOf, 10)}`;
  },
};

export const circuitKind: Kind<CircuitBody> = {
  isValid: ({ arcs }, variables) =>
    isListOf(
      arcs,
      (arc) =>
        isListOf(arc, (end) => Number.isSafeInteger(end) && end >= 0) &&
        arc.length === 3 &&
        isVariable(arc[2], variables) &&
        variables[arc[2]].type === 'binary',
    ) && new Set(arcs.map(([from, to]) => `${from} ${to}`)).size === arcs.length,
  variablesOf: ({ arcs }) => arcs.map(([, , variable]) => variable),
  violation({ arcs }, values) {
    const nodes = new Set(arcs.flatMap((arc) => arc.slice(0, 2)));
    const chosen = arcs.filter(([, , variable]) => Math.round(values[variable]) === 1);
    const next = new Map(chosen.map(([from, to]) => [from, to]));
    if ([chosen.length, next.size, new Set(next.values()).size].some((count) => count !== nodes.size))
      return 1;
    const toured = [...nodes].filter((node) => next.get(node) !== node);
    let reached = Math.min(toured.length, 1);
    for (let node = next.get(toured[0]); node !== toured[0]; node = next.get(node as number)) reached++;
    return toured.length - reached;
  },
  text: ({ arcs }, nameOf) =>
    `circuit(${arcs.map(([from, to, variable]) => `${from} to ${to} if ${nameOf(variable)}`).join(', ')})`,
};
