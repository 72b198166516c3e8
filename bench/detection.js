// How often the detectors are right on generated series (`anomalies`, `changes`), and what they find in the bundled `real` data.
// The first argument picks one, and the second is the number of series of each kind.
import { fileURLToPath } from 'node:url';
import { detectAnomalies, detectChangePoints, readFrame, Series } from '../dist/index.js';
import { generate, KINDS, plantFaults } from './generated.js';

const [part, count] = process.argv.slice(2);
const seedsOf = (usual) => Array.from({ length: Number(count ?? usual) }, (_, seed) => seed);
const percent = (share, digits = 0) => `${(100 * share).toFixed(digits)}%`;
const cpu = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

/** The default `initialTrainSize` of each frequency, from which on values are judged. */
const FIRST = { D: 30, h: 336, MS: 48 };

async function anomalies() {
  row('Series', 'Faults', 'Found at 0.1%', 'False alarms at 0.1%', 'False alarms at 1%', 'CPU s a series');
  for (const kind of Object.keys(KINDS)) {
    const started = cpu();
    // About as many values of each kind.
    const seeds = seedsOf(2 * Math.round(3000 / KINDS[kind].length));
    const [strict, loose] = [
      await tally(kind, seeds, 0.001),
      await tally(kind, seeds.slice(0, seeds.length / 2), 0.01),
    ];
    const alarms = ({ wrong, ordinary }) => `${percent(wrong / ordinary, 2)} (${wrong} of ${ordinary})`;
    row(
      kind,
      strict.planted,
      percent(strict.found / strict.planted),
      alarms(strict),
      alarms(loose),
      ((cpu() - started) / seeds.length / 1.5).toFixed(1),
    );
  }

  async function tally(kind, seeds, falseAlarmRate) {
    const totals = { planted: 0, found: 0, wrong: 0, ordinary: 0 };
    for (const seed of seeds) {
      const data = generate(kind, seed);
      const first = FIRST[data.when.freq];
      const faults = plantFaults(data, seed, first);
      const series = Series.from(data.values, data.when);
      const flagged = await detectAnomalies(series, { falseAlarmRate });
      const found = flagged.filter(({ time }) => faults.has(series.index.indexOf(time))).length;
      totals.planted += faults.size;
      totals.found += found;
      totals.wrong += flagged.length - found;
      totals.ordinary += series.length - first - faults.size;
    }
    return totals;
  }
}

/** A step of 3 standard deviations counts within 3 values. A bend that adds 10 by the end counts within a twentieth of the length. */
function changes() {
  row('Series', 'Any change found where none is', 'Step found', 'Bend found');
  for (const kind of Object.keys(KINDS)) {
    const seeds = seedsOf(40);
    const share = (added, isRight) =>
      percent(
        seeds.filter((seed) => {
          const { values, sds, when } = generate(kind, seed);
          const { length } = values;
          const at = Math.floor(length * (0.3 + 0.4 * ((seed * 0.618) % 1)));
          const grows = kind === 'noise grows with level';
          const changed = values.map((value, i) =>
            i < at ? value : value + sds[grows ? i : at] * added((i - at) / (length - at)),
          );
          const series = Series.from(changed, when);
          return isRight(
            detectChangePoints(series).map(({ time }) => Math.abs(series.index.indexOf(time) - at)),
            length,
          );
        }).length / seeds.length,
      );
    row(
      kind,
      share(
        () => 0,
        (misses) => misses.length > 0,
      ),
      share(
        () => 3,
        (misses) => misses.length === 1 && misses[0] <= 3,
      ),
      share(
        (part) => 10 * part,
        (misses, length) => misses.length === 1 && misses[0] <= length / 20,
      ),
    );
  }
}

async function real() {
  for (const [name, length] of [
    ['us-births.csv', 1461],
    ['airport-departures.csv', 1344],
  ]) {
    const frame = await readFrame(fileURLToPath(new URL(`../data/${name}`, import.meta.url)), {
      timeZone: 'America/New_York',
    });
    const series = frame.series(frame.columns[0]).slice(0, length);
    const started = cpu();
    const found = await detectAnomalies(series);
    const largest = found.toSorted((a, b) => Math.abs(b.score) - Math.abs(a.score)).slice(0, 12);
    console.log(
      `${name}, ${series.name}: ${found.length} anomalies in ${series.length} values, ${(cpu() - started).toFixed(1)} CPU s`,
    );
    console.log(`  largest: ${largest.map(({ time, score }) => `${time} (${score.toFixed(1)})`).join(', ')}`);
    console.log(
      `  changes: ${detectChangePoints(series)
        .map(({ time, kind }) => `${time} (${kind})`)
        .join(', ')}`,
    );
  }
}

for (const [name, run] of Object.entries({ anomalies, changes, real }))
  if ((part ?? name) === name) await run();
