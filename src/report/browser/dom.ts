import { DARK, LIGHT } from '../charts/palette.js';

/** An element. A string child becomes a text node, which is how every name and label reaches the page. */
export function element<K extends keyof HTMLElementTagNameMap>(
  name: K,
  className = '',
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const node = document.createElement(name);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

export function button(content: (Node | string)[], action: () => void, label?: string): HTMLButtonElement {
  const node = element('button', '', ...content);
  node.onclick = action;
  if (label) node.title = node.ariaLabel = label;
  return node;
}

export const darkMode = matchMedia('(prefers-color-scheme: dark)');

/** A canvas cannot read the style sheet's colours. */
export function palette(): typeof LIGHT {
  return darkMode.matches ? DARK : LIGHT;
}

/** Shows `tip` beside a point of its parent, on whichever side has more room. */
export function placeTip(tip: HTMLElement, x: number, y: number): void {
  tip.hidden = false;
  const { clientWidth, clientHeight } = tip.parentElement as HTMLElement;
  const left = x > clientWidth / 2 ? x - tip.offsetWidth - 12 : x + 12;
  tip.style.left = `${Math.max(Math.min(left, clientWidth - tip.offsetWidth), -40)}px`;
  tip.style.top = `${Math.max(Math.min(y + 12, clientHeight - tip.offsetHeight), 0)}px`;
}

export function tipRow(name: (Node | string)[], value: string): HTMLElement {
  return element('div', '', element('span', '', ...name), element('b', '', value));
}
