// Files that could be read in more than one way.
import { expect, test } from 'vitest';
import { readFrame } from '../../src/index.js';
import { takeWarnings, times } from '../support/helpers.js';

const read = (content, options) => readFrame(Buffer.from(content), options);

test.each([
  [
    'short years first',
    'date,v\n24/03/01,1\n24/03/02,2\n24/03/03,3\n24/03/04,4\n24/03/05,5',
    undefined,
    /yearFirst/,
  ],
  [
    'a year and a quarter',
    'year,quarter,v\n2023,3,1\n2023,4,2\n2024,1,3',
    ['2023-07-01', '2023-10-01', '2024-01-01'],
  ],
  [
    'a year and a week',
    'year,week,v\n2020,52,1\n2020,53,2\n2021,1,3',
    ['2020-12-21', '2020-12-28', '2021-01-04'],
  ],
  [
    'months that look like numbers',
    'month,v\n09.2024,1\n10.2024,2\n11.2024,3',
    ['2024-09-01', '2024-10-01', '2024-11-01'],
  ],
  [
    'a clock without a colon',
    'date,time,v\n2024-03-01,30,1\n2024-03-01,100,2\n2024-03-01,130,3',
    ['00:30', '01:00', '01:30'].map((clock) => `2024-03-01T${clock}:00+00:00`),
  ],
])('%s', async (_, content, expected, refusal) => {
  const labels = read(content).then(({ index }) => index.toStrings());
  if (refusal) await expect(labels).rejects.toThrow(refusal);
  else expect(await labels).toEqual(expected);
});

test('in a single column, an empty line keeps its place', async () => {
  expect((await read('v\r\n1\r\n\r\n3\r\n\r\n')).series('v').toArray()).toEqual([1, null, 3]);
});

test('a numeric spelling of missing matches however the number is written', async () => {
  const frame = await read('date,v\n2024-01-01,-999.0\n2024-01-02,-999\n2024-01-03,4', {
    naValues: ['-999'],
  });
  expect(frame.series('v').toArray()).toEqual([null, null, 4]);
});

test.each([
  [
    'numbers with a unit',
    `date,v\n${times(7, (i) => `2024-01-0${i + 1},${i} kg`).join('\n')}`,
    /remove the unit/,
  ],
  ['a counter as the time', 'n,v\n1,5\n2,3\n3,9\n4,1', /"n", which rises evenly/],
  [
    'a point that may group thousands',
    'date\tv\n2024-01-01\t1.201\n2024-01-02\t1.305\n2024-01-03\t1.100',
    /decimal/,
  ],
])('%s is read with a warning', async (_, content, message) => {
  await read(content);
  expect(takeWarnings()).toEqual([expect.stringMatching(message)]);
});
