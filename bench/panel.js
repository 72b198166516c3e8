// The whole `forecast` command on generated daily sales with prices and promotions: node bench/panel.js PART...
// The parts are at the end. $PYTHON gives the peers, $RELEASE the folder of a built 7572133, and `redis` needs redis-server.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { readItems, TASKS } from './fev-tasks.js';

const [DAYS, HORIZON] = [1095, 28];
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'lagcast-bench-'));
const result = join(folder, 'result.csv');
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const dateOf = (day) => new Date(Date.UTC(2021, 0, 1 + day)).toISOString().slice(0, 10);
/** By series and date, the sales that the files leave blank. */
const outcomes = new Map();

/** Three years of counts with a week, a year and a wandering level. Every tenth series is younger. */
function salesFile(count) {
  const path = join(folder, `sales-${count}.csv`);
  if (existsSync(path)) return path;
  let state = 1;
  const random = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const dates = Array.from({ length: DAYS + HORIZON }, (_, day) => dateOf(day));
  writeFileSync(path, 'item,date,units,price,promo\n');
  for (let item = 0; item < count; item++) {
    const [size, listed, elasticity, lift, phase] = [
      Math.exp(3 + normal()),
      2 + 8 * random(),
      -1 - random(),
      0.3 + 0.5 * random(),
      random(),
    ];
    const week = Array.from({ length: 7 }, (_, day) => (day > 4 ? 0.3 : 0) + 0.1 * normal());
    let [price, promo, level, lines] = [listed, 0, 0, ''];
    for (let day = item % 10 === 9 ? Math.floor(500 + 490 * random()) : 0; day < DAYS + HORIZON; day++) {
      if (day % 14 === 0) price = listed * (0.85 + 0.3 * random());
      if (day % 7 === 0) promo = Number(random() < 0.15);
      level += 0.01 * normal();
      const mean =
        size *
        (price / listed) ** elasticity *
        Math.exp(level + week[day % 7] + 0.2 * Math.sin(day / 58.13 + phase) + lift * promo);
      const units = Math.max(0, Math.round(mean + Math.sqrt(mean + 0.01 * mean ** 2) * normal()));
      if (day >= DAYS) outcomes.set(`i${item} ${dates[day]}`, units);
      lines += `i${item},${dates[day]},${day < DAYS ? units : ''},${price.toFixed(2)},${promo}\n`;
    }
    appendFileSync(path, lines);
  }
  return path;
}

/** The seconds that a program takes, and the peak of its own memory, where the system tells that. */
async function measure(program, args) {
  const started = performance.now();
  const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  let errors = '';
  child.stderr.on('data', (text) => {
    errors = (errors + text).slice(-2000);
  });
  const peak = watchMemory(child);
  const [status] = await once(child, 'exit');
  if (status !== 0) throw new Error(`${args.join(' ')} failed: ${errors}`);
  return { seconds: (performance.now() - started) / 1000, megabytes: peak() };
}

function watchMemory({ pid }) {
  let megabytes = NaN;
  const path = `/proc/${pid}/status`;
  const timer = setInterval(() => {
    const [, kilobytes] = (existsSync(path) && /VmHWM:\s*(\d+)/.exec(readFileSync(path, 'utf8'))) || [];
    if (kilobytes) megabytes = Math.round(kilobytes / 1000);
  }, 200);
  return () => {
    clearInterval(timer);
    return megabytes;
  };
}

const command = (name, count, ...flags) =>
  measure(process.execPath, [
    here('../dist/bin.js'),
    name,
    salesFile(count),
    '--horizon',
    String(HORIZON),
    '--id-column',
    'item',
    '--target',
    'units',
    '--exog',
    'price',
    '--exog',
    'promo',
    ...flags,
  ]);
const forecast = (count, ...flags) =>
  command('forecast', count, '--level', '80', '--output', result, ...flags);

/** The WAPE of the latest result, and how often its interval holds. */
function accuracy() {
  const [names, ...lines] = readFileSync(result, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  let [missed, sold, held] = [0, 0, 0];
  for (const cells of lines) {
    const { series, time, forecast, lo80, hi80 } = Object.fromEntries(
      names.map((name, j) => [name, cells[j]]),
    );
    const actual = outcomes.get(`${series} ${time}`);
    missed += Math.abs(forecast - actual);
    sold += actual;
    held += Number(lo80 <= actual && actual <= hi80);
  }
  return [missed / sold, held / lines.length].map((share) => `${(100 * share).toFixed(1)}%`);
}

function report(name, { seconds, megabytes }, ours, scores = accuracy()) {
  row(
    name,
    seconds.toFixed(1),
    ours ? (seconds / ours.seconds).toFixed(2) : '1',
    megabytes ? `${megabytes} MB` : '',
    ...scores,
  );
}

let usual;
async function thousand() {
  if (!usual) {
    usual = await forecast(1000);
    report('lagcast, 1,000 series', usual);
  }
  return usual;
}

async function peers() {
  const ours = await thousand();
  const python = process.env.PYTHON ?? 'python3';
  for (const peer of ['statsforecast', 'mlforecast']) {
    const version = spawnSync(python, ['-c', `import ${peer}; print(${peer}.__version__)`], {
      encoding: 'utf8',
    });
    if (version.status !== 0) continue;
    const { seconds } = await measure(python, [
      here('panel.py'),
      peer,
      salesFile(1000),
      result,
      String(HORIZON),
    ]);
    report(`${peer} ${version.stdout.trim()}`, { seconds }, ours);
  }
}

async function workers() {
  const ours = await thousand();
  report('… with one worker', await forecast(1000, '--workers', '1'), ours);
}

async function interval() {
  const ours = await thousand();
  report('… without the interval', await command('forecast', 1000, '--output', result), ours, ['', '']);
  const stored = ['--model-dir', join(folder, 'models')];
  await command('train', 1000, ...stored);
  const loaded = await command('predict', 1000, ...stored, '--output', result);
  report('predict with the saved model', loaded, undefined, ['', '']);
  report(
    '… with the interval',
    await command('predict', 1000, ...stored, '--level', '80', '--output', result),
    loaded,
  );
}

async function large() {
  const ours = await thousand();
  report('lagcast, 10,000 series', await forecast(10_000), ours);
}

async function redis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  probe.close();
  const url = `redis://127.0.0.1:${port}`;
  const count = Number(process.env.SERIES ?? 30_000);
  salesFile(count);
  const others = [
    spawn('redis-server', ['--port', String(port), '--bind', '127.0.0.1', '--save', ''], { stdio: 'ignore' }),
    ...[0, 1].map(() =>
      spawn(process.execPath, [here('../dist/bin.js'), 'worker', '--redis', url, '--workers', '1'], {
        stdio: 'ignore',
      }),
    ),
  ];
  const peaks = others.map(watchMemory);
  try {
    report(
      `lagcast, ${count.toLocaleString('en')} series through Redis`,
      await forecast(count, '--redis', url),
    );
  } finally {
    console.log(`\nPeaks of Redis and the two workers: ${peaks.map((peak) => peak()).join(', ')} MB`);
    for (const other of others) other.kill('SIGKILL');
  }
}

/** CPU seconds for the fit and an interval, once the code is warm, taking turns with the release. */
async function single() {
  const [{ times, columns }] = readItems(TASKS.epf_de);
  const daily = readFileSync(salesFile(1), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','));
  const numbers = (j) => daily.map((cells) => (cells[j] === '' ? null : Number(cells[j])));
  const { targets, known } = TASKS.epf_de;
  const cases = [
    [
      'One hourly series of six years',
      { start: times[0], freq: 'h' },
      24,
      columns[targets[0]],
      Object.fromEntries(known.map((name) => [name, columns[name]])),
    ],
    [
      'One daily series of three years',
      { start: daily[0][1], freq: 'D' },
      HORIZON,
      numbers(2),
      { price: numbers(3), promo: numbers(4) },
    ],
  ];
  const folders = [here('..'), ...(process.env.RELEASE ? [process.env.RELEASE] : [])];
  const builds = await Promise.all(folders.map((own) => import(pathToFileURL(join(own, 'dist/index.js')))));
  for (const { onWarning } of builds) onWarning(() => undefined);
  for (const [name, where, horizon, values, drivers] of cases) {
    const run = ({ defaultForecaster, Frame, Series }) => {
      const [before, exog] = [process.cpuUsage(), Frame.from(drivers, where)];
      defaultForecaster({ horizon })
        .fit(Series.from(values.slice(0, -horizon), where), { exog })
        .predictInterval(horizon, { exog, levels: [80] });
      const { user, system } = process.cpuUsage(before);
      return (user + system) / 1e6;
    };
    const rounds = Array.from({ length: values.length > 10_000 ? 2 : 6 }, () => builds.map(run));
    const [ours, theirs] = builds.map((_, k) => Math.min(...rounds.map((round) => round[k])));
    row(name, ours.toFixed(2), theirs ? `${(ours / theirs).toFixed(2)} of 7572133` : '', '', '', '');
  }
}

const PARTS = { peers, workers, interval, large, single, redis };
const wanted = process.argv.slice(2);
try {
  if (wanted.length === 0 || wanted.some((name) => !Object.hasOwn(PARTS, name)))
    throw new Error(`Name some of ${Object.keys(PARTS).join(', ')}.`);
  row('Work', 'Seconds', 'Ratio', 'Peak memory', 'WAPE', '80% covers');
  row(...Array(6).fill('---'));
  for (const name of wanted) await PARTS[name]();
} finally {
  rmSync(folder, { recursive: true });
}
