// The script of a report. It is bundled with uPlot, and runs in the reader's browser.
import type { Bars, Block } from '../charts/blocks.js';
import { formatValue } from '../charts/format.js';
import { darkMode, element } from './dom.js';
import { showGantt } from './gantt.js';
import { drawPlot } from './plot.js';
import { drawSurface } from './surface.js';
import { drawTable } from './table.js';

/** Replaces what `parent` shows, until `signal` aborts. */
function drawBlocks(parent: HTMLElement, blocks: readonly Block[], signal: AbortSignal): void {
  parent.replaceChildren();
  const cards = blocks.map((block) => {
    const card = element('section', block.half ? 'half' : '', element('h2', '', block.title));
    if (block.id) card.dataset.chart = block.id;
    if (block.note) card.append(element('p', 'note', block.note));
    if (block.download) card.prepend(downloadLink(block.download));
    parent.append(card);
    return card;
  });
  // Charts measure their cards, so all of those are laid out first.
  blocks.forEach((block, i) => {
    const card = cards[i];
    if (block.kind === 'plot') drawPlot(card, block, signal);
    else if (block.kind === 'bars') drawBars(card, block);
    else if (block.kind === 'gantt') showGantt(card, block, signal);
    else if (block.kind === 'surface') drawSurface(card, block);
    else if (block.kind === 'table')
      drawTable(card, block, block.details && chooser(card, block.details, signal));
    else card.append(element('ul', '', ...block.items.map((item) => element('li', '', item))));
  });
}

/** The byte-order mark tells Excel that the text is UTF-8. */
function downloadLink({ name, csv }: NonNullable<Block['download']>): HTMLElement {
  const link = element('a', 'download', 'Download CSV');
  link.download = name;
  link.href = URL.createObjectURL(new Blob(['\uFEFF', csv], { type: 'text/csv' }));
  return link;
}

/** Returns a function that shows one row's details after `card`. */
function chooser(
  card: HTMLElement,
  details: readonly (readonly Block[])[],
  signal: AbortSignal,
): (row: number) => void {
  const place = element('div', 'blocks');
  card.after(place);
  let shown = new AbortController();
  signal.addEventListener('abort', () => shown.abort());
  return (row) => {
    shown.abort();
    shown = new AbortController();
    // Were the page to shrink for a moment, it would scroll.
    place.style.minHeight = `${place.offsetHeight}px`;
    drawBlocks(place, details[row], shown.signal);
    place.style.minHeight = '';
  };
}

function drawBars(card: HTMLElement, { bars, unit }: Bars): void {
  const largest = Math.max(...bars.map(([, size]) => size)) || 1;
  const cells = bars.flatMap(([name, size]) => {
    const [label, bar] = [element('span', '', name), element('i')];
    label.title = name;
    bar.style.width = `${(100 * size) / largest}%`;
    return [label, bar, element('b', '', formatValue({ unit }, size, 3))];
  });
  card.append(element('div', 'bars', ...cells));
}

async function start(): Promise<void> {
  const packed = atob(document.getElementById('blocks')?.textContent ?? '');
  const bytes = new Blob([Uint8Array.from(packed, (character) => character.charCodeAt(0))]);
  const blocks: Block[] = await new Response(
    bytes.stream().pipeThrough(new DecompressionStream('gzip')),
  ).json();
  const main = document.querySelector('main') as HTMLElement;
  let shown = new AbortController();
  const draw = (): void => {
    shown.abort();
    shown = new AbortController();
    drawBlocks(main, blocks, shown.signal);
  };
  draw();
  darkMode.addEventListener('change', draw);
  main.ariaBusy = 'false';
}

void start();
