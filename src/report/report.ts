import { LagcastError } from '../core/errors.js';
import {
  check,
  checkOptions,
  either,
  integer,
  listOf,
  number,
  oneOf,
  record,
  rule,
  text,
} from '../core/options.js';
import { show, suggest } from '../core/text.js';
import type { Bars, Block, Gantt, Page, Plot } from './charts/blocks.js';
import { writePage } from './html.js';
import { pageOf, type ReportOptions, type ReportSubject } from './subject.js';
import { drawSvg } from './svg.js';
import { type ContourOptions, type Contours, contoursOf } from './svg-contours.js';

export interface SvgOptions extends ReportOptions, ContourOptions {
  /** Which chart of the report, such as `horizon` or `explanation`. Default: the first. */
  readonly chart?: string;
  /** Of many series, the one to draw. Default: the worst. */
  readonly series?: string;
  /** The line under the title, or false for none. Default: what the chart shows, in a sentence. */
  readonly subtitle?: string | false;
  /** Of the axes of a chart of lines, such as `Units a day`. */
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** In pixels. Default 800 by 380. A Gantt chart is as high as its rows need. */
  readonly width?: number;
  readonly height?: number;
}

const SVG_RULES = {
  chart: text,
  series: text,
  subtitle: either(text, oneOf(false)),
  xLabel: text,
  yLabel: text,
  width: integer(320, 10_000),
  height: integer(240, 10_000),
  variables: rule(
    'a list of two different names',
    (value) => listOf(text).accepts(value) && isPair(value, (a, b) => a !== b),
  ),
  range: rule(
    'a list of two numbers, the lower first',
    (value) => listOf(number()).accepts(value) && isPair(value, (a, b) => a < b),
  ),
};

/** Writes one HTML page that works offline. A forecaster is fitted once more, to compare it with the seasonal naive. */
export async function writeReport(
  subject: ReportSubject,
  path: string,
  options: ReportOptions = {},
): Promise<void> {
  check('The path of writeReport', path, text);
  await writePage(pageOf('writeReport', subject, options), path);
}

/** One chart of a subject's report, as static SVG. */
export function toSvg(subject: ReportSubject, options: SvgOptions = {}): string {
  check('The options of toSvg', options, record);
  const {
    chart,
    series,
    width = 800,
    height = 380,
    variables,
    range,
    subtitle,
    xLabel,
    yLabel,
    ...rest
  } = options;
  checkOptions(
    'toSvg',
    { chart, series, width, height, variables, range, subtitle, xLabel, yLabel },
    SVG_RULES,
  );
  const page = pageOf('toSvg', subject, rest);
  const charts = blocksOf(page, series).flatMap((block): (Plot | Bars | Contours | Gantt)[] => {
    if (block.kind === 'surface') return contoursOf(block, { variables, range });
    return block.kind === 'plot' || block.kind === 'bars' || block.kind === 'gantt' ? [block] : [];
  });
  const found = charts.find(({ id }) => id === (chart ?? id));
  if (!found) {
    const ids = [...new Set(charts.flatMap(({ id }) => id ?? []))];
    const remedy = ids.length > 0 ? suggest(chart ?? '', ids) : page.lead;
    throw new LagcastError(
      'INVALID_OPTION',
      `This report has no chart ${show(chart ?? 'at all')}. ${remedy}`,
    );
  }
  if (found.kind !== 'contours' && (variables || range)) {
    throw new LagcastError(
      'INVALID_OPTION',
      "variables and range are for contours. Add chart: 'surface', or leave them out.",
    );
  }
  // Out of its page, the first chart has to give the answer itself.
  const heading = found === page.blocks[0] ? { title: page.title, note: page.lead } : found;
  const titled = {
    ...found,
    title: rest.title ?? heading.title,
    note: subtitle === false ? undefined : (subtitle ?? heading.note),
  };
  if (xLabel === undefined && yLabel === undefined) return drawSvg(titled, width, height);
  if (titled.kind !== 'plot')
    throw new LagcastError(
      'INVALID_OPTION',
      `The chart ${show(found.id)} has no axes to label. Leave out xLabel and yLabel.`,
    );
  const xAxis = { ...titled.xAxis, label: xLabel ?? titled.xAxis.label };
  return drawSvg({ ...titled, xAxis, yAxis: { ...titled.yAxis, label: yLabel } }, width, height);
}

/** The blocks of one series, or else of the page as it opens. */
function blocksOf({ blocks }: Page, series: string | undefined): readonly Block[] {
  if (series === undefined)
    return blocks.flatMap((block) => (block.kind === 'table' ? (block.details?.[0] ?? []) : [block]));
  const table = blocks.filter((block) => block.kind === 'table').find(({ details }) => details);
  const names = table?.rows.map(([name]) => String(name)) ?? [];
  const details = table?.details?.[names.indexOf(series)];
  if (details) return details;
  const remedy = table ? suggest(series, names) : 'Leave series out: it is for a report of many.';
  throw new LagcastError('UNKNOWN_SERIES', `There is no series ${show(series)} to choose. ${remedy}`);
}

function isPair(list: unknown, holds: (a: number, b: number) => boolean): boolean {
  const items = list as number[];
  return items.length === 2 && holds(items[0], items[1]);
}
