import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { csv, forecastsOf, lagcast } from '../support/command.js';
import { expectClose, fixtureText, normals, scratchDir, times } from '../support/helpers.js';

const noise = normals(400, 2);
const long = (header, series) =>
  `${header}\n${Object.entries(series)
    .map(([id, [count, cells, from]]) => csv('', count, (i) => `${id},${cells(i)}`, from).slice(1))
    .join('')}`;
const run = (command, file, flags, more = []) => lagcast([command, '-', ...flags.split(' '), ...more], file);
const namesIn = ({ rows }) => [...new Set(rows.map(([name]) => name))];

describe('a ragged panel', () => {
  const file = fixtureText('forecasts/ragged.csv');

  test('is one model in forecast, backtest, train and predict', () => {
    const dir = ['--model-dir', scratchDir()];
    const forecast = run('forecast', file, '--horizon 3 --level 80');
    const backtest = run('backtest', file, '--horizon 3');
    expect(backtest.stderr).toMatch(/^3 series: /m);
    expect(namesIn(backtest)).toEqual(['s0', 's1', 's2', 'overall']);
    const trained = run('train', file, '--horizon 3 --end-dev 2021-03-01', dir);
    expect(trained.rows.map((row) => row.slice(0, 3))).toEqual(times(3, (k) => [`s${k}`, 'true', 'missing']));
    expect(new Set(trained.rows.map((row) => row[4])).size).toBe(1);
    for (const workers of [1, 2])
      expect(run('predict', file, `--horizon 3 --level 80 --workers ${workers}`, dir).stdout).toBe(
        forecast.stdout,
      );
    expect(run('train', file, '--horizon 3', dir).rows[0].slice(0, 3)).toEqual(['s0', 'false', 'fresh']);

    // Another file in the same folder gets a model of its own.
    const other = file.replaceAll(/,s(\d)/g, ',t$1');
    expect(run('train', other, '--horizon 3', dir).rows[0][4]).toMatch(/panel-2_forecaster_0/);
    expect(namesIn(run('predict', other, '--horizon 3', dir))).toEqual(['t0', 't1', 't2']);
  });

  test('that was stored series by series goes on so, until a model of the panel is trained', () => {
    const folder = scratchDir();
    const dir = ['--model-dir', folder];
    const flags = '--horizon 3 --end-dev 2021-03-01 --force';
    run('train', file, `${flags} --method naive`, dir);
    const naive = run('forecast', file, '--horizon 3 --method naive').stdout;
    expect(run('predict', file, '--horizon 3', dir).stdout).toBe(naive);
    const again = run('train', file, '--horizon 3', dir);
    expect(namesIn(again)).toEqual(['s0', 's1', 's2']);
    expect(again.stderr).toMatch(/train once with --model panel/);
    run('train', file, `${flags} --method theta --model panel`, dir);
    expect(run('predict', file, '--horizon 3', dir).stdout).toBe(
      run('forecast', file, '--horizon 3 --method theta').stdout,
    );
    expect(readdirSync(folder).filter((name) => name.endsWith('.lagcast'))).toHaveLength(7);
  });

  test.each(['forecast --level 80', 'backtest --level 80', 'forecast --method trees --level 80'])(
    '%s gives the same on two threads',
    (words) => {
      const [command, ...flags] = words.split(' ');
      const [one, two] = ['1', '2'].map((count) =>
        run(command, file, `--horizon 3 --workers ${count}`, flags),
      );
      expect(one.rows.length).toBeGreaterThan(8);
      expect(two.stdout).toBe(one.stdout);
    },
  );
});

describe('an item that has ended', () => {
  const file = fixtureText('forecasts/discontinued-item.csv');
  const flags = '--horizon 7 --id-column item --target units --method ets';
  const alone = forecastsOf(run('forecast', file.replace(/^.*,b,.*\n/gm, ''), `${flags} --exog price`));

  test.each(['', ' --exog price'])('is left out of a forecast%s', (more) => {
    const result = run('forecast', file, flags + more);
    expect(namesIn(result)).toEqual(['a']);
    expect(result.stderr).toMatch(/"b" ended early, at 2024-04-09.*--keep-ended/);
  });

  test('is forecast from its own end if that is asked for', () => {
    expect(run('forecast', file, `${flags} --keep-ended`).rows[7].slice(0, 2)).toEqual(['b', '2024-04-10']);
  });

  test('adds nothing to a sum, and stops no command', () => {
    const [all, dir] = [`${flags} --exog price`, ['--model-dir', scratchDir()]];
    const { rows } = run('forecast', file, `${all} --reconcile bottomUp`);
    expectClose(
      rows.filter(([name]) => name === 'total').map((row) => Number(row[2])),
      alone,
      1e-6,
    );
    expectClose(
      run('aggregate', file, all, dir).rows.map((row) => Number(row[1])),
      alone,
      1e-6,
    );
    expect(namesIn(run('backtest', file, all))).toEqual(['a', 'b', 'overall']);
    expect(namesIn(run('train', file, all, dir))).toEqual(['a']);
    expect(
      namesIn(run('predict', file, '--horizon 7 --id-column item --target units --exog price', dir)),
    ).toEqual(['a']);
  });
});

test.each(['--method theta --season 5', '--method naive --season 3', '--point median', '--differences 1'])(
  'aggregate %s is the forecast of the same flags',
  (flags) => {
    const file = csv('date,y', 60, (i) => Math.exp(3 + (i % 5) / 5 + noise[i] / 2));
    const sum = run('aggregate', file, `--horizon 4 ${flags}`, ['--model-dir', scratchDir()]);
    expectClose(
      sum.rows.map((row) => Number(row[1])),
      forecastsOf(run('forecast', file, `--horizon 4 ${flags}`)),
      1e-6,
    );
  },
);

test('covariates that stop short are refused before the fit, by the name of their series', () => {
  const cells = (i) => `${i < 40 ? 5 + noise[i] : ''},${i % 2}`;
  const file = long('date,id,y,x', { a: [43, cells], b: [41, cells] });
  const { status, stderr } = run('forecast', file, '--horizon 3 --exog x');
  expect(status).toBe(2);
  expect(stderr).toMatch(/^error: Series "b": exog has no row at 2024-02-11/);
});

test('a static column must not change, and one that no model reads gets a warning', () => {
  const file = long('date,id,y,size,x', {
    a: [30, (i) => `${5 + noise[i]},small,${i}`],
    b: [30, (i) => `${50 + noise[i]},large,${i}`],
  });
  expect(run('forecast', file, '--horizon 1 --static x').stderr).toMatch(
    /"a" has both 0 and 1 in the --static column "x"/,
  );
  const { rows, stderr } = run('forecast', file, '--horizon 1 --static size --method ets');
  expect(rows).toHaveLength(2);
  expect(stderr).toMatch(/--static \("size"\) ha/);
  expect(run('forecast', file, '--horizon 1 --id-column id --static size --static id').status).toBe(0);
});

test('--reconcile over 24 id columns is refused', () => {
  const names = times(24, (k) => `k${k}`);
  const file = long(
    `date,${names},y`,
    Object.fromEntries([...'ab'].map((id) => [names.map(() => id), [20, (i) => i]])),
  );
  const { status, stderr } = run(
    'forecast',
    file,
    '--horizon 1 --reconcile',
    names.flatMap((name) => ['--id-column', name]),
  );
  expect(status).toBe(2);
  expect(stderr).toMatch(/24 of them give 16777216/);
});
