import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import readWorkbook from 'read-excel-file/node';
import { describe, expect, test } from 'vitest';
import { Series, toCsv } from '../../src/index.js';
import { day, lagcast } from '../support/command.js';
import { scratchDir, times } from '../support/helpers.js';

const LEVELS = { 'n,tea': 10, 'n,jam': 20, 's,tea': 30, 's,jam': 40 };
const NAIVE = ['--method', 'naive', '--season', 1];

/** Level series, which rise by 2 from day 70. */
function sales(days) {
  const rows = Object.entries(LEVELS).flatMap(([id, level]) =>
    times(days, (i) => `${day(i)},${id},${level + (i >= 70 ? 2 : 0) + (i < 69 ? i % 3 : 0)}`),
  );
  return ['date,shop,item,units', ...rows].join('\n');
}

function workspace() {
  const folder = scratchDir();
  const at = (name) => join(folder, name);
  const file = (name, text) => {
    writeFileSync(at(name), text);
    return at(name);
  };
  return { at, file, old: file('old.csv', sales(70)), now: file('now.csv', sales(77)) };
}

function json(args) {
  const { status, stdout, stderr } = lagcast([...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test('a week: adjust a hierarchy, log it once, total it, and learn that the adjustment hurt', () => {
  const { at, file, old, now } = workspace();
  const changes = file('changes.csv', 'Series;From;To;Factor\nshop=n;11.03.2024;17.03.2024;1,5\n');
  const args = [
    'forecast',
    old,
    ...NAIVE,
    '--horizon',
    9,
    '--level',
    80,
    '--reconcile',
    'bottomUp',
    '--adjust',
    changes,
    '--log',
    at('log'),
  ];
  const [week, part] = json([...args, '--total-by', 'W']);
  expect([week, part]).toMatchObject([
    { series: 'total', time: '2024-03-11', forecast: 805, unadjusted: 700, partial: 0 },
    { time: '2024-03-18', forecast: 200, partial: 1 },
  ]);
  expect(week.lo80 < 805 && week.hi80 > 805).toBe(true);
  const printed = file('next.csv', lagcast(args).stdout);
  expect(readdirSync(at('log'))).toHaveLength(1);
  for (const forecasts of [at('log'), printed]) {
    const { overall, bySeries, counts } = json(['score', forecasts, now, '--metric', 'mae']);
    expect(overall).toMatchObject({ mae: (3 + 8 + 2 + 2) / 4, adjustmentGain: 1 - 15 / 8 });
    expect([bySeries.total.mae, counts.missingActuals]).toEqual([7, 18]);
  }
  expect(lagcast(['score', at('log'), old]).stderr).toMatch(/share no time/);
  expect(lagcast(['log', at('log')]).header).toEqual(
    expect.arrayContaining(['origin', 'issued', 'model', 'version']),
  );
});

test('bad adjustments are refused, and replace no output', () => {
  const { at, file, old } = workspace();
  const output = file('next.csv', 'kept');
  const refusal = (text) =>
    lagcast(['forecast', old, ...NAIVE, '--horizon', 3, '--adjust', file('a.csv', text), '--output', output])
      .stderr;
  expect(refusal('series,from,to,set\nn/tae,,,1')).toMatch(/a.csv: Adjustment 1 is for "n\/tae"/);
  expect(refusal('series,from,to,set\nn/tea,,,1\nn/tea,,,2')).toMatch(/contradict/);
  expect(refusal('series,from,to,factor\nn/tea,,,15%')).toMatch(/factor of 1.15/);
  expect(refusal('serie,from,to,factor\nn/tea,,,2')).toMatch(/Did you mean "series"/);
  expect(readFileSync(output, 'utf8')).toBe('kept');
  expect(
    lagcast(['forecast', old, '--horizon', 3, '--adjust', at('a.csv'), '--output', at('a.csv')]).stderr,
  ).toMatch(/is an input/);
});

test("adjust and reconcile take another tool's forecasts", () => {
  const { file } = workspace();
  const forecasts = file(
    'theirs.csv',
    'unique_id,ds,ETS\ntotal,2024-01-01,90\nside=x,2024-01-01,50\nside=y,2024-01-01,50\na,2024-01-01,1\nb,2024-01-01,2\nc,2024-01-01,7',
  );
  const groups = ['--groups', file('groups.csv', 'series,side\na,x\nb,x\nc,y')];
  const { stdout } = lagcast(['reconcile', forecasts, ...groups, '--method', 'topDown']);
  const rows = json([
    'adjust',
    file('mine.csv', stdout),
    file('a.csv', 'series,from,to,add\nside=x,,,9'),
    ...groups,
  ]);
  expect(rows.map(({ forecast }) => forecast)).toEqual([99, 54, 45, 18, 36, 45]);
});

test('a workbook has dates, numbers and text as they were', async () => {
  const { at, file } = workspace();
  const data = file(
    'odd.csv',
    ['id,date,y', ...['=1+1', '007'].flatMap((id) => times(9, (i) => `${id},${day(i)},1.5`))].join('\n'),
  );
  lagcast(['forecast', data, ...NAIVE, '--horizon', 1, '--output', at('next.xlsx')]);
  const [{ data: rows }] = await readWorkbook(at('next.xlsx'));
  expect(rows.slice(1)).toEqual([
    ['007', new Date(day(9)), 1.5],
    ['=1+1', new Date(day(9)), 1.5],
  ]);
  const printed = file('next.csv', lagcast(['forecast', data, ...NAIVE, '--horizon', 1]).stdout);
  const actuals = file('one.csv', `id,date,y\n=1+1,${day(9)},2\n007,${day(9)},3`);
  for (const forecasts of [at('next.xlsx'), printed])
    expect(json(['score', forecasts, actuals]).overall.mae).toBe(1);
});

test('compare and backtest agree, and backtest adds overall rows, steps and sums', () => {
  const { now } = workspace();
  const folds = [now, '--horizon', 3, '--metric', 'mae'];
  const { header, rows } = lagcast(['compare', ...folds, '--methods', 'naive,theta']);
  const scores = json(['backtest', ...folds, '--method', 'theta', '--by', 'step']);
  expect(header).toEqual(['model', 'rank', 'mae', 'seconds', 'p_value', 'verdict']);
  expect(scores.slice(4).map(({ series }) => series)).toEqual(['overall', 'step:1', 'step:2', 'step:3']);
  const maeOf = (name) => Number(rows.find(([model]) => model === name)[2]);
  expect([maeOf('theta'), maeOf('naive')]).toEqual(
    [scores[4].model, scores[4].seasonal_naive].map((value) => expect.closeTo(value, 9)),
  );
  expect(json(['backtest', ...folds, ...NAIVE, '--reconcile']).map(({ series }) => series)).toContain(
    'shop=n',
  );
});

test('what-if prints the scenarios side by side', () => {
  const { file } = workspace();
  const promo = (i) => Number(i < 90 && i % 11 < 2);
  const data = file(
    'promo.csv',
    [
      'date,y,promo',
      ...times(92, (i) => `${day(i)},${i < 90 ? 50 + 20 * promo(i) + (i % 2) / 10 : ''},${promo(i)}`),
    ].join('\n'),
  );
  const scenarios = file('plans.csv', `scenario,column,from,set\nlate,promo,${day(91)},1`);
  const rows = json([
    'what-if',
    data,
    '--horizon',
    2,
    '--method',
    'ets',
    '--exog',
    'promo',
    '--scenarios',
    scenarios,
  ]);
  expect(rows.map(({ base, late }) => Math.round(late - base))).toEqual([0, 20]);
});

describe('train', () => {
  test('is due when the flags or the columns change, and predict then works', () => {
    const { at, file } = workspace();
    const data = file(
      'd.csv',
      [
        'date,y,a,b',
        ...times(63, (i) => `${day(i)},${i < 60 ? (i % 7) + (i % 2) : ''},${i % 2},${i % 3}`),
      ].join('\n'),
    );
    const common = [data, '--target', 'y', '--horizon', 3, '--model-dir', at('m')];
    const reason = (...flags) => json(['train', ...common, ...flags])[0].reason;
    const ets = ['--method', 'ets', '--exog'];
    expect([
      reason(...ets, 'a'),
      reason(...ets, 'a'),
      reason(...ets, 'a', '--max', 9),
      reason(...ets, 'b', '--max', 9),
    ]).toEqual(['missing', 'fresh', 'changed', 'changed']);
    expect(json(['predict', ...common, '--exog', 'b'])).toHaveLength(3);
  });

  test('goes by the logged error, and stores a hierarchy for predict', () => {
    const { at, file, old } = workspace();
    const common = ['--horizon', 7, '--model-dir', at('m'), '--reconcile', 'bottomUp', '--log', at('log')];
    const reason = (data, ...flags) =>
      json(['train', data, ...common, ...NAIVE, '--error-ratio', 3, ...flags])[0].reason;
    expect(reason(old)).toBe('missing');
    expect(json(['predict', old, ...common])[0]).toMatchObject({ series: 'total', forecast: 100 });
    const calm = file('calm.csv', sales(77).replace(/(03-1[1-7],.*)2$/gm, '$10'));
    expect(reason(calm)).toBe('fresh');
    // The same model, from values that were later corrected, issued forecasts that a replay would never make.
    json(['predict', file('typo.csv', sales(70).replace(/(03-10,.*)$/gm, '$10')), ...common]);
    expect(reason(calm)).toBe('errorDrift');
  });
});

describe('the day before the clocks go back', () => {
  const load = toCsv(
    Series.from(
      times(24 * 40 + 10, (i) => 100 + (i % 24) + ((i * 7) % 5)),
      { start: '2024-09-16', freq: 'h', timeZone: 'Europe/Berlin' },
    ),
  );
  const flags = ['--time-zone', 'Europe/Berlin', '--method', 'naive', '--gap', 14, '--quantile', 0.9];
  const ends = (rows) => [rows.length, rows[0].time, rows.at(-1).time, rows[0].step];
  const WHOLE = [25, '2024-10-27T00:00:00+02:00', '2024-10-27T23:00:00+01:00', 15];

  test('forecast gives all 25 hours', () => {
    const rows = json([
      'forecast',
      workspace().file('load.csv', load),
      ...flags,
      '--horizon',
      24,
      '--local-clock',
    ]);
    expect(ends(rows)).toEqual(WHOLE);
    expect(rows.every((row) => row['q0.9'] >= row.forecast)).toBe(true);
  });

  test("aggregate keeps yesterday's models", () => {
    const { at, file } = workspace();
    const run = (text, ...more) =>
      json([
        'aggregate',
        file('load.csv', text),
        ...flags,
        '--model-dir',
        at('m'),
        '--log',
        at('log'),
        ...more,
      ]);
    run(load.split('\n').slice(0, -25).join('\n'), '--horizon', 24);
    for (const more of [
      ['--horizon', 25],
      ['--horizon', 24, '--local-clock'],
    ]) {
      const { combined, models } = run(load, ...more);
      expect([...ends(combined), models.y.reason]).toEqual([...WHOLE, 'cached']);
      expect(combined.every((row) => row.hi80 > row.lo80 && row['q0.9'] > row.lo80)).toBe(true);
    }
    expect(
      json(['score', at('log'), at('load.csv'), '--time-zone', 'Europe/Berlin']).byStep[15].mae,
    ).toBeGreaterThan(0);
  });
});
