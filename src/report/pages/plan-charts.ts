// The charts of each planner's decisions.
import type { Demand } from '../../planning/planners/demand.js';
import type { DispatchPlan } from '../../planning/planners/dispatch.js';
import type { InventoryPlan } from '../../planning/planners/inventory.js';
import type { StaffingPlan } from '../../planning/planners/staffing.js';
import { Frame } from '../../series/frame.js';
import { Panel } from '../../series/panel.js';
import type { Series } from '../../series/series.js';
import type { Block, Mark, Plot } from '../charts/blocks.js';
import { type Color, hue } from '../charts/palette.js';
import { overTime, toValues } from '../charts/values.js';
import { bandMarks } from './forecast-charts.js';

export const COLORS = { paths: 'green', point: 'orange', naive: 'muted', textbook: 'purple' } as const;

export function staffingCharts({
  demand,
  capacity,
  starts,
  onDuty,
  queue,
  pointPlan,
}: StaffingPlan): Block[] {
  const used = starts.columns.filter((name) => starts.series(name).values.some(Boolean));
  const marks = [...demandMarks(demand), ...bothPlans('Capacity', capacity, pointPlan?.capacity)];
  return [
    {
      ...plot('The roster over the forecast', demand, marks),
      note: `Capacity is the demand that those on duty can handle ${queue ? 'within the target for the wait' : 'without cover'}.`,
    },
    ...(queue
      ? [
          {
            ...plot('People', queue, [
              markOf('columns', 'On duty', COLORS.paths, onDuty),
              markOf('line', 'Required', 'blue', queue.series('required')),
            ]),
            half: true,
          },
          {
            ...plot(
              'Contacts answered in time',
              queue,
              bothPlans('Answered', queue.series('answered'), pointPlan?.queue?.series('answered')),
            ),
            ...{ half: true, yAxis: { unit: 'percent' as const } },
          },
        ]
      : []),
    ...used.map((name, k) => ({
      ...plot(`People who start: ${name}`, starts, [
        markOf('columns', name, COLORS.paths, starts.series(name)),
      ]),
      half: k < used.length - (used.length % 2),
    })),
  ];
}

export function inventoryCharts({
  demand,
  orders,
  stock,
  serviceLevels = {},
  pointPlan,
}: InventoryPlan<Demand>): Block[] {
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
    return [id, values[0], values.reduce((a, b) => a + b), 100 * serviceLevels[id]];
  });
  return [
    {
      kind: 'table',
      title: 'Items',
      note: 'Choose a row to see it.',
      columns: ['Item', 'Order now', 'Order in all', 'Service level, %'],
      rows,
      details: orders.ids.map(chartsOf),
    },
  ];
}

export function dispatchCharts({ demand, on, output, levels, grid }: DispatchPlan): Block[] {
  // What is given is stacked above 0, and what storage takes is stacked below.
  const edges = { 1: new Float64Array(output.length), [-1]: new Float64Array(output.length) };
  const flows = output.columns.map((name, k) => ({
    names: [name, `${name}, filling`],
    color: hue(k + 1),
    given: output.series(name).values,
  }));
  const traded = (['bought', 'sold'] as const).flatMap((name, k) =>
    grid
      ? {
          names: ['Bought', 'Sold'],
          color: 'faint' as Color,
          given: grid.series(name).values.map((value) => (k ? -value : value)),
        }
      : [],
  );
  const layers = [...flows, ...traded].flatMap(({ names, color, given }) =>
    ([1, -1] as const).flatMap((sign): Mark[] => {
      const values = given.map((value) => Math.max(sign * value, 0) * sign);
      if (values.every((value) => value === 0)) return [];
      const before = toValues(edges[sign]);
      edges[sign] = edges[sign].map((edge, t) => edge + values[t]);
      const [low, y] = sign > 0 ? [before, toValues(edges[sign])] : [toValues(edges[sign]), before];
      return [{ type: 'layer', name: names[sign > 0 ? 0 : 1], color, low, y }];
    }),
  );
  const running = on.columns.map((name, k): Mark => {
    const y = Array.from(on.series(name).values, (value) => (value ? k : null));
    return { type: 'dots', name, color: hue(k + 1), y };
  });
  const stored = levels.columns.map((name, k) =>
    markOf('line', name, hue(on.columns.length + k + 1), levels.series(name)),
  );
  const half = stored.length > 0 && running.length > 0;
  const prices = (['buy', 'sell'] as const).flatMap((name, k) =>
    grid?.columns.includes(name)
      ? markOf(k ? 'dashed' : 'line', `Price to ${name}`, k ? 'orange' : 'blue', grid.series(name))
      : [],
  );
  return [
    plot('Expected output under the forecast', demand, [
      ...layers,
      markOf('line', 'Expected demand', 'blue', demand.series('mean')),
      markOf('dashed', 'Top of its 95% interval', 'blue', demand.series('hi95')),
    ]),
    ...(grid ? [plot('Expected prices', grid, prices)] : []),
    ...(running.length > 0
      ? [{ ...plot('Units that are on', on, running), half, yAxis: { names: on.columns } }]
      : []),
    ...(stored.length > 0 ? [{ ...plot('Energy in storage', levels, stored), half }] : []),
  ];
}

export function plot(title: string, { index }: Frame, marks: readonly Mark[]): Plot {
  return { kind: 'plot', title, ...overTime(index), yAxis: { includes: 0 }, marks };
}

export function markOf(type: Mark['type'], name: string, color: Color, { values }: Series): Mark {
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
