import { expect, test } from 'vitest';
import {
  backtest,
  ForecasterDirect,
  ForecasterEts,
  Frame,
  modelFromBytes,
  modelToBytes,
  Panel,
  Ridge,
  readFrame,
  Series,
  toFrame,
  toPanel,
} from '../../src/index.js';
import { expectRejection, seasonal, takeWarnings, viaState } from '../support/helpers.js';

const throughJson = (value) => JSON.parse(JSON.stringify(value));
const panel = Panel.from({ north: seasonal(60), south: seasonal(60, 2) });

test('a Series, a Frame and a Panel are written as their records, which read back', () => {
  const where = { start: '2024-01-01', freq: 'D' };
  const frame = Frame.from({ a: [1, NaN], b: ['x', 'y'] }, where);
  expect(throughJson(frame)).toEqual([
    { time: '2024-01-01', a: 1, b: 'x' },
    { time: '2024-01-02', a: null, b: 'y' },
  ]);
  expect(throughJson(Series.from([5, 6]))).toEqual([
    { time: 0, value: 5 },
    { time: 1, value: 6 },
  ]);
  expect(throughJson([frame.index, frame.index.freq])).toEqual([['2024-01-01', '2024-01-02'], 'D']);
  expect(toFrame(throughJson(frame))).toEqual(frame);
  expect(toPanel(throughJson(panel))).toEqual(panel);
});

test("a panel's results are plain Maps, and are written by id", async () => {
  const forecaster = new ForecasterDirect({ lags: 7, steps: 2, estimator: new Ridge() }).fit(panel);
  const intervals = forecaster.predictInterval(2);
  expect(intervals.constructor).toBe(Map);
  expect(throughJson(intervals).south).toEqual(intervals.get('south').toRecords());
  expect(throughJson(forecaster.predictTotal(2)).north).toEqual(forecaster.predictTotal(2).get('north'));
  expect(throughJson(forecaster.explain(2)).north.total).toHaveLength(2);
  expect(viaState(intervals)).toEqual(intervals);
  const result = await backtest(forecaster, panel, { steps: 2, initialTrainSize: 58 });
  expect(throughJson(result)).toMatchObject({
    bySeries: { north: result.bySeries.get('north') },
    folds: [{ test: ['2024-02-28', '2024-02-29'] }],
    predictions: result.predictions.toRecords(),
  });
  expect(throughJson(forecaster)).toMatchObject({ kind: 'ForecasterDirect', isFitted: true });
});

test('a model goes to bytes and back, and damaged bytes are refused', async () => {
  const forecaster = new ForecasterEts({ model: 'ANN' }).fit(panel);
  const bytes = await modelToBytes(forecaster);
  expect((await modelFromBytes(bytes.buffer)).predict(3)).toEqual(forecaster.predict(3));
  await expectRejection(modelFromBytes(bytes.subarray(0, 100)), 'INVALID_MODEL', /cut short/);
});

test('a File and an ArrayBuffer are read, and an error names the File', async () => {
  const file = new File(['date,y\n2024-01-01,1\n2024-01-02,2\n'], 'sales.csv');
  for (const source of [file, await file.arrayBuffer()])
    expect((await readFrame(source)).series('y').toArray()).toEqual([1, 2]);
  await expectRejection(readFrame(new File(['a\0bcdefgh'], 'odd.csv')), 'INVALID_FILE', /^odd.csv/);
});

test('decimals are numbers, and whole numbers in text are labels with a warning', () => {
  const decimal = (text) => ({ toNumber: () => Number(text), toString: () => text });
  const decimal128 = { _bsontype: 'Decimal128', toString: () => '1.5E+3' };
  expect(Series.from([decimal('1.25'), null, decimal128, decimal('NaN')]).toArray()).toEqual([
    1.25,
    null,
    1500,
    null,
  ]);
  expect(Series.from(['1.50', '2', null]).toArray()).toEqual([1.5, 2, null]);
  const rows = [1, 2].map((day) => ({ day: `2024-01-0${day}`, price: decimal(`${day}.125`) }));
  expect(toFrame(rows).series('price').toArray()).toEqual([1.125, 2.125]);
  expect(Series.from(['007', '8']).toArray()).toEqual(['007', '8']);
  expect(takeWarnings()).toEqual([]);
  expect(Series.from(['7', '8']).toArray()).toEqual(['7', '8']);
  expect(takeWarnings()).toEqual([expect.stringMatching(/whole numbers as text.*taken as labels/)]);
});
