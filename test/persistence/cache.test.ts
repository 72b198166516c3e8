import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import {
  ForecasterRecursive,
  ForecasterSeasonalNaive,
  Frame,
  ModelCache,
  Ridge,
  Series,
} from '../../src/index.js';
import { scratchDir, seasonal, takeWarnings, times } from '../support/helpers.js';
import { startProgram } from '../support/processes.js';

const y = seasonal(80);
const ridge = (options = {}) => new ForecasterRecursive({ lags: 7, estimator: new Ridge(), ...options });
const revised = (series, at, value) =>
  new Series(series.name, series.index, { values: series.values.with(at, value) });

async function filled(options = {}) {
  const cache = new ModelCache({ modelDir: join(scratchDir(), 'new', 'folder') });
  expect((await cache.loadOrTrain('y', ridge(), y.slice(0, 60), options)).reason).toBe('missing');
  return cache;
}

afterEach(() => void vi.unstubAllEnvs());

test('the folder is modelDir, else in LAGCAST_CACHE, else in the cache of the platform', () => {
  vi.stubEnv('LAGCAST_CACHE', 'elsewhere');
  expect(new ModelCache({ modelDir: 'here' }).folder).toBe('here');
  expect(new ModelCache().folder).toBe(join('elsewhere', 'models'));
  for (const name of ['LAGCAST_CACHE', 'XDG_CACHE_HOME', 'LOCALAPPDATA']) vi.stubEnv(name, '');
  const home = { darwin: 'Library/Caches/lagcast', win32: 'AppData/Local/lagcast/Cache' }[process.platform];
  expect(new ModelCache().folder).toBe(join(homedir(), home ?? '.cache/lagcast', 'models'));
});

test('a cached model is not refitted, and forecasts from the newest values', async () => {
  const { forecaster, reason } = await (await filled()).loadOrTrain('y', ridge(), y.slice(0, 65));
  const expected = ridge()
    .fit(y.slice(0, 60))
    .predict(3, { lastWindow: y.slice(0, 65) });
  expect(reason).toBe('cached');
  expect(forecaster.predict(3).toRecords()).toEqual(expected.toRecords());
});

test.each([
  ['the same data', ridge(), y.slice(0, 60), {}, 'cached'],
  [
    'options in another order',
    new ForecasterRecursive({ estimator: new Ridge(), lags: 7 }),
    y.slice(0, 60),
    {},
    'cached',
  ],
  ['data that lost its oldest rows', ridge(), y.slice(10, 62), {}, 'cached'],
  ['seven more days', ridge(), y.slice(0, 67), {}, 'cached'],
  ['eight more days', ridge(), y.slice(0, 68), {}, 'tooOld'],
  ['a longer maxAge', ridge(), y, { maxAge: '3W' }, 'cached'],
  ['maxAge in steps', ridge(), y.slice(0, 63), { maxAge: 2 }, 'tooOld'],
  ['other lags', ridge({ lags: 8 }), y.slice(0, 60), {}, 'settingsChanged'],
  ['another alpha', ridge({ estimator: new Ridge({ alpha: 2 }) }), y.slice(0, 60), {}, 'settingsChanged'],
  ['new exog', ridge(), y.slice(0, 60), { exog: seasonal(80, 2) }, 'settingsChanged'],
  ['a revised value', ridge(), revised(y, 3, 1).slice(0, 60), {}, 'historyRevised'],
  ['a withdrawn value', ridge(), revised(y, 59, NaN).slice(0, 60), {}, 'historyRevised'],
  ['data that ends before the model does', ridge(), y.slice(0, 59), {}, 'historyRevised'],
  ['another frequency', ridge(), seasonal(60, 1, { start: '2024-01-01', freq: 'h' }), {}, 'historyRevised'],
  ['forceTrain', ridge(), y.slice(0, 60), { forceTrain: true }, 'forced'],
])('the reason for %s', async (_, forecaster, data, options, reason) => {
  const cache = await filled();
  expect((await cache.loadOrTrain('y', forecaster, data, options)).reason).toBe(reason);
  expect((await cache.loadOrTrain('y', forecaster, data, { ...options, forceTrain: false })).reason).toBe(
    'cached',
  );
});

test('exog counts as revised only at times that the model learnt from', async () => {
  const exogWith = (at) => Frame.from({ x: times(80, (i) => (i === at ? 9 : i % 3)) }, { index: y.index });
  const cache = await filled({ exog: exogWith(-1) });
  const reasonFor = async (at) =>
    (await cache.loadOrTrain('y', ridge(), y.slice(0, 62), { exog: exogWith(at) })).reason;
  expect([await reasonFor(60), await reasonFor(59)]).toEqual(['cached', 'historyRevised']);
});

test('values that were added by update before the save give way to the present ones', async () => {
  const cache = new ModelCache({ modelDir: scratchDir() });
  const naive = new ForecasterSeasonalNaive({ seasonLength: 1 });
  await cache.save('y', naive.clone().fit(y.slice(0, 60)).update(y.slice(60, 64)));
  const { forecaster, reason } = await cache.loadOrTrain('y', naive, revised(y, 61, 5).slice(0, 62));
  expect([reason, forecaster.predict(1).toArray(), forecaster.predict(1).index.label(0)]).toEqual([
    'cached',
    [5],
    y.index.label(62),
  ]);
});

test('an entry that uses code which has since gone is trained again', async () => {
  const modelDir = scratchDir();
  const program = `
    const weightFunction = (index) => new Array(index.length).fill(1);
    lagcast.register('gone', weightFunction);
    const model = new lagcast.ForecasterRecursive({ lags: 1, estimator: new lagcast.Ridge(), weightFunction });
    console.log(JSON.stringify(await new lagcast.ModelCache(args).save('y', model.fit(lagcast.Series.from([1, 2, 4])))));`;
  await startProgram(program, { modelDir }).result();
  expect((await new ModelCache({ modelDir }).loadOrTrain('y', ridge(), y)).reason).toBe('settingsChanged');
});

test('a damaged entry is trained again with a warning', async () => {
  const cache = await filled();
  writeFileSync(cache.pathOf('y'), readFileSync(cache.pathOf('y')).subarray(0, 100));
  expect((await cache.loadOrTrain('y', ridge(), y)).reason).toBe('damaged');
  expect(takeWarnings()).toEqual([expect.stringMatching(/^DAMAGED_MODEL.*checksum/)]);
  expect((await cache.loadOrTrain('y', ridge(), y)).reason).toBe('cached');
});

test('forceTrain touches no other file', async () => {
  const cache = await filled();
  const others = [await cache.save('other', ridge().fit(y)), join(cache.folder, 'notes.txt')];
  writeFileSync(others[1], 'mine');
  const before = others.map((path) => readFileSync(path));
  await cache.loadOrTrain('y', ridge(), y, { forceTrain: true });
  expect(others.map((path) => readFileSync(path))).toEqual(before);
});

test('awkward target names neither collide nor leave the folder', async () => {
  const names = [
    'a/b',
    'a\\b',
    'a.b',
    'a-b',
    '../up',
    '..',
    '/root',
    'Load',
    'load',
    'LOAD',
    '負荷',
    '需要',
    '\u00e9',
    'e\u0301',
    'CON',
    'a\0',
    '\ud800',
    '\ud801',
    '__proto__',
    'x'.repeat(400),
    'x'.repeat(401),
  ];
  const cache = new ModelCache({ modelDir: join(scratchDir(), 'models') });
  expect(await cache.missing(names)).toEqual(names);
  expect(await cache.load('load')).toBeUndefined();
  expect(existsSync(cache.folder)).toBe(false);
  for (const [i, name] of names.entries())
    await cache.save(name, new ForecasterSeasonalNaive({ seasonLength: 1 }).fit(Series.from([0, i])));
  for (const [i, name] of names.entries()) expect((await cache.load(name)).predict(1).toArray()).toEqual([i]);
  expect(new Set(readdirSync(cache.folder).map((file) => file.toLowerCase())).size).toBe(names.length);
  expect(readdirSync(dirname(cache.folder))).toEqual(['models']);
  expect(await cache.missing(['load', 'loaD'])).toEqual(['loaD']);
});
