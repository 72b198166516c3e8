import { groupBy } from '../../core/numeric.js';
import { measured, type Scoring } from '../../evaluation/summaries.js';
import type { Comparison } from '../../forecasts/compare.js';
import type { Block, Page } from '../charts/blocks.js';
import { counted, formatNumber } from '../charts/format.js';
import { errorPlots } from './breakdown-charts.js';
import { metricsTable } from './numbers.js';

export function comparisonPage(comparison: Comparison, scorings: ReadonlyMap<string, Scoring>): Page {
  const { metric, best, ranking, backtests } = comparison;
  const { folds, counts, predictions } = [...backtests.values()][0];
  const table = metricsTable(
    'Ranking',
    'Model',
    ranking.map(({ model, metrics, seconds, pValue, verdict }) => [
      model,
      { verdict, p: pValue, ...metrics, seconds: Number(seconds.toFixed(2)) },
    ]),
  );
  const classifies = predictions.columns.some((name) => name.startsWith('p_'));
  const blocks: Block[] = [
    {
      ...table,
      note: `By ${metric}, on the same folds. p is the chance of so large a gap to the best, were the two as good.`,
    },
    {
      ...{ kind: 'bars', id: 'ranking', title: `${metric} of each model` },
      bars: ranking.map(({ model, metrics }) => [
        model,
        metric === 'bias' ? Math.abs(metrics[metric]) : Math.max(metrics[metric], 0),
      ]),
    },
    ...(classifies ? [] : errorPlots(Array.from(scorings, ([name, scoring]) => ({ name, scoring })))),
    ...seriesTable(metric, scorings),
    {
      kind: 'notes',
      title: 'Models',
      items: Array.from(backtests, ([name, { model }]) => `${name}: ${model}`),
    },
  ];
  return {
    kind: 'Comparison',
    title: counted(ranking.length, 'model'),
    lead: comparisonLead(comparison),
    facts: [
      ['Best', best],
      [metric, formatNumber(ranking[0].metrics[metric])],
      ['Folds', formatNumber(folds.length)],
      ['Values scored', formatNumber(counts.rows - counts.missingActuals)],
    ],
    blocks,
  };
}

export function comparisonLead({ best, metric, ranking }: Comparison): string {
  const those = (verdict: string): string =>
    new Intl.ListFormat('en').format(
      ranking.filter((row) => row.verdict === verdict).map(({ model }) => model),
    );
  return [
    `${best} had the best ${metric}.`,
    those('tied') && `Its lead over ${those('tied')} may be noise.`,
    those('worse') && `Its lead over ${those('worse')} is more than noise.`,
    those('untested') && `There are too few folds to test its lead over ${those('untested')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function seriesTable(metric: string, scorings: ReadonlyMap<string, Scoring>): Block[] {
  const byModel = Array.from(scorings, ([model, { rows, measures }]) => ({
    model,
    measures,
    byId: groupBy(rows, ({ id }) => id),
  }));
  const ids = [...byModel[0].byId.keys()];
  if (ids.length < 2) return [];
  const rowOf = (id: string): Record<string, number> =>
    Object.fromEntries(
      byModel.map(({ model, measures, byId }) => [
        model,
        measured(byId.get(id) ?? [], measures.slice(0, 1))[metric],
      ]),
    );
  return [
    metricsTable(
      `${metric} by series`,
      'Series',
      ids.map((id) => [id, rowOf(id)]),
    ),
  ];
}
