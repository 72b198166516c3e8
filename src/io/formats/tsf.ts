// The .tsf files of the Monash forecasting archive: attributes, and then a line for each series.
import { LagcastError, withContext } from '../../core/errors.js';
import { show } from '../../core/text.js';
import { Frequency } from '../../series/frequency.js';
import { makeIndex } from '../../series/make-index.js';
import { type Listed, tableOfLists, timesOfIndex } from '../layouts/lists.js';
import type { ReadOptions } from '../options.js';
import type { Table } from '../table.js';

const FREQUENCIES = new Map([
  ['yearly', 'YS'],
  ['quarterly', 'QS'],
  ['monthly', 'MS'],
  ['weekly', '7D'],
  ['daily', 'D'],
  ['hourly', 'h'],
  ['half_hourly', '30min'],
  ['minutely', 'min'],
]);

export function isTsf(text: string): boolean {
  const head = text.slice(0, 20_000);
  return /^@attribute\s/im.test(head) && /^@data\s+[^\r\n,]*:/im.test(head);
}

export function parseTsf(text: string, options: ReadOptions): Table {
  const lines = text.split(/\r*\n|\r/).map((line) => line.trim());
  const first = lines.findIndex((line) => /^@data$/i.test(line)) + 1;
  const tags = lines.slice(0, first).map((line) => line.toLowerCase().split(/\s+/));
  const types = tags.filter(([tag]) => tag === '@attribute').map(([, , type]) => type);
  const freq = types.includes('date')
    ? String(Frequency.from(options.freq ?? frequencyOf(tags.find(([tag]) => tag === '@frequency')?.[1])))
    : undefined;
  const all = lines.flatMap((line, i): Listed[] => {
    if (i < first || line === '' || line.startsWith('#')) return [];
    const fields = line.split(':');
    if (fields.length !== types.length + 1) {
      throw new LagcastError(
        'INVALID_FILE',
        `Line ${i + 1} has ${fields.length - 1} attribute(s) before its values, and the header names ${types.length}. Correct the line.`,
      );
    }
    const values = fields[types.length].split(',');
    const { index } = withContext(`Line ${i + 1}`, () =>
      makeIndex(
        values.length,
        freq ? { start: startOf(fields[types.indexOf('date')], freq), freq, timeZone: options.timeZone } : {},
      ),
    );
    const id = types[0] === 'date' ? `line ${i + 1}` : fields[0];
    return [{ id, length: values.length, timeAt: timesOfIndex(index), lists: { value: values } }];
  });
  // Weekly series may each start on another weekday.
  return { ...tableOfLists(all), freq };
}

function frequencyOf(word = ''): string {
  const [, count, unit] = /^(\d+)_(second|minute|hour)s?$/.exec(word) ?? [];
  const freq = count ? count + { second: 's', minute: 'min', hour: 'h' }[unit] : FREQUENCIES.get(word);
  if (freq) return freq;
  throw new LagcastError(
    'INVALID_FILE',
    `Its @frequency ${show(word)} is not known. To give the step, set freq.`,
  );
}

/** `2020-03-31 12-00-00` as ISO 8601. A month, a quarter or a year is labelled by its first day. */
function startOf(text: string, freq: string): string {
  const iso = text.replace(/ (\d\d)-(\d\d)-(\d\d)$/, 'T$1:$2:$3');
  const months = { MS: 1, QS: 3, YS: 12 }[freq];
  const [, year, month] = /^(\d{4})-(\d\d)/.exec(text) ?? [];
  if (!months || !year) return iso;
  return `${year}-${String(Number(month) - ((Number(month) - 1) % months)).padStart(2, '0')}-01`;
}
