// The types of what a forecaster returns, which follow from what it was fitted on.
import type { CellValue } from '../series/column.js';
import type { Panel } from '../series/panel.js';
import type { Series } from '../series/series.js';
import type { Forecaster } from './forecaster.js';

/** One result for a Series, and a Map of them by id for a Panel. */
export type Each<Data, Result> = Data extends Panel ? Map<string, Result> : Result;

/** The forecast of a Series or a Panel: numbers, unless `Self` is a classifier. */
export type Predicted<Data, Self = unknown> = Data extends Panel
  ? Panel<number>
  : Series<Self extends { readonly classes: unknown } ? CellValue : number>;

/** A forecaster after `fit`. One that takes both a Series and a Panel now has the results of the one that it was given. */
export type FittedTo<Self, Data, Given, Options extends object> = [Given] extends [Series]
  ? [Data] extends [Series]
    ? Self
    : Forecaster<Series, Options> & Self
  : [Given] extends [Panel]
    ? [Data] extends [Panel]
      ? Self
      : Forecaster<Panel, Options> & Self
    : Self;
