import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Differences, LocalStandardScaler, Panel, readFrame, readPanel, Series } from '../dist/index.js';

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

/** Ten copies of each series. A little noise keeps them from sharing their values. */
export async function m4TenTimes() {
  const panel = await m4();
  const copy = (id, k) => [
    `${id}-${k}`,
    Series.from(panel.series(id).values.map((value, i) => value * (1 + 0.01 * Math.sin(k * i * i)))),
  ];
  return Panel.from(
    Object.fromEntries(panel.ids.flatMap((id) => Array.from({ length: 10 }, (_, k) => copy(id, k)))),
  );
}

const upTo = (count) => Array.from({ length: count }, (_, i) => i + 1);
export const M4_LAGS = { 30: [...upTo(24), 48, 72, 96, 120, 144, 168], 168: upTo(168) };
export const m4Options = (lagCount) => ({
  lags: M4_LAGS[lagCount],
  targetTransforms: [new Differences([24]), new LocalStandardScaler()],
});
