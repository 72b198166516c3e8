// The realised service and stock of reorder policies: node bench/reorder.js [parts] [retail] [scale] [--items N]
// `parts` and `retail` replay the policy from the default model's paths beside the textbook's normal safety stock.
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { defaultForecaster, Frame, onWarning, Panel, readPanel, Series } from '../dist/index.js';
import { backtestPlan, planReorder } from '../dist/plan.js';
import { sharedFile } from './data.js';

const { values: flags, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: { items: { type: 'string' } },
});
const TARGETS = [
  { serviceLevel: 0.8 },
  { serviceLevel: 0.9 },
  { serviceLevel: 0.95 },
  { serviceLevel: 0.99 },
  { fillRate: 0.95 },
];

const percent = (share) => `${(100 * share).toFixed(1)}%`;
/** So many items, or as many as --items says, at even steps through all of them. */
const spread = (all, usual) => {
  const most = Number(flags.items ?? usual);
  return all.filter(
    (_, k) => Math.floor((k * most) / all.length) !== Math.floor(((k - 1) * most) / all.length),
  );
};

/** Whole units, customers who wait, and levels that are set anew at each review. */
async function replay(title, series, periods, terms) {
  const panel = new Panel(series);
  console.log(`\n${title}: ${series.length} items, the last ${periods} periods, ${JSON.stringify(terms)}\n`);
  console.log(
    '| Target | Service | Fill rate | Stock | Textbook service | Textbook fill rate | Textbook stock |',
  );
  console.log(`|${' --- |'.repeat(7)}`);
  for (const target of TARGETS) {
    const { paths, textbook } = await backtestPlan(defaultForecaster(), panel, {
      problem: { planner: 'reorder', ...terms, ...target, lotSize: 1 },
      initialTrainSize: series[0].length - periods,
      simulation: { paths: 500 },
    });
    const cells = [paths, textbook].flatMap(({ serviceLevel, fillRate, meanStock }) => [
      percent(serviceLevel),
      percent(fillRate),
      (meanStock / series.length).toFixed(2),
    ]);
    const [[name, level]] = Object.entries(target);
    console.log(`| ${[`${name} ${level}`, ...cells].join(' | ')} |`);
  }
}

/** Monthly sales of car parts, without those whose record ends early. */
async function parts() {
  const lines = readFileSync(sharedFile('competitions/car-parts.csv'), 'utf8').trim().split('\n').slice(1);
  const whole = lines.map((line) => line.split(',')).filter(([, , values]) => !values.includes('NA'));
  const length = Math.max(...whole.map(([, , values]) => values.split(' ').length));
  const series = whole
    .map(([name, start, values]) => Series.from(values.split(' ').map(Number), { name, start, freq: 'MS' }))
    .filter((one) => one.length === length);
  await replay('Car parts', spread(series, 300), 18, { leadTime: 1, reviewPeriod: 1 });
}

/** Weekly sales of pasta, by brand and item. */
async function retail() {
  const panel = await readPanel(gunzipSync(readFileSync(sharedFile('fev/hierarchical_sales_1W.csv.gz'))), {
    valueColumn: 'target',
  });
  await replay(
    'Pasta',
    spread(
      panel.ids.map((id) => panel.series(id)),
      30,
    ),
    52,
    {
      leadTime: 2,
      reviewPeriod: 1,
    },
  );
}

async function scale() {
  let state = 1;
  const draw = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state % 20;
  };
  const pathsOf = () =>
    Object.fromEntries(Array.from({ length: 200 }, (_, p) => [`path${p}`, Array.from({ length: 14 }, draw)]));
  // Items share a hundred Frames, which keeps the memory small and saves the planner nothing.
  const frames = Array.from({ length: 100 }, () => Frame.from(pathsOf()));
  const demand = new Map(Array.from({ length: 10_000 }, (_, k) => [`item ${k}`, frames[k % frames.length]]));
  console.log('\n| 10,000 items, 200 paths of 14 periods | CPU seconds |\n| --- | --- |');
  for (const target of [{ serviceLevel: 0.95 }, { fillRate: 0.98 }]) {
    const before = process.cpuUsage();
    await planReorder({ demand, leadTime: 7, reviewPeriod: 7, lotSize: 6, ...target });
    console.log(`| ${Object.keys(target)} | ${(process.cpuUsage(before).user / 1e6).toFixed(1)} |`);
  }
}

onWarning(() => {});
for (const part of [parts, retail, scale])
  if (wanted.length === 0 || wanted.includes(part.name)) await part();
