// A Gantt chart with each resource's load below it, on one axis of time. The page and `toSvg` draw the same markup.
import { escapeText, tag } from '../markup.js';
import type { Gantt } from './blocks.js';
import { formatNumber, shorten } from './format.js';
import type { Color } from './palette.js';
import { type Extent, ticksOf } from './scales.js';

/** The usual width of a character at the size of the labels. SVG cannot measure text. */
const CHARACTER = 6.4;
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
  const frame: Frame = { left, right, colors, across: (time) => scale(time, extent, left, right) };
  const pitch = rows.length > 40 ? 16 : 26;
  const loadsTop = AXIS + pitch * rows.length;
  const bottom = loadsTop + LOAD * loads.length + 4;
  const name = (text: string, y: number): string =>
    label(shorten(text, room), left - 8, y, { 'text-anchor': 'end', fill: colors.ink }, text);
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
  return tag('g', {}, tag('title', {}, escapeText(bar.tip)) + shape + text);
}

function drawLoad(
  { x, load, capacity }: Gantt['loads'][0],
  top: number,
  bottom: number,
  { across, left, right, colors }: Frame,
): string[] {
  const most = [...load, ...(capacity ?? [])].reduce((a, b) => Math.max(a, b), 0) || 1;
  const steps = (values: readonly number[]): string =>
    values
      .map((value, k) => `V${round(scale(value, [0, most], bottom, top))}H${round(across(x[k + 1]))}`)
      .join('');
  const ceiling =
    capacity && `M${round(left)} ${round(scale(capacity[0], [0, most], bottom, top))}${steps(capacity)}`;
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

function label(
  text: string,
  x: number,
  y: number,
  more: Record<string, string | number>,
  whole = text,
): string {
  return tag(
    'text',
    { x, y, ...more },
    (whole === text ? '' : tag('title', {}, escapeText(whole))) + escapeText(text),
  );
}

function scale(value: number, [min, max]: Extent, from: number, to: number): number {
  return from + ((value - min) / (max - min)) * (to - from);
}

function round(pixels: number): number {
  return Math.round(10 * pixels) / 10;
}
