import type { Extent } from './charts/scales.js';
import { escapeText, tag } from './markup.js';

export interface Box {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** The usual width of a character at the size of the labels. SVG cannot measure text. */
export const CHARACTER = 6.4;

export function label(
  text: string,
  x: number,
  y: number,
  more: Record<string, string | number> = {},
): string {
  return tag('text', { x, y, ...more }, escapeText(text));
}

export function round(pixels: number): number {
  return Math.round(10 * pixels) / 10;
}

export type Scale = (value: number) => number;

export function scale([min, max]: Extent, from: number, to: number): Scale {
  return (value) => from + ((value - min) / (max - min)) * (to - from);
}
