// A plot in uPlot's terms. No text of a user's is given to it, except to draw on the canvas.
import uPlot from 'uplot';
import type { Axis, Mark, Plot } from '../charts/blocks.js';
import { BAND_OPACITY, LAYER_OPACITY } from '../charts/palette.js';
import { type Extent, logTicks, padded, type Tick, ticksOf, xExtent } from '../charts/scales.js';
import { palette } from './dom.js';

interface View {
  readonly width: number;
  readonly height: number;
  readonly extent: Extent;
  readonly isLog: boolean;
  readonly hidden: ReadonlySet<Mark>;
}

const FONT = '12px system-ui, sans-serif';

export function createChart(holder: HTMLElement, plot: Plot, view: View, onCursor: () => void): uPlot {
  const { width, height, extent, isLog, hidden } = view;
  const colors = palette();
  const whole = xExtent(plot);
  const data = [plot.x, ...plot.marks.flatMap(({ y, low }) => (low ? [y, low] : [y]))];
  const yTicks = isLog ? logTicks : ticksOf;
  const chart = new uPlot(
    {
      ...{ width, height, legend: { show: false }, padding: [8, 16, 0, 0] },
      cursor: { y: false, points: { size: 7 } },
      scales: {
        // uPlot asks for the first and last x when it is reset by a double click.
        x: {
          time: false,
          range: (_, min, max) => (min <= plot.x[0] && max >= plot.x[plot.x.length - 1] ? whole : [min, max]),
        },
        y: {
          distr: isLog ? 3 : 1,
          range: (_, min, max) =>
            isLog ? logExtent(min ?? 1, max ?? 10) : padded(plot.yAxis, min ?? NaN, max ?? NaN),
        },
      },
      axes: [
        {
          ...axisOf(plot.xAxis, (u, range) => xTicks(plot.xAxis, range, u.width - 70)),
          ...{ size: 28, grid: { show: false }, ticks: { stroke: colors.faint, width: 1, size: 4 } },
        },
        {
          ...axisOf(plot.yAxis, (u, range) => yTicks(plot.yAxis, range, u.height / 42)),
          ...{ grid: { stroke: colors.grid, width: 1 }, ticks: { show: false } },
          // The first date is centred on the axis, and needs half its width to the left of it.
          size: (_, labels) =>
            12 + 7.2 * Math.max(plot.xAxis.clock ? 4 : 2, ...(labels ?? []).map((label) => label.length)),
        },
      ],
      series: [
        {},
        ...plot.marks.flatMap((mark) => {
          const series = { ...styleOf(mark), show: !hidden.has(mark) };
          return mark.low ? [series, { ...series }] : [series];
        }),
      ],
      bands: plot.marks
        .filter(({ low }) => low)
        .map((mark) => ({
          series: seriesOf(plot, mark) as [number, number],
          fill:
            colors[mark.color] +
            Math.round(255 * (mark.type === 'band' ? BAND_OPACITY : LAYER_OPACITY)).toString(16),
        })),
      hooks: { setCursor: [onCursor], drawAxes: [(u) => drawDivider(u, plot.divider)] },
    },
    data as unknown as uPlot.AlignedData,
    holder,
  );
  chart.setScale('x', { min: extent[0], max: extent[1] });
  return chart;
}

/** uPlot's numbers for a mark's series: one, or the two edges of a band. */
export function seriesOf({ marks }: Plot, mark: Mark): number[] {
  const first = marks.slice(0, marks.indexOf(mark)).reduce((count, { low }) => count + (low ? 2 : 1), 1);
  return mark.low ? [first, first + 1] : [first];
}

/** Without a last one whose label the edge would cut. A narrow chart takes finer steps, while they fit, to have three. */
function xTicks(axis: Axis, [min, max]: Extent, width: number): Tick[] {
  const pixels = (span: number): number => (width * span) / (max - min);
  const half = (label: string): number => 3.6 * label.length;
  const ticksAt = (density: number): Tick[] =>
    ticksOf(axis, [min, max], (density * width) / (axis.clock ? 72 : 56)).filter(
      ([value, label]) => 16 + pixels(max - value) >= half(label),
    );
  const fit = (ticks: Tick[]): boolean =>
    ticks.every(
      ([value, label], i) =>
        i === 0 || pixels(value - ticks[i - 1][0]) >= half(label) + half(ticks[i - 1][1]) + 2,
    );
  const usual = ticksAt(1);
  if (usual.length >= 3) return usual;
  // Where the finer step is too crowded, every second tick of it may do.
  const finer = [1.5, 2, 3].map(ticksAt).flatMap((ticks) => [ticks, ticks.filter((_, i) => i % 2 === 0)]);
  return (
    finer.find((ticks) => ticks.length >= 3 && fit(ticks)) ??
    finer.find((ticks) => ticks.length === 2 && fit(ticks)) ??
    usual
  );
}

function axisOf({ label }: Axis, ticksIn: (chart: uPlot, extent: Extent) => Tick[]): uPlot.Axis {
  let ticks: Tick[] = [];
  return {
    ...{ label, labelSize: 18, labelFont: FONT, font: FONT, stroke: palette().muted, space: 1 },
    splits(chart, _, min, max) {
      ticks = ticksIn(chart, [min, max]);
      return ticks.map(([value]) => value);
    },
    filter: (_, splits) => splits,
    values: () => ticks.map(([, text]) => text),
  };
}

function styleOf({ type, color, y }: Mark): uPlot.Series {
  const stroke = palette()[color];
  const noPoints = { show: false };
  if (type === 'band' || type === 'layer') return { stroke: 'transparent', width: 0, points: noPoints };
  if (type === 'dots') return { stroke, paths: () => null, points: { show: true, size: 6, fill: stroke } };
  if (type === 'rings')
    return { stroke, paths: () => null, points: { show: true, size: 18, width: 2.5, fill: 'transparent' } };
  if (type === 'columns')
    return {
      stroke,
      fill: stroke,
      width: 0,
      paths: uPlot.paths.bars?.({ size: [0.6, 24] }),
      points: noPoints,
    };
  // A value with no neighbour makes no line, so it gets a dot.
  const alone = y.flatMap((value, i) =>
    value !== null && (y[i - 1] ?? y[i + 1] ?? null) === null ? [i] : [],
  );
  return {
    stroke,
    width: color === 'blue' ? 2 : 1.4,
    dash: type === 'dashed' ? [4 * devicePixelRatio, 4 * devicePixelRatio] : undefined,
    ...(type === 'steps' && { paths: uPlot.paths.stepped?.({ align: 1 }) }),
    points: { show: false, size: 6, fill: stroke, filter: () => (alone.length > 0 ? alone : null) },
  };
}

function logExtent(min: number, max: number): Extent {
  const margin = (max / min) ** 0.06 * 1.001;
  return [min / margin, max * margin];
}

function drawDivider(chart: uPlot, divider: number | undefined): void {
  if (divider === undefined) return;
  const { ctx, bbox } = chart;
  const right = bbox.left + bbox.width;
  const left = Math.min(Math.max(chart.valToPos(divider, 'x', true), bbox.left), right);
  ctx.save();
  ctx.fillStyle = `${palette().faint}14`;
  ctx.fillRect(left, bbox.top, right - left, bbox.height);
  ctx.restore();
}
