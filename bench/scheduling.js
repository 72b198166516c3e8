// Runs `lagcast schedule` on the instances in ../shared/data/planning, each in a new process, and prints a table.
//   node bench/scheduling.js [--seconds 30] [--workers 2] [--seed 0] [la21 j6013_1 jobshop ...]
// A name is that of an instance or of its folder. A run ends early once its optimum is proved.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { dirname, parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const MUST_PROVE = /^(j30|mm)\/|\/(la0[1-6]|ft10)\./;
const MOST_EXCESS = 0.02;

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const { values: flags, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '30' },
    workers: { type: 'string', default: '2' },
    seed: { type: 'string', default: '0' },
  },
});
const optima = JSON.parse(readFileSync(pathOf('../../shared/data/planning/optima.json'), 'utf8'));
const namesOf = (file) => [dirname(file), parse(file).name];
const all = Object.keys(optima).filter((file) => /rcpsp|jobshop/.test(optima[file].kind));
const unknown = wanted.filter((name) => !all.flatMap(namesOf).includes(name));
if (unknown.length > 0) {
  console.error(
    `There is no instance ${unknown.join(', ')}. Choose from ${[...new Set(all.flatMap(namesOf))].join(', ')}.`,
  );
  process.exit(2);
}
const files = all.filter(
  (file) => wanted.length === 0 || namesOf(file).some((name) => wanted.includes(name)),
);

console.log(
  `Node ${process.version} on ${cpus().length} x ${cpus()[0].model}; ${flags.seconds} s, ${flags.workers} workers, seed ${flags.seed}\n`,
);
console.log(
  '| Instance | Best known | Makespan | Above best | Bound | Status | First schedule | Best schedule | Total |',
);
console.log(`|${' --- |'.repeat(9)}`);
const misses = files.filter((file) => {
  const { status, makespan, bound, seconds, times } = run(file);
  const known = optima[file].optimum ?? optima[file].upper;
  const excess = makespan / known - 1;
  const durations = [times[0], times.at(-1), seconds].map((value) => `${value?.toFixed(2)} s`);
  console.log(
    `| ${[parse(file).name, known, makespan, `${(100 * excess).toFixed(1)}%`, bound, status, ...durations].join(' | ')} |`,
  );
  if (bound > known || makespan < (optima[file].optimum ?? optima[file].lower))
    throw new Error(`The result for ${file} contradicts its published bounds.`);
  return !(times[0] <= 1 && excess <= MOST_EXCESS && (status === 'optimal' || !MUST_PROVE.test(file)));
});
console.log(
  `\nThe aims: a first schedule within 1 s, a last one within 2% of the best known, and a proof for j30, mm, la01 to la06 and ft10. Met by ${files.length - misses.length} of ${files.length}${misses.length > 0 ? `; missed by ${misses.map((file) => parse(file).name).join(', ')}` : ''}.`,
);

function run(file) {
  const args = [
    '--json',
    '--log',
    '--max-seconds',
    flags.seconds,
    '--workers',
    flags.workers,
    '--seed',
    flags.seed,
  ];
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [pathOf('../dist/bin.js'), 'schedule', pathOf(`../../shared/data/planning/${file}`), ...args],
    { encoding: 'utf8' },
  );
  if (status !== 0 || stderr.includes('warning')) throw new Error(`${file}: ${stderr}`);
  return {
    ...JSON.parse(stdout),
    times: [...stderr.matchAll(/([\d.]+) s: objective/g)].map(([, time]) => Number(time)),
  };
}
