// Each case is refused or warned of, and then the flag in that message is followed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadTargets } from '../../src/cli/data/input.js';
import { inFlagTerms } from '../../src/cli/terminal/messages.js';
import { day, lagcast } from '../support/command.js';
import { average, repoPath, scratchDir, takeWarnings, times } from '../support/helpers.js';

const file = (name) => repoPath(`test/fixtures/files/${name}`);
const text = (header, count, line) => () => {
  const path = join(scratchDir(), 'data.csv');
  writeFileSync(path, `${header}\n${times(count, line).join('\n')}\n`);
  return path;
};
const hour = (i) => new Date(Date.UTC(2024, 9, 26, i)).toISOString().slice(0, 16);

test.each([
  ['sales-rows-only-on-days-with-a-sale.csv', '--fill-value 0', { fillValue: 0 }, [1, 365]],
  ['sales-rows-only-on-days-with-a-sale.csv', '--fill-gaps', { fillGaps: true }, [1, 365]],
  ['transactions.csv', '--resample "D"', { resample: 'D' }, [1, 120]],
  ['ga4-several-tables.csv', '--table', { table: 2 }, [1, 28]],
  ['ons-metadata-three-frequencies.csv', '--freq to one of "YS", "QS", "MS"', { freq: 'QS' }, [1, 12]],
  ['stock-closes.csv', '--closed-days', { closedDays: ['2024-12-25'] }, [1, 247]],
  ['seconds-then-ten-year-gap.csv', '--no-time-column', { timeColumn: false }, [1, 51]],
  [
    text('date,store,y', 20, (i) => `${day(i >> 1)},${i % 2},${i}`),
    '--id-column to "store"',
    { idColumn: ['store'] },
    [2, 10],
  ],
  [text('date,y', 20, (i) => `${day(i >> 1)},${i}`), '--duplicates', { duplicates: 'sum' }, [1, 10]],
  [
    text('time,y', 40, (i) => `${hour(i > 26 ? i - 1 : i)},${i}`),
    '--time-zone',
    { timeZone: 'Europe/Berlin' },
    [1, 40],
  ],
  [
    text(
      times(13, (j) => `V${j + 1}`),
      3,
      (i) => `H${i},${times(12)}`,
    ),
    '--layout to "rows"',
    { layout: 'rows' },
    [3, 12],
  ],
])('case %# follows its remedy', async (source, offer, flags, [count, length]) => {
  const path = typeof source === 'string' ? file(source) : source();
  const message = await loadTargets(path, {}).catch((error) => inFlagTerms(error.message));
  expect(message).toContain(offer);
  const targets = await loadTargets(path, flags);
  expect([targets.length, targets[0].series.length]).toEqual([count, length]);
  takeWarnings();
});

test.each([
  ['seconds-then-ten-year-gap.csv', /--fill|--resample|--time-zone/],
  ['transactions.csv', /--fill-gaps|--duplicates|--no-time-column|--freq|--time-zone/],
  [
    text('date,store,y', 20, (i) => `${day(i >> 1)},${i % 2},${i}`),
    /--duplicates|--no-time-column|--time-zone/,
  ],
  [text('date,y', 20, (i) => `${day(i >> 1)},${i}`), /--id-column|--no-time-column|--time-zone/],
])('case %# is offered nothing that would give nonsense', async (source, useless) => {
  const message = await loadTargets(typeof source === 'string' ? file(source) : source(), {}).catch(
    (error) => error.message,
  );
  expect(inFlagTerms(message)).not.toMatch(useless);
});

test('an empty day counts 0, and an empty sum stays missing unless a value is given', async () => {
  const values = async (flags) =>
    (await loadTargets(file('transactions.csv'), { resample: 'D', ...flags }))[0].series.toArray();
  expect(average(await values({ aggregate: 'count' }))).toBe(85 / 120);
  expect((await values({ aggregate: 'sum' })).slice(0, 3)).toEqual([10, 20, null]);
  expect(takeWarnings()).toEqual([expect.stringMatching(/62 period.*set fillValue to 0/)]);
  expect((await values({ aggregate: 'sum', fillValue: 0 })).slice(0, 3)).toEqual([10, 20, 0]);
});

test('resampled items all run to the last whole period, and know their groups', async () => {
  const path = text('date,store,item,sold', 17, (i) => (i < 16 ? `${day(i)},s,a,1` : `${day(2)},s,b,5`))();
  const targets = await loadTargets(path, {
    idColumn: ['store', 'item'],
    resample: 'W',
    aggregate: 'sum',
    fillValue: 0,
  });
  expect(targets.map(({ groups, series }) => [groups, series.toArray()])).toEqual([
    [{ store: 's', item: 'a' }, [7, 7]],
    [{ store: 's', item: 'b' }, [5, 0]],
  ]);
});

test('closed days get no row, though a file of covariates has them', () => {
  const open = times(41).filter((i) => i % 7 < 6);
  const sales = text('date,y', open.length, (i) => `${day(open[i])},${i % 6}`)();
  const weather = text('date,temp', 50, (i) => `${day(i)},${i % 9}`)();
  const closed = text('holiday,date', 1, () => `Fair,${day(43)}`)();
  const { rows } = lagcast([
    'forecast',
    sales,
    '--horizon',
    '2',
    '--fill-gaps',
    '--closed-days',
    closed,
    '--exog',
    'temp',
    '--exog-file',
    weather,
  ]);
  expect(rows.map((row) => row[1])).toEqual([day(42), day(44)]);
});

test('a repeated flag says which value counts, and a huge one is refused under a small heap', () => {
  const args = ['forecast', file('semi-monthly.csv'), '--horizon', '1', '--horizon', '2', '--lags'];
  expect(lagcast([...args, '2']).stderr).toContain('--horizon takes one value, so "2" replaces "1"');
  const { status, stderr } = lagcast([...args, '1000000000'], '', {
    NODE_OPTIONS: '--max-old-space-size=512',
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining('from 1 to 100000')]);
});

test('with --fill-value 0, closed hours are forecast as exactly 0', () => {
  const args = ['--horizon', '41', '--lags', '24', '--fill-value', '0'];
  const { rows } = lagcast(['forecast', file('opening-hours-visits.csv'), ...args]);
  // From Saturday at 18:00 until Monday at 09:00.
  expect(rows.map((row) => Number(row[2]) === 0)).toEqual(times(41, (i) => i < 39));
});
