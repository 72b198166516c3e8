import { observed, sum } from '../../core/numeric.js';
import type { ForecastTable } from '../../forecasts/table.js';
import { sideBySide } from '../../forecasts/what-if.js';
import type { Frame } from '../../series/frame.js';
import type { Page, Plot } from '../charts/blocks.js';
import { counted, formatNumber, formatPercent } from '../charts/format.js';
import { hue } from '../charts/palette.js';
import { overTime, toValues } from '../charts/values.js';
import { downloadOf, metricsTable } from './numbers.js';

/** The first scenario is the one that the others are compared with. `parts` are the series that are no sums. */
export function scenariosPage(scenarios: ReadonlyMap<string, ForecastTable>, parts: readonly string[]): Page {
  const table = sideBySide(scenarios);
  const names = [...scenarios.keys()];
  const totalOf = (frame: Frame, name: string): number => sum(observed(frame.series(name).values));
  const totals = names.map((name) =>
    sum(parts.filter((id) => table.has(id)).map((id) => totalOf(table.get(id) as Frame, name))),
  );
  const plots = Array.from(
    table,
    ([id, frame]): Plot => ({
      ...{ kind: 'plot', id: 'scenarios', title: id, ...overTime(frame.index), yAxis: {} },
      marks: names.map((name, k) => ({
        ...{ type: frame.length > 1 ? 'line' : 'dots', name, color: k === 0 ? 'ink' : hue(k - 1) },
        y: toValues(frame.series(name).values),
      })),
    }),
  );
  const sums = metricsTable(
    'Totals over the horizon',
    'Series',
    Array.from(table, ([id, frame]) => [
      id,
      Object.fromEntries(names.map((name) => [name, totalOf(frame, name)])),
    ]),
  );
  const changes = names.slice(1).map((name, k) => {
    const change = (totals[k + 1] - totals[0]) / Math.abs(totals[0]);
    return `${name} is ${formatPercent(Math.abs(change))} ${change < 0 ? 'lower' : 'higher'}`;
  });
  return {
    kind: 'What if',
    title: counted(names.length, 'scenario'),
    lead:
      changes.length > 0 && totals[0] !== 0
        ? `Beside ${names[0]}, in total, ${new Intl.ListFormat('en').format(changes)}.`
        : '',
    facts: names.slice(0, 6).map((name, k) => [name, formatNumber(totals[k])]),
    blocks: [{ ...sums, download: downloadOf('What if', table), details: plots.map((plot) => [plot]) }],
  };
}
