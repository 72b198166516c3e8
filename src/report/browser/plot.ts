// A plot's card: the chart, its legend, its buttons and its tooltip.
import type uPlot from 'uplot';
import type { Mark, Plot } from '../charts/blocks.js';
import { formatValue } from '../charts/format.js';
import { BAND_OPACITY } from '../charts/palette.js';
import { type Extent, xExtent } from '../charts/scales.js';
import { createChart, seriesOf } from './chart.js';
import { button, element, placeTip, tipRow } from './dom.js';

export function drawPlot(card: HTMLElement, plot: Plot, signal: AbortSignal): void {
  const [legend, tools, holder] = ['legend', 'tools', 'plot'].map((name) => element('div', name));
  const tip = element('div', 'tip');
  holder.role = 'img';
  holder.ariaLabel = plot.title;
  card.append(element('div', 'bar', legend, tools), holder);
  const hidden = new Set(plot.marks.filter((mark) => mark.hidden));
  const whole = xExtent(plot);
  const isNarrow = (): boolean => holder.clientWidth < 560;
  // Where that would be crowded, a phone opens on the later half of what a wide screen does.
  const { from = Infinity } = plot;
  const isCrowded = isNarrow() && plot.x.filter((x) => x >= from).length > 60;
  const start = isCrowded ? (from + whole[1]) / 2 : plot.from;
  const opening: Extent = [start ?? whole[0], whole[1]];
  const size = (): { width: number; height: number } => ({
    width: holder.clientWidth,
    height: plot.half || isNarrow() ? 240 : 330,
  });

  let chart: uPlot;
  const view = (): Extent => [chart.scales.x.min as number, chart.scales.x.max as number];
  const create = (extent: Extent, isLog: boolean): void => {
    chart = createChart(holder, plot, { ...size(), extent, isLog, hidden }, () =>
      showTip(chart, plot, hidden, tip),
    );
    tip.hidden = true;
    chart.over.append(tip);
  };
  create(opening, false);

  for (const mark of plot.marks) {
    const entry = button([swatch(mark, plot), mark.name], () => {
      const show = hidden.delete(mark);
      if (!show) hidden.add(mark);
      entry.ariaPressed = String(show);
      for (const series of seriesOf(plot, mark)) chart.setSeries(series, { show });
    });
    entry.ariaPressed = String(!mark.hidden);
    legend.append(entry);
  }

  if (plot.offersLog && plot.marks.every(({ y }) => y.every((value) => value === null || value > 0))) {
    const toggle = button(['Log scale'], () => {
      const [extent, isLog] = [view(), toggle.ariaPressed !== 'true'];
      toggle.ariaPressed = String(isLog);
      chart.destroy();
      create(extent, isLog);
    });
    toggle.ariaPressed = 'false';
    tools.append(toggle);
  }
  // A finger cannot drag out a range, so there are buttons too.
  const move = (shift: number, factor: number) => (): void => {
    const [from, to] = view();
    const all = whole[1] - whole[0];
    const span = Math.min(Math.max((to - from) * factor, (3 * all) / plot.x.length), all);
    const max = Math.min(Math.max(to + shift * span, whole[0] + span), whole[1]);
    chart.setScale('x', { min: max - span, max });
  };
  if (!plot.half) {
    tools.append(
      button(['‹'], move(-0.5, 1), 'Move left'),
      button(['›'], move(0.5, 1), 'Move right'),
      button(['−'], move(0, 2), 'Zoom out'),
      button(['+'], move(0, 0.5), 'Zoom in'),
      button(['All'], move(0, Infinity), 'Show all'),
    );
  }

  const observer = new ResizeObserver(() => {
    if (holder.clientWidth !== chart.width) requestAnimationFrame(() => chart.setSize(size()));
  });
  observer.observe(holder);
  signal.addEventListener('abort', () => {
    observer.disconnect();
    chart.destroy();
  });
}

function showTip(chart: uPlot, plot: Plot, hidden: ReadonlySet<Mark>, tip: HTMLElement): void {
  const { idx: at, left = -1, top = 0 } = chart.cursor;
  tip.hidden = true;
  if (at === null || at === undefined || left < 0) return;
  const { x, xAxis, yAxis, tags, divider } = plot;
  // At the divider a forecast's line only joins the history.
  const marks = x[at] === divider ? plot.marks.slice(0, 1) : plot.marks;
  const rows = marks.flatMap((mark) => {
    const values = [mark.low?.[at], mark.y[at]].filter((value) => typeof value === 'number');
    const shown = mark.type === 'layer' ? [values[1] - values[0]] : values;
    const text = shown.map((value) => formatValue(yAxis, value)).join(' to ');
    return values.length === 0 || hidden.has(mark) ? [] : [tipRow([swatch(mark, plot), mark.name], text)];
  });
  const place = `${xAxis.label ?? ''} ${formatValue(xAxis, x[at])}`.trim();
  const heading = [...new Set([tags?.[at] ?? place, place])].join(' · ');
  tip.replaceChildren(element('strong', '', heading), ...rows);
  placeTip(tip, left, top);
}

function swatch(mark: Mark, { marks }: Plot): HTMLElement {
  const node = element('i', `swatch ${mark.type}`);
  node.style.color = `var(--${mark.color})`;
  // A band lies under all the wider ones, which follow it.
  const layers = marks.slice(marks.indexOf(mark)).filter(({ low }) => low).length;
  if (mark.type === 'band') node.style.opacity = String(1.1 - (1 - BAND_OPACITY) ** layers);
  return node;
}
