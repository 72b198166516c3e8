import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { generate, ledSales, plantFaults } from '../../bench/generated.js';
import { normalCdf } from '../../src/core/normal.js';
import { ErrorTail } from '../../src/detection/error-tail.js';
import { bestChange, lineThrough } from '../../src/detection/segments.js';
import {
  detectAnomalies,
  detectChangePoints,
  ForecasterDirect,
  ForecasterEts,
  ForecasterRecursiveClassifier,
  ForecasterSeasonalNaive,
  Frame,
  Panel,
  Ridge,
  Series,
} from '../../src/index.js';
import { csv, day, lagcast } from '../support/command.js';
import {
  expectError,
  expectRejection,
  normals,
  scratchDir,
  seasonal,
  takeWarnings,
  times,
} from '../support/helpers.js';

const DAILY = { start: day(0), freq: 'D' };
const naive = (seasonLength, seasons) => new ForecasterSeasonalNaive({ seasonLength, seasons });
/** A series with noise of standard deviation 1, and `added(i)` on top. */
const altered = (length, added, seed = 1) =>
  Series.from(
    seasonal(length, seed).values.map((value, i) => value + (added(i) ?? 0)),
    DAILY,
  );
const timesOf = (found) => found.map(({ time }) => time);
const rare = { falseAlarmRate: 1e-4 };

test('planted faults are found, with false alarms within twice the rate', async () => {
  const forecaster = new ForecasterEts({ model: 'ANA', seasonLength: 7 });
  let [planted, found, wrong, ordinary] = [0, 0, 0, 0];
  for (const seed of times(4)) {
    const data = generate('trend and season', seed);
    const faults = plantFaults(data, seed, 30);
    const series = Series.from(data.values, data.when);
    const flagged = timesOf(await detectAnomalies(series, { forecaster, falseAlarmRate: 0.005 }));
    const hits = flagged.filter((time) => faults.has(series.index.indexOf(time))).length;
    planted += faults.size;
    found += hits;
    wrong += flagged.length - hits;
    ordinary += 570 - faults.size;
  }
  expect(found / planted).toBeGreaterThanOrEqual(0.9);
  expect(wrong / ordinary).toBeLessThanOrEqual(0.01);
});

test('the default forecaster gives the time, the value, what was expected and the score', async () => {
  const series = altered(90, (i) => ({ 70: -12 })[i]);
  const [anomaly, ...others] = await detectAnomalies(series, { ...rare, initialTrainSize: day(59) });
  expect([anomaly.time, anomaly.value, others]).toEqual([day(70), series.values[70], []]);
  expect(Math.abs(anomaly.expected - (50 + 0.05 * 70))).toBeLessThan(2);
  expect(anomaly.score).toBeLessThan(-8);
});

test('an anomaly neither hides the next nor causes one, a step or a season later', async () => {
  const faults = { 10: 30, 100: 1000, 101: 15, 107: 15, 150: 20, 151: 20, 152: 20 };
  const found = await detectAnomalies(
    altered(200, (i) => faults[i]),
    { ...rare, forecaster: naive(7) },
  );
  expect(timesOf(found)).toEqual([100, 101, 107, 150, 151, 152].map(day));
  let level = 100;
  const walk = normals(200).map((step, i) => {
    level += step;
    return level + (i === 120 || i === 121 ? 15 : 0);
  });
  expect(timesOf(await detectAnomalies(Series.from(walk), { ...rare, forecaster: naive(1) }))).toEqual([
    120, 121,
  ]);
});

test('a lasting shift or a new weekly peak raises a few alarms, and is then the new normal', async () => {
  const shifted = altered(250, (i) => (i >= 130 ? 20 : 0));
  for (const forecaster of [naive(7), new ForecasterEts({ model: 'ANA', seasonLength: 7 })])
    expect(timesOf(await detectAnomalies(shifted, { ...rare, forecaster }))).toEqual(
      times(5, (k) => day(130 + k)),
    );
  const peaked = altered(250, (i) => (i >= 140 && i % 7 === 0 ? 20 : 0));
  expect(timesOf(await detectAnomalies(peaked, { ...rare, forecaster: naive(7) }))).toEqual(
    [140, 147, 154].map(day),
  );
});

test('later values never change an earlier verdict', async () => {
  const options = { forecaster: naive(7, 2), falseAlarmRate: 0.05, initialTrainSize: 30 };
  const whole = await detectAnomalies(seasonal(150), options);
  expect(whole.length).toBeGreaterThan(2);
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 31, max: 149 }),
      fc.constantFrom(-500, 5, NaN),
      async (cut, change) => {
        const before = (found) => found.filter(({ time }) => time < day(cut));
        expect(
          before(
            await detectAnomalies(
              altered(150, (i) => (i >= cut ? change : 0)),
              options,
            ),
          ),
        ).toEqual(before(whole));
      },
    ),
    { numRuns: 10 },
  );
});

test('a panel is judged series by series, and covariates explain what they cause', async () => {
  const panel = Panel.from({
    a: altered(100, (i) => ({ 50: NaN, 80: 20 })[i]),
    late: altered(100, (i) => ({ 90: 20 })[i]).slice(45),
    stub: seasonal(5),
  });
  const found = await detectAnomalies(panel, { ...rare, forecaster: naive(7) });
  expect(found.map(({ series, time }) => [series, time])).toEqual([
    ['a', day(80)],
    ['late', day(90)],
  ]);
  expect(takeWarnings()).toEqual([expect.stringContaining('SERIES_SKIPPED: Series "stub"')]);
  const { sales, indicator } = ledSales(1, 150);
  indicator[97] += 10;
  sales[100] += 60;
  const forecaster = new ForecasterDirect({ estimator: new Ridge(), lags: 7, steps: 1 });
  const options = { ...rare, forecaster, initialTrainSize: 80 };
  expect(timesOf(await detectAnomalies(Series.from(sales), options))).toEqual([100]);
  expect(
    await detectAnomalies(Series.from(sales), { ...options, pastExog: Frame.from({ indicator }) }),
  ).toEqual([]);
});

test('a rare event in exog is an anomaly only until a fit has seen it', async () => {
  const isSale = (i) => i > 35 && i % 20 === 0;
  const exog = Frame.from({ sale: times(200, (i) => Number(isSale(i))) }, DAILY);
  const forecaster = new ForecasterEts({ model: 'ANA', seasonLength: 7 });
  const found = await detectAnomalies(
    altered(200, (i) => (isSale(i) ? 20 : 0)),
    { ...rare, forecaster, exog },
  );
  expect(timesOf(found)).toEqual([day(40)]);
});

test('a constant series has none, and what cannot be judged is refused', async () => {
  const forecaster = naive(1);
  for (const level of [0, 5]) {
    expect(await detectAnomalies(Series.from(times(60, () => level)), { forecaster })).toEqual([]);
    expect(
      timesOf(await detectAnomalies(Series.from(times(60, (i) => (i === 50 ? 9 : level))), { forecaster })),
    ).toEqual([50]);
    expect(detectChangePoints(Series.from(times(60, () => level)))).toEqual([]);
  }
  expect(await detectAnomalies(Series.from(times(60, (i) => Number(i === 50))), { forecaster })).toEqual([]);
  await expectRejection(detectAnomalies(seasonal(8)), 'TOO_SHORT', 'Give more data');
  await expectRejection(
    detectAnomalies(seasonal(50), { initialTrainSize: 50 }),
    'TOO_SHORT',
    'initialTrainSize',
  );
  await expectRejection(
    detectAnomalies(seasonal(50), { falseAlarmRate: 5 }),
    'INVALID_OPTION',
    'falseAlarmRate',
  );
  await expectRejection(
    detectAnomalies(seasonal(50), { forecaster: new ForecasterRecursiveClassifier({ lags: 1 }) }),
    'UNSUPPORTED',
    'numbers',
  );
  await expect(detectAnomalies(seasonal(50), { signal: AbortSignal.abort() })).rejects.toThrow('aborted');
  expectError(() => detectChangePoints(seasonal(6)), 'TOO_SHORT', 'Give more data');
});

test('the share of normal and of Laplace errors past the limit is at most twice the rate', () => {
  const limitOf = (sizes) => {
    const tail = new ErrorTail(0.001);
    for (const size of sizes) tail.add(size);
    return tail.estimate.limit;
  };
  const normal = 2 * normalCdf(-limitOf(normals(2000).map(Math.abs)));
  const laplace = Math.exp(-limitOf(times(1000, (i) => -Math.log((i + 0.5) / 1000))));
  expect(Math.max(normal, laplace)).toBeLessThan(0.002);
  expect(normal).toBeGreaterThan(0.0005);
  // Tukey's tail is heavier than Laplace's, so here the limit errs on the safe side.
  expect(laplace).toBeGreaterThan(0.0001);
});

test('a step and a bend are found and measured, and seasons, spikes and gaps are neither', () => {
  const noise = (i) => ({ 40: 30, 41: -30, 60: NaN, 200: NaN })[i] ?? 0;
  expect(detectChangePoints(altered(400, noise))).toEqual([]);
  const [step, bend, ...others] = detectChangePoints(
    altered(400, (i) => noise(i) + (i >= 120 ? 6 : 0) - 0.2 * Math.max(0, i - 280)),
  );
  expect([step.time, step.kind, bend.kind, others]).toEqual([day(120), 'level', 'trend', []]);
  expect(step.levelBefore).toBeCloseTo(56, 0);
  expect(step.levelAfter).toBeCloseTo(62, 0);
  expect(bend.time >= day(275) && bend.time <= day(285)).toBe(true);
  expect(bend.slopeAfter - bend.slopeBefore).toBeCloseTo(-0.2, 1);
});

test('exact lines have exactly their changes', () => {
  expect(detectChangePoints(Series.from(times(100, (i) => 0.1 * i - 3)))).toEqual([]);
  const [change, ...others] = detectChangePoints(Series.from(times(100, (i) => (i < 43 ? i : -2 * i))));
  expect([change.time, change.kind, others]).toEqual([43, 'both', []]);
  expect(change.slopeAfter).toBeCloseTo(-2, 9);
});

test('the best step or bend leaves the squares that a refit does', () => {
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom('level', 'trend'), (seed, kind) => {
      const points = {
        x: Float64Array.from(times(30, (i) => i + (i >> 2))),
        y: Float64Array.from(normals(30, seed)),
      };
      const { cut, size, squares } = bestChange(points, 2, 28, 3, kind);
      const left = (amount) => {
        const y = points.y.map((value, i) =>
          i < cut ? value : value - amount * (kind === 'level' ? 1 : points.x[i] - points.x[cut]),
        );
        return lineThrough({ ...points, y }, 2, 28).squares;
      };
      expect(left(size)).toBeCloseTo(squares, 8);
      expect(Math.min(left(size - 0.01), left(size + 0.01))).toBeGreaterThan(squares);
    }),
  );
});

test('the command prints both kinds of finding, and draws them', () => {
  const dir = scratchDir();
  const [file, report] = [join(dir, 'load.csv'), join(dir, 'load.html')];
  const { values } = altered(200, (i) => (i === 60 ? 25 : i >= 120 ? 15 : 0));
  writeFileSync(
    file,
    csv('date,<b>load', 200, (i) => values[i]),
  );
  const { header, rows } = lagcast([
    'anomalies',
    file,
    '--method',
    'naive',
    '--false-alarm-rate',
    '0.0001',
    '--report',
    report,
  ]);
  expect(header.slice(0, 6)).toEqual(['series', 'time', 'kind', 'value', 'expected', 'score']);
  expect(rows.slice(0, 3).map((row) => row.slice(1, 3))).toEqual([
    [day(60), 'anomaly'],
    [day(120), 'level'],
    [day(120), 'anomaly'],
  ]);
  const page = readFileSync(report, 'utf8');
  expect(page).not.toContain('<b>load');
  const [main, course] = JSON.parse(
    gunzipSync(Buffer.from(/id="blocks"[^>]*>([^<]*)/.exec(page)[1], 'base64')),
  );
  const dotsOf = ({ marks }) => marks.at(-1).y.flatMap((value, i) => (value === null ? [] : [i]));
  expect([dotsOf(main).slice(0, 2), dotsOf(course)]).toEqual([[60, 120], [120]]);
});

test('a peak on one day of each month is learnt, and a fault after that is still found', async () => {
  const isFirst = (i) => new Date(Date.UTC(2023, 0, 1 + i)).getUTCDate() === 1;
  const values = normals(330).map((z, i) => 200 + 5 * z + (isFirst(i) || i === 310 ? 200 : 0));
  const found = await detectAnomalies(Series.from(values, { start: '2023-01-01', freq: 'D' }));
  expect(found.map(({ time }) => time).filter((time) => time > '2023-09')).toEqual(['2023-11-07']);
});
