// The default model, autoForecaster and hierarchies: node bench/default.js PART... The parts are at the end of this file.
// `dev` before them holds out the horizon before the last, which is the one to develop against.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as lagcast from '../dist/index.js';
import { DECILES, geometricMean, mase, published, readSet, SETS, wql } from './competitions.js';
import { sharedFile } from './data.js';

const { defaultForecaster, ForecasterSeasonalNaive, Panel, Series } = lagcast;
const parts = process.argv.slice(2);
const back = Number(parts[0] === 'dev');
lagcast.onWarning(() => undefined);

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const header = (...names) => [names, names.map(() => '---')].map((cells) => row(...cells));

async function timed(action) {
  const start = performance.now();
  return [await action(), (performance.now() - start) / 1000];
}

function panelOf(series, freq) {
  const entries = series.map(({ id, start, train }) => [id, Series.from(train, { start, freq })]);
  return Panel.from(Object.fromEntries(entries));
}

/** Scored from the quantiles, as ../shared/reference/competitions.json says. Seconds are for the fit and the quantiles. */
async function competitions(fit) {
  header('Set', 'MASE', 'TiRex', 'WQL', 'TiRex', '80% covers', 'Total over actual', 'Seconds');
  const ratios = [];
  for (const [name, { freq, season, horizon }] of Object.entries(SETS)) {
    const series = readSet(name, { back }).filter(({ train }) => !train.every(Number.isNaN));
    const [[points, frames], seconds] = await timed(async () => {
      const model = await fit(panelOf(series, freq), horizon);
      return [model.predict(horizon), model.predictQuantiles(horizon, { quantiles: DECILES })];
    });
    const quantiles = series.map(({ id }) => DECILES.map((p) => frames.get(id).series(`q${p}`).values));
    if (!quantiles.flat().every((values) => values.every((value) => value >= 0 && value < Infinity)))
      throw new Error(`${name} has a quantile that is negative or not finite.`);
    const cells = series
      .flatMap(({ id, test }, i) =>
        Array.from(test, (actual, step) => ({
          actual,
          forecast: points.series(id).values[step],
          isInside: quantiles[i][0][step] <= actual && actual <= quantiles[i][8][step],
        })),
      )
      .filter(({ actual }) => !Number.isNaN(actual));
    const medians = quantiles.map((columns) => columns[4]);
    const { seasonal_naive: naive, tirex } = published(name);
    const scores = [mase(series, medians, season), tirex.mase, wql(series, quantiles), tirex.wql];
    ratios.push(scores.map((score, k) => score / (k < 2 ? naive.mase : naive.wql)));
    const [inside, forecast, actual] = ['isInside', 'forecast', 'actual'].map((key) =>
      mean(cells.map((cell) => cell[key])),
    );
    row(
      name,
      ...scores.map((score) => score.toPrecision(3)),
      percent(inside),
      (forecast / actual).toFixed(2),
      seconds.toFixed(0),
    );
  }
  row(
    'Over the seasonal naive',
    ...[0, 1, 2, 3].map((k) => geometricMean(ratios.map((own) => own[k])).toFixed(3)),
    '',
    '',
    '',
  );
}

const FILES = [
  ['h2o-exog.csv', ['y'], 12],
  ['uk-flights.csv', ['Number of flights'], 14],
  ['madrid-transport.csv', ['metro', 'bus', 'road', 'train'], 14],
  ['bike-sharing.csv', ['users'], 36],
  ['vic-electricity.csv', ['Demand'], 48],
  ['valencia-air-quality.csv', ['no2', 'o3', 'pm10'], 24],
];

/** One fit on the first four fifths, and the rest forecast a horizon at a time. The task's error is its own, of the sum. */
async function files() {
  header('Data', 'Steps', 'Default', 'N-to-1 task', '80% covers', '80% of totals covers', 'Seconds to fit');
  for (const [file, columns, steps] of FILES) {
    const data = (await lagcast.readFrame(sharedFile(file))).select(columns);
    const modelDir = mkdtempSync(join(tmpdir(), 'lagcast-bench-'));
    const { metrics } = await lagcast.nToOneWithCovariates({ data, horizon: steps, modelDir });
    rmSync(modelDir, { recursive: true });
    const results = [];
    for (const name of columns) results.push(await rolling(data.series(name), steps));
    const [ratio, covers, totals, seconds] = [0, 1, 2, 3].map((k) =>
      mean(results.map((result) => result[k])),
    );
    const task = metrics.combined.mae / metrics.combined.naive.mae;
    row(file, steps, ratio.toFixed(2), task.toFixed(2), percent(covers), percent(totals), seconds.toFixed(1));
  }
}

async function rolling(y, steps) {
  const cut = Math.floor(0.8 * y.length);
  const [model, seconds] = await timed(() => defaultForecaster({ horizon: steps }).fit(y.slice(0, cut)));
  const naive = new ForecasterSeasonalNaive({ seasonLength: y.index.freq.seasons[0] }).fit(y);
  // Short data is forecast from every third value, for enough origins to count.
  const stride = y.length - cut < 500 ? 3 : steps * Math.ceil((y.length - cut) / steps / 120);
  const [cells, totals] = [[], []];
  for (let end = cut; end + steps <= y.length; end += stride) {
    const options = { lastWindow: y.slice(0, end) };
    const actual = y.values.subarray(end, end + steps);
    const repeated = naive.predict(steps, options).values;
    const rows = model.predictInterval(steps, { ...options, levels: [80] }).toRecords();
    cells.push(...rows.map((cell, step) => ({ ...cell, actual: actual[step], naive: repeated[step] })));
    totals.push({ ...model.predictTotal(steps, { ...options, levels: [80] }), actual: steps * mean(actual) });
  }
  const known = (all) => all.filter(({ actual }) => !Number.isNaN(actual));
  const error = (key) => mean(known(cells).map((cell) => Math.abs(cell[key] - cell.actual)));
  const covers = (all) => mean(known(all).map(({ lo80, hi80, actual }) => lo80 <= actual && actual <= hi80));
  return [error('forecast') / error('naive'), covers(cells), covers(totals), seconds];
}

/** Madrid's four networks, by rail or by road: 14 days at a time over the last fifth, with a fit every fourth time. */
async function hierarchy() {
  const frame = await lagcast.readFrame(sharedFile('madrid-transport.csv'));
  const groups = {
    metro: { way: 'rail' },
    train: { way: 'rail' },
    bus: { way: 'road' },
    road: { way: 'road' },
  };
  const bottom = Object.fromEntries(Object.keys(groups).map((id) => [id, frame.series(id)]));
  const sumOf = (...ids) =>
    Series.from(
      bottom.metro.values.map((_, at) => ids.reduce((total, id) => total + bottom[id].values[at], 0)),
      { index: frame.index },
    );
  const sums = {
    total: sumOf(...Object.keys(groups)),
    'way=rail': sumOf('metro', 'train'),
    'way=road': sumOf('bus', 'road'),
  };
  const forecaster = defaultForecaster({ horizon: 14 });
  const folds = { steps: 14, initialTrainSize: Math.floor(0.8 * frame.length), refit: 4, levels: [80] };
  header('Method', 'Total', 'Rail and road', 'Networks', '80% covers');
  for (const method of [undefined, 'bottomUp', 'topDown', 'ols', 'wls', 'mint']) {
    const { bySeries, metrics } = await (method
      ? lagcast.backtest(
          new lagcast.ForecasterHierarchy({ forecaster, groups, method }),
          Panel.from(bottom),
          folds,
        )
      : lagcast.backtest(forecaster, Panel.from({ ...sums, ...bottom }), folds));
    const levels = [['total'], ['way=rail', 'way=road'], Object.keys(groups)];
    row(
      method ?? 'not reconciled',
      ...levels.map((ids) => mean(ids.map((id) => bySeries.get(id).mae)).toFixed(0)),
      percent(metrics.coverage80),
    );
  }
}

/** 10,000 generated series of 60 months in 100 stores and 100 products, by MinT over Theta, with 80% intervals. */
async function large() {
  const ids = Array.from({ length: 10_000 }, (_, i) => i);
  const value = (i, t) =>
    50 + (i % 37) + 8 * Math.sin(t / 1.91 + (i % 100)) + 5 * Math.sin(1e3 * Math.sin(i + 7919 * t));
  const series = ids.map((i) => [
    i,
    Series.from(
      Array.from({ length: 60 }, (_, t) => value(i, t)),
      { start: '2020-01-01', freq: 'MS' },
    ),
  ]);
  const groups = Object.fromEntries(ids.map((i) => [i, { store: i % 100, product: Math.floor(i / 100) }]));
  const model = new lagcast.ForecasterHierarchy({ forecaster: new lagcast.ForecasterTheta(), groups });
  const [, points] = await timed(() => model.fit(Panel.from(Object.fromEntries(series))).predict(12));
  const [, bounds] = await timed(() => model.predictInterval(12, { levels: [80] }));
  console.log(
    `Fit and forecast ${points.toFixed(0)} s, intervals ${bounds.toFixed(0)} s, peak ${Math.round(process.resourceUsage().maxRSS / 1000)} MB`,
  );
}

const PARTS = {
  competitions: () => competitions((panel, horizon) => defaultForecaster({ horizon }).fit(panel)),
  auto: () => competitions((panel, horizon) => lagcast.autoForecaster(panel, { horizon })),
  ...{ files, hierarchy, large },
};
const wanted = parts.slice(back);
if (wanted.length === 0 || wanted.some((name) => !Object.hasOwn(PARTS, name))) {
  console.error(`Name some of ${Object.keys(PARTS).join(', ')}.`);
  process.exit(2);
}
for (const name of wanted) {
  console.log(`\n## ${name}\n`);
  await PARTS[name]();
}
