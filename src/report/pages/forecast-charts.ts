import { concat, groupBy, mean, sum, tabulate } from '../../core/numeric.js';
import { unless } from '../../evaluation/scoring.js';
import type { Explanation } from '../../forecaster/explanation.js';
import { decompose } from '../../forecaster/statistical/decompose.js';
import type { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import type { Block, Mark, Plot, Values } from '../charts/blocks.js';
import { formatNumber } from '../charts/format.js';
import { hue } from '../charts/palette.js';
import { overTime, toValues } from '../charts/values.js';
import { featureInWords } from './feature-words.js';
import { levelsOf } from './scored.js';

/** A forecast and its bands, after the history that it follows. It opens on the recent part of at most `points` times. */
export function forecastPlot(history: Series, forecast: Frame, points: number): Plot {
  const gap = gapOf(forecast);
  const steps = gap + forecast.length;
  const recent = Math.max(3 * steps, 42);
  const past = history.slice(-Math.max(Math.min(points - steps, 10 * recent), steps));
  const { x, xAxis } = overTime(past.index.span(0, past.length + steps));
  const { categories } = history;
  // Each line starts from the last value, so that it continues the history and even one step has a length.
  const ahead = (column: string): Values =>
    toValues(
      concat([
        tabulate(past.length - 1, () => NaN),
        gap > 0 ? tabulate(gap + 1, () => NaN) : past.values.subarray(-1),
        forecast.series(column).values,
      ]),
    );
  const type = categories ? 'steps' : 'line';
  return {
    ...{ kind: 'plot', id: 'forecast', title: 'Forecast', x, xAxis },
    yAxis: { names: categories },
    divider: x[past.length - 1],
    from: x[Math.max(past.length - recent, 0)],
    marks: [
      { type, name: 'History', color: 'ink', y: toValues(concat([past.values, tabulate(steps, () => NaN)])) },
      { type, name: 'Forecast', color: 'blue', y: ahead('forecast') },
      ...(isAdjusted(forecast)
        ? [{ type: 'dashed', name: 'Unadjusted', color: 'orange', y: ahead('unadjusted') } as const]
        : []),
      ...bandMarks(forecast, ahead),
    ],
  };
}

/** The steps between the history and the first row. */
export function gapOf(forecast: Frame): number {
  return forecast.columns.includes('step') ? forecast.series('step').values[0] - 1 : 0;
}

function isAdjusted(forecast: Frame): boolean {
  if (!forecast.columns.includes('unadjusted')) return false;
  const { values } = forecast.series('unadjusted');
  return forecast.series('forecast').values.some((value, row) => value !== values[row]);
}

export function bandMarks(frame: Frame, valuesOf: (column: string) => Values): Mark[] {
  return levelsOf(frame).map((level) => ({
    type: 'band',
    name: `${level}% interval`,
    color: 'blue',
    low: valuesOf(`lo${level}`),
    y: valuesOf(`hi${level}`),
  }));
}

/** `probabilities` has a column for each class. */
export function probabilityPlot(probabilities: Frame): Plot {
  let below: Float64Array = new Float64Array(probabilities.length);
  const marks = probabilities.columns.map((name, k): Mark => {
    const { values } = probabilities.series(name);
    // A layer needs two times to have an area.
    if (values.length === 1) return { type: 'dots', name, color: hue(k), y: toValues(values) };
    const low = below;
    below = values.map((value, i) => low[i] + value);
    return { type: 'layer', name, color: hue(k), low: toValues(low), y: toValues(below) };
  });
  return {
    ...{ kind: 'plot', id: 'probabilities', title: 'Class probabilities', ...overTime(probabilities.index) },
    yAxis: { unit: 'percent', includes: 0 },
    marks,
  };
}

/** The trend of the history, and the last cycles of each season. Nothing if it is too short to take apart. */
export function componentCharts(history: Series, points: number): Block[] {
  const recent = history.slice(-points);
  const parts = history.categories
    ? undefined
    : unless(['TOO_SHORT'], () => decompose(recent, { robust: true }));
  if (!parts) return [];
  const seasons = parts.columns.filter((name) => name.startsWith('season_'));
  const cycles = parts.slice(
    -2 * Math.max(1, ...seasons.map((name) => Number(name.slice('season_'.length)))),
  );
  const trend: Plot = {
    ...{
      kind: 'plot',
      id: 'trend',
      title: 'Trend',
      half: seasons.length > 0,
      ...overTime(recent.index),
      yAxis: {},
    },
    note: 'The history without its seasons and its noise.',
    marks: [
      { type: 'line', name: 'History', color: 'faint', y: toValues(recent.values) },
      { type: 'line', name: 'Trend', color: 'blue', y: toValues(parts.series('trend').values) },
    ],
  };
  const seasonal: Plot = {
    ...{
      kind: 'plot',
      id: 'seasons',
      title: 'Seasons',
      half: true,
      ...overTime(cycles.index),
      yAxis: { includes: 0 },
    },
    note: 'What each season has lately added to the trend.',
    marks: seasons.map((name, k) => ({
      type: 'line',
      name: featureInWords(name, history.index),
      color: hue(k),
      y: toValues(cycles.series(name).values),
    })),
  };
  return seasons.length > 0 ? [trend, seasonal] : [trend];
}

/** `columns` are the names of the user's own covariates. */
export function explanationCharts(
  { contributions, base, scale }: Explanation,
  columns?: readonly string[],
): Block[] {
  const ranked = Array.from(
    groupBy(contributions.columns, (name) => featureInWords(name, base.index, columns)),
    ([name, own]) => {
      const parts = own.map((column) => contributions.series(column).values);
      const values = tabulate(base.length, (step) => sum(parts.map((part) => part[step])));
      return { name, values, size: mean(values.map(Math.abs)) };
    },
  ).sort((a, b) => b.size - a.size);
  const rest = ranked.slice(5);
  const marks = ranked
    .slice(0, 5)
    .map(({ name, values }, k): Mark => ({ type: 'line', name, color: hue(k), y: toValues(values) }));
  if (rest.length > 0) {
    const total = tabulate(base.length, (step) => sum(rest.map(({ values }) => values[step])));
    marks.push({ type: 'dashed', name: `The other ${rest.length}`, color: 'faint', y: toValues(total) });
  }
  const isFixed = base.values.every((value) => value === base.values[0]);
  return [
    {
      ...{ kind: 'bars', id: 'features', title: 'What drives the forecast', half: true },
      note: 'The features with the largest mean absolute contribution.',
      bars: ranked.slice(0, 10).map(({ name, size }) => [name, size]),
    },
    {
      ...{ kind: 'plot', id: 'explanation', title: 'Contributions at each step', half: true },
      note: `With a base${isFixed ? ` of ${formatNumber(base.values[0])}` : ' for each step'}, they add up to ${scale}.`,
      ...overTime(contributions.index),
      yAxis: { includes: 0 },
      marks,
    },
  ];
}
