// How far a long computation is, without an argument passed through every model.

interface Span {
  readonly from: number;
  readonly size: number;
  readonly report: (share: number) => void;
}

let current: Span | undefined;

/** Runs `action`, which is synchronous, and reports the share of it that is done, from 0 to 1. */
export function reportingProgress<T>(report: (share: number) => void, action: () => T): T {
  let furthest = 0;
  // Work that is tried again covers the same span twice.
  const onward = (share: number): void => {
    if (share <= furthest) return;
    furthest = share;
    report(share);
  };
  return within({ from: 0, size: 1, report: onward }, action);
}

/** `items.map(action)`, in which each item counts as an equal part of the work in hand. */
export function mapWithProgress<Item, Result>(
  items: readonly Item[],
  action: (item: Item, position: number) => Result,
): Result[] {
  const outer = current;
  if (!outer) return items.map(action);
  const size = outer.size / items.length;
  return items.map((item, i) => {
    const result = within({ ...outer, from: outer.from + i * size, size }, () => action(item, i));
    outer.report(Math.min(outer.from + (i + 1) * size, 1));
    return result;
  });
}

/** Runs `first` and then `second`, of which the first counts as `share` of the work in hand. */
export function inTwoStages<A, B>(share: number, first: () => A, second: (result: A) => B): B {
  const outer = current;
  if (!outer) return second(first());
  const size = share * outer.size;
  const result = within({ ...outer, size }, first);
  outer.report(outer.from + size);
  return within({ ...outer, from: outer.from + size, size: outer.size - size }, () => second(result));
}

function within<T>(span: Span, action: () => T): T {
  const outer = current;
  current = span;
  try {
    return action();
  } finally {
    current = outer;
  }
}
