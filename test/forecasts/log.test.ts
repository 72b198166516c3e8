import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  adjust,
  Frame,
  logForecasts,
  readForecasts,
  readLog,
  Series,
  scoreForecasts,
} from '../../src/index.js';
import { expectRejection, repoPath, scratchDir, takeWarnings } from '../support/helpers.js';

const from = (start, forecast) => new Map([['tea', Frame.from({ forecast }, { start, freq: 'D' })]]);
const sales = Series.from([9, 10, 12, 12, 12], { start: '2024-01-01', freq: 'D', name: 'tea' });

test('keeps the issue time, origin, version and adjustments, and scores whether those helped', async () => {
  const folder = join(scratchDir(), 'log');
  const adjustments = [{ series: 'tea', factor: 1.1, reason: 'a fair' }];
  await logForecasts(from('2024-01-03', [10, 10]), folder, { issuedAt: '2024-01-03T06:00Z' });
  await logForecasts(adjust(from('2024-01-03', [10, 10]), adjustments), folder, {
    version: '3',
    adjustments,
    issuedAt: '2024-01-03T09:00+02:00',
  });
  const [, { issuedAt, series, ...issue }] = await readLog(folder);
  expect([issuedAt, series[0].origin, series[0].version, issue.adjustments]).toEqual([
    '2024-01-03T07:00:00.000Z',
    '2024-01-02',
    '3',
    adjustments,
  ]);
  const { overall, counts } = scoreForecasts(await readForecasts(folder), sales);
  expect([overall.mae, overall.adjustmentGain, overall.gain, counts.rows]).toEqual([1, 0.5, 0.5, 2]);
});

test('a repeated run adds nothing, even at the same moment, but going back to an earlier forecast is an issue', async () => {
  const folder = scratchDir();
  const log = async (value) => (await logForecasts(from('2024-01-03', [value]), folder)).added;
  await Promise.all([log(1), log(1)]);
  expect([await log(1), await log(2), await log(1), await log(1)]).toEqual([false, true, true, false]);
  expect(readdirSync(folder)).toHaveLength(3);
  expect((await readForecasts(folder)).get('tea').series('forecast').toArray()).toEqual([1]);
});

test.each([
  ['cut short', (text) => text.slice(0, -20)],
  ['changed', (text) => text.replace('[77]', '[78]')],
  ['cut short', () => ''],
])('a file that is %s is named, left as it is, and loses no other', async (fault, damage) => {
  const folder = scratchDir();
  const { path } = await logForecasts(from('2024-01-03', [77]), folder);
  await logForecasts(from('2024-01-04', [5]), folder);
  const damaged = damage(readFileSync(path, 'utf8'));
  writeFileSync(path, damaged);
  await expectRejection(readLog(folder), 'INVALID_FILE', new RegExp(`2024-01-03_.*${fault}.*skipDamaged`));
  expect((await logForecasts(from('2024-01-03', [77]), folder)).added).toBe(true);
  expect(await readLog(folder, { skipDamaged: true })).toHaveLength(2);
  expect([takeWarnings().length, readFileSync(path, 'utf8')]).toEqual([1, damaged]);
});

test('a log in the first format opens', async () => {
  const [{ model, series }] = await readLog(repoPath('test/fixtures/log-v1'));
  expect([model, series[0].origin, series[0].columns.forecast]).toEqual(['naive', '2024-01-02', [10, 10]]);
});
