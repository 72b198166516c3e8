// The N-to-1 task on real data: node bench/tasks.js [madrid] [outliers] [speed]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  clean,
  Frame,
  hampel,
  isolationForest,
  nToNWithCovariates,
  nToOneWithCovariates,
  onWarning,
  readFrame,
  resample,
  Series,
  spikes,
  threadExecutor,
  writeFrame,
} from '../dist/index.js';
import { bike, sharedFile } from './data.js';

const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const header = (...names) => [names, names.map(() => '---')].map((cells) => row(...cells));
const column = async (file, name) => (await readFrame(sharedFile(file))).series(name);

/** The whole task is run again at each origin, on the days before it, and scored on the file's own total. */
async function madrid(modelDir) {
  const data = await readFrame(sharedFile('madrid-transport.csv'));
  const total = data.series('total').values;
  const targets = ['metro', 'bus', 'road', 'train'];
  header('Holidays', 'Horizon', 'Runs', 'MAE', 'Seasonal naive', 'Ratio', '80% covers', '95% covers');
  for (const place of [{}, { country: 'ES', state: 'MD' }]) {
    for (const horizon of [7, 24]) {
      const days = [];
      // Ten days apart, so that the origins go through the weekdays.
      for (let end = 450; end + horizon <= data.length; end += 10) {
        const options = { data: data.slice(0, end), targets, horizon, modelDir, forceTrain: true, ...place };
        const { intervals } = await nToOneWithCovariates(options);
        for (const [step, day] of intervals.toRecords().entries())
          days.push({ ...day, actual: total[end + step], naive: total[end - 7 + (step % 7)] });
      }
      const [error, naive] = ['forecast', 'naive'].map((name) =>
        mean(days.map((day) => Math.abs(day[name] - day.actual))),
      );
      const covers = (level) =>
        percent(mean(days.map((day) => day[`lo${level}`] <= day.actual && day.actual <= day[`hi${level}`])));
      const errors = [error.toFixed(0), naive.toFixed(0), (error / naive).toFixed(2)];
      row(place.country ? 'yes' : 'no', horizon, days.length / horizon, ...errors, covers(80), covers(95));
    }
  }
}

/**
 * The peaks are the highest 1% of the values as published. The faults are 0.3% of the values before the test part, each
 * replaced by ten times the series' 99th percentile. Errors are the task's own, on the last fifth, over the seasonal naive's.
 */
async function outliers(modelDir) {
  const hourly = (series) => resample(series, { freq: 'h' }).data.slice(-8760);
  const cases = {
    'Bike sharing': hourly(await bike()),
    'Victoria demand': hourly(await column('vic-electricity.csv', 'Demand')),
    'Valencia NO2': hourly(await column('valencia-air-quality.csv', 'no2')),
    'Valencia PM10': hourly(await column('valencia-air-quality.csv', 'pm10')),
    'Madrid metro': await column('madrid-transport.csv', 'metro'),
    'UK flights': await column('uk-flights.csv', 'Number of flights'),
  };
  const methods = { none: [], spikes: [spikes()], isolationForest: [isolationForest()], hampel: [hampel()] };
  header('Data', 'Method', 'Marked', 'Peaks lost', 'Faults found', 'Error', 'Error with faults');
  for (const [name, y] of Object.entries(cases)) {
    const positions = Array.from(y.values.keys()).filter((at) => !Number.isNaN(y.values[at]));
    const peaks = positions.toSorted((a, b) => y.values[b] - y.values[a]).slice(0, Math.ceil(y.length / 100));
    const faults = positions.filter((at) => at % 331 === 100 && at < 0.75 * y.length);
    const values = y.values.slice();
    for (const at of faults) values[at] = 10 * y.values[peaks.at(-1)];
    const faulty = new Series(y.name, y.index, { values });
    for (const [method, steps] of Object.entries(methods)) {
      const lost = (series, among) => {
        const { data } = clean(series, steps);
        return percent(mean(among.map((at) => Number.isNaN(data.values[at]))));
      };
      const error = async (series) => {
        const data = new Frame(series.index, [['y', series]]);
        const { metrics } = await nToNWithCovariates({ data, outliers: method, modelDir, forceTrain: true });
        return (metrics.targets.y.mae / metrics.targets.y.naive.mae).toFixed(3);
      };
      const shares = [lost(y, positions), lost(y, peaks), lost(faulty, faults)];
      row(name, method, ...shares, await error(y), await error(faulty));
    }
  }
}

/** Valencia's ten measurements and Victoria's demand, for 26,304 hours. Each time is that of a whole process. */
async function speed(folder) {
  const hours = 26_304;
  const air = (await readFrame(sharedFile('valencia-air-quality.csv'))).slice(-hours);
  const demand = resample(await column('vic-electricity.csv', 'Demand'), { freq: 'h' }).data.slice(-hours);
  const columns = [
    ...air.columns.map((name) => [name, air.series(name)]),
    ['demand', { values: demand.values }],
  ];
  const file = join(folder, 'eleven.csv');
  await writeFrame(new Frame(air.index, columns), file);
  header('Executor', 'Run', 'Trained', 'Seconds', 'CPU seconds');
  for (const executor of ['inline', 'threads']) {
    for (const run of ['first', 'cached']) {
      const start = performance.now();
      const args = [fileURLToPath(import.meta.url), 'job', file, join(folder, executor), executor];
      const { trained, cpu } = JSON.parse(execFileSync(process.execPath, args));
      row(executor, run, trained, ((performance.now() - start) / 1000).toFixed(2), cpu.toFixed(2));
    }
  }
}

async function job(file, modelDir, kind) {
  const executor = kind === 'threads' ? threadExecutor() : undefined;
  const place = { latitude: 39.47, longitude: -0.38, country: 'ES', state: 'VC' };
  const { models } = await nToOneWithCovariates({
    data: await readFrame(file),
    windowSize: 72,
    modelDir,
    executor,
    ...place,
  });
  await executor?.close();
  const trained = Object.values(models).filter(({ reason }) => reason !== 'cached').length;
  const { user, system } = process.cpuUsage();
  console.log(JSON.stringify({ trained, cpu: (user + system) / 1e6 }));
}

const PARTS = { madrid, outliers, speed };
const wanted = process.argv.slice(2);
onWarning(() => undefined);
if (wanted[0] === 'job') await job(...wanted.slice(1));
else if (wanted.some((name) => !Object.hasOwn(PARTS, name))) {
  console.error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
  process.exitCode = 2;
} else {
  for (const name of wanted.length > 0 ? wanted : Object.keys(PARTS)) {
    const folder = mkdtempSync(join(tmpdir(), 'lagcast-bench-'));
    console.log(`\n## ${name}\n`);
    await PARTS[name](folder).finally(() => rmSync(folder, { recursive: true, force: true }));
  }
}
