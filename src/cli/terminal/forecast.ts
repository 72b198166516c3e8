// A forecast as a terminal shows it. A pipe or a file gets CSV instead.
import { sum } from '../../core/numeric.js';
import type { Page } from '../../report/charts/blocks.js';
import { counted } from '../../report/charts/format.js';
import type { Frame } from '../../series/frame.js';
import type { Series } from '../../series/series.js';
import { briefTime, forecastChart, type Screen } from './chart.js';
import { alignedTable, inOneUnit, type NumberFormat, printable, type TableCell } from './table.js';

/** More series than this get a line each, and no chart. */
const MOST_CHARTS = 4;
const MOST_ROWS = 31;

/** What is known of a series besides its forecast. */
export interface Background {
  readonly history?: Series | undefined;
  /** How the model did on the past: in a sentence, and as named figures: its error, and the naive's. */
  readonly lead?: string | undefined;
  readonly facts?: Page['facts'] | undefined;
}

export function forecastText(
  forecasts: ReadonlyMap<string, Frame>,
  backgrounds: ReadonlyMap<string, Background>,
  screen: Screen,
): string {
  const parts =
    forecasts.size > MOST_CHARTS
      ? [overview(forecasts, backgrounds)]
      : Array.from(forecasts, ([name, frame]) => oneSeries(name, frame, backgrounds.get(name) ?? {}, screen));
  return `\n${parts.join('\n')}\nFor every row and digit as CSV, pipe this, or use --output.\n`;
}

function oneSeries(
  name: string,
  frame: Frame,
  { history, lead, facts = [] }: Background,
  screen: Screen,
): string {
  const columns = frame.columns.map((column) => frame.series(column).toArray());
  const rows = frame.index
    .toStrings()
    .map((time, i) => [briefTime(time), ...columns.map((cells) => cells[i])]);
  const errors = facts.length > 0 ? `${facts.map(([what, value]) => `${what}: ${value}`).join('. ')}.\n` : '';
  return [
    `${printable(name)}, ${counted(frame.length, 'step')} ahead\n`,
    // After a gap, or in totals, the forecast does not go on from the history.
    history && !['step', 'partial'].some((own) => frame.columns.includes(own))
      ? forecastChart(history, frame, screen)
      : '',
    shortTable(
      ['time', ...frame.columns],
      rows,
      inOneUnit(columns.flat().filter((cell) => typeof cell === 'number')),
    ),
    errors + (lead ? `${printable(lead)}\n` : ''),
  ]
    .filter((part) => part !== '')
    .join('\n');
}

function overview(
  forecasts: ReadonlyMap<string, Frame>,
  backgrounds: ReadonlyMap<string, Background>,
): string {
  const hasErrors = [...backgrounds.values()].some(({ facts }) => facts?.length);
  const rows = Array.from(forecasts, ([name, frame]): TableCell[] => {
    const series = frame.series('forecast');
    const [cells, facts] = [series.toArray(), backgrounds.get(name)?.facts ?? []];
    return [
      ...[name, briefTime(frame.index.format(0)), cells[0], cells[cells.length - 1]],
      series.categories ? null : sum(series.values),
      ...(hasErrors ? [facts[0]?.[1] ?? null, facts[1]?.[1] ?? null] : []),
    ];
  });
  const header = [
    'series',
    'from',
    'first',
    'last',
    'total',
    ...(hasErrors ? ['past error', 'seasonal naive'] : []),
  ];
  return `${forecasts.size} series. For their charts, use --report.\n\n${shortTable(header, rows)}`;
}

function shortTable(header: readonly string[], rows: readonly TableCell[][], format?: NumberFormat): string {
  if (rows.length <= MOST_ROWS) return alignedTable(header, rows, format);
  const kept = [...rows.slice(0, 12), ...rows.slice(-3)];
  const lines = alignedTable(header, kept, format).split('\n');
  return lines.toSpliced(13, 0, `… ${counted(rows.length - kept.length, 'more row')}`).join('\n');
}
