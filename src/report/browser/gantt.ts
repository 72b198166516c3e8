import type { Gantt } from '../charts/blocks.js';
import { drawGantt } from '../charts/gantt.js';
import { tag } from '../markup.js';
import { button, element, palette } from './dom.js';

const MOST_ZOOM = 16;

/** Zooming in makes the chart wider than its card, which then scrolls. */
export function showGantt(card: HTMLElement, gantt: Gantt, signal: AbortSignal): void {
  const holder = element('div', 'gantt');
  let [zoom, drawn] = [1, 0];
  const draw = (): void => {
    const width = holder.clientWidth * zoom;
    if (width === drawn) return;
    drawn = width;
    const { markup, height } = drawGantt(gantt, width, palette());
    // Every name in the markup has been escaped.
    holder.innerHTML = tag('svg', { role: 'img', 'aria-label': gantt.title, width, height }, markup);
  };
  const zoomBy = (factor: number) => (): void => {
    const [before, half] = [zoom, holder.clientWidth / 2];
    const middle = holder.scrollLeft + half;
    zoom = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
    draw();
    holder.scrollLeft = (middle * zoom) / before - half;
  };
  const tools = element(
    'div',
    'tools',
    button(['−'], zoomBy(0.5), 'Zoom out'),
    button(['+'], zoomBy(2), 'Zoom in'),
  );
  card.append(element('div', 'bar', element('div', 'legend'), tools), holder);
  draw();
  const observer = new ResizeObserver(() => requestAnimationFrame(draw));
  observer.observe(holder);
  signal.addEventListener('abort', () => observer.disconnect());
}
