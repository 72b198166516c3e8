import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Differences, LocalStandardScaler, readFrame, readPanel } from '../dist/index.js';

export const BIKE_TRAIN = 14_616;

export function sharedFile(name) {
  const path = fileURLToPath(new URL(`../../shared/data/${name}`, import.meta.url));
  if (existsSync(path)) return path;
  console.error(
    `The benchmarks need ${name} in ../shared/data. docs/performance.md says where it comes from.`,
  );
  process.exit(2);
}

export const bike = async () => (await readFrame(sharedFile('bike-sharing.csv'))).series('users');
export const m4 = () => readPanel(sharedFile('m4-hourly-train.csv'), { layout: 'rows' });

const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);
export const M4_LAGS = { 30: [...upTo(24), 48, 72, 96, 120, 144, 168], 168: upTo(168) };
export const m4Options = (lagCount) => ({
  lags: M4_LAGS[lagCount],
  targetTransforms: [new Differences([24]), new LocalStandardScaler()],
});
