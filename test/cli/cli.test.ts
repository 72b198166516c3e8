import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { csv, day, forecastsOf, lagcast } from '../support/command.js';
import { average, expectClose, normals, repoPath, scratchDir, times } from '../support/helpers.js';

describe('forecast', () => {
  test('--auto follows each series, and says what it chose', () => {
    const result = lagcast(
      ['forecast', '-', '--horizon', '2', '--auto'],
      csv('date,a,b', 28, (i) => `${3 * i},${i % 7}`),
    );
    expectClose(forecastsOf(result), [84, 87, 0, 1], 1e-3);
    expect(result.stderr).toMatch(/Seasons: 7.*Chosen/s);
  });

  test('a series that is too short for trees is left out, with a warning', () => {
    const result = lagcast(
      ['forecast', '-', '--horizon', '1', '--method', 'trees'],
      csv('date,old,new', 40, (i) => `${i % 7},${i < 36 ? '' : i}`),
    );
    expect([result.status, result.rows.map(([name]) => name)]).toEqual([0, ['old']]);
    expect(result.stderr).toMatch(/warning: "new" is left out.*4 values/);
  });

  test('a short series gets an interval', () => {
    const result = lagcast(
      ['forecast', '-', '--horizon', '20', '--level', '80'],
      csv('date,y', 28, (i) => (i * i) % 7),
    );
    expect([result.status, result.rows.length]).toEqual([0, 20]);
  });

  test('the bundled births need only a horizon, and weekends come out lower', () => {
    const result = lagcast(['forecast', repoPath('data/us-births.csv'), '--horizon', '11', '--level', '80']);
    expect([result.status, result.header]).toEqual([0, ['series', 'time', 'forecast', 'lo80', 'hi80']]);
    expect(result.rows[0].slice(0, 2)).toEqual(['births', '2015-01-01']);
    expect(average(forecastsOf(result).slice(9))).toBeLessThan(
      0.75 * average(forecastsOf(result).slice(4, 9)),
    );
  });

  test('no result depends on the time zone of the process', () => {
    const args = [
      'forecast',
      '-',
      '--horizon',
      '3',
      '--target',
      'bos',
      '--time-zone',
      'America/New_York',
      '--country',
      'US',
      '--latitude',
      '42.4',
      '--longitude',
      '-71',
    ];
    const lines = readFileSync(repoPath('data/airport-departures.csv'), 'utf8').split('\n');
    const file = [lines[0], ...lines.slice(-500)].join('\n');
    const outputs = ['UTC', 'Asia/Kolkata', 'Pacific/Auckland'].map(
      (TZ) => lagcast(args, file, { TZ }).stdout,
    );
    expect(outputs[0]).toContain('BOS,2001-07-01T00:00:00-04:00,');
    expect(new Set(outputs).size).toBe(1);
  });

  test('a trend is followed past the data', () => {
    expectClose(
      forecastsOf(
        lagcast(
          ['forecast', '-', '--horizon', '3'],
          csv('date,v', 60, (i) => 2 * i),
        ),
      ),
      [120, 122, 124],
      1e-6,
    );
  });

  test('covariates come from trailing rows or a second file, and only when named', () => {
    const noise = normals(203);
    const promo = (i) => Number(i < 200 ? noise[i] > 0 : i === 201);
    const past = csv('date,sales,promo', 200, (i) => `${10 + 50 * promo(i)},${promo(i)}`);
    const future = join(scratchDir(), 'future.csv');
    writeFileSync(future, csv('date,promo', 3, promo, 200));
    const args = ['forecast', '-', '--horizon', '3', '--exog', 'promo'];
    expectClose(
      forecastsOf(lagcast(args, past + csv('', 3, (i) => `,${promo(i)}`, 200))),
      [10, 60, 10],
      0.01,
    );
    expectClose(forecastsOf(lagcast([...args, '--exog-file', future], past)), [10, 60, 10], 0.01);
    expect(lagcast(args, past)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/no row at 2024-07-19.*--exog-file/),
    });
    expect(
      lagcast(args.slice(0, 4), past)
        .rows.map(([name]) => name)
        .join(),
    ).toBe('sales,sales,sales');
  });

  test('a text target is classified, and its labels and name stay text', () => {
    const { rows } = lagcast(
      ['forecast', '-', '--horizon', '2'],
      csv('date,@state', 100, (i) => ['=on', 'off'][i % 2]),
    );
    expect(rows).toEqual([
      ["'@state", day(100), "'=on"],
      ["'@state", day(101), 'off'],
    ]);
  });

  test('long form gives a series for each id, written to a file on request', () => {
    const output = join(scratchDir(), 'out.json');
    expect(
      lagcast([
        'forecast',
        repoPath('data/weather.csv'),
        '--horizon',
        '1',
        '--target',
        'temp_max',
        '--output',
        output,
      ]).stdout,
    ).toBe('');
    expect(JSON.parse(readFileSync(output, 'utf8')).map(({ series, time }) => `${series} ${time}`)).toEqual([
      'New York 2016-01-01',
      'Seattle 2016-01-01',
    ]);
  });

  test('repeats can be merged, and rows resampled', () => {
    const content = csv('date,v', 400, () => 1);
    expect(
      lagcast(['forecast', '-', '--horizon', '1', '--duplicates', 'mean'], `${content}${day(5)},1\n`).rows,
    ).toEqual([['v', day(400), '1']]);
    const weekly = lagcast(
      ['forecast', '-', '--horizon', '1', '--resample', 'W', '--aggregate', 'sum'],
      content,
    );
    expect([weekly.rows, weekly.stderr]).toEqual([
      [['v', day(399), '7']],
      expect.stringMatching(/1 partial period/),
    ]);
  });
});

describe('backtest', () => {
  test('it prints the seasonal naive beside the model', () => {
    const { header, rows } = lagcast([
      'backtest',
      repoPath('data/us-births.csv'),
      '--horizon',
      '7',
      '--initial-train-size',
      '2013-12-31',
      '--metric',
      'mae',
    ]);
    const births = readFileSync(repoPath('data/us-births.csv'), 'utf8')
      .trim()
      .split('\n')
      .slice(-372)
      .map((line) => Number(line.slice(11)));
    expect([header, rows[0].slice(0, 2)]).toEqual([
      ['series', 'metric', 'model', 'seasonal_naive'],
      ['births', 'mae'],
    ]);
    expect(Number(rows[0][3])).toBeCloseTo(
      average(times(365, (i) => Math.abs(births[i + 7] - births[i]))),
      9,
    );
    expect(Number(rows[0][2])).toBeLessThan(Number(rows[0][3]));
  });

  test('labels are scored by accuracy', () => {
    // A week is an odd number of days, so the naive is wrong for the first seven steps and right for the next seven.
    const { rows } = lagcast(
      ['backtest', '-', '--horizon', '14'],
      csv('date,state', 140, (i) => ['on', 'off'][i % 2]),
    );
    expect(rows[0]).toEqual(['state', 'accuracy', '1', '0.5']);
  });
});

describe('bad input exits 2 with its cause and no stack', () => {
  const good = csv('date,v', 30, (i) => i);
  test.each([
    [['--horizon', '0'], good, /from 1 to 1000000/],
    [['--horizon', '1', '--tagret', 'v'], good, /unknown option '--tagret'[\s\S]*--target/],
    [[], good, /--horizon/],
    [['--horizon', '1', '--target', 'w'], good, /no column "w"/],
    [['--horizon', '1', '--method', 'trees'], csv('date,v', 3, (i) => i), /3 values.*at least 8/],
    [['--horizon', '1', '--lags', '40'], good, /30 values.*at least 48/],
    [['--horizon', '1'], good.replace(day(5), day(4)), /line 7.*line 6.*--duplicates/],
    [['--horizon', '1'], good.replace(`${day(5)},5\n`, ''), /2024-01-05.*--fill-gaps/],
    [['--horizon', '1'], good.replace(',5\n', ',Infinity\n'), /line 7, which is infinite/],
    [['--horizon', '1', '--country', 'ZZ'], good, /"ZZ" is not a known country/],
  ])('%j (%#)', (args, input, message) => {
    const { status, stdout, stderr } = lagcast(['forecast', '-', ...args], input);
    expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
    expect(stderr).not.toMatch(/\n\s+at /);
  });

  test('the output never replaces the input', () => {
    const file = join(scratchDir(), 'in.csv');
    writeFileSync(file, good);
    expect(lagcast(['forecast', file, '--horizon', '1', '--output', file]).status).toBe(2);
    expect(readFileSync(file, 'utf8')).toBe(good);
  });
});
