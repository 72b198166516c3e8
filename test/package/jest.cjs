// Run by Jest with no configuration.
const lagcast = require('lagcast');
const { Model, solve } = require('lagcast/plan');
const { queueExecutor } = require('lagcast/queue');

test('lagcast reads, fits on a thread, saves and forecasts', async () => {
  lagcast.onWarning(() => undefined);
  for (const format of ['parquet', 'xlsx', 'gzip', 'latin1'])
    expect((await lagcast.readFrame(`inputs/${format}`)).length).toBe(3);
  const y = (await lagcast.readFrame('inputs/csv')).series('births').slice(-200);
  const forecaster = new lagcast.ForecasterRecursive({
    lags: 7,
    covariates: [lagcast.holidays({ country: 'US' })],
  });
  await lagcast.saveModel(await forecaster.clone().fitAsync(y), 'jest.lagcast');
  const loaded = await lagcast.loadModel('jest.lagcast');
  expect(loaded.predict(3).toArray()).toEqual(forecaster.fit(y).predict(3).toArray());
  const model = new Model();
  model.maximize(model.variables('x', [1], { max: 3 }).at(0));
  expect((await solve(model)).objective).toBe(3);
  expect(typeof queueExecutor).toBe('function');
}, 120_000);
