// A page of one series, or of many with a table to choose from.
import { quantileOfSorted } from '../../core/numeric.js';
import type { Block, Page } from '../charts/blocks.js';
import { formatNumber } from '../charts/format.js';
import { errorsOf, type Scored } from './scored.js';
import { ratioOf } from './verdict.js';

/** What a page says of one series. */
export interface Section extends Pick<Page, 'lead' | 'facts' | 'blocks'> {
  readonly name: string;
  readonly scored: Scored | undefined;
  readonly missing: number;
  /** Times that cleaning changed. */
  readonly cleaned: number;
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

export function seriesPage(kind: string, sections: readonly Section[], notes: readonly string[] = []): Page {
  const preparation: Block[] =
    notes.length > 0 ? [{ kind: 'notes', title: 'Preparation', items: notes }] : [];
  if (sections.length === 1) {
    const [{ name, lead, facts, blocks }] = sections;
    return { kind, title: name, lead, facts, blocks: [...blocks, ...preparation] };
  }
  const ranked = sections
    .map((section) => {
      const errors = section.scored && errorsOf(section.scored);
      return { ...section, errors, ratio: errors ? ratioOf(errors) : -1 };
    })
    .sort((a, b) => Number(b.ratio > a.ratio) - Number(b.ratio < a.ratio));
  const ratios = ranked.flatMap(({ errors, ratio }) => (errors ? [ratio] : [])).reverse();
  const isCleaned = sections.some(({ cleaned }) => cleaned > 0);
  const table: Block = {
    kind: 'table',
    title: 'Series, worst first',
    note: 'The error is the mean absolute error, or the share of wrong labels. A ratio below 1 beats the seasonal naive. Choose a row to see it.',
    columns: ['Series', 'Ratio', 'Error', 'Naive', 'Missing', ...(isCleaned ? ['Cleaned'] : [])],
    rows: ranked.map(({ name, errors, ratio, missing, cleaned }) => [
      name,
      ...(errors ? [ratio === Infinity ? '∞' : ratio, errors.model, errors.naive] : [null, null, null]),
      missing,
      ...(isCleaned ? [cleaned] : []),
    ]),
    details: ranked.map(({ name, lead, blocks: [main, ...rest] }) => [
      { ...main, title: name, note: [lead, main.note ?? ''].join(' ').trim() },
      ...rest,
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
      ['Worst', formatNumber(ratios[ratios.length - 1], 3)],
    ],
  };
}
