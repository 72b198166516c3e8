// The page of `lagcast anomalies`: each series beside what was expected of it, and its course between change points.
import { observed, range } from '../../core/numeric.js';
import type { Findings } from '../../detection/findings.js';
import type { Block, Page, Plot, Table, Values } from '../charts/blocks.js';
import { counted, formatNumber, formatPercent } from '../charts/format.js';
import { overTime, toValues } from '../charts/values.js';
import { roomFor } from './series.js';

const MOST_ROWS = 500;

export function anomaliesPage(all: readonly Findings[], rate: number, notes: readonly string[] = []): Page {
  const total = (count: (one: Findings) => number): number => all.reduce((sum, one) => sum + count(one), 0);
  const [judged, anomalies, changes] = [
    judgedIn,
    ({ anomalies }: Findings) => anomalies.length,
    changesIn,
  ].map(total);
  const { points } = roomFor(all.length);
  const ranked = all.toSorted((a, b) => b.anomalies.length - a.anomalies.length);
  const overview = (): Table => ({
    kind: 'table',
    title: 'Series, most anomalies first',
    note: 'Choose a row to see it.',
    columns: ['Series', 'Anomalies', 'Change points', 'Values judged'],
    rows: ranked.map((one) => [
      one.verdicts.track.series.name,
      one.anomalies.length,
      changesIn(one),
      judgedIn(one),
    ]),
    details: ranked.map((one) => blocksOf(one, points, one.verdicts.track.series.name)),
  });
  return {
    kind: 'Anomalies',
    title: all.length === 1 ? all[0].verdicts.track.series.name : `${formatNumber(all.length)} series`,
    lead:
      `${formatNumber(anomalies)} of ${counted(judged, 'value')} lay far outside the forecast, where chance alone would put ` +
      `about ${formatNumber(rate * judged, 2)}. ${changes > 0 ? `The level or the trend changed at ${counted(changes, 'point')}` : 'No change of level or trend was found'}.`,
    facts: [
      ['Anomalies', formatNumber(anomalies)],
      ['Change points', formatNumber(changes)],
      ['Values judged', formatNumber(judged)],
      ['False alarm rate', rate >= 0.001 ? formatPercent(rate) : `1 in ${formatNumber(1 / rate)}`],
    ],
    blocks: [
      ...(all.length === 1 ? blocksOf(all[0], points, 'Values and what was expected') : [overview()]),
      ...(notes.length > 0 ? [{ kind: 'notes', title: 'Preparation', items: notes } as const] : []),
    ],
  };
}

const judgedIn = ({ verdicts }: Findings): number => observed(verdicts.expected).length;
const changesIn = ({ segmentation }: Findings): number => segmentation?.changes.length ?? 0;

function blocksOf({ verdicts, anomalies, segmentation }: Findings, points: number, title: string): Block[] {
  const { track, expected, margins, flagged } = verdicts;
  const { index, values, length } = track.series;
  // A long series is thinned, but never at the cost of what was found.
  const found = new Set(
    [...flagged, ...(segmentation?.positions ?? [])].flatMap((at) => [at - 1, at, at + 1]),
  );
  const stride = Math.ceil(length / points);
  const shown = range(length).filter((at) => at % stride === 0 || found.has(at));
  const axes = {
    kind: 'plot',
    ...overTime(
      index,
      shown.map((at) => index.at(at)),
    ),
    yAxis: {},
  } as const;
  const line = (value: (at: number) => number): Values => toValues(shown.map(value));
  const dots = (positions: readonly number[], heights: Float64Array): Values => {
    const marked = new Set(positions);
    return line((at) => (marked.has(at) ? heights[at] : NaN));
  };
  const floor = values.some((value) => value < 0) ? -Infinity : 0;
  const main: Plot = {
    ...axes,
    id: 'anomalies',
    title,
    note: 'Each value is compared with a forecast made one step before it. The first values are only learnt from.',
    marks: [
      { type: 'line', name: 'Value', color: 'ink', y: line((at) => values[at]) },
      { type: 'line', name: 'Expected', color: 'blue', y: line((at) => expected[at]), hidden: true },
      {
        type: 'band',
        name: 'Ordinary range',
        color: 'blue',
        low: line((at) => Math.max(expected[at] - margins[at], floor)),
        y: line((at) => expected[at] + margins[at]),
      },
      { type: 'dots', name: 'Anomaly', color: 'orange', y: dots(flagged, values) },
    ],
  };
  const blocks: Block[] = [main];
  if (segmentation) {
    const { adjusted, course, positions } = segmentation;
    blocks.push({
      ...axes,
      id: 'changes',
      title: 'Level and trend',
      marks: [
        { type: 'line', name: 'Without seasons', color: 'faint', y: line((at) => adjusted[at]) },
        { type: 'line', name: 'Course', color: 'green', y: line((at) => course[at]) },
        { type: 'dots', name: 'Change point', color: 'pink', y: dots(positions, course) },
      ],
    });
  }
  const largest = anomalies.toSorted((a, b) => Math.abs(b.score) - Math.abs(a.score)).slice(0, MOST_ROWS);
  const tables: Table[] = [
    {
      kind: 'table',
      title:
        largest.length < anomalies.length ? `The ${MOST_ROWS} largest anomalies` : 'Anomalies, largest first',
      note: 'The score is the error in standard deviations.',
      columns: ['Time', 'Value', 'Expected', 'Score'],
      rows: largest.map(({ time, value, expected, score }) => [String(time), value, expected, score]),
    },
    {
      kind: 'table',
      title: 'Change points',
      note: 'Levels are without the seasons. A slope is the change in each step.',
      columns: ['Time', 'Change of', 'Level before', 'Level after', 'Slope before', 'Slope after'],
      rows: (segmentation?.changes ?? []).map((change) => [
        String(change.time),
        change.kind === 'both' ? 'level and trend' : change.kind,
        ...[change.levelBefore, change.levelAfter, change.slopeBefore, change.slopeAfter],
      ]),
    },
  ];
  return [...blocks, ...tables.filter(({ rows }) => rows.length > 0)];
}
