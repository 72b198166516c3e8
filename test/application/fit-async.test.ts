import { getEventListeners } from 'node:events';
import { afterAll, expect, test } from 'vitest';
import { toState } from '../../src/core/state.js';
import {
  autoForecaster,
  calendar,
  defaultForecaster,
  ForecasterCustom,
  ForecasterDirect,
  ForecasterRecursive,
  GradientBoostingRegressor,
  LogTransform,
  Panel,
  Ridge,
  Series,
  threadExecutor,
  trainNewModel,
  tune,
} from '../../src/index.js';
import { expectRejection, scratchDir, seasonal, takeWarnings } from '../support/helpers.js';
import { KINDS } from '../support/kinds.js';

const y = seasonal(120);
const linear = () => new ForecasterRecursive({ lags: 7, estimator: new Ridge() });
const executor = threadExecutor({ workers: 1 });
afterAll(() => executor.close());

/** `executor`, and the names of the jobs that it is given. */
function watched() {
  const jobs = [];
  const open = (job, shared) => {
    jobs.push(job.name);
    return executor.open(job, shared);
  };
  return { jobs, executor: { ...executor, open } };
}

test('fitAsync gives what fit gives, with no set-up, and can calibrate the intervals', async () => {
  const forecaster = await linear().fitAsync(y, { calibrate: true });
  expect(forecaster.fitted.calibrations.size).toBe(1);
  expect(forecaster.predictInterval(5)).toEqual(linear().fit(y).predictInterval(5));
  const chosen = await defaultForecaster({ horizon: 7 }).fitAsync(y, { executor });
  expect(chosen.predictInterval(7)).toEqual(defaultForecaster({ horizon: 7 }).fit(y).predictInterval(7));
});

test('a long fit reports progress on a free event loop, and when stopped leaves the earlier fit', async () => {
  const estimator = new GradientBoostingRegressor({ nEstimators: 100 });
  const forecaster = new ForecasterDirect({ lags: 7, steps: 50, estimator }).fit(seasonal(70));
  const before = forecaster.predict(3);
  const controller = new AbortController();
  const seen = [];
  const onProgress = ({ done }) => seen.push(done) === 2 && controller.abort(new Error('enough'));
  await expect(
    forecaster.fitAsync(seasonal(20_000), { signal: controller.signal, onProgress }),
  ).rejects.toThrow('enough');
  expect(seen[0] === 0 && seen[1] > 0 && seen[1] < 100).toBe(true);
  expect(forecaster.predict(3)).toEqual(before);
});

test('a slow fit does not undo a later fit or change of options', async () => {
  const forecaster = linear();
  const slow = forecaster.fitAsync(y, { executor });
  forecaster.fit(y.slice(0, 60));
  expect((await slow).predict(1).index.format(0)).toBe('2024-03-01');
  const stale = forecaster.fitAsync(y, { executor });
  forecaster.setOptions({ lags: 3 });
  expect((await stale).isFitted).toBe(false);
});

test("errors cross the thread, and a listener's error fails the fit", async () => {
  await expectRejection(linear().fitAsync(y.slice(0, 3), { executor }), 'TOO_SHORT', /./);
  const onProgress = ({ done }) => expect(done).toBeLessThan(100);
  await expect(linear().fitAsync(y, { executor, onProgress })).rejects.toThrow(/less than 100/);
});

test('code that cannot reach a worker is fitted here, with a warning', async () => {
  const model = { learn: () => 4, forecast: (fit, origins) => origins.map(() => ({ values: [fit] })) };
  const forecaster = await new ForecasterCustom({ model }).fitAsync(Series.from([1, 2, 3]));
  expect(forecaster.predict(1).toArray()).toEqual([4]);
  expect(takeWarnings()).toEqual([expect.stringMatching(/^FELL_BACK: The work runs on this thread/)]);
});

test('tune, autoForecaster and the training handler make their final fit on the executor', async () => {
  const { jobs, executor } = watched();
  await tune(linear(), y, { steps: 7, maxEvaluations: 2, executor });
  expect(jobs.splice(0).at(-1)).toBe('fit');
  await autoForecaster(y.slice(0, 40), { horizon: 2, maxEvaluations: 0, executor });
  expect(jobs.splice(0).at(-1)).toBe('settle');
  const options = {
    modelName: 'm',
    modelDir: scratchDir(),
    data: y,
    forecaster: linear(),
    endDev: '2024-04-01',
  };
  await trainNewModel({ ...options, promote: true, executor });
  expect(jobs).toEqual(['fit', 'compareVersions']);
});

test('many fits share one listener of a signal, and all stop with it', async () => {
  const controller = new AbortController();
  const fits = Array.from({ length: 12 }, () =>
    new ForecasterRecursive({ lags: 2 })
      .fitAsync(seasonal(50), { signal: controller.signal })
      .catch((error) => error),
  );
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
  controller.abort('enough');
  expect(new Set(await Promise.all(fits))).toEqual(new Set(['enough']));
});

test.each(['ets', 'arima', 'recursive'])(
  'a panel under %s is fitted in chunks, to the same state',
  async (kind) => {
    const panel = Panel.from(Object.fromEntries([...'abcde'].map((id, k) => [id, seasonal(60, k).slice(k)])));
    const options = {
      limits: { min: 0 },
      covariates: [calendar({ fields: ['weekend'] })],
      targetTransforms: [new LogTransform()],
    };
    const pool = threadExecutor({ workers: 2 });
    const jobs = [];
    const executor = {
      ...pool,
      open(job, shared) {
        jobs.push(job.name);
        return pool.open(job, shared);
      },
    };
    const spread = await KINDS[kind](options).fitAsync(panel, { executor }).finally(pool.close);
    expect(jobs).toEqual(['fitChunk']);
    expect(toState(spread.fitted.fit)).toEqual(toState(KINDS[kind](options).fit(panel).fitted.fit));
  },
);
