import { spawnSync } from 'node:child_process';
import { repoPath, times } from './helpers.js';

export const BIN = repoPath('dist/bin.js');

export function lagcast(args, input, env) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], {
    input,
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
  const [header, ...rows] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return { status, stdout, stderr, header, rows };
}

export const day = (i) => new Date(Date.UTC(2024, 0, 1 + i)).toISOString().slice(0, 10);
export const csv = (header, count, cells, from = 0) =>
  `${header}\n${times(count, (i) => `${day(from + i)},${cells(from + i)}`).join('\n')}\n`;
export const forecastsOf = ({ rows }) => rows.map((row) => Number(row[2]));
