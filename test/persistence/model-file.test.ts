import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { deserialize, serialize } from '../../src/core/serialize.js';
import { fromState, toState } from '../../src/core/state.js';
import * as lagcast from '../../src/index.js';
import { expectError, expectRejection, fixture, repoPath, scratchDir, seasonal } from '../support/helpers.js';
import { startProgram, urlOf } from '../support/processes.js';
import { fitModels, outputsOf } from './models.js';

const { ForecasterRecursive, ForecasterSeasonalNaive, loadModel, Ridge, register, Series, saveModel } =
  lagcast;

const small = () => new ForecasterSeasonalNaive({ seasonLength: 2 }).fit(Series.from([1, 2, 3, 4]));

async function savedFile(model = small()) {
  const path = join(scratchDir(), 'model.lagcast');
  await saveModel(model, path);
  return { path, bytes: readFileSync(path) };
}

/** A file as docs/models.md lays it out. */
function pack(content, { version = 1, size = content.length } = {}) {
  const head = Buffer.from('LAGCAST\n--------');
  head.writeUInt32LE(version, 8);
  head.writeUInt32LE(size, 12);
  const payload = gzipSync(content);
  return Buffer.concat([head, createHash('sha256').update(head).update(payload).digest(), payload]);
}

function contentOf(document, arrays = Buffer.alloc(0)) {
  const json = Buffer.from(JSON.stringify(document));
  return Buffer.concat([Buffer.from(Uint32Array.of(json.length).buffer), json, arrays]);
}

describe('a saved model', () => {
  test('predicts the same bits in a new process, whether it was calibrated before the save or not', async () => {
    const dir = scratchDir();
    const expected = {};
    for (const [name, model] of Object.entries(fitModels(lagcast))) {
      await saveModel(model, join(dir, `${name} before`));
      expected[`${name} before`] = expected[`${name} after`] = outputsOf(lagcast, model);
      await saveModel(model, join(dir, `${name} after`));
    }
    const program = `
      const { outputsOf } = await import(${urlOf('test/persistence/models.js')});
      const outputs = {};
      for (const name of args.names) outputs[name] = outputsOf(lagcast, await lagcast.loadModel(args.dir + '/' + name));
      console.log(JSON.stringify(outputs));`;
    const loaded = startProgram(
      program,
      { dir, names: Object.keys(expected) },
      process.platform === 'win32' ? undefined : 'export TZ=Asia/Tokyo',
    );
    expect(await loaded.result()).toEqual(expected);
  });

  // Never write these files again: they stand for what users have on disk.
  const recorded = fixture('models-v1/forecasts.json');
  test.each(Object.keys(recorded))('of format 1 gives the forecast it gave when saved: %s', async (name) => {
    const model = await loadModel(repoPath(`test/fixtures/models-v1/${name}.lagcast`));
    // Intervals may be calibrated better than they were, so only the forecasts must be the same.
    const { forecast, probabilities } = outputsOf(lagcast, model);
    expect({ forecast, probabilities }).toEqual({
      forecast: recorded[name].forecast,
      probabilities: recorded[name].probabilities,
    });
  });

  test('keeps the values that update added, and can be fitted again', async () => {
    const { path } = await savedFile(small().update(Series.from([1, 2, 3, 4, 5, 6]).slice(4)));
    const model = await loadModel(path);
    expect(model.predict(2).toArray()).toEqual([5, 6]);
    expect(
      model
        .fit(Series.from([7, 8, 9]))
        .predict(2)
        .toArray(),
    ).toEqual([8, 9]);
  });

  test('is laid out as the manual says', async () => {
    const { path, bytes } = await savedFile();
    const content = gunzipSync(bytes.subarray(48));
    const document = JSON.parse(content.toString('utf8', 4, 4 + content.readUInt32LE(0)));
    expect(document.forecaster.$class).toBe('ForecasterSeasonalNaive');
    expect(bytes.subarray(0, 16)).toEqual(pack(content).subarray(0, 16));
    writeFileSync(path, pack(content));
    expect((await loadModel(path)).predict(2).toArray()).toEqual([3, 4]);
  });

  test('keeps special numbers, collections and keys that look like markers', () => {
    const value = {
      numbers: [NaN, -0, Infinity, -Infinity, 5e-324, undefined, null],
      arrays: [Float64Array.of(1, NaN, -0).subarray(1), Int8Array.of(-1), BigInt64Array.of(2n ** 60n)],
      collections: [new Map([[1, new Set(['a'])]]), new Date(5)],
      $number: 'x',
      $$class: { $array: 1 },
      own: JSON.parse('{"__proto__": {"a": 1}}'),
    };
    expect(fromState(deserialize(serialize(toState(value))))).toEqual(value);
    expectError(() => serialize(toState({ count: 1n })), 'NOT_SAVEABLE', /bigint.*toState/);
  });
});

describe('your own code', () => {
  const program = `
    class Mean {
      capabilities = { weights: true };
      fit(X, y, { sampleWeight: w }) { this.mean = y.reduce((t, v, i) => t + v * w[i], 0) / w.reduce((t, v) => t + v); }
      predict(X) { return X.column('lag_1').map(() => this.mean); }
      clone() { return new Mean(); }
      toState() { return this.mean; }
      static fromState(mean) { return Object.assign(new Mean(), { mean }); }
    }
    class Double {
      fit() { return null; }
      transform(values) { return values.map((v) => 2 * v); }
      inverse(values) { return values.map((v) => v / 2); }
      toState() { return null; }
      static fromState() { return new Double(); }
    }
    const rising = (index) => Array.from({ length: index.length }, (_, i) => i + 1);
    for (const value of [Mean, Double, rising]) lagcast.register('my.' + value.name, value);
    if (args.save) {
      const options = { lags: 1, estimator: new Mean(), targetTransforms: [new Double()], weightFunction: rising };
      await lagcast.saveModel(new lagcast.ForecasterRecursive(options).fit(lagcast.Series.from([0, 6, 12, 18])), args.path);
    }
    console.log(JSON.stringify((await lagcast.loadModel(args.path)).predict(1).toArray()));`;

  test('is saved by its registered name, and loads only where that is registered', async () => {
    const path = join(scratchDir(), 'own.lagcast');
    await startProgram(program, { path, save: true }).result();
    expect(await startProgram(program, { path }).result()).toEqual([(6 + 2 * 12 + 3 * 18) / 6]);
    expect(gunzipSync(readFileSync(path).subarray(48)).toString()).not.toContain('=>');
    await expectRejection(loadModel(path), 'NOT_REGISTERED', /own\.lagcast.*"my\.\w+".*register\(\)/);
  });

  class Stateless extends Ridge {}
  class Opaque {
    fit() {}
    predict() {}
  }
  register('test.Opaque', Opaque);
  test.each([
    ['a weight function', { weightFunction: (index) => new Array(index.length).fill(1) }, /register\(\)/],
    [
      'a statistic',
      { windowFeatures: [lagcast.rolling((values) => values[0], { window: 2 })] },
      /register\(\)/,
    ],
    ['a plain object', { estimator: { fit() {}, predict() {} } }, /"fit".*register\(\)/],
    ['a subclass', { estimator: new Stateless() }, /"Stateless".*register\(\)/],
    ['a class without toState', { estimator: new Opaque() }, /toState\(\)/],
  ])('fails at save time, and leaves the old file, for %s', async (_, options, remedy) => {
    const { path, bytes } = await savedFile();
    const model = new ForecasterRecursive({ lags: 1, estimator: new Ridge(), ...options }).fit(seasonal(20));
    await expectRejection(saveModel(model, path), 'NOT_SAVEABLE', remedy);
    expect(readFileSync(path)).toEqual(bytes);
  });

  test('cannot take a name that is in use', () => {
    expectError(() => register('Ridge', () => 1), 'INVALID_OPTION', /already registered/);
  });
});

describe('a bad file', () => {
  const codeOf = (path, bytes) => {
    writeFileSync(path, bytes);
    return loadModel(path).then(
      () => 'loaded',
      ({ code }) => code,
    );
  };

  test('is refused whichever byte is altered', async () => {
    const { path, bytes } = await savedFile();
    for (let at = 0; at < bytes.length; at++)
      expect(await codeOf(path, bytes.with(at, bytes[at] ^ (1 << (at % 8)))), `byte ${at}`).toBe(
        'INVALID_MODEL',
      );
  });

  test('is refused wherever it is cut, and if it is extended', async () => {
    const { path, bytes } = await savedFile();
    for (let length = 0; length < bytes.length; length++)
      expect(await codeOf(path, bytes.subarray(0, length)), `${length} bytes`).toBe('INVALID_MODEL');
    expect(await codeOf(path, Buffer.concat([bytes, Buffer.from('\n')]))).toBe('INVALID_MODEL');
  });

  const overlapping = [8, 7].map((length) => ({ $array: 'Uint8Array', at: 0, length }));
  test.each([
    ['a newer format', pack(contentOf({}), { version: 2 }), 'NEWER_FORMAT', /format 2.*Upgrade/],
    [
      'more than it declares',
      pack(Buffer.alloc(5e6), { size: 100 }),
      'INVALID_MODEL',
      /unpack to the 100 bytes/,
    ],
    ['less than it declares', pack(contentOf({}), { size: 2 ** 32 - 1 }), 'INVALID_MODEL', /unpack to/],
    [
      'overlapping arrays',
      pack(contentOf(overlapping, Buffer.alloc(8))),
      'INVALID_MODEL',
      /arrays do not fit/,
    ],
    ['no forecaster', pack(contentOf({ forecaster: 1 })), 'INVALID_MODEL', /no forecaster/],
    ['a global as a function', pack(contentOf({ $function: 'eval' })), 'NOT_REGISTERED', /"eval"/],
    ['a CSV file', 'time,value\n', 'INVALID_MODEL', /not a lagcast model/],
  ])('says why: %s', async (_, bytes, code, message) => {
    const path = join(scratchDir(), 'bad.lagcast');
    writeFileSync(path, bytes);
    await expectRejection(loadModel(path), code, message);
  });

  test('is told from a wrong path', async () => {
    const dir = scratchDir();
    await expectRejection(loadModel(join(dir, 'none')), 'FILE_ACCESS', /no such file/);
    await expectRejection(loadModel(dir), 'FILE_ACCESS', /is a folder/);
    await expectRejection(saveModel(small(), join(dir, 'a', 'b')), 'FILE_ACCESS', /folder does not exist/);
  });
});

test.skipIf(process.platform === 'win32')(
  'a write that stops part of the way is an error, and leaves the old file',
  async () => {
    const { path, bytes } = await savedFile();
    const program = `
    process.on('SIGXFSZ', () => {}); // With the signal handled, the limit acts as a full disk does.
    const y = lagcast.Series.from(Array.from({ length: 5000 }, (_, i) => Math.sin(i)));
    const model = new lagcast.ForecasterSeasonalNaive({ seasonLength: 2 }).fit(y);
    console.log(JSON.stringify(await lagcast.saveModel(model, args.path).then(() => 'saved', (error) => error.message)));`;
    expect(await startProgram(program, { path }, 'ulimit -f 8').result()).toMatch(/Cannot write.*size limit/);
    expect(readFileSync(path)).toEqual(bytes);
    expect(readdirSync(join(path, '..'))).toEqual(['model.lagcast']);
  },
);
