// The page of a plan, of a reorder policy, and of a backtest of either.
import { range, sum, tabulate } from '../../core/numeric.js';
import type { PlanBacktest } from '../../planning/planners/backtest.js';
import type { Figures, Measures } from '../../planning/planners/figures.js';
import {
  type AnyPlan,
  type AnyPolicy,
  policyRows,
  type Source,
  sourcesOf,
} from '../../planning/planners/results.js';
import type { Block, Mark, Page, Plot, Table } from '../charts/blocks.js';
import { counted, formatNumber, formatPercent } from '../charts/format.js';
import { toValues } from '../charts/values.js';
import { COLORS, dispatchCharts, inventoryCharts, markOf, plot, staffingCharts } from './plan-charts.js';

type Served = Pick<Figures, 'costs' | 'serviceLevel'> & Measures;

const LABELS: Record<Source, string> = {
  paths: 'From the paths',
  point: 'From the point forecast',
  naive: 'From the naive forecast',
  textbook: 'From the normal formula',
};
const SHARES = {
  serviceLevel: 'Service level',
  fillRate: 'Fill rate',
  answered: 'Answered in time',
  occupancy: 'Occupancy',
};
/** The items that the chart of risks shows. */
const MOST_BARS = 12;

export function planPage(plan: AnyPlan): Page {
  const { expectedCost, worstTenthCost, pointPlan, paths, status, gap } = plan;
  const [title, charts] =
    'orders' in plan
      ? ['Orders', inventoryCharts(plan)]
      : 'starts' in plan
        ? ['Staffing', staffingCharts(plan)]
        : ['Dispatch', dispatchCharts(plan)];
  const compared = sourcesOf(plan);
  const table = comparison(compared, [
    ['Expected cost', (one) => one.expectedCost],
    ['In the worst tenth', (one) => one.worstTenthCost],
  ]);
  const unproved = `The plan was not proved best${gap ? `. A better one could save up to ${formatPercent(gap)}` : ''}.`;
  const other =
    pointPlan && ` A plan from the point forecast alone has ${outcome(pointPlan.expectedCost, pointPlan)}.`;
  return {
    kind: 'Plan',
    title,
    lead: `Expect ${outcome(expectedCost, plan)}.${other ?? ''}`,
    facts: [
      ['Expected cost', formatNumber(expectedCost)],
      ['In the worst tenth', formatNumber(worstTenthCost)],
      ...sharesOf(plan),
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

export function policyPage(policy: AnyPolicy): Page {
  const rows = policyRows(policy);
  const total = (name: 'order' | 'safetyStock'): string => formatNumber(sum(rows.map((row) => row[name])));
  const [due, urgent] = [
    rows.filter(({ order }) => order > 0),
    rows.filter((row) => row.position < row.reorderPoint),
  ];
  const risks = rows
    .filter(({ item, shortageRisk }) => item !== undefined && shortageRisk > 0)
    .sort((a, b) => b.shortageRisk - a.shortageRisk)
    .slice(0, MOST_BARS)
    .map(({ item = '', shortageRisk }) => [item, shortageRisk] as const);
  const table: Table = {
    kind: 'table',
    title: 'Items',
    note: 'The position is what is on hand and on order. The reorder point covers the lead time, and the level to order up to also the time until the next review.',
    columns: [
      'Item',
      'Order today',
      'Position',
      'Reorder point',
      'Order up to',
      'Safety stock',
      'Service level, %',
      'Fill rate, %',
      'Risk, %',
    ],
    rows: rows.map((row) => [
      ...[row.item ?? '', row.order, row.position, row.reorderPoint, row.orderUpTo, row.safetyStock],
      ...[row.serviceLevel, row.fillRate, row.shortageRisk].map((share) => 100 * share),
    ]),
  };
  const bars: Block = {
    kind: 'bars',
    title: 'Risk of running out before an order can arrive',
    bars: risks,
    unit: 'percent',
  };
  return {
    kind: 'Plan',
    title: 'Reorder policy',
    lead:
      due.length === 0
        ? 'Nothing needs ordering today.'
        : `Order ${total('order')} today${rows.length > 1 ? `, of ${due.length} of the ${counted(rows.length, 'item')}` : ''}.`,
    facts: [
      ['To order today', total('order')],
      ['Safety stock', total('safetyStock')],
      ['Below the reorder point', counted(urgent.length, 'item')],
    ],
    blocks: [table, ...(risks.length > 0 ? [bars] : [])],
  };
}

export function planBacktestPage(result: PlanBacktest): Page {
  const { paths, plans, byPeriod, stock } = result;
  const compared = sourcesOf(result);
  const isPriced = !stock || compared.some(([, { cost }]) => cost !== 0);
  const costs = compared.map(([source]): Mark => {
    let total = 0;
    const y = toValues(byPeriod.series(source).values.map((cost) => (total += cost)));
    return { type: 'line', name: LABELS[source], color: COLORS[source], y };
  });
  const sentences = compared
    .filter(([source]) => !stock || source === 'paths' || source === 'textbook')
    .map(
      ([source, one]) =>
        `${LABELS[source]}: ${isPriced ? outcome(one.cost, one) : `a mean stock of ${formatNumber(one.meanStock)} ${service(one)}`}.`,
    );
  return {
    kind: 'Backtest',
    title: 'Plans against what happened',
    lead: sentences.join(' '),
    facts: [
      isPriced ? ['Realised cost', formatNumber(paths.cost)] : ['Mean stock', formatNumber(paths.meanStock)],
      ...sharesOf(paths),
      ['Plans', formatNumber(plans)],
    ],
    blocks: [
      ...(isPriced ? [{ ...plot('Cost so far', byPeriod, costs), note: servicesOf(compared) }] : []),
      ...(stock
        ? [
            plot(
              'Stock on hand',
              stock,
              compared.map(([source]) =>
                markOf('line', LABELS[source], COLORS[source], stock.series(source)),
              ),
            ),
          ]
        : []),
      comparison(compared, isPriced ? [['Realised cost', (one) => one.cost]] : []),
    ],
  };
}

/** A cost says little without the service that it buys, so no sentence has one alone. */
function outcome(cost: number, figures: Served): string {
  return `${cost < 0 ? 'a gain' : 'a cost'} of ${formatNumber(Math.abs(cost))} ${service(figures)}`;
}

function service({ serviceLevel, answered }: Served): string {
  return answered === undefined
    ? `at a service level of ${formatPercent(serviceLevel)}`
    : `with ${formatPercent(answered)} of contacts answered in time`;
}

function servicesOf(compared: readonly (readonly [Source, Served])[]): string {
  return compared.map(([source, figures]) => `${LABELS[source]}, ${service(figures)}.`).join(' ');
}

/** With a queue, the service level is that of the periods, and not the call centre's own figure of that name. */
function shareNames(figures: Served): [keyof typeof SHARES, string][] {
  const names = { ...SHARES, ...(figures.answered !== undefined && { serviceLevel: 'Periods on target' }) };
  return (Object.entries(names) as [keyof typeof SHARES, string][]).filter(
    ([key]) => figures[key] !== undefined,
  );
}

function sharesOf(figures: Served): [string, string][] {
  return shareNames(figures).map(([key, name]) => [name, formatPercent(figures[key] as number)]);
}

function costCurves(compared: readonly [Source, Figures][]): Plot {
  const count = compared[0][1].pathCosts.length;
  const ranks = range(Math.min(count, 200)).map((k, _, all) => Math.floor(((k + 0.5) * count) / all.length));
  return {
    ...{
      kind: 'plot',
      title: 'Cost on each path',
      half: true,
      note: `From the cheapest path to the costliest. ${servicesOf(compared)}`,
    },
    x: ranks.map((rank) => (rank + 0.5) / count),
    xAxis: { unit: 'percent' },
    yAxis: {},
    marks: compared.map(([source, { pathCosts }]) => {
      const sorted = Float64Array.from(pathCosts).sort();
      return {
        type: 'line',
        name: LABELS[source],
        color: COLORS[source],
        y: toValues(tabulate(ranks.length, (i) => sorted[ranks[i]])),
      };
    }),
  };
}

/** A column for each way of planning, and a row for each figure and each part of the cost that is not 0. */
function comparison<T extends Served>(
  compared: readonly (readonly [Source, T])[],
  totals: readonly (readonly [string, (one: T) => number])[],
): Table {
  const [[, first]] = compared;
  const parts = Object.keys(first.costs).filter((part) =>
    compared.some(([, { costs }]) => costs[part] !== 0),
  );
  const figures = [
    ...totals.slice(0, 1),
    ...parts.map((part) => [`of which ${part}`, (one: T) => one.costs[part]] as const),
    ...totals.slice(1),
    ...shareNames(first).map(
      ([key, name]) => [`${name}, %`, (one: T) => 100 * (one[key] as number)] as const,
    ),
    ...(first.meanStock === undefined ? [] : [['Mean stock', (one: T) => one.meanStock as number] as const]),
  ];
  return {
    kind: 'table',
    title: 'Side by side',
    columns: ['Figure', ...compared.map(([source]) => LABELS[source])],
    rows: figures.map(([name, figure]) => [name, ...compared.map(([, one]) => figure(one))]),
  };
}
