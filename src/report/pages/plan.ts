// The page of a plan, and that of a backtest of plans.
import { range, tabulate } from '../../core/numeric.js';
import type { PlanBacktest } from '../../planning/planners/backtest.js';
import type { Demand } from '../../planning/planners/demand.js';
import type { DispatchPlan } from '../../planning/planners/dispatch.js';
import type { InventoryPlan } from '../../planning/planners/inventory.js';
import type { Figures } from '../../planning/planners/planner.js';
import type { StaffingPlan } from '../../planning/planners/staffing.js';
import { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import type { Block, Mark, Page, Plot, Table } from '../charts/blocks.js';
import { counted, formatNumber, formatPercent } from '../charts/format.js';
import { type Color, hue } from '../charts/palette.js';
import { overTime, toValues } from '../charts/values.js';
import { bandMarks } from './forecast-charts.js';

export type AnyPlan = InventoryPlan<Demand> | StaffingPlan | DispatchPlan;

const LABELS = {
  paths: 'From the paths',
  point: 'From the point forecast',
  naive: 'From the naive forecast',
};
const COLORS = { paths: 'green', point: 'orange', naive: 'muted' } as const;

export function planPage(plan: AnyPlan): Page {
  const { expectedCost, worstTenthCost, serviceLevel, pointPlan, paths, status, gap } = plan;
  const [title, charts] =
    'orders' in plan
      ? ['Orders', inventoryCharts(plan)]
      : 'starts' in plan
        ? ['Staffing', staffingCharts(plan)]
        : ['Dispatch', dispatchCharts(plan)];
  const compared = [[LABELS.paths, plan], ...(pointPlan ? [[LABELS.point, pointPlan]] : [])] as [
    string,
    Figures,
  ][];
  const table = comparison(compared, [
    ['Expected cost', (one) => one.expectedCost],
    ['In the worst tenth', (one) => one.worstTenthCost],
  ]);
  const unproved = `Time ran out before the plan was proved best${gap ? `. A better one could save up to ${formatPercent(gap)}` : ''}.`;
  return {
    kind: 'Plan',
    title,
    lead: `Expect a cost of ${formatNumber(expectedCost)}${pointPlan ? `, ${against(expectedCost, pointPlan.expectedCost)} a plan made from the point forecast alone` : ''}.`,
    facts: [
      ['Expected cost', formatNumber(expectedCost)],
      ['In the worst tenth', formatNumber(worstTenthCost)],
      ['Service level', formatPercent(serviceLevel)],
      ['Paths planned on', formatNumber(paths.planned)],
      ['Paths judged on', formatNumber(paths.judged)],
    ],
    blocks: [
      ...(status === 'optimal' ? [] : [{ kind: 'notes', title: 'Take care', items: [unproved] } as const]),
      ...charts,
      costCurves(compared),
      { ...table, half: true, note: `On ${counted(paths.judged, 'path')} that neither plan was made from.` },
    ],
  };
}

export function planBacktestPage(result: PlanBacktest): Page {
  const { paths, point, naive, plans, byPeriod } = result;
  const sources = ['paths', 'point', 'naive'] as const;
  const marks = sources.map((source): Mark => {
    let total = 0;
    const y = toValues(byPeriod.series(source).values.map((cost) => (total += cost)));
    return { type: 'line', name: LABELS[source], color: COLORS[source], y };
  });
  return {
    kind: 'Backtest',
    title: 'Plans against what happened',
    lead: `Planning from the paths cost ${against(paths.cost, point.cost)} planning from the point forecast, and ${against(paths.cost, naive.cost)} from the naive forecast.`,
    facts: [
      ['Realised cost', formatNumber(paths.cost)],
      ['Service level', formatPercent(paths.serviceLevel)],
      ['Plans', formatNumber(plans)],
    ],
    blocks: [
      plot('Cost so far', byPeriod, marks),
      comparison(
        sources.map((source) => [LABELS[source], result[source]]),
        [['Realised cost', (one) => one.cost]],
      ),
    ],
  };
}

function staffingCharts({ demand, capacity, starts, pointPlan }: StaffingPlan): Block[] {
  const marks = [...demandMarks(demand), ...bothPlans('Capacity', capacity, pointPlan?.capacity)];
  return [
    {
      ...plot('The roster over the forecast', demand, marks),
      note: 'Capacity is the demand that those on duty can handle without cover.',
    },
    ...starts.columns.map((name) => ({
      ...plot(`People who start: ${name}`, starts, [
        markOf('columns', name, COLORS.paths, starts.series(name)),
      ]),
      half: starts.columns.length % 2 === 0,
    })),
  ];
}

function inventoryCharts({ demand, orders, stock, pointPlan }: InventoryPlan<Demand>): Block[] {
  const chartsOf = (id?: string): Plot[] => {
    const bands = (all: Frame | Map<string, Frame>): Frame =>
      all instanceof Frame ? all : (all.get(id as string) as Frame);
    const own = (all: Series | Panel): Series => (all instanceof Panel ? all.series(id as string) : all);
    const suffix = id === undefined ? '' : `: ${id}`;
    const other = pointPlan
      ? [markOf('dashed', 'With the point plan', COLORS.point, bands(pointPlan.stock).series('mean'))]
      : [];
    return [
      plot(`Orders over the forecast${suffix}`, bands(demand), [
        markOf('columns', 'Orders', COLORS.paths, own(orders)),
        ...demandMarks(bands(demand)),
        ...(pointPlan
          ? [markOf('dots', 'Orders of the point plan', COLORS.point, own(pointPlan.orders))]
          : []),
      ]),
      plot(`Stock at the end of each period${suffix}`, bands(stock), [
        ...demandMarks(bands(stock), 'Expected stock'),
        ...other,
      ]),
    ];
  };
  if (!(orders instanceof Panel)) return chartsOf();
  const rows = orders.ids.map((id) => {
    const { values } = orders.series(id);
    return [id, values[0], values.reduce((a, b) => a + b)];
  });
  return [
    {
      kind: 'table',
      title: 'Items',
      note: 'Choose a row to see it.',
      columns: ['Item', 'Order now', 'Order in all'],
      rows,
      details: orders.ids.map(chartsOf),
    },
  ];
}

function dispatchCharts({ demand, on, output, levels }: DispatchPlan): Block[] {
  // What is given is stacked above 0, and what storage takes is stacked below.
  const edges = { 1: new Float64Array(output.length), [-1]: new Float64Array(output.length) };
  const layers = output.columns.flatMap((name, k) =>
    ([1, -1] as const).flatMap((sign): Mark[] => {
      const values = output.series(name).values.map((value) => Math.max(sign * value, 0) * sign);
      if (values.every((value) => value === 0)) return [];
      const before = toValues(edges[sign]);
      edges[sign] = edges[sign].map((edge, t) => edge + values[t]);
      const [low, y] = sign > 0 ? [before, toValues(edges[sign])] : [toValues(edges[sign]), before];
      return [{ type: 'layer', name: sign > 0 ? name : `${name}, filling`, color: hue(k + 1), low, y }];
    }),
  );
  const running = on.columns.map((name, k): Mark => {
    const y = Array.from(on.series(name).values, (value) => (value ? k : null));
    return { type: 'dots', name, color: hue(k + 1), y };
  });
  const stored = levels.columns.map((name, k) =>
    markOf('line', name, hue(on.columns.length + k + 1), levels.series(name)),
  );
  const half = stored.length > 0;
  return [
    plot('Expected output under the forecast', demand, [
      ...layers,
      markOf('line', 'Expected demand', 'blue', demand.series('mean')),
      markOf('dashed', 'Top of its 95% interval', 'blue', demand.series('hi95')),
    ]),
    { ...plot('Units that are on', on, running), half, yAxis: { names: on.columns } },
    ...(half ? [{ ...plot('Energy in storage', levels, stored), half }] : []),
  ];
}

function costCurves(compared: readonly [string, Figures][]): Plot {
  const count = compared[0][1].pathCosts.length;
  const ranks = range(Math.min(count, 200)).map((k, _, all) => Math.floor(((k + 0.5) * count) / all.length));
  return {
    ...{
      kind: 'plot',
      title: 'Cost on each path',
      half: true,
      note: 'From the cheapest path to the costliest.',
    },
    x: ranks.map((rank) => (rank + 0.5) / count),
    xAxis: { unit: 'percent' },
    yAxis: {},
    marks: compared.map(([name, { pathCosts }], k) => {
      const sorted = Float64Array.from(pathCosts).sort();
      return {
        type: 'line',
        name,
        color: k === 0 ? COLORS.paths : COLORS.point,
        y: toValues(tabulate(ranks.length, (i) => sorted[ranks[i]])),
      };
    }),
  };
}

/** A column for each way of planning, and a row for each figure and each part of the cost that is not 0. */
function comparison<T extends Pick<Figures, 'costs' | 'serviceLevel'>>(
  compared: readonly (readonly [string, T])[],
  [total, ...others]: readonly (readonly [string, (one: T) => number])[],
): Table {
  const parts = Object.keys(compared[0][1].costs).filter((part) =>
    compared.some(([, { costs }]) => costs[part] > 0),
  );
  const figures = [
    total,
    ...parts.map((part) => [`of which ${part}`, (one: T) => one.costs[part]] as const),
    ...others,
  ];
  return {
    kind: 'table',
    title: 'Side by side',
    columns: ['Figure', ...compared.map(([name]) => name)],
    rows: [
      ...figures.map(([name, figure]) => [name, ...compared.map(([, one]) => figure(one))]),
      ['Service level, %', ...compared.map(([, one]) => 100 * one.serviceLevel)],
    ],
  };
}

/** Such as `12% less than`. */
function against(cost: number, other: number): string {
  if (Math.abs(cost - other) <= 0.0005 * other) return 'the same as';
  return `${other > 0 ? `${formatPercent(Math.abs(cost - other) / other)} ` : ''}${cost < other ? 'less' : 'more'} than`;
}

function plot(title: string, { index }: Frame, marks: readonly Mark[]): Plot {
  return { kind: 'plot', title, ...overTime(index), yAxis: { includes: 0 }, marks };
}

function markOf(type: Mark['type'], name: string, color: Color, { values }: Series): Mark {
  return { type, name, color, y: toValues(type === 'dots' ? values.map((value) => value || NaN) : values) };
}

function demandMarks(bands: Frame, name = 'Expected demand'): Mark[] {
  return [
    markOf('line', name, 'blue', bands.series('mean')),
    ...bandMarks(bands, (column) => toValues(bands.series(column).values)),
  ];
}

function bothPlans(name: string, own: Series, point: Series | undefined): Mark[] {
  return [
    markOf('line', name, COLORS.paths, own),
    ...(point ? [markOf('dashed', `${name} of the point plan`, COLORS.point, point)] : []),
  ];
}
