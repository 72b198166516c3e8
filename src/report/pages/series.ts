// A page of one series, or of many with a table to choose from.

import { quantileOfSorted } from '../../core/numeric.js';
import type { Frame } from '../../series/frame.js';
import type { Block, Page } from '../charts/blocks.js';
import { formatNumber } from '../charts/format.js';
import { downloadOf, metricsTable } from './numbers.js';
import { errorsOf, type Scored } from './scored.js';
import { ratioOf } from './verdict.js';

/** What a page says of one series. */
export interface Section extends Pick<Page, 'lead' | 'facts' | 'blocks'> {
  readonly name: string;
  readonly scored: Scored | undefined;
  readonly missing: number;
  /** Times that cleaning changed. */
  readonly cleaned: number;
  /** What made its forecasts, in a line. */
  readonly model?: string | undefined;
  /** The warnings of what its model took out of the history. */
  readonly repairs?: readonly string[];
  /** Those that were asked for. */
  readonly metrics?: Record<string, number> | undefined;
  /** Its forecasts, to download. */
  readonly numbers?: Frame | undefined;
}

/** How much of the page one series may take. */
export interface Room {
  /** Times in its main chart. */
  readonly points: number;
  /** Whether it has more than that chart. */
  readonly isFull: boolean;
}

export function roomFor(seriesCount: number): Room {
  const points = Math.min(Math.max(Math.floor(50_000 / seriesCount), 60), 20_000);
  return { points, isFull: seriesCount <= 24 };
}

export function seriesPage(
  kind: string,
  sections: readonly Section[],
  notes: readonly string[] = [],
  more: readonly Block[] = [],
): Page {
  // What follows the first sentence is advice on options, which a reader of the page cannot take.
  const repairs = [...new Set(sections.flatMap((section) => section.repairs ?? []))].map((text) =>
    text.replace(/ If the.*/, ''),
  );
  const preparation: Block[] = [
    ...more,
    ...(repairs.length > 0 ? [{ kind: 'notes', title: 'Repairs', items: repairs } as const] : []),
    ...(notes.length > 0 ? [{ kind: 'notes', title: 'Preparation', items: notes } as const] : []),
  ];
  const download = downloadOf(
    kind,
    new Map(sections.flatMap(({ name, numbers }) => (numbers ? [[name, numbers]] : []))),
  );
  if (sections.length === 1) {
    const [
      {
        name,
        lead,
        facts,
        blocks: [main, ...rest],
      },
    ] = sections;
    return { kind, title: name, lead, facts, blocks: [{ ...main, download }, ...rest, ...preparation] };
  }
  const ranked = sections
    .map((section) => {
      const errors = section.scored && errorsOf(section.scored);
      return { ...section, errors, ratio: errors ? ratioOf(errors) : -1 };
    })
    .sort((a, b) => Number(b.ratio > a.ratio) - Number(b.ratio < a.ratio));
  const ratios = ranked.flatMap(({ errors, ratio }) => (errors ? [ratio] : [])).reverse();
  // Among many, the top would be all series that never sell, where the naive's zeros are perfect.
  if (!roomFor(sections.length).isFull)
    ranked.sort((a, b) => Number(a.ratio === Infinity) - Number(b.ratio === Infinity));
  const isCleaned = sections.some(({ cleaned }) => cleaned > 0);
  // The mean absolute error has its column already.
  const asked = metricsTable(
    '',
    '',
    ranked.map(({ name, metrics: { mae: _, ...metrics } = {} }) => [name, metrics]),
  );
  const table: Block = {
    kind: 'table',
    title: 'Series, worst first',
    download,
    note: 'The error is the mean absolute error, or the share of wrong labels. A ratio below 1 beats the seasonal naive. Choose a row to see it.',
    columns: [
      'Series',
      'Ratio',
      'Error',
      'Naive',
      'Missing',
      ...(isCleaned ? ['Cleaned'] : []),
      ...asked.columns.slice(1),
    ],
    rows: ranked.map(({ name, errors, ratio, missing, cleaned }, row) => [
      name,
      ...(errors ? [ratio === Infinity ? '∞' : ratio, errors.model, errors.naive] : [null, null, null]),
      missing,
      ...(isCleaned ? [cleaned] : []),
      ...asked.rows[row].slice(1),
    ]),
    details: ranked.map(({ name, lead, model, blocks: [main, ...rest] }) => [
      { ...main, title: name, note: [lead, main.note ?? ''].join(' ').trim() },
      ...(rest.length === 0 && model ? [{ kind: 'notes', title: 'Model', items: [model] } as const] : rest),
    ]),
  };
  const page = { kind, title: `${formatNumber(sections.length)} series`, blocks: [table, ...preparation] };
  if (ratios.length === 0) return { ...page, lead: sections[0].lead, facts: [] };
  const wins = ratios.filter((ratio) => ratio < 1).length;
  return {
    ...page,
    lead: `On past data, the model beat the seasonal naive for ${formatNumber(wins)} of ${formatNumber(ratios.length)} series.`,
    facts: [
      ['Median error ratio', formatNumber(quantileOfSorted(ratios, 0.5), 3)],
      ['Best', formatNumber(ratios[0], 3)],
      ['Worst', ratios.at(-1) === Infinity ? '∞' : formatNumber(ratios.at(-1), 3)],
    ],
  };
}
