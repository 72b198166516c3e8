import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import * as lagcast from '../../src/index.js';
import { expectClose, expectRejection, scratchDir, times } from '../support/helpers.js';

const { Frame, Panel, readFrame, readPanel, Series, toCsv, toDanfo, toFrame, toPanel, writeFrame } = lagcast;

describe('writers', () => {
  test.each(['csv', 'json', 'jsonl', 'parquet'])('%s reads back as it was written', async (extension) => {
    const path = join(scratchDir(), `out.${extension}`);
    for (const where of [
      { start: '1969-12-31', freq: 'ME' },
      { start: '2024-10-27T01:00', freq: 'h', timeZone: 'Europe/Berlin' },
      { start: 5, freq: 5 },
    ]) {
      const frame = Frame.from({ a: [0.1 + 0.2, null, -1e-300], 'b, "c"': ['x\ny', '=1+1', null] }, where);
      await writeFrame(frame, path);
      expect((await readFrame(path, { timeZone: where.timeZone })).toRecords()).toEqual(frame.toRecords());
      const panel = Panel.from({ p: frame.series('a'), q: frame.series('a').slice(1) });
      await writeFrame(panel, path);
      expect((await readPanel(path, { idColumn: 'series', timeZone: where.timeZone })).toRecords()).toEqual(
        panel.toRecords(),
      );
    }
  });

  test('text cannot become a formula, numbers stay numbers, and any label reads back', async () => {
    expect(toCsv(Frame.from({ '=a': ['+1', '@x', '-y'], n: [-1, 2, null] }))).toBe(
      "time,'=a,n\n0,'+1,-1\n1,'@x,2\n2,'-y,\n",
    );
    const label = fc
      .string({ unit: fc.constantFrom(...'=+-@\'",;\t\n|xé '), minLength: 1 })
      .filter((text) => text === text.trim());
    await fc.assert(
      fc.asyncProperty(fc.array(label, { minLength: 2, maxLength: 4 }), async (labels) => {
        const csv = toCsv(Series.from(labels, { start: '2024-01-01', freq: 'D' }));
        expect(csv).not.toMatch(/^\d{4}-\d\d-\d\d,"?[=+\-@]/m);
        expect((await readFrame(Buffer.from(csv), { textColumns: ['y'] })).series('y').toArray()).toEqual(
          labels,
        );
      }),
    );
  });

  test('a failed write says why and leaves the old file', async () => {
    const dir = scratchDir();
    await writeFrame(Series.from([1]), join(dir, 'a.csv'));
    await expectRejection(writeFrame([1], join(dir, 'a.csv')), 'INVALID_OPTION', /Series/);
    await expectRejection(
      writeFrame(Series.from([1]), join(dir, 'none', 'a.csv')),
      'FILE_ACCESS',
      /folder does not exist/,
    );
    expect([readdirSync(dir), readFileSync(join(dir, 'a.csv'), 'utf8')]).toEqual([
      ['a.csv'],
      'time,y\n0,1\n',
    ]);
  });
});

const HOURS = [9, 10].map((hour) => new Date(Date.UTC(2024, 0, 1, hour)));
const IN_BERLIN = { timeZone: 'Europe/Berlin' };
const firstTime = (frame) => frame.index.format(0).slice(11);

test('xlsx: a title, local times and a chosen sheet', async () => {
  const data = [
    [{ value: 'Report' }],
    [],
    [{ value: 'When' }, { value: 'Load' }],
    ...HOURS.map((value, i) => [{ value, format: 'yyyy-mm-dd hh:mm' }, { value: i + 0.5 }]),
  ];
  const bytes = await writeWorkbook([
    { sheet: 'Notes', data: [[{ value: 'none' }]] },
    { sheet: 'Data', data },
  ]).toBuffer();
  const frame = await readFrame(bytes, { sheet: 'Data', ...IN_BERLIN });
  expect([firstTime(frame), frame.series('load').toArray()]).toEqual(['09:00:00+01:00', [0.5, 1.5]]);
  await expectRejection(readFrame(bytes, { sheet: 3 }), 'INVALID_OPTION', /"Notes", "Data"/);
});

test('Parquet and Arrow timestamps are instants only if they say so', async () => {
  for (const [isAdjustedToUTC, expected] of [
    [true, '10:00:00+01:00'],
    [false, '09:00:00+01:00'],
  ]) {
    const schema = [
      { name: 'root', num_children: 2 },
      {
        name: 't',
        type: 'INT64',
        logical_type: { type: 'TIMESTAMP', isAdjustedToUTC, unit: 'MICROS' },
        repetition_type: 'REQUIRED',
      },
      { name: 'v', type: 'INT64', repetition_type: 'REQUIRED' },
    ];
    const columnData = [
      { name: 't', data: HOURS.map((date) => 1000n * BigInt(date.getTime())) },
      { name: 'v', data: [1n, 2n] },
    ];
    const table = new arrow.Table({
      t: arrow.vectorFromArray(HOURS, new arrow.TimestampMicrosecond(isAdjustedToUTC ? 'UTC' : null)),
      v: arrow.vectorFromArray([1n, 2n]),
    });
    for (const frame of [
      await readFrame(new Uint8Array(parquetWriteBuffer({ schema, columnData })), IN_BERLIN),
      toFrame(table, IN_BERLIN),
    ]) {
      expect([firstTime(frame), frame.series('v').toArray()]).toEqual([expected, [1, 2]]);
    }
  }
});

test('records convert in one call', () => {
  expect(
    toFrame([
      { at: HOURS[1], v: 2, ok: true },
      { at: HOURS[0], ok: false },
    ]).toRecords(),
  ).toEqual([
    { time: '2024-01-01T09:00:00+00:00', v: null, ok: 0 },
    { time: '2024-01-01T10:00:00+00:00', v: 2, ok: 1 },
  ]);
  expect(
    toPanel(times(4, (i) => ({ unique_id: i % 2, ds: i >> 1, y: i })))
      .series('1')
      .toArray(),
  ).toEqual([1, 3]);
});

describe('danfojs-node', () => {
  const danfo = createRequire(import.meta.url)('danfojs-node');
  const dates = times(9, (i) => `2024-01-0${i + 1}`);

  test('the time may be the index or a column, and awkward column names work', () => {
    const expected = [
      { time: '2024-01-01', values: 1.5, index: 'a' },
      { time: '2024-01-02', values: null, index: 'b' },
    ];
    const columns = { values: [1.5, NaN], index: ['a', 'b'] };
    expect(toFrame(new danfo.DataFrame(columns, { index: dates.slice(0, 2) })).toRecords()).toEqual(expected);
    expect(toFrame(new danfo.DataFrame({ ...columns, date: dates.slice(0, 2) })).toRecords()).toEqual(
      expected,
    );
    expect(toFrame(new danfo.DataFrame({ a: [4, 9] })).index.toStrings()).toEqual(['0', '1']);
  });

  test('its objects go wherever a Series or Frame does, and results convert back', async () => {
    const x = [3, 1, 4, 1, 5, 9, 2, 6, 5];
    const y = new danfo.Series(
      x.slice(0, 7).map((value) => 2 * value),
      { index: dates.slice(0, 7) },
    );
    const exog = new danfo.DataFrame({ x }, { index: dates });
    const forecaster = new lagcast.ForecasterRecursive({
      estimator: new lagcast.Ridge({ alpha: 0 }),
      lags: 1,
    }).fit(y, { exog });
    const forecast = await toDanfo(forecaster.predict(2, { exog, lastWindow: y }));
    expect(forecast).toBeInstanceOf(danfo.Series);
    expect(forecast.index).toEqual(dates.slice(7));
    expectClose(forecast.values, [12, 10]);
    const { metrics, predictions } = await lagcast.backtest(forecaster, y, {
      exog,
      steps: 1,
      initialTrainSize: 5,
    });
    expect(metrics.mae).toBeCloseTo(0, 9);
    expect((await toDanfo(predictions)).column('actual').values).toEqual([18, 4]);
    expect(Panel.from({ a: y }).series('a').length).toBe(7);
    expect(lagcast.split(exog, { train: 4 }).test.length).toBe(5);
    const long = await toDanfo(Panel.from({ a: y, b: y }));
    expect(new lagcast.ForecasterRecursiveMultiSeries({ lags: 1 }).fit(long).predict(1).ids).toEqual([
      'a',
      'b',
    ]);
  });
});
