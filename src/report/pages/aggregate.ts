import { mean, sum, tabulate } from '../../core/numeric.js';
import { showList } from '../../core/text.js';
import { Frame } from '../../series/frame.js';
import { Series } from '../../series/series.js';
import type { Scores } from '../../tasks/aggregation/n-to-n.js';
import type { NToOneResult } from '../../tasks/aggregation/n-to-one.js';
import type { Block, Mark, Page } from '../charts/blocks.js';
import { counted, formatNumber } from '../charts/format.js';
import { HUES } from '../charts/palette.js';
import { overTime, toValues } from '../charts/values.js';
import { forecastPlot, gapOf } from './forecast-charts.js';
import { downloadOf, numbersTable } from './numbers.js';
import type { Errors } from './scored.js';
import { roomFor } from './series.js';
import { comparison, ratioOf } from './verdict.js';

/** One target times its weight. */
interface Part {
  readonly name: string;
  readonly history: Series;
  readonly forecast: Float64Array;
}

export function aggregatePage(result: NToOneResult, notes: readonly string[] = []): Page {
  const { predictions, intervals, weights, metrics, featureInfo } = result;
  const { points } = roomFor(predictions.columns.length);
  const parts = partsOf(result);
  const { index, length } = parts[0].history;
  const weighted = parts.filter(({ name }) => weights[name] !== 0);
  const history = new Series('combined', index, {
    values: tabulate(length, (i) => sum(weighted.map((part) => part.history.values[i]))),
  });
  const ranked = parts
    .map((part) => ({ ...part, errors: errorsOf(metrics.targets[part.name]) }))
    .sort((a, b) => ratioOf(b.errors) - ratioOf(a.errors) || 0);
  const errors = errorsOf(metrics.combined);
  const steps = gapOf(intervals) > 0 ? [['step', intervals.series('step')] as const] : [];
  const partFrames = predictions.columns.map(
    (name) => [name, new Frame(predictions.index, [['forecast', predictions.series(name)]])] as const,
  );
  const table: Block = {
    kind: 'table',
    title: 'Parts, worst first',
    note: 'Mean absolute errors before weighting. A ratio below 1 beats the seasonal naive. Choose a row to see it.',
    columns: ['Series', 'Weight', 'Ratio', 'Error', 'Naive', 'Outliers', 'Imputed'],
    rows: ranked.map(({ name, errors }) => {
      const { outliers, imputed } = featureInfo.cleaning[name];
      return [name, weights[name], ratioOf(errors), errors.model, errors.naive, outliers, imputed];
    }),
    details: ranked.map(({ name, history, forecast }) => [
      {
        ...forecastPlot(
          history,
          new Frame(predictions.index, [['forecast', { values: forecast }], ...steps]),
          points,
        ),
        title: `${name} × ${formatNumber(weights[name])}`,
        note: `Model: ${result.models[name].forecaster.describe()}.`,
      },
    ]),
  };
  return {
    kind: 'Combined forecast',
    title: `Weighted sum of ${formatNumber(parts.length)} series`,
    lead: `On past data, the error of the sum was ${comparison(errors)}.`,
    facts: [
      ['Steps ahead', formatNumber(predictions.length)],
      ['Mean absolute error', formatNumber(errors.model)],
      ['Seasonal naive', formatNumber(errors.naive)],
    ],
    blocks: [
      {
        ...forecastPlot(history, intervals, roomFor(1).points),
        download: downloadOf('Combined forecast', new Map([['combined', intervals], ...partFrames])),
      },
      {
        ...{ kind: 'plot', id: 'parts', title: 'Weighted parts', note: 'They add up to the forecast.' },
        ...{ ...overTime(predictions.index), yAxis: { includes: 0 }, marks: partMarks(parts) },
      },
      table,
      numbersTable(intervals),
      { kind: 'notes', title: 'Data quality', items: [...notes, ...qualityOf(result)] },
    ],
  };
}

/** The histories all cover the same times, up to the forecast. */
function partsOf({ predictions, intervals, models, weights }: NToOneResult): Part[] {
  const held = predictions.columns.map((name) => models[name].forecaster.fitted.current[0].series);
  const length = held.reduce((most, series) => Math.max(most, series.length), 0);
  const index = predictions.index.span(-length - gapOf(intervals), length);
  return predictions.columns.map((name, k) => {
    const shift = held[k].index.floorPosition(index.at(0));
    const values = tabulate(length, (i) => weights[name] * (held[k].values[shift + i] ?? NaN));
    return {
      name,
      history: new Series(name, index, { values }),
      forecast: predictions.series(name).values.map((value) => weights[name] * value),
    };
  });
}

/** The largest parts, and the rest as one. */
function partMarks(parts: readonly Part[]): Mark[] {
  const size = ({ forecast }: Part): number => mean(forecast.map(Math.abs));
  const ranked = parts.toSorted((a, b) => size(b) - size(a));
  const marks = ranked
    .slice(0, HUES.length)
    .map(({ name, forecast }, k): Mark => ({ type: 'line', name, color: HUES[k], y: toValues(forecast) }));
  const rest = ranked.slice(HUES.length);
  if (rest.length === 0) return marks;
  const y = toValues(rest[0].forecast.map((_, step) => sum(rest.map(({ forecast }) => forecast[step]))));
  return [...marks, { type: 'dashed', name: `The other ${rest.length}`, color: 'faint', y }];
}

function qualityOf({ featureInfo: { cleaning, grid } }: NToOneResult): string[] {
  const total = (key: 'outliers' | 'imputed'): number =>
    sum(Object.values(cleaning).map((counts) => counts[key]));
  return [
    total('outliers') + total('imputed') === 0
      ? 'No value was marked as an outlier or imputed.'
      : `Cleaning marked ${counted(total('outliers'), 'outlier')} and imputed ${counted(total('imputed'), 'value')}.`,
    ...Object.entries(grid).flatMap(([what, times]) =>
      times.length > 0 ? [`${counted(times.length, 'time')} ${what}: ${showList(times, 3)}.`] : [],
    ),
  ];
}

function errorsOf({ mae, naive }: Scores): Errors {
  return { model: mae, naive: naive.mae };
}
