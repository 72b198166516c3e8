// Measures tuning on two worker threads against one thread, and what the queue adds to a job. Build first.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { availableParallelism, cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import {
  backtest,
  ForecasterRecursive,
  ForecasterSeasonalNaive,
  GradientBoostingRegressor,
  readFrame,
  Series,
  threadExecutor,
  tune,
} from 'lagcast';
import { queueExecutor } from 'lagcast/queue';

/** After the first, no round of tuning is started that would end later than this. */
const SECONDS = 65;
const MOST_ROUNDS = 7;
const TARGET = 1.7;
/** The default for two workers. Both sides use it, so they run the same trials. */
const BATCH_SIZE = 4;
/** A fixed number of trees keeps a round short enough to repeat. */
const TREES = 80;
const SPACE = {
  learningRate: { type: 'float', low: 0.02, high: 0.3, log: true },
  numLeaves: { type: 'int', low: 8, high: 64, log: true },
  lags: { type: 'int', low: 14, high: 56 },
};
const JOBS = 300;

const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const median = (values) => {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
};

async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - start) / 1000 };
}

async function measureThreads() {
  const births = (await readFrame(path('data/us-births.csv'))).series('births');
  const forecaster = new ForecasterRecursive({
    lags: 28,
    estimator: new GradientBoostingRegressor({ nEstimators: TREES, threads: 1 }),
  });
  const search = (executor, maxEvaluations) =>
    timed(() =>
      tune(forecaster, births, {
        steps: 14,
        space: SPACE,
        maxEvaluations,
        seed: 1,
        batchSize: BATCH_SIZE,
        executor,
      }),
    );
  const executor = threadExecutor({ workers: 2 });
  // Neither side is timed while it starts threads or compiles.
  await search(undefined, 4);
  await search(executor, 4);
  console.log(
    `Tuning: 30 trials of ${TREES} trees on ${births.length} days of US births, batchSize ${BATCH_SIZE}, warm`,
  );
  const ratios = [];
  for (let last = 0; last === 0 || (ratios.length < MOST_ROUNDS && process.uptime() + last < SECONDS); ) {
    const one = await search(undefined, 30);
    const two = await search(executor, 30);
    assert.deepEqual(two.result.trials, one.result.trials);
    last = one.seconds + two.seconds;
    ratios.push(one.seconds / two.seconds);
    console.log(
      `  one thread ${one.seconds.toFixed(2)} s, two workers ${two.seconds.toFixed(2)} s: ${ratios.at(-1).toFixed(2)}x`,
    );
  }
  await executor.close();
  const ratio = median(ratios);
  console.log(
    `  median of ${ratios.length}: ${ratio.toFixed(2)}x (target ${TARGET}x, ${ratio >= TARGET ? 'met' : 'missed'})`,
  );
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a process, and waits until it has printed `ready`. */
function start(children, program, args, ready) {
  const child = spawn(program, args);
  children.push(child);
  let output = '';
  return new Promise((resolve, reject) => {
    const read = (text) => {
      output += text;
      if (ready.test(output)) resolve();
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    child.on('close', () => reject(new Error(`${program} ended:\n${output}`)));
  });
}

/** One job at a time that does next to nothing, so that what is left is the journey there and back. */
async function measureQueue() {
  if (spawnSync('redis-server', ['--version']).error)
    return console.log('Queue: skipped, because redis-server is not installed.');
  const port = await freePort();
  const redis = `redis://127.0.0.1:${port}`;
  const children = [];
  const executor = queueExecutor({ url: redis, workers: 1 });
  try {
    await start(
      children,
      'redis-server',
      ['--bind', '127.0.0.1', '--port', String(port), '--save', ''],
      /Ready to accept/,
    );
    await start(
      children,
      process.execPath,
      [path('dist/bin.js'), 'worker', '--redis', redis, '--workers', '1'],
      /is taking jobs/,
    );
    const [naive, y] = [new ForecasterSeasonalNaive({ seasonLength: 1 }), Series.from([1, 2, 3, 4])];
    const job = async (where) =>
      1000 *
      (await timed(() => backtest(naive, y, { steps: 1, initialTrainSize: 3, executor: where }))).seconds;
    const [inLine, queued] = [[], []];
    for (let i = 0; i < 2 * JOBS; i++) {
      inLine.push(await job(undefined));
      queued.push(await job(executor));
    }
    const [near, far] = [inLine, queued].map((times) => median(times.slice(JOBS)));
    console.log(`Queue: one job at a time, Redis on loopback, median of ${JOBS} after as many to warm up`);
    console.log(
      `  in line ${near.toFixed(2)} ms, through the queue ${far.toFixed(2)} ms: ${(far - near).toFixed(2)} ms of overhead`,
    );
  } finally {
    await executor.close();
    for (const child of children) child.kill('SIGKILL');
  }
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
await measureThreads();
await measureQueue();
