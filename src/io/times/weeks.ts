// Numbered weeks. Week 1 holds 4 January. An ISO week starts on Monday, and an epidemiological (MMWR) week on Sunday.
import { LagcastError } from '../../core/errors.js';
import { modulo, range } from '../../core/numeric.js';
import { show } from '../../core/text.js';
import { warn } from '../../core/warnings.js';
import { DAY, WEEK, wallTime, weekday } from '../../series/civil.js';
import type { WrittenTimes } from '../../series/place.js';
import type { TimeFormat } from '../options.js';
import type { TimeCells } from './date-column.js';

type Numbering = 'isoWeek' | 'epiWeek';
type Week = readonly [year: number, week: number];

export const WEEK_NAME =
  /(?:^|[^a-z]|year|yr|iso|epi|mmwr|cal)(?:week|wk)(?:$|[^a-z]|n[ou]|id)|yy?ww|^(?:kw|(?:kalender)?woche|sema[ni]+[ae])\b/i;
const EPI_NAME = /epi(?!s)|mmwr|cdc/i;

const WORD = '(?:w|wk|week|[kce]w|woche|se)\\.?\\s?';
const MARKED = [
  new RegExp(`^(?<year>\\d{4})[-/_.,\\s]*${WORD}(?<week>\\d\\d?)$`, 'i'),
  new RegExp(`^${WORD}(?<week>\\d\\d?)[-/_.,\\s]+(?<year>\\d{4})$`, 'i'),
];
const BARE = [
  /^(?<year>(?:19|20)\d\d)(?:[-/_.\s](?<week>\d\d?)|(?<digits>\d\d))$/,
  /^(?<week>\d\d?)[-/_.\s](?<year>\d{4})$/,
];

/** The year and week of a text that says it is one, such as `2024-W05` or `Week 5, 2024`. */
export function markedWeek(text: string): Week | undefined {
  return weekOf(text, MARKED);
}

/** Midnight at the start of a week, if its year has so many. */
export function weekStart([year, week]: Week, numbering: Numbering): number | undefined {
  const firstOf = (of: number): number => {
    const fourth = wallTime(of, 1, 4);
    return fourth - modulo(weekday(fourth) + Number(numbering === 'epiWeek'), 7) * DAY;
  };
  const start = firstOf(year) + (week - 1) * WEEK;
  return week >= 1 && start < firstOf(year + 1) ? start : undefined;
}

/** A column of weeks. `202405` and `2024-05` are weeks if the column's name says so, or if many cannot be months. */
export function readWeeks(
  cells: TimeCells,
  format: TimeFormat | undefined,
  fillsGaps: boolean,
): WrittenTimes | undefined {
  const given = format === 'isoWeek' || format === 'epiWeek' ? format : undefined;
  const first = cells.text(0);
  const spellings = [...MARKED, ...BARE];
  if (!given && (!weekOf(first, spellings) || (format !== undefined && !markedWeek(first)))) return undefined;
  const weeks = range(cells.rowCount).map((row) => weekOf(cells.text(row), spellings));
  if (!given && !markedWeek(first) && !areWeeks(weeks, cells)) return undefined;

  const [iso, epi] = (['isoWeek', 'epiWeek'] as const).map((numbering) =>
    Float64Array.from(weeks, (week) => (week && weekStart(week, numbering)) ?? NaN),
  );
  const named =
    given ??
    (EPI_NAME.test(cells.name) || /ew|se/i.test(first.replace(/week/i, ''))
      ? 'epiWeek'
      : /iso/i.test(cells.name)
        ? 'isoWeek'
        : undefined);
  const walls = named ? (named === 'epiWeek' ? epi : iso) : chooseNumbering(iso, epi, cells, fillsGaps);
  const bad = walls.findIndex(Number.isNaN);
  if (bad < 0) return { walls, offsets: new Float64Array(walls.length).fill(NaN) };
  const other = walls === iso ? epi : iso;
  throw new LagcastError(
    'INVALID_TIME',
    `Column ${show(cells.name)} holds ${show(cells.text(bad))} on ${cells.where(bad)}, which is not a date: ` +
      `${weeks[bad] ? 'that year has no such week' : 'the others are weeks'}. Correct or remove the row` +
      (other.includes(NaN) ? '.' : `, or set timeFormat to "${other === iso ? 'isoWeek' : 'epiWeek'}".`),
  );
}

function areWeeks(weeks: readonly (Week | undefined)[], { name, text }: TimeCells): boolean {
  const known = weeks.filter((week) => week !== undefined && week[1] >= 1 && week[1] <= 53) as Week[];
  // Years with decimals, such as 2020.25, and fiscal years, such as 2019-20, are no weeks.
  if (
    known.length < 0.9 * weeks.length ||
    known.every(([year, week]) => week === (year + 1) % 100 && known.length > 1)
  )
    return false;
  if (WEEK_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2'))) return true;
  const late = new Set(known.map(([, week]) => week).filter((week) => week > 12));
  // A count that merely passes through 202413 does not start again in the next year, or stand under a name for time.
  const isCount =
    /^\d{6}$/.test(text(0)) && known.every(([year]) => year === known[0][0]) && !/dat|time/i.test(name);
  return late.size >= 3 && !isCount;
}

/** ISO weeks, unless the years that have a 53rd week are those of the other numbering. */
function chooseNumbering(
  iso: Float64Array,
  epi: Float64Array,
  cells: TimeCells,
  fillsGaps: boolean,
): Float64Array {
  if (epi.includes(NaN)) return iso;
  const row = iso.findIndex(Number.isNaN);
  if (row >= 0) {
    warn(
      'INPUT_ADJUSTED',
      `${show(cells.text(row))} is no ISO week, so the weeks were read as epidemiological ones, which start on Sunday.`,
    );
    return epi;
  }
  const isComplete = (walls: Float64Array): boolean =>
    [...new Set(walls)].sort((a, b) => a - b).every((wall, i, all) => i === 0 || wall - all[i - 1] === WEEK);
  if (fillsGaps || isComplete(iso) || !isComplete(epi)) return iso;
  throw new LagcastError(
    'INVALID_TIME',
    `Column ${show(cells.name)} lacks a week 53 that ISO weeks have. If the weeks are epidemiological ones, which start ` +
      'on Sunday, set timeFormat to "epiWeek". If that week is missing, set fillGaps.',
  );
}

function weekOf(text: string, spellings: readonly RegExp[]): Week | undefined {
  for (const spelling of spellings) {
    const groups = spelling.exec(text)?.groups;
    if (groups) return [Number(groups.year), Number(groups.week ?? groups.digits)];
  }
  return undefined;
}
