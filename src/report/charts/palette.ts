export const LIGHT = {
  ink: '#39424e',
  muted: '#667080',
  faint: '#9aa3af',
  grid: '#e8ebef',
  paper: '#ffffff',
  blue: '#1f66d0',
  orange: '#d9730d',
  green: '#0f9474',
  pink: '#c8508f',
  purple: '#7a5bd0',
  olive: '#8f8a14',
};

export type Color = keyof typeof LIGHT;

export const DARK: Record<Color, string> = {
  ink: '#ccd3dc',
  muted: '#98a2b0',
  faint: '#727c8a',
  grid: '#2a303a',
  paper: '#191d24',
  blue: '#6aa8ff',
  orange: '#f5a04a',
  green: '#3ecba5',
  pink: '#ee86bb',
  purple: '#ad94f5',
  olive: '#cbc651',
};

/** For things that have no colour of their own, in this order. */
export const HUES: readonly Color[] = ['blue', 'orange', 'green', 'pink', 'purple', 'olive'];

/** Bands overlap, so the narrower come out darker. */
export const BAND_OPACITY = 0.16;

export const LAYER_OPACITY = 0.7;

export const hue = (position: number): Color => HUES[position % HUES.length];
