// How forecasts that were issued turned out.
import { groupBy, observed, tabulate } from '../../core/numeric.js';
import { resolveMetrics } from '../../evaluation/metrics.js';
import { type ForecastRows, joined } from '../../evaluation/scored-rows.js';
import { gainOver, measured, summarise, withoutSums } from '../../evaluation/summaries.js';
import { frameOf } from '../../features/covariate.js';
import type { Issue } from '../../forecasts/log.js';
import type { Scored } from '../../forecasts/score.js';
import type { Series } from '../../series/series.js';
import type { Block, Mark, Page, Plot } from '../charts/blocks.js';
import { counted, formatNumber, formatPercent } from '../charts/format.js';
import { overTime, toValues } from '../charts/values.js';
import { type ErrorLine, errorPlots } from './breakdown-charts.js';
import { bandMarks } from './forecast-charts.js';
import { adjustmentsTable, metricsTable } from './numbers.js';
import { roomFor } from './series.js';
import { comparison } from './verdict.js';

/** `issues` are those of the log that the forecasts came from, if they did. */
export function scoresPage(scoring: Scored, issues: readonly Issue[] = []): Page {
  const { measures, actuals } = scoring;
  const rows = withoutSums(scoring);
  const overall = measured(rows, measures);
  const { mae, gain, added } = measured(rows, [
    ...resolveMetrics(['mae']),
    ['gain', gainOver('naive')],
    ['added', gainOver('unadjusted')],
  ]);
  const isAdjusted = 'adjustmentGain' in overall;
  const byId = [...groupBy(scoring.rows, ({ id }) => id)]
    .map(([id, own]) => ({ id, own, error: measured(own, [...resolveMetrics(['mae'])]).mae }))
    .sort((a, b) => b.error - a.error);
  const plotOf = ({ id, own }: (typeof byId)[number]): Plot =>
    outcomePlot(actuals.get(id) as Series, own, roomFor(byId.length).points);
  const { byModel = new Map() } = summarise(scoring, { by: 'model' });
  const lines: ErrorLine[] = [
    { name: 'Forecast', scoring, color: 'blue' },
    ...(isAdjusted
      ? [{ name: 'Unadjusted', scoring, column: 'unadjusted', color: 'orange', type: 'dashed' } as const]
      : []),
    ...(Number.isNaN(gain)
      ? []
      : [{ name: 'Seasonal naive', scoring, column: 'naive', color: 'faint' } as const]),
  ];
  const series: Block = {
    ...metricsTable(
      'Series, largest error first',
      'Series',
      byId.map(({ id, own }) => [id, measured(own, measures)]),
    ),
    note: 'Choose a row to see it.',
    details: byId.map((one) => [plotOf(one)]),
  };
  const scored = counted(observed(joined(rows, 'actual')).length, 'forecast');
  const change = `${added > 0 ? 'lowered' : 'raised'} it by ${formatPercent(Math.abs(added))}`;
  const adjustments = new Map(
    issues.flatMap((issue) => issue.adjustments).map((one) => [JSON.stringify(one), one]),
  );
  return {
    kind: issues.length > 0 ? 'Forecast log' : 'Scores',
    title: byId.length === 1 ? byId[0].id : `${formatNumber(byId.length)} series`,
    lead: [
      Number.isNaN(gain)
        ? `Over ${scored}, the mean absolute error was ${formatNumber(mae)}.`
        : `Over ${scored}, the error was ${comparison({ model: 1 - gain, naive: 1 })}.`,
      ...(isAdjusted && added ? [`The adjustments ${change}.`] : []),
    ].join(' '),
    facts: [
      ['Mean absolute error', formatNumber(mae)],
      ...Object.entries(overall).flatMap(([name, value]): [string, string][] => {
        if (Number.isNaN(value)) return [];
        if (name.startsWith('coverage'))
          return [[`Inside the ${name.slice('coverage'.length)}% interval`, formatPercent(value)]];
        return name === 'bias'
          ? [['Bias', formatNumber(value)]]
          : name === 'wape'
            ? [['WAPE', formatPercent(value)]]
            : [];
      }),
    ],
    blocks: [
      byId.length === 1 ? plotOf(byId[0]) : series,
      ...errorPlots(lines),
      metricsTable('Metrics', 'Model', [['overall', overall], ...(byModel.size > 1 ? byModel : [])]),
      ...adjustmentsTable([...adjustments.values()]),
      ...issuesTable(issues),
    ],
  };
}

/** The actuals, and for each time the forecast that was made nearest to it. */
function outcomePlot(actuals: Series, issues: readonly ForecastRows[], points: number): Plot {
  const { index: grid } = actuals;
  const times = joined(issues, 'time').sort();
  const end = grid.floorPosition(times[times.length - 1]) + 1;
  const first = grid.floorPosition(times[0]);
  const start = Math.max(first - Math.min(end - first, 28), end - points, Math.min(first, 0));
  const index = grid.span(start, end - start);
  const names = Object.keys(issues[issues.length - 1].columns).filter((name) =>
    /^(?:forecast|unadjusted|(?:lo|hi)\d.*)$/.test(name),
  );
  const columns = new Map(names.map((name) => [name, tabulate(index.length, () => NaN)]));
  for (const { columns: own } of issues.toSorted((a, b) => a.columns.origin[0] - b.columns.origin[0]))
    for (const [row, time] of own.time.entries())
      for (const [name, values] of columns) values[index.floorPosition(time)] = own[name]?.[row] ?? NaN;
  const frame = frameOf(index, [...columns]);
  const valuesOf = (name: string): Mark['y'] => toValues(frame.series(name).values);
  const isAdjusted = issues.some(({ columns: own }) =>
    own.forecast.some((value, row) => value !== own.unadjusted[row]),
  );
  return {
    ...{ kind: 'plot', id: 'actual', title: actuals.name, ...overTime(index), yAxis: {} },
    note: issues.length > 1 ? 'Where forecasts overlap, the latest is drawn.' : undefined,
    marks: [
      {
        type: 'line',
        name: 'Actual',
        color: 'ink',
        y: toValues(tabulate(index.length, (row) => actuals.values[start + row] ?? NaN)),
      },
      { type: 'line', name: 'Forecast', color: 'blue', y: valuesOf('forecast') },
      ...(isAdjusted
        ? [{ type: 'dashed', name: 'Unadjusted', color: 'orange', y: valuesOf('unadjusted') } as const]
        : []),
      ...bandMarks(frame, valuesOf),
    ],
  };
}

function issuesTable(issues: readonly Issue[]): Block[] {
  if (issues.length === 0) return [];
  const rows = issues
    .toReversed()
    .map(({ issuedAt, model, adjustments, series }) => [
      issuedAt.slice(0, 16).replace('T', ' '),
      String(series[0].origin ?? '–'),
      model,
      series.every(({ version }) => version === series[0].version)
        ? (series[0].version ?? '–')
        : 'one for each series',
      series.length,
      adjustments.length,
    ]);
  return [
    {
      kind: 'table',
      title: 'What was issued',
      columns: ['Issued (UTC)', 'Origin', 'Model', 'Version', 'Series', 'Adjustments'],
      rows,
    },
  ];
}
