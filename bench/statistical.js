// The statistical forecasters: `speed` beside R's forecast package, time by `length`, and `accuracy` beside the published
// figures of statsforecast. A first argument picks one of these, and a second picks methods by name.
import { ForecasterArima, ForecasterEts, ForecasterTheta, onWarning, Series } from '../dist/index.js';
import { geometricMean, mase, published, readSet, SETS } from './competitions.js';
import { startPeer } from './peer.js';

/** `inR` is a function of statistical.R, and `inStatsforecast` a model of ../shared/reference/competitions.json. */
const METHODS = [
  { name: 'ETS', Forecaster: ForecasterEts, inR: 'ets', inStatsforecast: 'auto_ets' },
  { name: 'ARIMA', Forecaster: ForecasterArima, inR: 'auto.arima', inStatsforecast: 'auto_arima' },
  { name: 'Theta', Forecaster: ForecasterTheta, inR: 'thetaf', inStatsforecast: 'auto_theta' },
].filter(({ name }) => new RegExp(process.argv[3] ?? '', 'i').test(name));

const MONTHLY = SETS['m3-monthly'];
const ROUNDS = 3;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

function header(...cells) {
  console.log();
  row(...cells);
  row(...cells.map(() => '---'));
}

function forecast({ Forecaster }, values, { season, horizon }) {
  return new Forecaster({ seasonLength: season }).fit(Series.from(values)).predict(horizon).values;
}

/** The processor time of fitting and forecasting one of `sample`, in milliseconds. */
function time(method, sample) {
  const before = process.cpuUsage();
  for (const values of sample) forecast(method, values, MONTHLY);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / sample.length;
}

async function speed() {
  const all = readSet('m3-monthly').map(({ train }) => train);
  const sample = all.filter((_, i) => i % 150 === 0);
  const peer = await startPeer('statistical.R');
  const version = peer.versions.forecast;
  header(
    `A series of M3 monthly, mean of ${sample.length}`,
    'lagcast',
    `R's forecast ${version ?? '(not found)'}`,
    'Speed-up (range)',
  );
  for (const method of METHODS) {
    const timeR = (series) =>
      peer.call(method.inR, {
        season: String(MONTHLY.season),
        horizon: String(MONTHLY.horizon),
        series: series.map(String),
      });
    // Both sides compile as they run, so neither's first round counts.
    time(method, all.slice(-200));
    if (version) await timeR(sample.slice(0, 2));
    const [ours, theirs] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push(time(method, sample));
      if (version) theirs.push(await timeR(sample));
    }
    const ratios = theirs.map((milliseconds, round) => milliseconds / ours[round]);
    const [typical, least, most] = [median(ratios), Math.min(...ratios), Math.max(...ratios)].map((ratio) =>
      ratio?.toFixed(0),
    );
    const comparison = version
      ? [`${method.inR} ${median(theirs).toFixed(1)} ms`, `${typical}x (${least} to ${most})`]
      : ['', ''];
    row(method.name, `${median(ours).toFixed(2)} ms`, ...comparison);
  }
  peer.stop();
}

/** A wandering level, a season of 12 and noise. */
function generated(length, seed) {
  let state = seed;
  const noise = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647 - 0.5;
  };
  let level = 1000;
  return Float64Array.from({ length }, (_, t) => {
    level += 4 * noise();
    return level + 30 * Math.sin((Math.PI * t) / 6) + 20 * noise();
  });
}

function length() {
  const lengths = [120, 1200, 12_000];
  const samples = lengths.map((count) => Array.from({ length: 8 }, (_, k) => generated(count, 1000 * k + 1)));
  header('A generated monthly series', ...lengths.map((count) => `${count} values`));
  for (const method of METHODS) {
    time(method, samples[1]);
    const times = samples.map((sample) => median(Array.from({ length: ROUNDS }, () => time(method, sample))));
    const growth = (k) => (k === 0 ? '' : ` (${(times[k] / times[k - 1]).toFixed(1)}x)`);
    row(method.name, ...times.map((milliseconds, k) => `${milliseconds.toFixed(2)} ms${growth(k)}`));
  }
}

function accuracy() {
  const names = Object.keys(SETS).filter((name) => /^(m3|tourism)-/.test(name));
  header("MASE, ours and statsforecast's", ...names, 'Geometric mean of the ratios');
  for (const method of METHODS) {
    const scores = names.map((name) => {
      const set = readSet(name);
      const forecasts = set.map(({ train }) => forecast(method, train, SETS[name]));
      return [mase(set, forecasts, SETS[name].season), published(name)[method.inStatsforecast].mase];
    });
    const cells = scores.map((pair) => pair.map((score) => score.toFixed(3)).join(', '));
    row(method.name, ...cells, geometricMean(scores.map(([ours, theirs]) => ours / theirs)).toFixed(3));
  }
}

// A short series that falls back to a simpler model is scored like any other.
onWarning(() => undefined);
for (const [name, run] of Object.entries({ speed, length, accuracy }))
  if ((process.argv[2] ?? name) === name) await run();
