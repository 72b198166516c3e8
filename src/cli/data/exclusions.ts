import { LagcastError } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { wallTime } from '../../series/civil.js';
import { Series } from '../../series/series.js';
import type { TimeIndex } from '../../series/time-index.js';
import type { CommonFlags } from '../flags/common.js';
import { loadWithStatics, type ModelTarget } from './static-columns.js';

/** The targets of a file, with the values of each `--exclude` period made missing. */
export async function loadModelTargets(
  file: string,
  flags: CommonFlags,
  preferred?: string,
): Promise<ModelTarget[]> {
  const periods = (flags.exclude ?? []).map(parsePeriod);
  const targets = await loadWithStatics(file, flags, preferred);
  if (periods.length === 0) return targets;
  const hits = new Set<string>();
  const kept = targets.map((target) => {
    const { name, index, categories } = target.series;
    const values = target.series.values.slice();
    for (const { text, from, to } of periods) {
      const [first, last] = [
        index.floorPosition(startOf(from, index) - 1) + 1,
        index.floorPosition(endOfPeriod(to, index) - 1),
      ];
      if (Math.max(first, 0) <= Math.min(last, index.length - 1)) hits.add(text);
      values.fill(NaN, Math.max(first, 0), Math.max(last + 1, 0));
    }
    return { ...target, series: new Series(name, index, { values, categories }) };
  });
  const idle = periods.find(({ text }) => !hits.has(text));
  if (!idle) return kept;
  throw new LagcastError(
    'INVALID_OPTION',
    `--exclude ${show(idle.text)} covers no time of the data, which runs from ${targets[0].series.index}. Check its dates and their order.`,
  );
}

function parsePeriod(text: string): { text: string; from: string; to: string } {
  const [from, to = from, ...rest] = text.split(/\.\.|\/(?=\d{4})/).map((part) => part.trim());
  if (from && to && rest.length === 0) return { text, from, to };
  throw new LagcastError(
    'INVALID_OPTION',
    `--exclude ${show(text)} is not a period. Write one such as 2020-03-15..2020-06-30, 2020-03..2020-06 or 2020.`,
  );
}

/** A year, a month or a day stands for the whole of it. */
const DATE = /^(\d{4})(?:-(\d\d))?(?:-(\d\d))?$/;

function startOf(time: string, index: TimeIndex): number {
  if (!index.zone) return index.resolve(/^-?\d+$/.test(time) ? Number(time) : time);
  const [, year, month = '01', day = '01'] = DATE.exec(time) ?? [];
  return index.resolve(year ? `${year}-${month}-${day}` : time);
}

/** The first instant after it. */
function endOfPeriod(time: string, index: TimeIndex): number {
  const start = startOf(time, index);
  const [, year, month, day] = DATE.exec(time) ?? [];
  if (!index.zone || !year) return start + 1;
  const [y, m, d] = [year, month ?? 12, day ?? 0].map(Number);
  return index.zone.toInstant(day ? wallTime(y, m, d + 1) : wallTime(y, m + 1, 1));
}
