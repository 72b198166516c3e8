// A Gantt chart with each resource's load below it, on one axis of time. The page and `toSvg` draw the same markup.
import { escapeText, tag } from '../markup.js';
import { CHARACTER, label, round, scale } from '../svg-parts.js';
import type { Gantt } from './blocks.js';
import { formatNumber, shorten } from './format.js';
import type { Color } from './palette.js';
import { ticksOf } from './scales.js';

const AXIS = 24;
const LOAD = 84;

interface Frame {
  readonly left: number;
  readonly right: number;
  readonly colors: Readonly<Record<Color, string>>;
  across(time: number): number;
}

/** The content of an `svg` element, and its height. */
export function drawGantt(
  gantt: Gantt,
  width: number,
  colors: Frame['colors'],
): { markup: string; height: number } {
  const { rows, loads, xAxis, extent } = gantt;
  const names = [...rows, ...loads].map(({ name }) => name);
  const room = Math.min(
    names.reduce((most, { length }) => Math.max(most, length), 6),
    Math.floor(width / 4 / CHARACTER),
  );
  const [left, right] = [14 + CHARACTER * room, width - 16];
  const frame: Frame = { left, right, colors, across: scale(extent, left, right) };
  const pitch = rows.length > 40 ? 16 : 26;
  const loadsTop = AXIS + pitch * rows.length;
  const bottom = loadsTop + LOAD * loads.length + 4;
  const name = (text: string, y: number): string =>
    titled(text, label(shorten(text, room), left - 8, y, { 'text-anchor': 'end', fill: colors.ink }));
  const parts = [
    ...ticksOf(xAxis, extent, (right - left) / 70).flatMap(([time, text]) => {
      const x = Math.min(frame.across(time), width - (CHARACTER * text.length) / 2);
      return [
        tag('path', { d: `M${round(frame.across(time))} ${AXIS - 4}V${bottom}`, stroke: colors.grid }),
        ...[AXIS - 10, bottom + 16].map((y) => label(text, x, y, { 'text-anchor': 'middle' })),
      ];
    }),
    ...rows.flatMap((row, i) => [
      name(row.name, AXIS + pitch * (i + 0.5) + 4),
      ...row.bars.map((bar) => drawBar(bar, row.name, AXIS + pitch * i + 2, pitch - 4, frame)),
    ]),
    ...loads.flatMap((load, i) => [
      name(load.name, loadsTop + LOAD * (i + 0.65) + 4),
      ...drawLoad(load, loadsTop + LOAD * i + 22, loadsTop + LOAD * (i + 1), frame),
    ]),
  ];
  return {
    markup: tag('g', { 'font-size': 12, fill: colors.muted }, parts.join('\n')),
    height: bottom + AXIS,
  };
}

function drawBar(
  bar: Gantt['rows'][0]['bars'][0],
  row: string,
  top: number,
  height: number,
  { across, colors }: Frame,
): string {
  const [x, width] = [across(bar.from), across(bar.to) - across(bar.from)];
  const [middle, half] = [top + height / 2, height / 3];
  // A task of no duration is a milestone.
  const shape =
    width > 0
      ? tag('rect', {
          x: x + 0.5,
          y: top,
          width: Math.max(width - 1, 1),
          height,
          rx: 3,
          fill: colors[bar.color],
        })
      : tag('path', {
          d: `M${round(x)} ${round(middle - half)}l${[
            [1, 1],
            [-1, 1],
            [-1, -1],
          ]
            .map((move) => move.map((sign) => round(sign * half)).join(' '))
            .join(' ')}z`,
          fill: colors.ink,
        });
  const fits = bar.label !== row && CHARACTER * bar.label.length + 4 <= width;
  const text = fits
    ? label(bar.label, x + width / 2, middle + 4, {
        'text-anchor': 'middle',
        'font-size': 11,
        fill: colors.paper,
      })
    : '';
  return titled(bar.tip, shape + text);
}

function drawLoad(
  { x, load, capacity }: Gantt['loads'][0],
  top: number,
  bottom: number,
  { across, left, right, colors }: Frame,
): string[] {
  const most = [...load, ...(capacity ?? [])].reduce((a, b) => Math.max(a, b), 0) || 1;
  const up = scale([0, most], bottom, top);
  const steps = (values: readonly number[]): string =>
    values.map((value, k) => `V${round(up(value))}H${round(across(x[k + 1]))}`).join('');
  const ceiling = capacity && `M${round(left)} ${round(up(capacity[0]))}${steps(capacity)}`;
  return [
    tag('path', {
      d: `M${round(left)} ${bottom}${steps(load)}V${bottom}z`,
      fill: colors.blue,
      'fill-opacity': 0.35,
    }),
    tag('path', { d: `M${round(left)} ${bottom}H${round(right)}`, stroke: colors.faint }),
    ...(ceiling
      ? [tag('path', { d: ceiling, fill: 'none', stroke: colors.orange, 'stroke-width': 1.6 })]
      : []),
    ...[[formatNumber(most, 3), top] as const, ['0', bottom] as const].map(([text, y]) =>
      label(text, left - 8, y + 4, { 'text-anchor': 'end', 'font-size': 11 }),
    ),
  ];
}

/** A browser shows the title under the pointer. */
function titled(title: string, markup: string): string {
  return tag('g', {}, tag('title', {}, escapeText(title)) + markup);
}
