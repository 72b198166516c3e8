import { distinct, mean, tabulate } from '../../core/numeric.js';
import type { Change } from '../../preprocessing/cleaning/clean.js';
import { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import type { Block, Page } from '../charts/blocks.js';
import { formatNumber, formatPercent } from '../charts/format.js';
import {
  actualPlot,
  autocorrelationPlots,
  confusionTable,
  coveragePlot,
  covered,
  driftPlot,
  horizonPlot,
  openingOf,
} from './backtest-charts.js';
import { probabilityPlot } from './forecast-charts.js';
import { metricsTable } from './numbers.js';
import { countFlaws, qualityBlock } from './quality.js';
import { levelsOf, type Scored } from './scored.js';
import { type Room, type Section, seriesPage } from './series.js';
import { errorFacts, verdict } from './verdict.js';

const MOST_MODELS = 10;

/** `summaries` are the metrics over all the series, and those by step or period. */
export function backtestPage(
  sections: readonly Section[],
  summaries: readonly (readonly [string, Record<string, number>])[],
  notes: readonly string[] = [],
): Page {
  const [, overall = {}] = summaries.find(([name]) => name === 'overall') ?? [];
  const rows = [
    ...(sections.length === 1 ? [[sections[0].name, sections[0].metrics ?? {}] as const] : []),
    ...summaries.filter(([name]) => name !== 'overall'),
  ];
  const models = [...new Set(sections.flatMap(({ model }) => model ?? []))].slice(0, MOST_MODELS);
  const page = seriesPage(
    'Backtest',
    sections.map((section) => ({ ...section, model: undefined })),
    notes,
    [
      ...(rows.length > 0 ? [metricsTable('Metrics', 'Series', rows)] : []),
      { kind: 'notes', title: 'Model', items: models },
    ],
  );
  const facts = Object.entries(overall).map(
    ([name, value]) => [`Overall ${name}`, formatNumber(value, 3)] as const,
  );
  return { ...page, facts: [...page.facts, ...facts] };
}

export function backtestSection(
  series: Series,
  scored: Scored | undefined,
  room: Room,
  changes: readonly Change[] = [],
): Section {
  const own = changes.filter(({ column }) => column === series.name);
  const section = { name: series.name, scored, ...countFlaws(series, own) };
  const quality = qualityBlock(series, own);
  if (!scored) {
    const lead = 'No forecast has both an actual and a value a season earlier to compare with.';
    return { ...section, lead, facts: [], blocks: [quality] };
  }
  const all = layOut(scored);
  // Unlike a history, every time here has a forecast and its bands too.
  const shown = all.slice(-Math.ceil(0.6 * room.points));
  const notes = [
    distinct(scored.positions).length < scored.rows.length &&
      'Where folds overlap, the latest forecast is drawn.',
    shown.length < all.length &&
      `The last ${formatNumber(shown.length)} of ${formatNumber(all.length)} times are drawn.`,
  ];
  return {
    ...section,
    numbers: scored.classifies
      ? undefined
      : scored.rows.select(scored.rows.columns.filter((name) => name !== 'series')),
    lead: verdict(scored),
    facts: [
      ...errorFacts(scored),
      ...levelsOf(scored.rows).map(
        (level) => [`Inside the ${level}% interval`, formatPercent(mean(covered(scored, level)))] as const,
      ),
      ['Folds', formatNumber(distinct(scored.rows.series('fold').values).length)],
    ],
    blocks: [
      actualPlot(shown, notes.filter(Boolean).join(' ') || undefined),
      ...(room.isFull ? [...diagnostics(scored, all, shown), quality] : []),
    ],
  };
}

function diagnostics(scored: Scored, all: Frame, shown: Frame): Block[] {
  // One step or one fold would only repeat the overall error.
  const errors = [horizonPlot(scored), driftPlot(scored)].filter(({ x }) => x.length > 1);
  if (scored.classifies) {
    const classes = shown.columns.filter((name) => name.startsWith('p_'));
    const probabilities = new Frame(
      shown.index,
      classes.map((name) => [name.slice(2), shown.series(name)]),
    );
    return [{ ...probabilityPlot(probabilities), from: openingOf(shown) }, confusionTable(scored), ...errors];
  }
  const [actual, forecast] = ['actual', 'forecast'].map((name) => all.series(name).values);
  return [
    ...errors,
    ...(levelsOf(scored.rows).length > 0 ? [coveragePlot(scored)] : []),
    ...autocorrelationPlots(
      actual.map((value, i) => value - forecast[i]),
      scored.seasonLength,
    ),
  ];
}

/** One row for each time from the first forecast to the last. Later folds overwrite earlier ones. */
function layOut({ series, rows, positions, naive }: Scored): Frame {
  const [first, last] = [Math.min, Math.max].map((pick) => positions.reduce((a, b) => pick(a, b)));
  const actual = series.slice(first, last + 1);
  const spread = (values: Float64Array): { values: Float64Array } => {
    const result = tabulate(actual.length, () => NaN);
    for (const [row, position] of positions.entries()) result[position - first] = values[row];
    return { values: result };
  };
  return new Frame(actual.index, [
    ...rows.columns.map((name) => [name, spread(rows.series(name).values)] as const),
    ['naive', spread(naive)],
    ['actual', actual],
  ]);
}
