import { LagcastError } from '../core/errors.js';
import { LIMITS } from '../core/limits.js';
import { gather, mean, observed, sum } from '../core/numeric.js';
import { check, checkOptions, either, instanceOf, integer, listOf, oneOf, rule } from '../core/options.js';
import { findName, show, showList } from '../core/text.js';
import { warn } from '../core/warnings.js';
import {
  type Measure,
  type Metric,
  metricRule,
  pinball,
  resolveMetrics,
  scalingSeason,
} from '../evaluation/metrics.js';
import { joined } from '../evaluation/scored-rows.js';
import { unless } from '../evaluation/scoring.js';
import {
  gainOver,
  measured,
  type Scoring,
  type Summaries,
  type SummaryOptions,
  summarise,
  summaryRules,
  withoutSums,
} from '../evaluation/summaries.js';
import type { Structure } from '../forecaster/hierarchy/structure.js';
import { toPanel } from '../io/convert.js';
import { timelineOf } from '../series/align.js';
import { Frame } from '../series/frame.js';
import { Panel } from '../series/panel.js';
import { Series } from '../series/series.js';
import { levelsIn, quantilesIn, UNNAMED } from './columns.js';
import { levelsOf } from './levels.js';
import { matched } from './match.js';
import { keysOfTable } from './read.js';
import { type Forecasts, type ForecastTable, tableOf } from './table.js';

/** What happened: a series, a series for each id or column, or rows of them. With the history before it, the naive is scored too. */
export type Actuals = Series | Panel | Frame | readonly object[];

export interface ScoreOptions extends SummaryOptions {
  /** `gain` is the share by which the absolute error is below the seasonal naive's. Default: `mae`, `rmse`, `bias`, `wape` and `gain`. */
  readonly metrics?: readonly (Metric | 'gain')[];
  /** The naive's season. Default: by frequency for `gain`, and 1 for MASE and RMSSE, as in `backtest`. */
  readonly seasonLength?: number;
}

export interface ScoreResult extends Summaries {
  /** Bounds add `coverage80` and `width80`, quantiles add `pinball`, and adjustments add `adjustmentGain`. */
  readonly overall: Record<string, number>;
  /** The rows of the forecasts: all, those with an actual, and those that still wait for one. */
  readonly counts: { readonly rows: number; readonly scored: number; readonly missingActuals: number };
}

/** What a report of the scores needs. */
export interface Scored extends Scoring {
  readonly actuals: ReadonlyMap<string, Series>;
}

/** The rows behind each result. */
export const scoredRows: WeakMap<object, Scored> = new WeakMap();

const USUAL_METRICS = ['mae', 'rmse', 'bias', 'wape', 'gain'] as const;

/** Scores forecasts from anywhere against the actuals of the same series and times. By default also by series and by step. */
export function scoreForecasts(
  forecasts: Forecasts,
  actuals: Actuals,
  options: ScoreOptions = {},
): ScoreResult {
  const checked = checkOptions('scoreForecasts', options, {
    ...summaryRules,
    metrics: listOf(either(metricRule, oneOf('gain')), 1),
    seasonLength: integer(1, LIMITS.season),
  });
  const { metrics = USUAL_METRICS, seasonLength, by = ['series', 'step'] } = checked;
  const table = tableOf(forecasts);
  const given = seriesOf(actuals);
  const groups = checked.groups ?? keysOfTable.get(forecasts);
  const structure = unless(['INVALID_OPTION'], () => levelsOf(forecasts, [...table.keys()], { groups }));
  const byId = actualsById([...table.keys()], given, structure);
  const plain = metrics.filter((metric) => metric !== 'gain');
  const settings = { seasonLength, scaleSeason: scalingSeason(plain, seasonLength) };
  const all = [...byId].flatMap(([id, series]) =>
    matched(id === UNNAMED ? series.name : id, table.get(id) as Frame, series, settings),
  );
  const rows = all.filter(({ columns }) => observed(columns.actual).length > 0);
  if (rows.length === 0) throw nothingShared(table, byId);
  const unknown = [...table.keys()].filter((id) => !byId.has(id));
  if (unknown.length > 0)
    warn(
      'SERIES_SKIPPED',
      `There are no actuals of ${showList(unknown, 5)}, so those forecasts are not scored.`,
    );
  const gappy = [...table]
    .filter(([, frame]) => frame.series('forecast').values.includes(NaN))
    .map(([id]) => id);
  if (gappy.length > 0)
    warn('MISSING_VALUE', `Some forecasts of ${showList(gappy, 5)} are missing, and are not scored.`);
  const names = [...new Set([...table.values()].flatMap(({ columns }) => columns))];
  const hasNaive = checked.metrics || rows.some(({ columns }) => observed(columns.naive).length > 0);
  const scoring: Scored = {
    rows,
    index: [...byId.values()][0].index,
    actuals: new Map(Array.from(byId, ([id, series]) => [id === UNNAMED ? series.name : id, series])),
    sums: new Set(structure?.sums.map(({ id }) => id)),
    measures: [
      ...resolveMetrics(plain.filter((metric) => metric !== 'wql')),
      ...(metrics.includes('wql') ? [['wql', weightedQuantileLoss(names)] as const] : []),
      ...(metrics.includes('gain') && hasNaive ? [['gain', gainOver('naive')] as const] : []),
      ...spreadMeasures(names),
      ...(names.includes('unadjusted') ? [['adjustmentGain', gainOver('unadjusted')] as const] : []),
    ],
  };
  const overall = measured(withoutSums(scoring), scoring.measures);
  // Where only a sum has bounds, they say nothing of the whole.
  for (const [name] of spreadMeasures(names)) if (Number.isNaN(overall[name])) delete overall[name];
  for (const [name, value] of Object.entries(overall))
    if (Number.isNaN(value)) warn('METRIC_UNDEFINED', `${name} is NaN: ${causeOf(name)}.`);
  const [count, scored] = [
    sum(Array.from(table.values(), ({ length }) => length)),
    observed(joined(rows, 'actual')).length,
  ];
  const result = {
    overall,
    ...summarise(scoring, { ...checked, by, groups: groups ?? (structure && groupsOf(structure)) }),
    counts: { rows: count, scored, missingActuals: count - scored },
  };
  scoredRows.set(result, scoring);
  return result;
}

function seriesOf(actuals: Actuals): Series[] {
  check(
    'The actuals',
    actuals,
    either(...[Series, Panel, Frame].map(instanceOf), rule('a list of rows', Array.isArray)),
  );
  const data = Array.isArray(actuals)
    ? toPanel(actuals, { fillGaps: true })
    : (actuals as Series | Panel | Frame);
  const all =
    data instanceof Series
      ? [data]
      : (data instanceof Panel ? data.ids : data.columns).map((id) => data.series(id));
  const numeric = all.filter(({ categories }) => !categories);
  if (numeric.length === 0)
    throw new LagcastError('INVALID_VALUE', 'The actuals hold no numbers. Give a numeric series.');
  if (numeric.every(({ index }) => index.freq)) return numeric;
  throw new LagcastError(
    'IRREGULAR_TIME',
    'The actuals lie on no grid. Put them on one with regularize() or resample().',
  );
}

/** The actuals of each forecast series. Those of a hierarchy's sum are its parts', where all the running ones are known. */
function actualsById(
  ids: readonly string[],
  given: readonly Series[],
  structure: Structure | undefined,
): Map<string, Series> {
  const byName = new Map(given.map((series) => [series.name, series]));
  const names = [...byName.keys()];
  const find = (id: string): Series | undefined => byName.get(id) ?? byName.get(findName(id, names) ?? id);
  if (ids.length === 1 && given.length === 1) {
    if (!find(ids[0]) && ![ids[0], names[0]].some((name) => /^(?:|y|value|actuals?)$/i.test(name)))
      warn(
        'INPUT_ADJUSTED',
        `The forecasts of ${show(ids[0])} are scored against ${show(names[0])}, the only series of the actuals.`,
      );
    return new Map([[ids[0], given[0]]]);
  }
  const sums = new Map(
    structure?.sums.map(({ id, parts }) => [id, parts.map((part) => structure.bottom[part])]),
  );
  const sumOf = (id: string): Series | undefined => {
    const parts = sums.get(id)?.flatMap((part) => find(part) ?? []) ?? [];
    if (parts.length === 0 || parts.length < (sums.get(id)?.length ?? 0)) return undefined;
    const { index, offsets } = timelineOf(parts);
    const values = new Float64Array(index.length);
    for (const [k, part] of parts.entries())
      for (const [at, value] of part.values.entries()) values[offsets[k] + at] += value;
    return new Series(id, index, { values });
  };
  return new Map(
    ids.flatMap((id) => {
      const series = find(id) ?? sumOf(id);
      return series ? [[id, series]] : [];
    }),
  );
}

function groupsOf({ bottom, sums }: Structure): SummaryOptions['groups'] {
  const groups = bottom.map((): Record<string, string> => ({}));
  for (const { id, parts } of sums) {
    const [, key, value] = /^([^=]+)=([^=]*)$/.exec(id) ?? [];
    if (key) for (const part of parts) groups[part][key] = value;
  }
  return Object.fromEntries(bottom.map((id, part) => [id, groups[part]]));
}

/** A row without bounds, as in a log whose runs asked for different levels, is left out. */
function spreadMeasures(names: readonly string[]): [string, Measure][] {
  const perLevel = levelsIn(names).flatMap((level): [string, Measure][] => {
    const over =
      (term: (actual: number, low: number, high: number) => number): Measure =>
      (rows) => {
        const [actual, low, high] = ['actual', `lo${level}`, `hi${level}`].map(rows);
        return mean(
          observed(
            actual.map((value, i) => (Number.isNaN(high[i] - low[i]) ? NaN : term(value, low[i], high[i]))),
          ),
        );
      };
    return [
      [`coverage${level}`, over((actual, low, high) => Number(low <= actual && actual <= high))],
      [`width${level}`, over((_, low, high) => high - low)],
    ];
  });
  const quantiles = quantilesIn(names);
  return quantiles.length > 0
    ? [...perLevel, ['pinball', (rows) => mean(observed(pinballs(rows, quantiles)))]]
    : perLevel;
}

function pinballs(rows: Parameters<Measure>[0], quantiles: readonly number[]): Float64Array {
  const columns = quantiles.map((p) => rows(`q${p}`));
  return rows('actual').map((actual, i) => mean(quantiles.map((p, k) => pinball(actual, columns[k][i], p))));
}

function weightedQuantileLoss(names: readonly string[]): Measure {
  const quantiles = quantilesIn(names);
  if (quantiles.length === 0)
    throw new LagcastError(
      'INVALID_OPTION',
      'wql needs quantiles, in columns such as "q0.1". Add them, or choose another metric.',
    );
  return (rows) => {
    const losses = pinballs(rows, quantiles);
    const known = [...losses.keys()].filter((row) => !Number.isNaN(losses[row]));
    return (2 * sum(gather(losses, known))) / (sum(gather(rows('actual'), known).map(Math.abs)) || NaN);
  };
}

function causeOf(metric: string): string {
  if (['mape', 'wape', 'wql'].includes(metric)) return 'every actual is 0';
  if (['gain', 'mase', 'rmsse'].includes(metric))
    return 'the naive needs actuals from before the forecasts, and some error';
  return metric === 'adjustmentGain' ? 'the unadjusted forecasts made no error' : 'no row gives it a value';
}

function nothingShared(table: ForecastTable, byId: ReadonlyMap<string, Series>): LagcastError {
  const [first] = byId;
  if (!first)
    return new LagcastError(
      'UNKNOWN_SERIES',
      table.has(UNNAMED)
        ? 'The forecasts name no series, and the actuals have several. Give those of one, or add a column "series".'
        : `The actuals have none of the forecast series ${showList([...table.keys()], 5)}. Give them the same ids.`,
    );
  const [id, { index }] = first;
  const times = (table.get(id) as Frame).index.toStrings().sort();
  return new LagcastError(
    'SHAPE_MISMATCH',
    `The forecasts and the actuals share no time: ${id === UNNAMED ? 'the series' : show(id)} is forecast for ${times[0]} to ${times.at(-1)}, ` +
      `and its actuals run from ${index}. Score them once the actuals have arrived, or check the time zone.`,
  );
}
