import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { RandomForestRegression } from 'ml-random-forest';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  Frame,
  fromRowModel,
  GradientBoostingRegressor,
  loadModel,
  nToNWithCovariates,
  nToOneWithCovariates,
  Ridge,
  register,
  solar,
  threadExecutor,
} from '../../src/index.js';
import {
  average,
  expectClose,
  expectRejection,
  normals,
  scratchDir,
  seasonal,
  takeWarnings,
  times,
} from '../support/helpers.js';

const DAYS = { start: '2024-01-01', freq: 'D' };
const HOURS = { start: '2024-01-01', freq: 'h' };
const [a, b] = [1, 2].map((seed) => seasonal(300, seed).toArray());
const data = Frame.from({ a, b }, DAYS);
const hourly = Frame.from(
  { a: normals(600).map((noise, i) => noise + 9 * Math.sin((Math.PI * i) / 12)) },
  HOURS,
);

const base = () => ({ data, horizon: 3, estimator: new Ridge(), modelDir: scratchDir() });
const each = (options = {}) => nToNWithCovariates({ ...base(), ...options });
const total = (options = {}) => nToOneWithCovariates({ ...base(), ...options });
const reasonsOf = ({ models }) => Object.values(models).map(({ reason }) => reason);

describe('covariates', () => {
  test('for a model over lags the hourly defaults are 24 lags, a window of 72 and 24 steps, and what is left out is named', async () => {
    const { predictions, featureInfo, metrics } = await nToNWithCovariates({
      data: hourly,
      estimator: new Ridge(),
      modelDir: scratchDir(),
    });
    expect([predictions.length, predictions.index.at(0)]).toEqual([24, Date.UTC(2024, 0, 26)]);
    expect(featureInfo.features.filter((name) => name.startsWith('lag_'))).toEqual(
      times(24, (i) => `lag_${i + 1}`),
    );
    expect(featureInfo.features.join()).toMatch(/mean\w*72/);
    expect(Object.keys(featureInfo.omitted)).toEqual(['holidays', 'solar', 'weather']);
    expect(metrics.targets.a.mae).toBeLessThan(metrics.targets.a.naive.mae);
  });

  test('each option adds its own columns', async () => {
    const weather = Frame.from({ temperature: normals(700, 3) }, HOURS);
    const featuresOf = async (options) => (await each({ data: hourly, ...options })).featureInfo.features;
    const plain = await featuresOf({});
    const added = async (options) =>
      (await featuresOf(options)).filter((name) => !plain.includes(name)).join(' ');
    expect(await added({ latitude: 51, longitude: 7 })).toMatch(/sunrise.*sun_elevation/);
    expect(await added({ country: 'DE', state: 'NW' })).toMatch(/holiday/);
    expect(await added({ country: 'DE', includeHolidayFeatures: false })).toBe('');
    expect(await added({ weather })).toBe('temperature');
    expect(await added({ weather, includeWeatherWindows: true })).toMatch(/temperature\w+mean/);
    expect(await added({ weather, includePolyFeatures: true })).toMatch(/hour\S+temperature/);
    expect(await added({ exog: Frame.from({ price: normals(603, 4) }, HOURS) })).toBe('price');
  });

  test('weather is fetched for the location, through the horizon', async () => {
    const queries = [];
    const server = createServer((request, response) => {
      const query = Object.fromEntries(new URL(request.url, 'http://127.0.0.1').searchParams);
      const [from, to] = [query.start_date, query.end_date].map((date) => Date.parse(date) / 1000);
      const time = times((to - from) / 3600 + 24, (i) => from + 3600 * i);
      queries.push(query);
      response.end(
        JSON.stringify({
          hourly: { time, temperature_2m: time.map((t) => t / 3600 - Date.UTC(2024) / 3.6e6) },
        }),
      );
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    const url = `http://127.0.0.1:${server.address().port}`;
    const weather = {
      archiveUrl: url,
      forecastUrl: url,
      cacheDir: scratchDir(),
      variables: ['temperature_2m'],
    };
    const options = { latitude: 51, longitude: 7, weather, modelDir: scratchDir() };
    const { models } = await each({ ...options, data: hourly.slice(0, 590) });
    expect(models.a.forecaster.featureNames).toContain('temperature_2m');
    expect(queries[0]).toMatchObject({ latitude: '51', longitude: '7' });
    expect(reasonsOf(await each({ ...options, data: hourly }))).toEqual(['cached']);
  });

  test('the sun of a long span, which is remembered, is that of its parts', () => {
    const sun = solar({ latitude: 51, longitude: 7 });
    const { index } = seasonal(1300, 1, HOURS);
    for (const from of [0, 100, 0]) {
      const { values } = sun.compute(index.slice(from, from + 1200)).series('sun_elevation');
      expect(values.slice(0, 50)).toEqual(
        sun.compute(index.slice(from, from + 50)).series('sun_elevation').values,
      );
      values.fill(0);
    }
  });

  test('timeZone moves the clock and keeps the instants', async () => {
    const { predictions } = await each({ data: hourly, timeZone: 'Asia/Tokyo' });
    expect(predictions.index.at(0)).toBe(Date.UTC(2024, 0, 26));
    expect(predictions.index.label(0)).toMatch(/^2024-01-26T09:00.*\+09:00/);
  });
});

describe('the data', () => {
  test.each([
    [{ start: '2024-01-01', freq: '15min' }, /^2024-01-04T03:00/],
    [{ start: '2024-01-01', freq: 'B' }, /^2025-02-24/],
    [{ start: '2024-01-01', freq: 'W' }, /^2029-10-01/],
    [{ start: '2000-01-01', freq: 'MS' }, /^2025-01-01/],
    [{}, /^300$/],
  ])('may be at %j', async (where, next) => {
    const { combined } = await total({ data: Frame.from({ a, b }, where) });
    expect(combined.index.label(0)).toMatch(next);
    expect(combined.values.every(Number.isFinite)).toBe(true);
  });

  test('is resampled to freq, without its partial last period', async () => {
    const { predictions, featureInfo } = await each({
      freq: '7D',
      aggregate: 'sum',
      data: Frame.from({ a: times(703, () => 2) }, DAYS),
    });
    expectClose(predictions.series('a').values, [14, 14, 14]);
    expect(featureInfo.grid.dropped).toEqual([predictions.index.label(0)]);
  });

  test('is put on a grid if rows are repeated or absent', async () => {
    const days = times(300, (i) => data.index.label(i === 10 ? 9 : i));
    const { featureInfo } = await each({ data: Frame.from({ a }, { times: days, irregular: true }) });
    expect(featureInfo.grid).toMatchObject({ merged: ['2024-01-10'], added: ['2024-01-11'] });
    expect(featureInfo.cleaning.a).toEqual({ outliers: 0, imputed: 1 });
  });

  test('loses a gross error, which then hardly moves the forecast', async () => {
    const faulty = Frame.from({ a: a.with(100, 1e5) }, DAYS);
    const [sound, cleaned, raw] = [
      await each(),
      await each({ data: faulty }),
      await each({ data: faulty, outliers: 'none' }),
    ];
    expect(cleaned.featureInfo.cleaning.a).toEqual({ outliers: 1, imputed: 1 });
    const gap = ({ predictions }) =>
      Math.abs(predictions.series('a').values[0] - sound.predictions.series('a').values[0]);
    expect(gap(cleaned)).toBeLessThan(0.5);
    expect(gap(raw)).toBeGreaterThan(50);
  });

  test('may have a gap in every window', async () => {
    const { metrics } = await each({
      data: Frame.from({ a: a.map((value, i) => (i % 11 === 5 ? NaN : value)) }, DAYS),
    });
    expect(metrics.targets.a.mae).toBeLessThan(metrics.targets.a.naive.mae);
  });

  test('may have targets that start and end at different times, and text beside them', async () => {
    const ragged = Frame.from(
      {
        a: [...a, NaN],
        b: [...b.map((value, i) => (i < 50 || i > 297 ? NaN : value)), NaN],
        note: times(301, () => 'x'),
      },
      DAYS,
    );
    const { predictions, intervals } = await total({ data: ragged });
    expect([predictions.columns, predictions.index.label(0)]).toEqual([['a', 'b'], data.index.label(300)]);
    expect(intervals.series('hi95').values.every(Number.isFinite)).toBe(true);
  });

  test('a target that is too short for the lags gets the default model, and an empty one is left out', async () => {
    const odd = Frame.from(
      { none: times(300, () => NaN), a, fresh: times(300, (i) => (i < 290 ? NaN : 4)) },
      DAYS,
    );
    const { predictions, weights, metrics } = await total({ data: odd, weights: [5, 1, 2] });
    expect([weights, predictions.series('fresh').values[0], metrics.combined.mae > 0]).toEqual([
      { a: 1, fresh: 2 },
      4,
      true,
    ]);
    expect(takeWarnings().join()).toMatch(/"none" has no values.*"fresh" is too short for the lags/);
  });

  test.each([
    [{ data: data.slice(0, 8) }, 'TOO_SHORT', /"a" has 6 values to train on/],
    [{ data: Frame.from({ a: times(300, () => NaN) }, DAYS) }, 'TOO_SHORT', /"a" has 0 values/],
    [{ targets: ['c'] }, 'UNKNOWN_COLUMN', /"c"/],
    [{ data: Frame.from({ note: ['x', 'y'] }) }, 'INVALID_VALUE', /numeric/],
    [{ latitude: 50 }, 'INVALID_OPTION', /longitude/],
    [{ exog: Frame.from({ x: a }, DAYS) }, 'MISSING_EXOG', /2024-10-27/],
    [{ weights: [1] }, 'SHAPE_MISMATCH', /1 weights for the 2 targets/],
    [{ weights: { c: 1 } }, 'UNKNOWN_COLUMN', /"c", which is not a target/],
    [{ weights: [1, NaN] }, 'INVALID_OPTION', /weights/],
  ])('error %# names its cause', (options, code, message) => expectRejection(total(options), code, message));
});

describe('the cache', () => {
  test('a second run loads what it can, says why it trained the rest, and gives the same result', async () => {
    const modelDir = scratchDir();
    const progress = [];
    const first = await total({
      modelDir,
      onProgress: ({ target, reason, done }) => progress.push([target, reason, done]),
    });
    const second = await total({ modelDir });
    expect(progress).toEqual([
      ['a', 'missing', 1],
      ['b', 'missing', 2],
    ]);
    expect(reasonsOf(second)).toEqual(['cached', 'cached']);
    expect([second.intervals.toRecords(), second.metrics]).toEqual([
      first.intervals.toRecords(),
      first.metrics,
    ]);

    const wider = Frame.from({ a, b: b.with(5, 50), c: a }, DAYS);
    expect(reasonsOf(await total({ modelDir, data: wider }))).toEqual([
      'cached',
      'historyRevised',
      'missing',
    ]);
    writeFileSync(first.models.a.path, '');
    expect(reasonsOf(await total({ modelDir, data: wider }))).toEqual(['damaged', 'cached', 'cached']);
    expect(takeWarnings()).toEqual([expect.stringMatching(/^DAMAGED_MODEL/)]);
    expect(reasonsOf(await total({ modelDir, lags: 3 }))).toEqual(['settingsChanged', 'settingsChanged']);
    expect(reasonsOf(await total({ modelDir, lags: 3, forceTrain: true }))).toEqual(['forced', 'forced']);
    expect(readdirSync(modelDir)).toHaveLength(3);
  });

  test('the default model stays cached as the data grows, and forecasts from its new end', async () => {
    const options = { modelDir: scratchDir(), estimator: undefined, targets: ['a'] };
    const { path } = (await each({ ...options, data: data.slice(0, 297) })).models.a;
    const later = await each(options);
    expect(reasonsOf(later)).toEqual(['cached']);
    const expected = (await loadModel(path)).predict(3, { lastWindow: data.series('a') });
    expect(later.predictions.series('a').toRecords()).toEqual(expected.toRecords());
  });

  test('holds an estimator from another library, once that is registered', async () => {
    const create = () => new RandomForestRegression({ nEstimators: 2, noOOB: true, seed: 1 });
    const load = (json) => RandomForestRegression.load(json);
    const options = {
      data: data.slice(0, 60),
      targets: ['a'],
      lags: 2,
      estimator: fromRowModel(create, { load }),
      modelDir: scratchDir(),
    };
    await expectRejection(each(options), 'NOT_SAVEABLE', /register/);
    for (const value of [create, load]) register(`forest.${value.name}`, value);
    const [first, second] = [await each(options), await each(options)];
    expect(reasonsOf(second)).toEqual(['cached']);
    expect(second.predictions.toRecords()).toEqual(first.predictions.toRecords());
  });

  test('an aborted run keeps the targets that it finished', async () => {
    const [modelDir, controller] = [scratchDir(), new AbortController()];
    await expect(
      each({ modelDir, signal: controller.signal, onProgress: () => controller.abort() }),
    ).rejects.toMatchObject({ name: 'AbortError' });
    expect(reasonsOf(await each({ modelDir }))).toEqual(['cached', 'missing']);
  });
});

test('metrics are the errors of a model that has not seen the last part, beside the seasonal naive', async () => {
  const { metrics, models } = await total({ trainRatio: 0.9, weights: [2, -1] });
  const errorsOf = (name) => {
    const y = data.series(name);
    const model = models[name].forecaster.clone().fit(y.slice(0, 270));
    return times(30, (k) => 270 + k).flatMap((end) =>
      model
        .predict(Math.min(3, 300 - end), { lastWindow: y.slice(0, end) })
        .toArray()
        .map((value, step) => [
          value - y.values[end + step],
          y.values[end + step - 7] - y.values[end + step],
        ]),
    );
  };
  const [ofA, ofB] = [errorsOf('a'), errorsOf('b')];
  const ofSum = ofA.map((pair, i) => pair.map((error, k) => 2 * error - ofB[i][k]));
  for (const [scores, errors] of [
    [metrics.targets.a, ofA],
    [metrics.targets.b, ofB],
    [metrics.combined, ofSum],
  ]) {
    const summary = (k) => [
      average(errors.map((pair) => Math.abs(pair[k]))),
      Math.sqrt(average(errors.map((pair) => pair[k] ** 2))),
    ];
    expectClose(
      [scores.mae, scores.rmse, scores.naive.mae, scores.naive.rmse],
      [...summary(0), ...summary(1)],
    );
  }
});

test('tuning replaces poor settings, and sees nothing of the part that metrics are measured on', async () => {
  const options = { targets: ['a'], estimator: new Ridge({ alpha: 1e6 }), tune: { maxEvaluations: 5 } };
  const other = Frame.from({ a: a.map((value, i) => (i < 240 ? value : 60)) }, DAYS);
  const [tuned, blind] = [await each(options), await each({ ...options, data: other })];
  expect(tuned.metrics.targets.a.mae).toBeLessThan(
    (await each({ ...options, tune: false })).metrics.targets.a.mae,
  );
  expect(tuned.models.a.forecaster.options.estimator.options).toEqual(
    blind.models.a.forecaster.options.estimator.options,
  );
});

test('threads give the same bits', async () => {
  const estimator = new GradientBoostingRegressor({ nEstimators: 5 });
  const executor = threadExecutor({ workers: 2 });
  const threaded = await total({ estimator, executor }).finally(() => executor.close());
  expect(threaded.intervals.toRecords()).toEqual((await total({ estimator })).intervals.toRecords());
});

describe('the combination', () => {
  test.each([
    [undefined, 1, 1],
    [[0.5, -2], 0.5, -2],
    [{ b: -1 }, 1, -1],
    [{ b: 3, a: 0 }, 0, 3],
  ])('with the weights %j', async (weights, ofA, ofB) => {
    const result = await total({ weights });
    expect(result.weights).toEqual({ a: ofA, b: ofB });
    expectClose(
      result.combined.values,
      result.predictions.toRecords().map((row) => ofA * row.a + ofB * row.b),
    );
    expect(result.intervals.columns).toEqual(['forecast', 'lo80', 'hi80', 'lo95', 'hi95']);
  });

  test.each([
    [0.8, 1],
    [0.8, -1],
    [0, 1],
  ])(
    'of noise with correlation %d and a second weight of %d has the interval of the normal sum',
    async (rho, sign) => {
      const [u, v] = [normals(2000, 5), normals(2000, 6)];
      const noise = Frame.from({
        a: u,
        b: u.map((value, i) => rho * value + Math.sqrt(1 - rho ** 2) * v[i]),
      });
      const { intervals } = await total({
        data: noise,
        lags: 1,
        horizon: 1,
        weights: [1, sign],
        levels: [80],
      });
      const [{ lo80, hi80 }] = intervals.toRecords();
      // The quantile of 400 errors has a standard error of 4.5%. This allows three.
      expectClose([(hi80 - lo80) / 2 / (1.2816 * Math.sqrt(2 + 2 * rho * sign))], [1], 0.135);
    },
  );
});
