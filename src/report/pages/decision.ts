import { sameValue } from '../../optimizer/same-value.js';
import type { DecisionResult, Recommendation } from '../../planning/decisions/result.js';
import {
  errorTable,
  frontTable,
  labelOf,
  scenarioTable,
  type TextTable,
} from '../../planning/decisions/tables.js';
import type { Block, Page, Plot, Table } from '../charts/blocks.js';
import { counted, formatNumber } from '../charts/format.js';
import { HUES } from '../charts/palette.js';
import { type PointGroup, scatter } from '../charts/scatter.js';

export function decisionPage(result: DecisionResult): Page {
  const { objectives, scenarios, surrogates, rows } = result;
  const [first] = scenarios;
  const columns = objectives.map(({ column }) => column);
  const hasFront = columns.length > 1;
  const pairs = columns.flatMap((x, i) => columns.slice(i + 1).map((y) => [x, y]));
  const doubts = scenarios.flatMap(({ name, best }) => [
    ...(best.feasible ? [] : [`${name}: no settings meet every hard constraint. These come closest.`]),
    ...best.extrapolation.map((doubt) => `${name}: ${doubt}.`),
  ]);
  const expected = columns.map(
    (column) => `${labelOf(column, objectives)} ${formatNumber(first.best.predictions[column].value)}`,
  );
  const blocks: Block[] = [
    ...pairs.map(([x, y]) => frontPlot(result, x, y)),
    ...(scenarios.length > 1
      ? Object.keys(first.best.predictions).map((one) => outcomePlot(result, one))
      : []),
    ...(doubts.length > 0 ? [{ kind: 'notes', title: 'Take care', items: doubts } as const] : []),
    {
      ...toTable(scenarioTable(result)),
      ...(hasFront && {
        note: 'Choose a scenario to list its front.',
        details: scenarios.map((scenario) => [toTable(frontTable(scenario, objectives))]),
      }),
    },
    ...(surrogates.length > 0 ? [toTable(errorTable(result))] : []),
  ];
  return {
    kind: 'Decision',
    title: objectives
      .map(
        ({ column, name = column, direction }, i) =>
          `${i > 0 ? direction : `M${direction.slice(1)}`} ${name}`,
      )
      .join(', '),
    lead:
      `${scenarios.length > 1 ? `For ${first.name}, the` : 'The'} ${hasFront ? 'suggested compromise is' : 'best settings are'} ` +
      `${settingsOf(first.best)}. Expect ${expected.join(' and ')}.`,
    facts: [
      ['Scenarios', formatNumber(scenarios.length)],
      ['Rows learned from', formatNumber(rows)],
      ...surrogates.map(({ column, r2 }) => [`Held-out R² of ${column}`, r2.toFixed(3)] as const),
    ],
    blocks,
  };
}

/** Each scenario's front in its own colour, for as many as there are colours. */
function frontPlot({ scenarios, objectives }: DecisionResult, x: string, y: string): Plot {
  const [across, up] = [x, y].map((column) => labelOf(column, objectives));
  const shown = scenarios.slice(0, HUES.length);
  const dot = (name: string, point: Recommendation): PointGroup['points'][number] => ({
    x: point.predictions[x].value,
    y: point.predictions[y].value,
    label: `${name}: ${settingsOf(point)}`,
  });
  return scatter(
    {
      id: 'front',
      title: `Pareto front: ${up} against ${across}`,
      note: shown.length < scenarios.length ? `The first ${counted(shown.length, 'scenario')}.` : undefined,
      xAxis: { label: across },
      yAxis: { label: up },
    },
    [
      ...shown.map(({ name, front, best }) => ({
        name,
        points: front.filter((point) => !sameValue(point, best)).map((point) => dot(name, point)),
      })),
      { name: 'Compromise', color: 'ink', points: shown.map(({ name, best }) => dot(name, best)) },
    ],
  );
}

function outcomePlot({ scenarios, level, objectives }: DecisionResult, column: string): Plot {
  const of = (field: 'value' | 'low' | 'high'): number[] =>
    scenarios.map(({ best }) => best.predictions[column][field]);
  return {
    kind: 'plot',
    id: column,
    title: `Predicted ${labelOf(column, objectives)} by scenario`,
    half: true,
    x: scenarios.map((_, i) => i),
    xAxis: { names: scenarios.map(({ name }) => name) },
    yAxis: {},
    tags: scenarios.map(({ name, best }) => `${name}: ${settingsOf(best)}`),
    marks: [
      { type: 'band', name: `${level}% interval`, color: 'blue', y: of('high'), low: of('low') },
      { type: 'dots', name: 'Predicted', color: 'blue', y: of('value') },
    ],
  };
}

function toTable({ title, header, rows }: TextTable): Table {
  return { kind: 'table', title, columns: header, rows };
}

function settingsOf({ settings }: Recommendation): string {
  return Object.entries(settings)
    .map(([name, value]) => `${name} = ${typeof value === 'number' ? formatNumber(value) : value}`)
    .join(', ');
}
