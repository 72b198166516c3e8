import type { Mark, Plot } from './blocks.js';
import { type Color, hue } from './palette.js';
import { toValues } from './values.js';

export interface PointGroup {
  readonly name: string;
  /** Default: the next hue. */
  readonly color?: Color;
  /** Default `dots`. */
  readonly type?: 'dots' | 'rings';
  readonly points: readonly { readonly x: number; readonly y: number; readonly label: string }[];
}

/** Groups of points in any order. Each point shows its label on hover. */
export function scatter(
  frame: Omit<Plot, 'kind' | 'x' | 'marks' | 'tags'>,
  groups: readonly PointGroup[],
): Plot {
  const all = groups
    .flatMap((group) => group.points.map((point) => ({ ...point, group })))
    .sort((a, b) => a.x - b.x);
  const marks = groups.map(
    (group, k): Mark => ({
      type: group.type ?? 'dots',
      name: group.name,
      color: group.color ?? hue(k),
      y: toValues(all.map((point) => (point.group === group ? point.y : NaN))),
    }),
  );
  return {
    ...frame,
    kind: 'plot',
    x: all.map(({ x }) => x),
    tags: all.map(({ label }) => label),
    marks: marks.filter((_, k) => groups[k].points.length > 0),
  };
}
