// A report as plain data. The pages build it, and the browser and the SVG writer each draw it.
import type { Color } from './palette.js';

/** Null is missing. */
export type Values = readonly (number | null)[];

/** How instants become local times. */
export interface Clock {
  /** From each instant on, the milliseconds to add to it. */
  readonly offsets: readonly (readonly [from: number, offset: number])[];
  readonly dateOnly: boolean;
}

export interface Axis {
  readonly label?: string;
  readonly clock?: Clock;
  /** The names of the values 0, 1, 2 and so on. */
  readonly names?: readonly string[];
  readonly unit?: 'whole' | 'percent';
  /** A value that the axis always shows, such as 0. */
  readonly includes?: number;
}

export interface Mark {
  readonly type: 'line' | 'dashed' | 'steps' | 'dots' | 'rings' | 'columns' | 'band' | 'layer';
  readonly name: string;
  readonly color: Color;
  readonly y: Values;
  /** The lower edge of a band, or of a layer in a stack. A layer's value is its thickness. */
  readonly low?: Values;
  /** Left out until its entry in the legend is pressed. */
  readonly hidden?: boolean;
}

interface Titled {
  /** What `toSvg` knows a chart by. */
  readonly id?: string;
  readonly title: string;
  readonly note?: string;
  /** Half the width of a wide page. */
  readonly half?: boolean;
  /** Its numbers as a file. */
  readonly download?: { readonly name: string; readonly csv: string };
}

export interface Plot extends Titled {
  readonly kind: 'plot';
  /** Ascending. */
  readonly x: readonly number[];
  readonly xAxis: Axis;
  readonly yAxis: Axis;
  readonly marks: readonly Mark[];
  /** The name of each x, shown on hover. */
  readonly tags?: readonly string[];
  /** Where the past ends. */
  readonly divider?: number;
  /** The x that the chart starts at, until it is zoomed out. */
  readonly from?: number;
  /** Offers a logarithmic scale, if every value is positive. */
  readonly offersLog?: boolean;
}

export interface Bars extends Titled {
  readonly kind: 'bars';
  readonly bars: readonly (readonly [name: string, size: number])[];
  readonly unit?: 'percent';
}

export type Cell = string | number | null;

export interface Table extends Titled {
  readonly kind: 'table';
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
  /** For each cell, how dark it is, from 0 to 1. A shaded table cannot be sorted. */
  readonly shades?: readonly (readonly number[])[];
  /** For each row, what is shown below the table while it is chosen. */
  readonly details?: readonly (readonly Block[])[];
  /** A row that stands out, and is in view when the page opens. */
  readonly marked?: number;
}

export interface Variable {
  readonly name: string;
  /** The value at each line of the grid. */
  readonly labels: readonly string[];
  readonly isChoice: boolean;
  /** Where each trial lies, in lines of the grid. */
  readonly trials: readonly number[];
}

export interface Surface extends Titled {
  readonly kind: 'surface';
  readonly variables: readonly Variable[];
  /** Under `"i,j"` for variables i < j: a row for each value of j, with an entry for each value of i. */
  readonly grids: Readonly<Record<string, { readonly mean: number[][]; readonly std: number[][] }>>;
  /** The position of the best trial. */
  readonly best: number;
}

export interface Notes extends Titled {
  readonly kind: 'notes';
  readonly items: readonly string[];
}

export interface Gantt extends Titled {
  readonly kind: 'gantt';
  readonly xAxis: Axis;
  readonly extent: [from: number, to: number];
  readonly rows: readonly {
    readonly name: string;
    readonly bars: readonly { from: number; to: number; label: string; tip: string; color: Color }[];
  }[];
  /** Each value holds from its x to the next, so there is one more x. */
  readonly loads: readonly { name: string; x: number[]; load: number[]; capacity?: number[] }[];
}

export type Block = Plot | Bars | Table | Surface | Notes | Gantt;

export interface Page {
  /** What kind of report it is, such as `Backtest`. */
  readonly kind: string;
  readonly title: string;
  /** The answer, in a sentence. */
  readonly lead: string;
  readonly facts: readonly (readonly [name: string, value: string])[];
  readonly blocks: readonly Block[];
  /** Whether a newer page is to come, so that the browser should load it again now and then. */
  readonly isLive?: boolean;
}
