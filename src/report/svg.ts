// Charts as static SVG, with attributes only: mail programs and README viewers drop styles and scripts.
import type { Bars, Gantt, Mark, Plot, Values } from './charts/blocks.js';
import { formatValue, shorten } from './charts/format.js';
import { drawGantt } from './charts/gantt.js';
import { BAND_OPACITY, LAYER_OPACITY, LIGHT } from './charts/palette.js';
import { padded, ticksOf, xExtent } from './charts/scales.js';
import { escapeText, tag } from './markup.js';
import { type Contours, drawContours } from './svg-contours.js';
import { type Box, CHARACTER, label, round, type Scale, scale } from './svg-parts.js';

const MARGIN = 20;
const LINE = 17;

export function drawSvg(chart: Plot | Bars | Contours | Gantt, width: number, usualHeight: number): string {
  const notes = wrap(chart.note ?? '', (width - 2 * MARGIN) / CHARACTER);
  const top = 46 + LINE * notes.length;
  const gantt = chart.kind === 'gantt' ? drawGantt(chart, width - MARGIN, LIGHT) : undefined;
  const height = gantt ? top + gantt.height + 8 : usualHeight;
  const box = { left: MARGIN, top, right: width - MARGIN, bottom: height - 14 };
  const parts = [
    tag('title', {}, escapeText(chart.title)),
    tag('rect', { width, height, rx: 8, fill: LIGHT.paper }),
    label(shorten(chart.title, Math.floor((width - 2 * MARGIN) / 9)), MARGIN, 30, {
      'font-size': 16,
      'font-weight': 600,
      fill: LIGHT.ink,
    }),
    ...notes.map((line, i) => label(line, MARGIN, 50 + LINE * i)),
    ...(chart.kind === 'plot' ? drawPlot(chart, box) : []),
    ...(chart.kind === 'bars' ? drawBars(chart, box) : []),
    ...(chart.kind === 'contours' ? drawContours(chart, box) : []),
    ...(gantt ? [tag('g', { transform: `translate(${MARGIN / 2} ${top})` }, gantt.markup)] : []),
  ];
  const attributes = {
    ...{ xmlns: 'http://www.w3.org/2000/svg', role: 'img', width, height, viewBox: `0 0 ${width} ${height}` },
    ...{ 'font-family': 'system-ui, Helvetica, Arial, sans-serif', 'font-size': 12, fill: LIGHT.muted },
  };
  return `${tag('svg', attributes, `\n${parts.join('\n')}\n`)}\n`;
}

function drawPlot(whole: Plot, box: Box): string[] {
  const plot = visiblePart(whole);
  const { x, xAxis, yAxis, marks, divider } = plot;
  const legend = drawLegend(marks, box);
  const [top, bottom] = [legend.bottom + 18, box.bottom - (xAxis.label ? 38 : 20)];
  const values = marks.flatMap(({ y, low = [] }) => [...y, ...low]).filter((value) => value !== null);
  const [min, max] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0]));
  const yExtent = padded(yAxis, min, max);
  const yTicks = ticksOf(yAxis, yExtent, (bottom - top) / 36);
  const left =
    box.left +
    8 +
    (yAxis.label ? LINE : 0) +
    CHARACTER * Math.max(1, ...yTicks.map(([, text]) => text.length));
  const [across, up] = [scale(xExtent(plot), left, box.right), scale(yExtent, bottom, top)];
  const rule = (d: string, stroke = LIGHT.grid): string => tag('path', { d, stroke });
  return [
    ...legend.parts,
    ...yTicks.flatMap(([value, text]) => [
      rule(`M${round(left)} ${round(up(value))}H${box.right}`),
      label(text, left - 8, up(value) + 4, { 'text-anchor': 'end' }),
    ]),
    ...ticksOf(xAxis, xExtent(plot), (box.right - left) / 75).flatMap(([value, text]) => [
      rule(`M${round(across(value))} ${bottom}v5`, LIGHT.faint),
      label(
        text,
        Math.min(across(value), box.right + MARGIN - 4 - (CHARACTER * text.length) / 2),
        bottom + 18,
        { 'text-anchor': 'middle' },
      ),
    ]),
    ...(xAxis.label
      ? [label(xAxis.label, (left + box.right) / 2, box.bottom, { 'text-anchor': 'middle' })]
      : []),
    ...(yAxis.label
      ? [
          label(
            shorten(yAxis.label, Math.floor((bottom - top) / CHARACTER)),
            -round((top + bottom) / 2),
            box.left + 6,
            {
              'text-anchor': 'middle',
              transform: 'rotate(-90)',
            },
          ),
        ]
      : []),
    ...(divider === undefined ? [] : [rule(`M${round(across(divider))} ${top}V${bottom}`, LIGHT.faint)]),
    ...marks
      .toSorted((a, b) => Number(b.type === 'band') - Number(a.type === 'band'))
      .map((mark) => drawMark(mark, x.map(across), up)),
  ];
}

/** What the page shows before it is zoomed out or its legend is pressed. */
function visiblePart(plot: Plot): Plot {
  const start = plot.x.findIndex((x) => x >= (plot.from ?? x));
  const marks = plot.marks
    .filter(({ hidden }) => !hidden)
    .map((mark) => ({ ...mark, y: mark.y.slice(start), low: mark.low?.slice(start) }));
  return { ...plot, x: plot.x.slice(start), marks };
}

function drawMark({ type, color, y, low = [] }: Mark, xs: readonly number[], up: Scale): string {
  const point = (values: Values, i: number): string => `${round(xs[i])} ${round(up(values[i] as number))}`;
  const runs = runsOf(y);
  const stroke = (d: string[], width: number, more = {}): string =>
    tag('path', {
      ...{ d: d.join(''), fill: 'none', stroke: LIGHT[color], 'stroke-width': width },
      ...{ 'stroke-linejoin': 'round', 'stroke-linecap': 'round', ...more },
    });
  if (type === 'band' || type === 'layer') {
    const outlines = runs.map(
      (run) =>
        `M${[...run.map((i) => point(y, i)), ...run.toReversed().map((i) => point(low, i))].join('L')}Z`,
    );
    return tag('path', {
      d: outlines.join(''),
      fill: LIGHT[color],
      'fill-opacity': type === 'band' ? BAND_OPACITY : LAYER_OPACITY,
    });
  }
  if (type === 'dots')
    return stroke(
      runs.flat().map((i) => `M${point(y, i)}h0`),
      6,
    );
  if (type === 'rings')
    return stroke(
      runs.flat().map((i) => `M${point(y, i)}m-8 0a8 8 0 0 0 16 0a8 8 0 0 0-16 0`),
      2.5,
    );
  if (type === 'columns') {
    const columns = runs.flat().map((i) => `M${point(y, i)}V${round(up(0))}`);
    return stroke(columns, Math.min(0.6 * ((xs[1] ?? Infinity) - xs[0]), 24), { 'stroke-linecap': 'butt' });
  }
  const to = (i: number): string =>
    type === 'steps' ? `H${round(xs[i])}V${round(up(y[i] as number))}` : `L${point(y, i)}`;
  const lines = runs.map(([first, ...rest]) => `M${point(y, first)}${rest.map(to).join('') || 'h0'}`);
  return stroke(lines, color === 'blue' ? 2 : 1.4, type === 'dashed' ? { 'stroke-dasharray': '4 4' } : {});
}

function drawLegend(marks: readonly Mark[], box: Box): { parts: string[]; bottom: number } {
  let [x, y, bands] = [box.left, box.top + 10, 0];
  const parts = marks.flatMap(({ type, name, color, low }) => {
    const text = shorten(name, 30);
    const width = 36 + CHARACTER * text.length;
    if (x + width > box.right && x > box.left) [x, y] = [box.left, y + LINE];
    const isPoint = type === 'dots' || type === 'rings';
    const [wide, high] = low ? [14, 10] : isPoint ? [7, 7] : [14, 2.5];
    // The first band is the narrowest, and lies under all the others.
    const layers = type === 'band' ? marks.filter(({ low }) => low).length - bands++ : 0;
    const swatch = tag('rect', {
      ...{ x: x + 14 - wide, y: y - 4 - high / 2, width: wide, height: high, rx: isPoint ? 4 : 1 },
      ...{ fill: LIGHT[color], 'fill-opacity': layers ? 1 - (1 - BAND_OPACITY) ** layers : 1 },
    });
    x += width;
    return [swatch, label(text, x - width + 20, y)];
  });
  return { parts, bottom: y };
}

function drawBars({ bars, unit }: Bars, box: Box): string[] {
  const names = bars.map(([name]) => shorten(name, 24));
  const left = box.left + 10 + CHARACTER * Math.max(...names.map(({ length }) => length));
  const across = scale([0, Math.max(...bars.map(([, size]) => size)) || 1], 0, box.right - left - 60);
  const pitch = Math.min((box.bottom - box.top) / bars.length, 32);
  return bars.flatMap(([, size], i) => {
    const y = box.top + pitch * (i + 0.5);
    const [width, height] = [across(size), 0.6 * pitch];
    return [
      label(names[i], left - 10, y + 4, { 'text-anchor': 'end', fill: LIGHT.ink }),
      tag('rect', { x: left, y: y - height / 2, width, height, rx: 2, fill: LIGHT.blue }),
      label(formatValue({ unit }, size, 3), left + width + 6, y + 4),
    ];
  });
}

/** The positions of each stretch of known values. */
function runsOf(values: Values): number[][] {
  const runs: number[][] = [];
  values.forEach((value, i) => {
    if (value === null) return;
    if ((values[i - 1] ?? null) === null) runs.push([]);
    runs[runs.length - 1].push(i);
  });
  return runs;
}

function wrap(text: string, length: number): string[] {
  return text.match(new RegExp(`\\S.{0,${Math.floor(length) - 1}}(?=\\s|$)`, 'gu')) ?? [];
}
