import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  ForecasterDirect,
  ForecasterRecursive,
  ForecasterRecursiveMultiSeries,
  ForecasterSeasonalNaive,
  Frame,
  handleTraining,
  ModelVersions,
  Panel,
  Ridge,
  Series,
  trainNewModel,
} from '../../src/index.js';
import { average, expectRejection, scratchDir, seasonal, takeWarnings, times } from '../support/helpers.js';

const DAY = 86_400_000;
const y = seasonal(200);
const ridge = (alpha = 1) => new ForecasterRecursive({ lags: 14, estimator: new Ridge({ alpha }) });
const changed = (series, value) =>
  new Series(series.name, series.index, { values: series.values.map(value) });

function job(defaults = {}) {
  const where = { modelName: 'load', modelDir: scratchDir() };
  const base = { ...where, data: y, forecaster: ridge(), now: () => 0, ...defaults };
  return {
    handle: (options = {}) => handleTraining({ ...base, ...options }),
    train: (options = {}) => trainNewModel({ ...base, ...options }),
    versions: new ModelVersions(where),
    files: () => readdirSync(where.modelDir).sort(),
  };
}

describe('the training window', () => {
  async function seen(options) {
    let given = {};
    const train = (data, context) => {
      given = { data, ...context };
      return new ForecasterSeasonalNaive({ seasonLength: 1 }).fit(data);
    };
    await job({ forecaster: undefined, train }).train(options);
    return given;
  }
  const spanOf = ({ index }) => [index.label(0), index.label(index.length - 1)];

  test.each([
    [{}, '2024-01-01', '2024-07-17'],
    [{ endDev: '2024-03-01' }, '2024-01-01', '2024-03-01'],
    [{ endDev: '2024-03-01', trainSize: 10 }, '2024-02-21', '2024-03-01'],
    [{ endDev: '2024-03-01', trainSize: '2W' }, '2024-02-17', '2024-03-01'],
    [{ endDev: '2030-01-01', trainSize: 5000 }, '2024-01-01', '2024-07-18'],
  ])('for %j is %s to %s', async (options, ...span) => {
    expect(spanOf((await seen(options)).data)).toEqual(span);
  });

  test('ends a day before the last record on the local clock', async () => {
    // The last record is at noon on the day that has 23 hours.
    const data = seasonal(60, 1, { start: '2024-03-29', freq: 'h', timeZone: 'Europe/Berlin' });
    expect((await seen({ data })).data.length).toBe(60 - 23);
  });

  test('bounds the exog that a train function gets', async () => {
    const data = seasonal(200, 1, { start: '2024-01-01', freq: 'D', timeZone: 'Asia/Tokyo' });
    const { exog } = await seen({ data, exog: seasonal(220, 2), endDev: '2024-03-01' });
    expect(spanOf(exog)).toEqual(['2024-01-01', '2024-03-01']);
  });

  test('hides all that is later from the fit and from tuning', async () => {
    const options = { endDev: y.index.label(149), tune: { maxEvaluations: 4 } };
    const forecasts = [];
    for (const data of [y, changed(y, (value, i) => (i < 150 ? value : -value))])
      forecasts.push((await job().train({ ...options, data })).forecaster.predict(3).toRecords());
    expect(forecasts[0]).toEqual(forecasts[1]);
  });

  test('of a panel leaves out a series that starts after it', async () => {
    const data = Panel.from({ old: y, young: y.slice(190) });
    const forecaster = new ForecasterRecursiveMultiSeries({ lags: 7, estimator: new Ridge() });
    const result = await job().train({ data, forecaster, endDev: '2024-06-01', promote: true });
    expect(result.forecaster.predict(1).ids).toEqual(['old']);
  });
});

test.each([
  [{ forecaster: undefined }, 'INVALID_OPTION', /exactly one/],
  [{ train: ridge }, 'INVALID_OPTION', /exactly one/],
  [{ forecaster: undefined, train: () => ridge() }, 'INVALID_OPTION', /a fitted forecaster/],
  [{ forecaster: undefined, train: ridge, tune: true }, 'INVALID_OPTION', /tune needs a forecaster/],
  [{ endDev: '2020-01-01' }, 'TOO_SHORT', /later endDev/],
  [{ data: Series.from(y.values), trainSize: '7D' }, 'INVALID_OPTION', /no dates/],
  [{ promote: true, endDev: '2030-01-01' }, 'TOO_SHORT', /earlier endDev/],
  [{ promote: { step: 1 } }, 'UNKNOWN_OPTION', /steps/],
  [{ drift: { ratio: 2 } }, 'UNKNOWN_OPTION', /ratio/],
])('bad options %# leave no file', async (options, code, message) => {
  const { handle, files } = job();
  await expectRejection(handle(options), code, message);
  expect(files()).toEqual([]);
});

test('a version is trained when there is none, when the time stored in it is too old, and on force', async () => {
  const { handle, files } = job();
  const outcomes = [];
  for (const [time, options] of [
    [0],
    [7 * DAY],
    [7 * DAY + 1],
    [8 * DAY],
    [8 * DAY, { force: true }],
    [9 * DAY, { maxAge: '12h' }],
  ]) {
    const { reason, trained, iteration } = await handle({ now: () => new Date(time), ...options });
    outcomes.push(`${reason} ${trained} ${iteration}`);
  }
  expect(outcomes).toEqual([
    'missing true 0',
    'fresh false 0',
    'stale true 1',
    'fresh false 1',
    'forced true 2',
    'stale true 3',
  ]);
  expect(files()).toEqual(times(4, (i) => `load_forecaster_${i}.lagcast`));
});

test('tuning starts from the best settings of the previous version', async () => {
  const { train } = job();
  const space = { alpha: { type: 'float', low: 0.01, high: 1e4, log: true } };
  const first = await train({ forecaster: ridge(1e4), tune: { space, maxEvaluations: 6 } });
  const tried = [];
  const onProgress = ({ trial }) => tried.push(trial.params.alpha);
  await train({ forecaster: ridge(1e4), tune: { space, maxEvaluations: 2, seed: 9, onProgress } });
  expect(first.candidate.params.alpha).toBeLessThan(1e4);
  expect(tried).toEqual([1e4, first.candidate.params.alpha]);
});

describe('drift', () => {
  const flat = changed(y, (value, i) => value - 0.05 * i);
  const shifted = changed(flat, (value, i) => (i < 170 ? value : value + 30));

  test.each([
    [flat, { errorRatio: 2, outOfRange: 0.2 }, 'fresh'],
    [shifted, undefined, 'fresh'],
    [shifted, { errorRatio: 2 }, 'errorDrift'],
    [shifted, { outOfRange: 0.2 }, 'inputDrift'],
    [shifted.slice(0, 175), { errorRatio: 2 }, 'fresh'],
  ])('case %#', async (data, drift, reason) => {
    const { handle } = job();
    await handle({ data: flat.slice(0, 170) });
    expect((await handle({ data, drift })).reason).toBe(reason);
  });

  test('is seen in exog', async () => {
    const exog = Frame.from({ x: times(200, (i) => (i % 5) + (i < 170 ? 0 : 10)) }, { index: y.index });
    const { handle } = job({ exog });
    await handle({ data: flat.slice(0, 170) });
    expect((await handle({ data: flat, drift: { outOfRange: 0.5 } })).reason).toBe('inputDrift');
  });

  test('does not train twice on the same data', async () => {
    const { handle } = job({ endDev: y.index.label(165), drift: { errorRatio: 2 } });
    await handle({ data: flat.slice(0, 170) });
    expect((await handle({ data: shifted })).reason).toBe('errorDrift');
    expect((await handle({ data: shifted })).reason).toBe('fresh');
  });

  test('and promotion judge a direct forecaster by the steps that it has', async () => {
    const forecaster = new ForecasterDirect({ lags: 14, steps: 2, estimator: new Ridge() });
    const { handle } = job({ forecaster, promote: true, drift: { errorRatio: 2 } });
    await handle({ data: flat.slice(0, 170) });
    expect((await handle({ data: shifted })).reason).toBe('errorDrift');
  });
});

test('other settings are a reason to train, once', async () => {
  const { handle } = job({});
  const reasons = [];
  for (const alpha of [1, 1, 2, 2]) reasons.push((await handle({ forecaster: ridge(alpha) })).reason);
  expect(reasons).toEqual(['missing', 'fresh', 'changed', 'fresh']);
});

describe('promotion', () => {
  const endDev = y.index.label(143);

  test('needs a win over both the current version and the seasonal naive', async () => {
    const { train, versions, handle } = job({ endDev, promote: true });
    const outcomes = [];
    for (const alpha of [1e9, 1e5, 1, 1e9]) {
      const { iteration, candidate } = await train({ forecaster: ridge(alpha) });
      outcomes.push([iteration, candidate.promoted, candidate.scores.candidate < candidate.scores.current]);
    }
    expect(outcomes).toEqual([
      [0, true, false],
      [0, false, true],
      [2, true, true],
      [2, false, false],
    ]);
    expect((await versions.current()).iteration).toBe(2);
    expect(await handle()).toMatchObject({ reason: 'fresh', iteration: 2 });
  });

  test('scores only values that neither version learnt from', async () => {
    const { train } = job();
    const { forecaster: current } = await train({ endDev: y.index.label(185) });
    const { candidate } = await train({ endDev, promote: true });
    const errorOf = (forecast) => average(times(14, (i) => Math.abs(forecast(i) - y.values[186 + i])));
    const weekly = (model) => (i) =>
      model.predict(7, { lastWindow: y.slice(0, i < 7 ? 186 : 193) }).values[i % 7];
    expect(candidate.scores.naive).toBeCloseTo(
      errorOf((i) => y.values[179 + i]),
      10,
    );
    expect(candidate.scores.current).toBeCloseTo(errorOf(weekly(current)), 10);
    expect(candidate.scores.candidate).toBeCloseTo(errorOf(weekly(candidate.forecaster)), 10);
  });
});

describe('versions', () => {
  test('keep prunes the oldest, but not the current one or another model', async () => {
    const { train, files } = job({ endDev: y.index.label(143), keep: 2 });
    await train({ modelName: 'load_forecaster_0' });
    for (let i = 0; i < 3; i++) await train();
    for (let i = 0; i < 2; i++) await train({ forecaster: ridge(1e9), promote: true });
    expect(files()).toEqual(['0_forecaster_0', 2, 3, 4].map((n) => `load_forecaster_${n}.lagcast`));
  });

  test('a rollback lasts until a newer version is promoted', async () => {
    const { train, handle, versions } = job();
    for (let i = 0; i < 3; i++) await train();
    await versions.rollBack(0);
    expect(await handle()).toMatchObject({ reason: 'fresh', iteration: 0 });
    expect((await versions.list()).map(({ iteration }) => iteration)).toEqual([0, 1, 2]);
    await expectRejection(versions.rollBack(7), 'INVALID_OPTION', /no version 7.*0, 1, 2/);
    // Its number must not be given again, or the rollback would hide the new version.
    rmSync(versions.pathOf(2));
    await train();
    expect((await versions.current()).iteration).toBe(3);
  });

  test('a damaged newest version is reported, passed over, and neither overwritten nor pruned', async () => {
    const { train, handle, versions } = job();
    await train();
    const { path } = await train();
    writeFileSync(path, 'spoilt');
    expect((await versions.current()).iteration).toBe(0);
    expect((await versions.list())[1].error).toContain(basename(path));
    await expectRejection(versions.rollBack(1), 'INVALID_MODEL', /not a lagcast model/);
    expect(await handle({ keep: 1 })).toMatchObject({ reason: 'damaged', iteration: 2 });
    expect(takeWarnings()).toEqual(times(2, () => expect.stringMatching(/^DAMAGED_MODEL: Version 1/)));
    expect(readFileSync(path, 'utf8')).toBe('spoilt');
    expect((await handle()).reason).toBe('fresh');
  });

  test('awkward names stay in the folder and can be listed', async () => {
    const { train, versions, files } = job();
    const names = ['../up', 'a/b', 'a%2Fb', '負荷', '.', 'Load'];
    for (const modelName of names) expect((await train({ modelName })).iteration).toBe(0);
    expect(files()).toHaveLength(names.length);
    expect((await ModelVersions.names(versions.folder)).sort()).toEqual(names.sort());
    await expectRejection(train(), 'INVALID_OPTION', /only in case/);
  });
});
