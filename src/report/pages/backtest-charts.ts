import { distinct, gather, mean, observed, range, sum, tabulate } from '../../core/numeric.js';
import type { Frame } from '../../series/frame.js';
import type { Axis, Mark, Plot, Table, Values } from '../charts/blocks.js';
import { formatPercent } from '../charts/format.js';
import { type Color, hue } from '../charts/palette.js';
import { overTime, toValues } from '../charts/values.js';
import { bandMarks } from './forecast-charts.js';
import { errorsOf, groupRows, levelsOf, type Scored } from './scored.js';

const STEP_AXIS: Axis = { label: 'Steps ahead', unit: 'whole' };
/** Times that a long chart opens on. */
const OPENING = 200;

/** `laidOut` has a row for each time, and `naive` among its columns. */
export function actualPlot(laidOut: Frame, note: string | undefined): Plot {
  const valuesOf = (column: string): Values => toValues(laidOut.series(column).values);
  const { categories, values: actual } = laidOut.series('actual');
  const forecast = laidOut.series('forecast').values;
  const line: Mark = { type: 'line', name: 'Forecast', color: 'blue', y: toValues(forecast) };
  const labels = (name: string, color: Color, isRight: boolean): Mark => ({
    type: 'dots',
    name: `${name} forecast`,
    color,
    y: toValues(forecast.map((code, i) => ((code === actual[i]) === isRight ? code : NaN))),
  });
  const type = categories ? 'steps' : 'line';
  return {
    ...{ kind: 'plot', id: 'backtest', title: 'Actual and forecast', note, ...overTime(laidOut.index) },
    yAxis: { names: categories },
    from: openingOf(laidOut),
    marks: [
      { type, name: 'Actual', color: 'ink', y: valuesOf('actual') },
      ...(categories ? [labels('Right', 'blue', true), labels('Wrong', 'pink', false)] : [line]),
      ...bandMarks(laidOut, valuesOf),
      { type, name: 'Seasonal naive', color: 'orange', y: valuesOf('naive'), hidden: true },
    ],
  };
}

export function openingOf({ index, length }: Frame): number {
  return index.at(length > 1.5 * OPENING ? -OPENING : 0);
}

export function horizonPlot(scored: Scored): Plot {
  const steps = groupRows(scored.rows.series('step').values);
  return {
    ...{ id: 'horizon', title: 'Error by horizon', x: [...steps.keys()], xAxis: STEP_AXIS },
    ...errorLines(scored, [...steps.values()], 'at each step'),
  };
}

export function driftPlot(scored: Scored): Plot {
  const folds = scored.rows.series('fold').values;
  const size = Math.ceil(distinct(folds).length / 60);
  const groups = [...groupRows(folds.map((fold) => Math.floor((fold - folds[0]) / size))).values()];
  const starts = groups.map(([row]) => scored.rows.index.timeAt(row));
  return {
    ...{ id: 'errors', title: 'Error over time', ...overTime(scored.series.index, starts) },
    ...errorLines(scored, groups, size > 1 ? `in each run of ${size} folds` : 'in each fold'),
  };
}

/** For each row, 1 if the actual lies in the interval. */
export function covered({ rows }: Scored, level: number): Float64Array {
  const [actual, low, high] = ['actual', `lo${level}`, `hi${level}`].map((name) => rows.series(name).values);
  return actual.map((value, i) => Number(low[i] <= value && value <= high[i]));
}

export function coveragePlot(scored: Scored): Plot {
  const steps = groupRows(scored.rows.series('step').values);
  const marks = levelsOf(scored.rows).flatMap((level, k): Mark[] => {
    const hits = covered(scored, level);
    const y = toValues([...steps.values()].map((rows) => mean(gather(hits, rows))));
    return [
      { type: 'line', name: `${level}% interval`, color: hue(2 * k), y },
      { type: 'dashed', name: 'Target', color: hue(2 * k), y: y.map(() => level / 100) },
    ];
  });
  return {
    ...{ kind: 'plot', id: 'coverage', title: 'Interval coverage', half: true, marks },
    note: 'The share of actuals inside each interval.',
    ...{ x: [...steps.keys()], xAxis: STEP_AXIS, yAxis: { unit: 'percent', includes: 1 } },
  };
}

/** r(k) = Σ e(t) e(t + k) / Σ e(t)², for errors about their mean. A missing one counts as 0. Nothing if they are few or never vary. */
export function autocorrelationPlots(errors: Float64Array, seasonLength: number): Plot[] {
  const known = observed(errors);
  const centre = mean(known);
  const centred = errors.map((error) => (Number.isNaN(error) ? 0 : error - centre));
  const product = (lag: number): number => sum(centred.subarray(lag).map((error, t) => error * centred[t]));
  const x = range(Math.min(Math.max(2 * seasonLength, 21), 200, Math.floor(errors.length / 2))).map(
    (i) => i + 1,
  );
  const total = product(0);
  if (x.length < 4 || total === 0) return [];
  const bound = (sign: number): Values => toValues(x.map(() => (sign * 1.96) / Math.sqrt(known.length)));
  return [
    {
      ...{ kind: 'plot', id: 'autocorrelation', title: 'Residual autocorrelation', half: true },
      note: 'Some is normal at lags shorter than the horizon.',
      ...{ x, xAxis: { label: 'Lag', unit: 'whole' }, yAxis: { includes: 0 } },
      marks: [
        {
          type: 'columns',
          name: 'Correlation',
          color: 'blue',
          y: toValues(x.map((lag) => product(lag) / total)),
        },
        { type: 'band', name: '95% range of pure noise', color: 'muted', low: bound(-1), y: bound(1) },
      ],
    },
  ];
}

export function confusionTable({ rows, series }: Scored): Table {
  const [actual, forecast] = ['actual', 'forecast'].map((name) => rows.series(name).values);
  const classes = distinct(Float64Array.from([...actual, ...forecast]));
  const names = classes.map((value) => series.categories?.[value] ?? String(value));
  const counts = classes.map(() => tabulate(classes.length, () => 0));
  for (const [i, value] of actual.entries()) counts[classes.indexOf(value)][classes.indexOf(forecast[i])]++;
  return {
    kind: 'table',
    title: 'Confusion matrix',
    note: 'Past forecasts, with a row for what happened and a column for what was forecast.',
    columns: ['Actual', ...names, 'Recall'],
    rows: counts.map((row, k) => [names[k], ...row, sum(row) ? formatPercent(row[k] / sum(row)) : null]),
    shades: counts.map((row) => [0, ...row.map((count) => count / (sum(row) || 1)), 0]),
  };
}

function errorLines(
  scored: Scored,
  groups: readonly number[][],
  where: string,
): Pick<Plot, 'kind' | 'half' | 'note' | 'yAxis' | 'marks'> {
  const errors = groups.map((rows) => errorsOf(scored, rows));
  return {
    ...{ kind: 'plot', half: true },
    note: `The ${scored.classifies ? 'share of wrong labels' : 'mean absolute error'} ${where}.`,
    yAxis: { includes: 0, unit: scored.classifies ? 'percent' : undefined },
    marks: [
      { type: 'line', name: 'Model', color: 'blue', y: toValues(errors.map(({ model }) => model)) },
      {
        type: 'line',
        name: 'Seasonal naive',
        color: 'orange',
        y: toValues(errors.map(({ naive }) => naive)),
      },
    ],
  };
}
