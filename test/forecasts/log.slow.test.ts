import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { readLog } from '../../src/index.js';
import { scratchDir, times } from '../support/helpers.js';
import { startProgram } from '../support/processes.js';

// Two writers log the same forecasts from the same start, and say each one that they have been told is kept.
const WRITER = `
  import { writeSync } from 'node:fs';
  for (let start = args.from; ; start++) {
    const values = Array.from({ length: 500 }, (_, i) => start + i / 7);
    await lagcast.logForecasts(lagcast.Series.from(values, { start }), args.folder);
    writeSync(1, start + '\\n');
  }`;

test('100 kills of two writers lose no logged forecast, damage none and repeat none', {
  timeout: 600_000,
}, async () => {
  const folder = scratchDir();
  const kept = new Set();
  for (let round = 0; round < 50; round++) {
    const from = Math.max(0, ...kept);
    await Promise.all(
      times(2, async (k) => {
        const writer = startProgram(WRITER, { folder, from });
        let said = '';
        writer.child.stdout.on('data', (chunk) => {
          said += chunk;
        });
        await writer.says(`${from + 1}\n`);
        await sleep((7 * round + 13 * k) % 25);
        await writer.kill();
        for (const line of said.split('\n').slice(0, -1)) kept.add(Number(line));
      }),
    );
  }
  const issues = await readLog(folder);
  const starts = issues.map(({ series }) => series[0].time[0]);
  expect(kept.size).toBeGreaterThan(50);
  expect([...kept].filter((start) => !starts.includes(start))).toEqual([]);
  expect(new Set(starts).size).toBe(starts.length);
  expect(issues.every(({ series: [{ time, columns }] }) => columns.forecast[499] === time[0] + 499 / 7)).toBe(
    true,
  );
});
