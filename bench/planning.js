// Planning: node bench/planning.js [build] [overhead] [speed] [staffing] [calls] [battery] [margin].
// Times are CPU seconds of all threads.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import loadHighs from 'highs';
import {
  calendar,
  decide,
  ForecasterRecursive,
  onWarning,
  readFrame,
  readPanel,
  Series,
} from '../dist/index.js';
import { backtestPlan, Model, planStaffing, readModel, solve, sum, writeModel } from '../dist/plan.js';
import { bike, sharedFile } from './data.js';

const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
const header = (...names) => console.log(`\n| ${names.join(' | ')} |\n|${' --- |'.repeat(names.length)}`);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const local = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const { planner, horizon: _, ...ROSTER } = JSON.parse(readFileSync(local('examples/plan-staffing.json')));
const hourly = () =>
  new ForecasterRecursive({ lags: [1, 2, 3, 23, 24, 25, 48, 167, 168, 169, 336], covariates: [calendar()] });

async function timed(work) {
  const before = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(before);
  return [(user + system) / 1e6, result];
}

/** Production of 500 items over 200 weeks: a balance for each, and two variables. */
function production() {
  const model = new Model();
  const axes = [500, 200];
  const [make, keep] = [model.variables('make', axes, { max: 20 }), model.variables('keep', axes)];
  model.addEach('balance', axes, (item, week) =>
    make
      .at(item, week)
      .plus(week > 0 ? keep.at(item, week - 1) : 0)
      .minus(keep.at(item, week))
      .equals((item * week) % 23),
  );
  return model.minimize(sum(keep));
}

async function build() {
  const builds = [];
  for (let round = 0; round < 5; round++) builds.push((await timed(production))[0]);
  header('Work', 'Seconds');
  row('Build 100,000 rows and 200,000 variables', median(builds).toFixed(2));
}

async function speed() {
  header('Plan', 'Seconds', 'Gap');
  const demand = hourly()
    .fit((await bike()).slice(-6000, -1500))
    .predictPaths(168, { paths: 250 });

  for (const [name, more] of [
    ['Staffing, 168 hours and 50 paths', {}],
    ['with half the weight on the worst tenth', { riskWeight: 0.5 }],
    ['with a service level of 95% in each hour', { serviceLevel: 0.95 }],
    ['with 80% of weeks never short', { serviceLevel: 0.8, serviceOver: 'horizon' }],
  ]) {
    const [seconds, { gap }] = await timed(() =>
      planStaffing({ ...ROSTER, perPerson: 20, demand, paths: 50, ...more }),
    );
    row(name, seconds.toFixed(2), `${(100 * gap).toFixed(2)}%`);
  }
}

async function overhead() {
  header('File', 'solve', 'HiGHS called directly', 'Ratio');
  const highs = await loadHighs();
  const folder = sharedFile('planning/mps');
  const totals = [0, 0];
  const scratch = mkdtempSync(join(tmpdir(), 'lagcast-bench-'));
  const large = join(scratch, '100,000 rows.mps');
  await writeModel(production(), large);
  for (const path of [...readdirSync(folder).map((name) => join(folder, name)), large]) {
    // Both sides start from a model in memory, and get the same rows, so they search alike.
    const model = Model.from(await readModel(path));
    const arrays = highs.withModel({ format: 'mps', data: readFileSync(path) }, (read) =>
      read.getModel('csr'),
    );
    const ours = () => solve(model, { explain: false });
    const theirs = () =>
      highs.withModel((direct) => {
        direct.options.set({ output_flag: false, mip_rel_gap: 1e-6 });
        direct.passModel(arrays);
        direct.run();
        return direct.getSolution();
      });
    const times = [[], []];
    // The first round is left out, since both sides compile their WebAssembly in it.
    for (let round = 0; round < 4; round++)
      for (const [side, work] of [ours, theirs].entries()) times[side].push((await timed(work))[0]);
    const [a, b] = times.map((rounds) => median(rounds.slice(1)));
    totals[0] += a;
    totals[1] += b;
    row(basename(path), a.toFixed(3), b.toFixed(3), (a / b).toFixed(2));
  }
  rmSync(scratch, { recursive: true });
  row('All', ...totals.map((total) => total.toFixed(2)), (totals[0] / totals[1]).toFixed(2));
}

/** Each midnight of the last four weeks, 32 hours are planned and the first 24 are worked. */
async function staffing() {
  const airports = await readFrame(local('data/airport-departures.csv'), { timeZone: 'America/New_York' });
  header('Demand', 'An agency hour', 'From the paths', 'From the point forecast', 'From the naive');
  for (const [name, y, perPerson] of [
    ['Departures at Atlanta', airports.series('ATL'), 2],
    ['Bike rentals', (await bike()).slice('2012-04-01', '2012-10-29'), 20],
  ]) {
    for (const cost of [90, 250]) {
      const result = await backtestPlan(hourly(), y.slice(0, -16), {
        problem: { ...ROSTER, planner, perPerson, agency: { cost } },
        ...{ steps: 32, every: 24, initialTrainSize: y.length - 24 * 29, simulation: { paths: 100 } },
      });
      const cells = ['paths', 'point', 'naive'].map((source) => {
        const { cost, serviceLevel } = result[source];
        return `${Math.round(cost).toLocaleString('en')} (${percent(serviceLevel)})`;
      });
      row(name, cost, ...cells);
    }
  }
}

/** The same replay, with each departure or rental taken as a call of five minutes, of which 80% should wait under 20 s. */
async function calls() {
  const airports = await readFrame(local('data/airport-departures.csv'), { timeZone: 'America/New_York' });
  const queue = { handleSeconds: 300, answerWithinSeconds: 20, share: 0.8 };
  header('Contacts', 'From the paths', 'From the point forecast', 'From the naive');
  for (const [name, y] of [
    ['Departures at Atlanta', airports.series('ATL')],
    ['Bike rentals', (await bike()).slice('2012-04-01', '2012-10-29')],
  ]) {
    const result = await backtestPlan(hourly(), y.slice(0, -16), {
      problem: { planner, shifts: [{ name: 'hour', length: 1, cost: 25 }], queue },
      ...{ steps: 24, initialTrainSize: y.length - 24 * 29, simulation: { paths: 100 } },
    });
    const cellOf = ({ cost, answered }) => `${cost.toLocaleString('en')} (${percent(answered)})`;
    row(name, ...[result.paths, result.point, result.naive].map(cellOf));
  }
}

/** A battery of 2 MWh and 1 MW trades German day-ahead prices, a day at a time, for the last eight weeks of 2017. */
async function battery() {
  const file = gunzipSync(readFileSync(sharedFile('fev/epf_de.csv.gz')));
  const prices = (await readPanel(file)).series('target').slice(-24 * 365);
  const replay = (price, data) =>
    backtestPlan(hourly(), data, {
      problem: {
        planner: 'dispatch',
        storage: [{ name: 'battery', capacity: 2, power: 1, efficiency: 0.9 }],
        grid: { buy: price, sell: price },
      },
      ...{ steps: 24, initialTrainSize: prices.length - 24 * 56, simulation: { paths: 100 } },
    });
  const idle = Series.from(new Float64Array(prices.length), { index: prices.index });
  const [{ paths, point, naive }, known] = [await replay(prices.name, prices), await replay(prices, idle)];
  header('Gain with prices known', 'From the paths', 'From the point forecast', 'From the naive');
  row(...[known.paths, paths, point, naive].map(({ cost }) => Math.round(-cost).toLocaleString('en')));
}

/** How often the settings that `decide` calls feasible break the true limit, on 40 noisy tables of 300 rows. */
async function margin() {
  let state = 1;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const noise = () => 0.05 * Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const tables = Array.from({ length: 40 }, () =>
    Array.from({ length: 300 }, () => {
      const [x, y] = [uniform(), uniform()];
      return { x, y, cost: x + y + noise(), output: x * y + noise() };
    }),
  );
  header('Margin', 'Called feasible', 'True mean breaks the limit', 'One noisy outcome breaks it');
  for (const level of [undefined, 90]) {
    const problem = {
      variables: ['x', 'y'].map((name) => ({ name, type: 'continuous', low: 0, high: 1 })),
      objectives: [{ column: 'cost', direction: 'minimize' }],
      dataConstraints: [{ name: 'enough', column: 'output', operator: '>=', limit: 0.25, margin: level }],
    };
    const outputs = [];
    for (const table of tables) {
      const { feasible, settings } = (await decide(problem, table)).scenarios[0].best;
      if (feasible) outputs.push(settings.x * settings.y);
    }
    const draws = outputs.flatMap((output) => Array.from({ length: 1000 }, () => output + noise()));
    const broken = (values) => values.filter((value) => value < 0.25).length;
    row(level ? `${level}%` : 'None', outputs.length, broken(outputs), percent(broken(draws) / draws.length));
  }
}

onWarning(() => {});
const wanted = process.argv.slice(2);
for (const part of [build, overhead, speed, staffing, calls, battery, margin])
  if (wanted.length === 0 || wanted.includes(part.name)) await part();
