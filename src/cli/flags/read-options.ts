import { checkOptions } from '../../core/options.js';
import { businessDays } from '../../features/holidays.js';
import { type ReadOptions, readRules } from '../../io/options.js';
import { readDays } from '../../io/times/days.js';
import { Frequency, type FrequencyLike } from '../../series/frequency.js';
import type { CommonFlags } from './common.js';
import { splitDates } from './parsers.js';

/** The reader's options for the flags. */
export async function readOptionsOf(flags: CommonFlags): Promise<ReadOptions> {
  const {
    timeColumn,
    timeFormat,
    timeZone,
    idColumn,
    decimal,
    format,
    encoding,
    fillGaps,
    sheet,
    table,
    layout,
  } = flags;
  return checkOptions<ReadOptions>(
    'lagcast',
    {
      ...{ timeFormat, timeZone, idColumn, decimal, format, encoding, fillGaps, table, layout },
      timeColumn: Array.isArray(timeColumn) ? timeColumn : timeColumn === false ? null : undefined,
      freq: flags.skipHolidays ? lessHolidays(flags) : flags.freq,
      // A night or a Sunday that never has a row is closed, not unknown, so --fill-gaps does not bring it back.
      skipClosed: flags.fillValue === undefined,
      closedDays: flags.closedDays && (await Promise.all(flags.closedDays.map(daysOf))).flat(),
      irregular: flags.duplicates !== undefined || flags.resample !== undefined,
      delimiter: flags.delimiter === '\\t' ? '\t' : flags.delimiter,
      sheet: sheet !== undefined && /^\d\d?$/.test(sheet) ? Number(sheet) : sheet,
      naValues: flags.na,
      textColumns: flags.text,
    },
    readRules,
  );
}

function lessHolidays({ country, state, holidayDates, freq = 'B' }: CommonFlags): FrequencyLike {
  return businessDays({
    country,
    state,
    dates: splitDates(holidayDates),
    freq: /business|clock/i.test(Frequency.from(freq).unit) ? freq : 'B',
  });
}

async function daysOf(text: string): Promise<string[]> {
  return /^\d{4}-\d\d-\d\d\s*(?:,|$)/.test(text) ? (splitDates([text]) as string[]) : readDays(text);
}
