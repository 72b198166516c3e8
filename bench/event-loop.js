// The longest that each way of training holds up the event loop, on five years of daily births.
//   node bench/event-loop.js
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  autoForecaster,
  defaultForecaster,
  ForecasterRecursive,
  readFrame,
  threadExecutor,
  trainNewModel,
  tune,
} from '../dist/index.js';

const y = (await readFrame(new URL('../data/us-births.csv', import.meta.url))).series('births').slice(-1826);
const executor = threadExecutor({ workers: 1 });
const modelDir = mkdtempSync(join(tmpdir(), 'lagcast-bench-'));
const model = () => defaultForecaster({ horizon: 28 });
let calibrated;

const WAYS = {
  fit: () => model().fit(y),
  fitAsync: async () => {
    calibrated = await model().fitAsync(y, { calibrate: true });
  },
  'its first predictInterval': () => calibrated.predictInterval(28),
  'its second predictInterval': () => calibrated.predictInterval(28),
  autoForecaster: () => autoForecaster(y, { horizon: 28, maxEvaluations: 0, executor }),
  tune: () => tune(new ForecasterRecursive({ lags: 28 }), y, { steps: 28, maxEvaluations: 8, executor }),
  trainNewModel: () =>
    trainNewModel({ modelName: 'births', modelDir, data: y, forecaster: model(), executor }),
};

for (const [name, run] of Object.entries(WAYS)) {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(10);
  const started = performance.now();
  await run();
  const took = performance.now() - started;
  await sleep(10);
  delay.disable();
  console.log(`${name}: ${Math.round(took)} ms, longest stall ${Math.round(delay.max / 1e6)} ms`);
}
await executor.close();
rmSync(modelDir, { recursive: true });
