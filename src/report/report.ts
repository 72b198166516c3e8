import { LagcastError } from '../core/errors.js';
import { check, checkOptions, integer, record, text } from '../core/options.js';
import { show, suggest } from '../core/text.js';
import type { Bars, Block, Gantt, Page, Plot } from './charts/blocks.js';
import { writePage } from './html.js';
import { pageOf, type ReportOptions, type ReportSubject } from './subject.js';
import { drawSvg } from './svg.js';

export interface SvgOptions extends ReportOptions {
  /** Which chart of the report, such as `horizon` or `explanation`. Default: the first. */
  readonly chart?: string;
  /** Of many series, the one to draw. Default: the worst. */
  readonly series?: string;
  /** In pixels. Default 800 by 380. A Gantt chart is as high as its rows need. */
  readonly width?: number;
  readonly height?: number;
}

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
  const { chart, series, width = 800, height = 380, ...rest } = options;
  checkOptions(
    'toSvg',
    { chart, series, width, height },
    { chart: text, series: text, width: integer(320, 10_000), height: integer(240, 10_000) },
  );
  const page = pageOf('toSvg', subject, rest);
  const charts = blocksOf(page, series).filter((block): block is Plot | Bars | Gantt =>
    ['plot', 'bars', 'gantt'].includes(block.kind),
  );
  const found = charts.find(({ id }) => id === (chart ?? id));
  if (!found) {
    const ids = [...new Set(charts.flatMap(({ id }) => id ?? []))];
    const remedy = ids.length > 0 ? suggest(chart ?? '', ids) : page.lead;
    throw new LagcastError(
      'INVALID_OPTION',
      `This report has no chart ${show(chart ?? 'at all')}. ${remedy}`,
    );
  }
  // Out of its page, the first chart has to give the answer itself.
  const heading = found === page.blocks[0] ? { title: page.title, note: page.lead } : found;
  return drawSvg({ ...found, title: rest.title ?? heading.title, note: heading.note }, width, height);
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
